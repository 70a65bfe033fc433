"""What a run has checked, and what it has not, in words. All of it is read from the outcomes."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from refimpl_validation.case import Outcome
from refimpl_validation.operation import Operation, Values
from refimpl_validation.oracle.changes import MARK

_REASONS_SHOWN = 5


def options_of(operation: Operation, inputs: Values) -> dict[str, Any]:
    """What a port might decline an input for, other than its size: a word or a number each."""
    options: dict[str, Any] = {}
    for name, declared in operation.inputs.items():
        value = inputs[name]
        if value is None:
            options[name] = "null"
        elif declared.default is None:
            options[name] = "given"
        elif not declared.ndim:
            options[name] = str(value).lower() if declared.kind == "bool" else value
        elif name == "lags":
            options[name] = "1 to p" if value[-1:].tolist() == [len(value)] else "with gaps"
        elif declared.ndim == 2 and declared.rows:
            options[name] = "of one column" if value.shape[1] == 1 else "of several columns"
    return options


def is_declined(outcome: Outcome) -> bool:
    return "unsupported" in outcome.details


def is_matched(outcome: Outcome) -> bool:
    """Whether it passed on its numbers, and not by a refusal."""
    return outcome.verdict.status == "pass" and bool(outcome.verdict.comparisons)


def largest_sizes(outcomes: Iterable[Outcome]) -> dict[str, dict[str, int]]:
    """By operation, the most of each dimension in any of these cases."""
    largest: dict[str, dict[str, int]] = {}
    for outcome in outcomes:
        for name, size in outcome.details.get("sizes", {}).items():
            sizes = largest.setdefault(outcome.method, {})
            sizes[name] = max(size, sizes.get(name, 0))
    return largest


def shortfall(declined: Collection[str], matched: Collection[str]) -> str:
    """Why a run cannot succeed, given the kinds of case that were declined and that matched."""
    if declined and not matched:
        return "the candidate declined cases, and matched the reference on none"
    for kind, remedy in (("fresh", ""), ("large", " (--quick leaves them out)")):
        if kind in declined and kind not in matched:
            return f"the candidate declined {kind} cases, and passed none{remedy}"
    return ""


def in_words(outcomes: Sequence[Outcome]) -> dict[str, list[str]]:
    """Sentences about each operation of which the candidate declined a case."""
    return {
        operation: list(_sentences([each for each in outcomes if each.method == operation]))
        for operation in dict.fromkeys(each.method for each in filter(is_declined, outcomes))
    }


def _sentences(outcomes: Sequence[Outcome]) -> Iterator[str]:
    declined = list(filter(is_declined, outcomes))
    passed = [each for each in outcomes if each.verdict.status == "pass"]
    judged = [o for o in outcomes if o.verdict.status != "skipped" and not is_declined(o)]
    yield f"Passed: {_by_kind(passed) or 'nothing'}. Declined: {_by_kind(declined)}."
    if matched := list(filter(is_matched, outcomes)):
        had, lacked = zip(*gaps, strict=True) if (gaps := _gaps(matched, declined)) else ((), ())
        yield from [f"Covered only with: {'; '.join(had)}."] * bool(had)
        yield from [f"Not covered: {'; '.join(lacked)}."] * bool(lacked)
        ours, asked = (next(iter(largest_sizes(o).values()), {}) for o in (matched, declined))
        if beyond := [name for name in asked if asked[name] > ours.get(name, 0) > 0]:
            sizes = (f"{name} above {ours[name]:,} (asked {asked[name]:,})" for name in beyond)
            yield f"Sizes not covered: {', '.join(sizes)}."
        for kind, what in (("fresh", "Difficulties"), ("rule", "Rules"), ("refusal", "Refusals")):
            # With other options, a rule case may no longer put its rule to the test.
            met = [each for each in judged if kind != "rule" or MARK not in each.id]
            if missed := sorted(_names(declined, kind) - _names(met, kind)):
                yield f"{what} not covered: {', '.join(missed)}."
    reasons = Counter(each.details["unsupported"] for each in declined).most_common()
    shown = [f'"{reason}" ({count})' for reason, count in reasons[:_REASONS_SHOWN]]
    yield f"Its reasons: {', '.join(shown + ['and others'] * (len(reasons) > len(shown)))}."


def _by_kind(outcomes: Sequence[Outcome]) -> str:
    counts = Counter(each.evidence for each in outcomes)
    return ", ".join(f"{count} {kind}" for kind, count in counts.items())


def _names(outcomes: Sequence[Outcome], kind: str) -> set[str]:
    names = {o.id.partition(MARK)[0].split("/", 2)[2] for o in outcomes if o.evidence == kind}
    return {name.rpartition("-")[0] for name in names} if kind == "fresh" else names


def _gaps(matched: Sequence[Outcome], declined: Sequence[Outcome]) -> list[tuple[str, str]]:
    """For each option, the values that were matched, beside those that were only declined."""
    had, asked, gaps = _values(matched), _values(declined), []
    for name, values in had.items():
        ours, missed = sorted(values), sorted(asked[name] - values)
        if not missed:
            continue
        if isinstance(ours[0], str):
            gaps.append((f"{name} {' or '.join(ours)}", f"{name} {' or '.join(missed)}"))
        elif len(ours) == 1 or isinstance(ours[0], int):
            sides = [f"below {ours[0]:g}"] * (missed[0] < ours[0])
            sides += [f"above {ours[-1]:g}"] * (missed[-1] > ours[-1])
            span = " to ".join(f"{end:g}" for end in np.unique([ours[0], ours[-1]]))
            gaps += [(f"{name} {span}", f"{name} {' or '.join(sides)}")] * bool(sides)
    return gaps


def _values(outcomes: Sequence[Outcome]) -> dict[str, set[Any]]:
    values = defaultdict(set)
    for outcome in outcomes:
        for name, value in outcome.details.get("options", {}).items():
            values[name].add(value)
    return values
