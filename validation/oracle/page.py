"""The catalogue as a page of the manual, and one operation as text."""

import inspect
import re
import textwrap
from collections.abc import Iterable, Sequence
from typing import Any

from refimpl_validation import wire
from refimpl_validation.definitions import plain_answers
from refimpl_validation.definitions.source import definitions_of, public_name
from refimpl_validation.operation import DIFFICULTIES, REQUIRED, Input, Operation
from refimpl_validation.oracle.protocol import VERSION
from refimpl_validation.registry import catalogue
from refimpl_validation.rules import rules_of
from refimpl_validation.sizes import all_sizes
from refimpl_validation.tolerances import Tolerance

_INTRODUCTION = f"""\
# Operations

The computations that the [oracle](oracle.md) can check, under protocol {VERSION}. This page is
generated from the catalogue. `refimpl-validate export` writes the JSON Schemas.

A type such as `float[][]` is an array of rows. A candidate receives every input, with the defaults
filled in. Every output is a number or an array of numbers, with 0 and 1 for flags. An output that
does not apply to the inputs is left out.

Each entry links to its [plain definition](plain.md). `refimpl-validate show OPERATION` prints the
entry and that source together."""


def operations_page() -> str:
    """The Markdown of docs/operations.md."""
    operations = catalogue().values()
    index = [
        (f"[`{each.name}`](#{each.name.replace('.', '')})", _text(each.method), _code(each.covers))
        for each in operations
    ]
    tolerances = {
        (output.tolerance.name, _size(output.tolerance)): _text(output.tolerance.reason)
        for each in operations
        for output in each.outputs.values()
    }
    blocks = [
        _INTRODUCTION,
        _table(("Operation", "Method", "In refimpl"), index),
        "## Tolerances",
        "These hold on well-conditioned input. [Judgement](oracle.md#judgement) says how they "
        "follow a case's\nconditioning, and how one-sided ones are bounded.",
        _table(
            ("Tolerance", "Size", "Reason"), [(*k, why) for k, why in sorted(tolerances.items())]
        ),
        "## Difficulties",
        _table(("Difficulty", "Fresh cases have"), DIFFICULTIES.items()),
        *map(_section, operations),
    ]
    return "\n\n".join(blocks) + "\n"


def operation_text(name: str) -> str:
    """The definition in words, the inputs and outputs, and the source that answers them."""
    operation = catalogue()[name]

    def listing(title: str, entries: Iterable[str]) -> str:
        lines = (
            textwrap.fill(e, 100, initial_indent="  ", subsequent_indent=" " * 6) for e in entries
        )
        return "\n".join([title, *lines])

    inputs = (
        f"{key} ({_type(each)}): {each.description}" for key, each in operation.inputs.items()
    )
    paragraphs = re.split(r"\n\s*\n", operation.definition)
    blocks = [
        f"{name}: {operation.method}",
        *(textwrap.fill(" ".join(paragraph.split()), 100) for paragraph in paragraphs),
        listing("Inputs", (entry.replace("`", "") for entry in inputs)),
        listing(
            "Outputs", (f"{key}: {each.description}" for key, each in operation.outputs.items())
        ),
    ]
    if name not in plain_answers():
        called = ", ".join(f"refimpl.{each}" for each in operation.covers)
        return "\n\n".join([*blocks, f"It is no estimator, and has no plain source. See {called}."])
    for value in definitions_of(name, with_helpers=True):
        blocks.append(f"# refimpl.{public_name(value)}\n{inspect.getsource(value)}")
    answer = inspect.getsource(plain_answers()[name])
    return "\n\n".join([*blocks, f"# How the operation calls them\n{answer}"]).rstrip()


def _link(function: Any) -> str:
    path = function.__module__.replace(".", "/")
    return f"[`{public_name(function).removeprefix('plain.')}`](../{path}.py)"


def _section(operation: Operation) -> str:
    inputs = [
        (f"`{name}`", _type(each), _default(each), _meaning(each))
        for name, each in operation.inputs.items()
    ]
    outputs = [
        (f"`{name}`", f"`number{'[]' * each.ndim}`", each.tolerance.name, _text(each.description))
        for name, each in operation.outputs.items()
    ]
    facts = [
        f"Must refuse: {_text('; '.join(each.description for each in operation.refuses))}.",
        f"Difficulties: {', '.join(operation.difficulties)}.",
    ]
    sizes = all_sizes()[operation.name]
    largest: dict[str, int] = {}
    for case in sizes.large:
        for name, size in sizes.enlarged(case).items():
            largest[name] = max(size, largest.get(name, 0))
    facts.append(f"Large cases, up to: {', '.join(f'{n} {s:,}' for n, s in largest.items())}.")
    facts += [f"Less in {name}: {_text(why)}" for name, why in sizes.limits.items()]
    if rules := rules_of(operation.name):
        facts.append(f"Rule cases: {_code(rules)}.")
    if operation.stages:
        facts.append(f"Stages: {_code(stage.operation.name for stage in operation.stages)}.")
    if functions := definitions_of(operation.name):
        facts.append(f"Defined by: {', '.join(map(_link, functions))}.")
    if operation.tie:
        facts.append("In a numerical tie, either choice is accepted.")
    return "\n\n".join(
        [
            f"## {operation.name}",
            *(_text(paragraph) for paragraph in re.split(r"\n\s*\n", operation.definition)),
            _table(("Input", "Type", "Default", "Meaning"), inputs),
            _table(("Output", "Type", "Tolerance", "Meaning"), outputs),
            textwrap.indent("\n".join(facts), "- "),
        ]
    )


def _type(declared: Input) -> str:
    return f"`{declared.kind}{'[]' * declared.ndim}`" + " or null" * (declared.default is None)


def _default(declared: Input) -> str:
    return "" if declared.default is REQUIRED else f"`{wire.dumps(declared.default)}`"


def _meaning(declared: Input) -> str:
    choices = f" One of {_code(declared.choices)}." if declared.choices else ""
    return _text(declared.description) + choices


def _size(tolerance: Tolerance) -> str:
    sizes = [f"{tolerance.relative:.0e} relative"] * bool(tolerance.relative)
    sizes += [f"{tolerance.absolute} absolute"] * bool(tolerance.absolute)
    return " + ".join(sizes) or "0"


def _code(names: Iterable[str]) -> str:
    return ", ".join(f"`{name}`" for name in names)


def _text(prose: str) -> str:
    """On one line, with the signs of formulas kept from being read as Markdown."""
    return re.sub(r"[*|]|<(?=[A-Za-z/])|(?<=\])\(|(?<!\w)_", r"\\\g<0>", " ".join(prose.split()))


def _table(heads: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [heads, ["---"] * len(heads), *rows]
    return "\n".join(f"| {' | '.join(cells)} |" for cells in lines)
