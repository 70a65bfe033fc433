"""The counts that every form of the report starts from."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import pandas as pd

from refimpl_validation.case import Outcome, count_findings

# The evidence of the one outcome that stands for an operation which a candidate lacks.
UNIMPLEMENTED = "not implemented"


@dataclass(frozen=True)
class MethodLine:
    """``digits`` is the worst over the cases that passed or failed."""

    method: str
    outcomes: Sequence[Outcome]

    @property
    def evidence(self) -> str:
        return ", ".join(sorted({outcome.evidence for outcome in self.outcomes}))

    @property
    def digits(self) -> str:
        judged = [o.verdict for o in self.outcomes if o.verdict.status in ("pass", "fail")]
        worst = min((each.digits for each in judged if each.digits is not None), default=None)
        return "-" if worst is None else f"{worst:.1f}"

    @property
    def tally(self) -> str:
        return in_words(counts(self.outcomes))


def by_method(outcomes: Sequence[Outcome]) -> list[MethodLine]:
    groups = defaultdict(list)
    for outcome in outcomes:
        groups[outcome.method].append(outcome)
    lines = [MethodLine(method, members) for method, members in groups.items()]
    return sorted(lines, key=lambda line: line.method.lower())


def split_unimplemented(outcomes: Sequence[Outcome]) -> tuple[list[Outcome], list[str]]:
    """The outcomes of cases, and the names of the operations that a candidate lacks."""
    cases = [outcome for outcome in outcomes if outcome.evidence != UNIMPLEMENTED]
    return cases, [outcome.id for outcome in outcomes if outcome.evidence == UNIMPLEMENTED]


def total(outcomes: Sequence[Outcome]) -> str:
    """Such as "13 cases: 12 pass, 1 fail; 4 operations not implemented"."""
    cases, lacking = split_unimplemented(outcomes)
    counted = f"{len(cases)} cases: {tally(cases)}" if cases else "0 cases"
    return counted + f"; {len(lacking)} operations {UNIMPLEMENTED}" * bool(lacking)


def tally(outcomes: Sequence[Outcome]) -> str:
    """By status, such as "12 pass, 1 known-difference"."""
    return in_words(_in_order(Counter(map(_status, outcomes))))


def label(outcome: Outcome) -> str:
    """What a case is counted as: its finding, or its status where it has none."""
    return outcome.finding or _status(outcome)


def counts(outcomes: Sequence[Outcome]) -> dict[str, int]:
    return _in_order(Counter(map(label, outcomes)))


def in_words(counted: Mapping[str, int]) -> str:
    return ", ".join(f"{count} {name}" for name, count in counted.items())


def table_text(table: pd.DataFrame) -> str:
    return str(table.to_string(float_format=number, na_rep=""))


def number(value: float) -> str:
    return f"{value:.5g}"


def _status(outcome: Outcome) -> str:
    """A case that a candidate declined is skipped, but goes by the candidate's own word."""
    declined = outcome.verdict.status == "skipped" and "unsupported" in outcome.details
    return "unsupported" if declined else outcome.verdict.status


def _in_order(counted: Counter[str]) -> dict[str, int]:
    return count_findings(counted.elements()) | counted
