"""Every name, signature and flag of release 0.1.0 still takes the calls that it took."""

import dataclasses
import inspect
import re
from pathlib import Path

import click
import pytest

import refimpl as ri
from refimpl.cli import main as command
from refimpl_validation import oracle
from refimpl_validation.cli import main as validate

STORED = Path(__file__).parent / "0.1.0"
API = (STORED / "api.md").read_text("utf-8")
ENTRIES = re.findall(r"^\*\*`([\w.]+)(\(.*?\))?`\*\*$(.*?)(?=^\*\*`|\Z)", API, re.M | re.S)
FLAGS = [line.split(" :") for line in (STORED / "flags.txt").read_text().splitlines()]
Parameter = inspect.Parameter
GATHERING = (Parameter.VAR_POSITIONAL, Parameter.VAR_KEYWORD)


def assert_takes(function, signature):
    """Each parameter keeps its name, its place and its default, and a new one is optional."""
    names = {}
    exec(f"def released{signature}: pass", names)
    then = inspect.signature(names["released"]).parameters
    now = {k: v for k, v in inspect.signature(function).parameters.items() if k != "self"}
    for place, (name, old) in enumerate(then.items()):
        if old.kind in GATHERING:
            assert old.kind in [each.kind for each in now.values()], name
            continue
        assert name in now, name
        if old.kind is Parameter.POSITIONAL_OR_KEYWORD:
            assert now[name].kind is old.kind and list(now).index(name) == place, name
        assert old.default is Parameter.empty or now[name].default == old.default, name
    for name in now.keys() - then.keys():
        assert now[name].default is not Parameter.empty or now[name].kind in GATHERING, name


def test_the_whole_page_is_read():
    assert len(ENTRIES) == API.count("\n**`") > 90


@pytest.mark.parametrize(("path", "signature", "text"), ENTRIES, ids=[each[0] for each in ENTRIES])
def test_a_released_name_works(path, signature, text):
    root, *parts = path.split(".")
    value = {"ri": ri, "oracle": oracle}[root]
    for part in parts:
        assert part in value.__all__
        value = getattr(value, part)
    if signature:
        assert_takes(value, signature)
    for base in re.findall(r"Extends `(\w+)`", text):
        assert issubclass(value, getattr(ri, base))
    for name, taken in re.findall(r"^- `(\w+)(\(.*?\))`", text, re.M):
        assert_takes(getattr(value, name), taken)
    for listed in re.findall(r"^- Attributes: (.*)", text, re.M):
        fields = dataclasses.fields(value) if dataclasses.is_dataclass(value) else ()
        assert set(re.findall(r"`(\w+)`", listed)) <= {*dir(value), *(f.name for f in fields)}


@pytest.mark.parametrize(
    "changed",
    [
        lambda y, order=1, *, trend="none": None,
        lambda y, lags=2, *, trend="none": None,
        lambda y, *, lags=1, trend="none": None,
        lambda y, new=0, lags=1, *, trend="none": None,
        lambda y, lags=1, *, trend="none", new: None,
        lambda y, lags=1: None,
    ],
)
def test_a_changed_signature_is_found(changed):
    with pytest.raises(AssertionError):
        assert_takes(changed, "(y, lags=1, *, trend='none')")


@pytest.mark.parametrize(("name", "flags"), FLAGS, ids=[each[0] for each in FLAGS])
def test_a_released_command_has_its_flags(name, flags):
    first, *words = name.split()
    found = {"refimpl": command, "refimpl-validate": validate}[first]
    for word in words:
        found = found.get_command(click.Context(found), word)
    today = {flag for each in found.params for flag in each.opts + each.secondary_opts}
    assert {flag for flag in flags.split() if flag.startswith("-")} <= today
