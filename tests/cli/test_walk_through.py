"""The walk-through's commands print what the page shows."""

import re
from pathlib import Path

PAGE = (Path(__file__).parents[2] / "docs" / "walk-through.md").read_text(encoding="utf-8")


def test_the_walk_through(run):
    exec(re.search(r"```python\n(.*?)```", PAGE, re.S)[1], {})
    blocks = re.findall(r"```console\n\$ refimpl (.*?)\n(.*?)\n```", PAGE, re.S)
    assert len(blocks) == PAGE.count("$ refimpl") > 0
    for line, shown in blocks:
        output = run(line, status=2 * shown.startswith("Error")).output
        for part in shown.split("..."):
            assert part.strip() in output
    assert len(Path("next.csv").read_text().splitlines()) == 27
