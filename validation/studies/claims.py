"""From a claim's contrasts, under each reading of the paper, to its verdict."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from refimpl_validation.case import Check, Context, Finding, KnownDifference, Verdict, judge
from refimpl_validation.compare import Comparison, claim, compare
from refimpl_validation.studies.paired import TAIL, Answer, Contrast, Estimate
from refimpl_validation.studies.replication import Replications
from refimpl_validation.tolerances import monte_carlo

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Readings = Mapping[str, Sequence[Contrast]]

# Fewer series can miss a heavy tail, and then even their intervals are too narrow.
LEAST_SERIES = 100


@dataclass(frozen=True, eq=False)
class Evidence:
    """What a study found on one claim. With ``some``, one contrast that holds shows a reading.

    ``words`` is the conclusion, in a sentence or two. It is written for the full run.
    """

    readings: Readings
    runs: Sequence[Replications]
    words: str
    some: bool = False
    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    figures: Mapping[str, Callable[[], "Figure"]] = field(default_factory=dict)


@dataclass(frozen=True)
class Study:
    """Makes a paper's cases. ``name`` begins their ids, and is that of its fixture."""

    name: str
    paper: str
    method: str

    def check(
        self, name: str, item: str, statement: str, run: Callable[[Context], Verdict]
    ) -> Check:
        return Check(
            id=f"{self.name}/{name}",
            method=self.method,
            evidence="published",
            run=run,
            fixtures=[f"published/{self.name}"],
            paper=self.paper,
            item=item,
            statement=statement,
        )

    def claim(
        self, name: str, item: str, statement: str, gather: Callable[[Context], Evidence]
    ) -> Check:
        def run(context: Context) -> Verdict:
            recorded = context.fixtures.published(self.name)["ours"]["claims"][name]
            return decide(gather(context), recorded, usual_size=not context.replications)

        return self.check(name, item, statement, run)


def answers(readings: Readings, *, some: bool = False) -> dict[str, Answer]:
    """For each reading, its worst contrast's answer; with ``some``, its best one's."""
    order: list[Answer] = ["fails", "open", "holds"]
    pick = max if some else min
    return {
        name: pick((each.answer(_tail(contrasts, some)) for each in contrasts), key=order.index)
        for name, contrasts in readings.items()
    }


def finding_of(evidence: Evidence) -> Finding:
    """Reproduced if a reading shows it and all lean its way; contradicted if all refute it."""
    found = set(answers(evidence.readings, some=evidence.some).values())
    if found == {"fails"}:
        return "contradicted"
    if {"holds", "fails"} <= found:
        return "depends"
    enough = any if evidence.some else all
    leaning = all(enough(each.leans for each in reading) for reading in evidence.readings.values())
    return "reproduced" if "holds" in found and leaning else "undecided"


def decide(evidence: Evidence, recorded: Mapping[str, Any], *, usual_size: bool) -> Verdict:
    """Pass on positive evidence only. Any other finding is a known difference, if its pins hold.

    ``recorded`` has the full run's finding, and as pins its first reading's estimates. A full run
    that finds otherwise fails, since the claim's words would then be wrong.
    """
    table = comparison_table(evidence.readings, some=evidence.some)
    caption = f"The comparisons, on {describe_size(evidence.runs)}"
    if evidence.runs[0].asked < LEAST_SERIES:
        estimates = table.drop(columns=["low", "high", "answer"])
        return too_small({caption: estimates}, evidence.figures)

    finding, first = finding_of(evidence), next(iter(evidence.readings.values()))
    pins = [_compare_pin(each.name, each.estimate, recorded["pins"]) for each in first]
    words = evidence.words if usual_size else _tally(evidence)
    if usual_size:
        expected = recorded["finding"]
        pins.append(claim("the finding", finding == expected, f"{finding}, and was {expected}"))
    shown = claim("the claim", finding == "reproduced", _tally(evidence))
    return judge(
        [shown, *pins] if shown.agrees else [shown],
        known=None if shown.agrees else KnownDifference(words, pins),
        note=words if shown.agrees else "",
        tables={caption: table, **evidence.tables},
        figures=evidence.figures,
        finding=finding,
    )


def too_small(
    tables: Mapping[str, pd.DataFrame], figures: Mapping[str, Callable[[], "Figure"]]
) -> Verdict:
    message = "This run has too few series to decide it; --full decides."
    return Verdict("not-checkable", message, (), tables, figures, "needs-full")


def describe_size(runs: Sequence[Replications]) -> str:
    diverged, failed = sum(run.diverged for run in runs), sum(run.failed for run in runs)
    each = f" of each of {len(runs)} processes" if len(runs) > 1 else ""
    lost = f" ({diverged} diverged and {failed} failed)" if diverged or failed else ""
    return f"{runs[0].asked:,} series{each}{lost}"


def comparison_table(readings: Readings, *, some: bool = False) -> pd.DataFrame:
    """A row for each reading and contrast."""
    rows = {}
    for reading, contrasts in readings.items():
        tail = _tail(contrasts, some)
        for each in contrasts:
            estimate = each.estimate
            rows[reading, each.name] = {
                "estimate": estimate.value,
                **dict(zip(("low", "high"), estimate.interval(tail), strict=True)),
                **({} if estimate.literal is None else {"literal": estimate.literal}),
                "claimed": each.claimed,
                "answer": each.answer(tail),
            }
    return pd.DataFrame.from_dict(rows, orient="index")


def _tail(contrasts: Sequence[Contrast], some: bool) -> float:
    """To pick the best of several contrasts is to try several times."""
    return TAIL / len(contrasts) if some else TAIL


def _tally(evidence: Evidence) -> str:
    counts = Counter(answers(evidence.readings, some=evidence.some).values())
    return (
        f"On {describe_size(evidence.runs)}, it holds under {counts['holds']} of the "
        f"{counts.total()} readings and fails under {counts['fails']}."
    )


def _compare_pin(name: str, estimate: Estimate, pins: Mapping[str, Sequence[float]]) -> Comparison:
    """A pin is an estimate, its standard error and its number of series.

    Fewer series can understate their own error, so it is at least what the pin's implies.
    """
    if name not in pins:
        return claim(name, False, "it has no pin")
    value, error, count = pins[name]
    ours = max(estimate.standard_error, error * np.sqrt(count / estimate.count))
    tolerance = monte_carlo(float(np.hypot(ours, error)))
    if estimate.ratio:
        return compare(f"log of {name}", np.log(estimate.value), np.log(value), tolerance)
    return compare(name, estimate.value, value, tolerance)
