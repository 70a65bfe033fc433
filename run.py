"""Set up .venv in this clone, then run one job in it. Needs only Python 3.11 or newer.

python3 run.py validate [OPTIONS]   the conformance run, refimpl-validate
python3 run.py test [OPTIONS]       the tests, through pytest
python3 run.py tox [OPTIONS]        other Pythons, lint, types, live R and the wheel
"""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PROGRAMS = ENVIRONMENT / ("Scripts" if os.name == "nt" else "bin")

# What each job installs, and what it then runs.
JOBS = {
    "validate": (["-e", str(ROOT)], ["refimpl-validate"]),
    "test": (["-e", f"{ROOT}[test]"], ["pytest", "--numprocesses=auto", "--maxprocesses=4"]),
    "tox": (["tox>=4.21"], ["tox"]),
}


def set_up(job: str) -> None:
    """Install what the job needs, unless that was done since pyproject.toml last changed."""
    state = hashlib.sha256(bytes(ROOT) + (ROOT / "pyproject.toml").read_bytes()).hexdigest()
    stamp = ENVIRONMENT / f"ready-for-{job}"
    if stamp.exists() and stamp.read_text() == state:
        return
    print(f"Installing into {ENVIRONMENT} ...", file=sys.stderr, flush=True)
    if not any(PROGRAMS.glob("pip*")):
        venv.create(ENVIRONMENT, with_pip=True, symlinks=os.name != "nt")
    install = [str(PROGRAMS / "python"), "-m", "pip", "install", "--quiet", *JOBS[job][0]]
    if subprocess.call(install):
        sys.exit("The installation failed; pip's message is above.")
    stamp.write_text(state)


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("refimpl needs Python 3.11 or newer.")
    if not arguments or arguments[0] not in JOBS:
        print(__doc__, file=sys.stderr)
        return 2
    job, *options = arguments
    set_up(job)
    program, *defaults = JOBS[job][1]
    variables = {**os.environ, "PATH": f"{PROGRAMS}{os.pathsep}{os.environ.get('PATH', '')}"}
    folder = None if job == "validate" else ROOT
    return subprocess.call(
        [str(PROGRAMS / program), *defaults, *options], cwd=folder, env=variables
    )


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
