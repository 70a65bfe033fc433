"""The oracle's report as plain text. One mistake fails many cases, so few are spelt out."""

import textwrap
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from refimpl_validation.case import Outcome
from refimpl_validation.oracle.coverage import is_declined
from refimpl_validation.report.overview import by_method, split_unimplemented, total
from refimpl_validation.report.terminal import columns, wrap

_FAILURES_SHOWN = 2


def render(outcomes: Sequence[Outcome], about: Mapping[str, Any], *, verbose: bool = False) -> str:
    cases, lacking = split_unimplemented(outcomes)
    blocks = list(map(_in_full, cases) if verbose else _trouble(cases))
    if lacking:
        blocks.append(f"Not implemented, and so not checked:\n{wrap(', '.join(lacking))}")
    for name, sentences in about["coverage"].items():
        lines = (wrap(sentence, 4) for sentence in sentences)
        blocks.append("\n".join([f"{name} was checked only in part:", *lines]))
    if largest := about["largest"]:
        lines = (_sizes(name, sizes) for name, sizes in largest.items())
        blocks.append("\n".join(["Largest sizes that passed, each on its own:", *lines]))
    rows = [("Operation", "Cases", "Digits", "Result")]
    for line in by_method(cases):
        rows.append((line.method, str(len(line.outcomes)), line.digits, line.tally))
    blocks += [columns(rows, "<>><")] * bool(cases)
    heading = f"{about['candidate']}, seed {about['seed']}, {about['profile']}"
    return "\n\n".join(
        [*blocks, "\n".join(filter(None, [heading, about["caveat"], total(outcomes)]))]
    )


def _sizes(operation: str, sizes: Mapping[str, int]) -> str:
    pairs = ", ".join(f"{name}\0{size:,}" for name, size in sizes.items() if size)
    return wrap(f"{operation}: {pairs}", 4).replace("\0", " ")  # No line breaks within a pair.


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
    skipped = Counter(
        o.verdict.message for o in cases if o.verdict.status == "skipped" and not is_declined(o)
    )
    for reason, count in skipped.items():
        yield f"SKIPPED {count} cases: {reason}"


def _some(names: Iterable[str], most: int = 12) -> str:
    names = list(names)
    return wrap(", ".join(names[:most] + ["..."] * (len(names) > most)))
