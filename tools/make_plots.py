"""Draw the plot of each page named, or of every page that shows one, from the page's own code."""

import contextlib
import io
import re
import tempfile
from pathlib import Path
from typing import Any

import click

from refimpl.plotting.canvas import save_figure

DOCS = Path(__file__).resolve().parent.parent / "docs"


def first_figure(page: Path) -> Any:
    """Run the page's blocks until one has assigned ``figure``."""
    names: dict[str, Any] = {"__name__": "example"}
    blocks = re.findall(r"^```python\n(.*?)^```", page.read_text("utf-8"), re.S | re.M)
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        for block in blocks:
            with contextlib.redirect_stdout(io.StringIO()):
                exec(compile(block, str(page), "exec"), names)
            if "figure" in names:
                return names["figure"]
    raise click.ClickException(f"no block of {page.name} assigns `figure`")


@click.command(help=__doc__)
@click.argument("pages", nargs=-1)
def main(pages: tuple[str, ...]) -> None:
    paths = [DOCS / f"{Path(name).stem}.md" for name in pages] or [
        path for path in DOCS.glob("*.md") if f"(plots/{path.stem}.png)" in path.read_text("utf-8")
    ]
    (DOCS / "plots").mkdir(exist_ok=True)
    for path in paths:
        save_figure(first_figure(path), DOCS / "plots" / f"{path.stem}.png")
        click.echo(f"docs/plots/{path.stem}.png")


if __name__ == "__main__":
    main()
