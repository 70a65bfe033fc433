"""Build the package, install it each way that users do, and run it outside the checkout."""

import shutil
import subprocess
import sys
import tempfile
import venv
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
FOLDERS = {"refimpl": "refimpl", "validation": "refimpl_validation", "fixtures": "refimpl_fixtures"}


def check_contents(wheel: Path) -> None:
    """The wheel holds every tracked file of the three packages, and no other package."""
    tracked = subprocess.check_output(["git", "ls-files", *FOLDERS], cwd=ROOT, text=True)
    parts = (line.split("/", 1) for line in tracked.splitlines())
    expected = {f"{FOLDERS[folder]}/{rest}" for folder, rest in parts}
    with zipfile.ZipFile(wheel) as archive:
        found = {name for name in archive.namelist() if ".dist-info/" not in name}
    if missing := sorted(expected - found):
        sys.exit(f"The wheel lacks {len(missing)} files, among them {missing[:5]}")
    if strays := {name.split("/")[0] for name in found} - set(FOLDERS.values()):
        sys.exit(f"The wheel installs {sorted(strays)}")


def main(scratch: Path) -> None:
    programs = scratch / "venv" / "bin"

    def run(program: str, *arguments: str) -> None:
        # With only this on the path, R cannot be found.
        subprocess.run(
            [programs / program, *arguments], cwd=scratch, env={"PATH": str(programs)}, check=True
        )

    def install(*arguments: str) -> None:
        subprocess.run(
            [programs / "pip", "install", "--quiet", *arguments], cwd=scratch, check=True
        )

    # Building writes beside the sources, where other checks may be at work, so it takes a copy.
    source = scratch / "source"
    for name in subprocess.check_output(["git", "ls-files"], cwd=ROOT, text=True).splitlines():
        (source / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / name, source / name)
    # build makes the wheel from the sdist, so a file that the sdist lacks is missing from both.
    build = [sys.executable, "-m", "build", "--outdir", str(scratch), str(source)]
    subprocess.run(build, cwd=scratch, check=True, stdout=subprocess.DEVNULL)
    (wheel,), (sdist,) = scratch.glob("*.whl"), scratch.glob("*.tar.gz")
    check_contents(wheel)

    venv.create(scratch / "venv", with_pip=True)
    install(str(wheel))
    # The whole run from a wheel is tox's "live". These need no extra, and read each kind of file.
    chosen = ("solar", "speleothem", "sunspot/", "var.", "arima.seasonal_evaluate", "preparation.")
    run("refimpl-validate", *(f"-k{text}" for text in chosen), "--html", "report.html")
    run("refimpl", "--version")
    for package in (str(sdist), f"git+{ROOT.as_uri()}"):
        install("--force-reinstall", "--no-deps", package)
        run("refimpl-validate", "-k", "spline.fit")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder))
