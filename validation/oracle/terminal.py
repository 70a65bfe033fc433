"""The oracle's report as plain text. One mistake fails many cases, so few are spelt out."""

import textwrap
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from refimpl_validation.case import Outcome
from refimpl_validation.oracle.coverage import largest_sizes, sizes_text
from refimpl_validation.report.overview import by_method, split_unimplemented, total

_WIDTH = 100
_FAILURES_SHOWN = 2


def render(outcomes: Sequence[Outcome], heading: str, *, verbose: bool = False) -> str:
    cases, lacking = split_unimplemented(outcomes)
    blocks = list(map(_in_full, cases) if verbose else _trouble(cases))
    if lacking:
        blocks.append(f"Not implemented, and so not checked:\n{wrap(', '.join(lacking))}")
    if largest := largest_sizes(cases):
        lines = (wrap(f"{name}: {sizes_text(sizes)}", 4) for name, sizes in largest.items())
        blocks.append("\n".join(["Largest sizes that passed, each on its own:", *lines]))
    rows = [("Operation", "Cases", "Digits", "Result")]
    for line in by_method(cases):
        rows.append((line.method, str(len(line.outcomes)), line.digits, line.tally))
    blocks += [columns(rows, "<>><")] * bool(cases)
    return "\n\n".join([*blocks, f"{heading}\n{total(outcomes)}"])


def columns(rows: Sequence[Sequence[str]], sides: str) -> str:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    layout = "  ".join(f"{{:{side}{width}}}" for side, width in zip(sides, widths, strict=True))
    return "\n".join(layout.format(*row).rstrip() for row in rows)


def wrap(text: str, hanging: int = 2) -> str:
    return textwrap.fill(
        text, _WIDTH, initial_indent="  ", subsequent_indent=" " * hanging, break_on_hyphens=False
    )


def _in_full(outcome: Outcome) -> str:
    verdict = outcome.verdict
    lines = [f"{outcome.id}: {verdict.status}", textwrap.indent(verdict.message, "  ")]
    return "\n".join([*filter(None, lines), *(wrap(str(each)) for each in verdict.comparisons)])


def _trouble(cases: Sequence[Outcome]) -> Iterator[str]:
    if known := [o.id for o in cases if o.verdict.status == "known-difference"]:
        yield f"Expected failures (--verbose gives the reasons):\n{_some(known)}"
    for line in by_method(cases):
        failures = [outcome for outcome in line.outcomes if outcome.verdict.status == "fail"]
        for outcome in failures[:_FAILURES_SHOWN]:
            yield f"FAIL {outcome.id}\n{textwrap.indent(outcome.verdict.message, '  ')}"
        if rest := [outcome.id.partition("/")[2] for outcome in failures[_FAILURES_SHOWN:]]:
            yield f"FAIL {len(rest)} more of {line.method} (see --verbose):\n{_some(rest)}"
    skipped = Counter(o.verdict.message for o in cases if o.verdict.status == "skipped")
    for reason, count in skipped.items():
        yield f"SKIPPED {count} cases: {reason}"


def _some(names: Iterable[str], most: int = 12) -> str:
    names = list(names)
    return wrap(", ".join(names[:most] + ["..."] * (len(names) > most)))
