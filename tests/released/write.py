"""Write what a release stores into a new folder: `python write.py FOLDER`.

Run it with that release installed, on the oldest dependencies of tox.ini: pandas and NumPy open
the pickles of their earlier versions, and not always those of later ones.
"""

import inspect
import json
import pickle
import shutil
import sys
import warnings
import zipfile
from pathlib import Path

import click
import program

import refimpl as ri
from refimpl.cli import main as command
from refimpl_validation import oracle
from refimpl_validation.cli import main as validate

EXPECTED_FAILURES = """\
# What the port in program.py lacks.
basis.knots/f* placement=quantile  # not ported
"""
REPORTED = ["basis.knots/lynx-equal-2", "spline.fit/lynx-3-4"]
# Methods that need new data or names, that give text for people, or that only gather other plots.
UNUSED = {"with_data", "only", "as_html", "as_text", "figures"}


def keys(result, api):
    """Each documented attribute, and each way to call a documented method."""
    for name in sorted(set(dir(result)) - UNUSED):
        if f"`{name}(" in api and inspect.ismethod(getattr(result, name)):
            yield from (f"{name}/{label}" for label in program.calls(result, name))
        elif f"`{name}`" in api and not inspect.ismethod(getattr(result, name)):
            yield name


def write_results(path, api):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=9) as archive:
        for name, make in program.RESULTS.items():
            result, gave = make(), {}
            for key in keys(result, api):
                try:
                    gave[key] = program.use(result, key)
                except ri.RefimplError as error:
                    print(f"{name}.{key} is left out: {error}")
            # Pickled after use, and so with all that it has cached.
            archive.writestr(f"{name}.pickle", pickle.dumps(result))
            archive.writestr(f"{name}.json", json.dumps(gave))


def flags(group, name):
    found = {
        name: sorted(flag for each in group.params for flag in each.opts + each.secondary_opts)
    }
    if isinstance(group, click.Group):
        context = click.Context(group)
        for each in group.list_commands(context):
            found |= flags(group.get_command(context, each), f"{name} {each}")
    return found


def write(folder):
    folder.mkdir()
    api = shutil.copy(Path(ri.__file__).parent.parent / "docs/api.md", folder)
    write_results(folder / "results.zip", Path(api).read_text("utf-8"))
    commands = flags(command, "refimpl") | flags(validate, "refimpl-validate")
    lines = [" ".join([name, ":", *each]) + "\n" for name, each in commands.items()]
    (folder / "flags.txt").write_text("".join(lines))

    program.tasks(folder / "checkpoints/tasks")
    program.design(checkpoint=folder / "checkpoints/design")
    program.study(folder / "checkpoints/study")
    kept = ["--checkpoint", str(folder / "checkpoints/command")]
    validate(["-k", program.SIMULATED, *kept], standalone_mode=False)

    patterns = ["fresh/plain-1", "fresh/ties-1", "refusal/a-constant"]
    operations = ["ar.fit", "basis.knots", "threshold.search"]
    oracle.export(folder / "exported", seed=1, operations=operations, patterns=patterns)

    listed = folder / "expected-failures.txt"
    listed.write_text(EXPECTED_FAILURES)
    run = program.check(expected_failures=listed)
    assert run.exit_status == 0, run.summary()
    chosen = [word for each in REPORTED for word in ("-k", each)]
    validate([*chosen, "--json", str(folder / "report.json")], standalone_mode=False)


if __name__ == "__main__":
    warnings.simplefilter("ignore", ri.RefimplWarning)
    write(Path(sys.argv[1]))
