"""refimpl and R against 50-digit arithmetic, on the inputs of the R cases."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

import pandas as pd

from refimpl_validation.case import Case, Check, Context, RCase, Verdict, judge
from refimpl_validation.cases import (
    bases,
    kernel,
    linear,
    smoothing,
    spline,
    threshold_composed,
    threshold_tsdyn,
    transfer,
    transfer_benchmarks,
)
from refimpl_validation.referee import REFEREES, has_closed_form
from refimpl_validation.referee.hard import hard_cases
from refimpl_validation.referee.judgement import Score, judge_case, score, with_known
from refimpl_validation.referee.selection import by_estimator, default_selection

_METHOD = "50-digit referee"
_SOURCES = (
    bases,
    linear,
    spline,
    threshold_composed,
    threshold_tsdyn,
    kernel,
    smoothing,
    transfer,
    transfer_benchmarks,
)


def refereed() -> list[RCase]:
    """Every R case that has a closed form, in the order of the referee's operations."""
    candidates = [*(case for source in _SOURCES for case in source.cases()), *hard_cases()]
    found = [
        case
        for case in candidates
        if isinstance(case, RCase) and has_closed_form(case.operation.name, case.options)
    ]
    return sorted(found, key=lambda case: list(REFEREES).index(case.operation.name))


def cases() -> Iterator[Case]:
    yield from hard_cases()
    check = partial(Check, method=_METHOD, evidence="high-precision")
    every = refereed()
    chosen = default_selection(every)
    for case in chosen:
        yield check(id=f"referee/{case.id}", run=partial(_one, case), fixtures=case.fixtures)
    yield check(
        id="referee/summary",
        run=lambda context: summary(every if context.full else chosen, context),
        fixtures=[name for case in every for name in case.fixtures],
        statement="Is refimpl right to its tolerances, and at most one digit behind R?",
    )


def _one(case: RCase, context: Context) -> Verdict:
    return judge_case(score(case, context))


def summary(chosen: Sequence[RCase], context: Context) -> Verdict:
    """A row for each estimator, and for each the comparisons that failed or came nearest to it."""
    rows, comparisons, every = {}, [], []
    for name, group in by_estimator(chosen).items():
        scores = [each for case in group for each in score(case, context)]
        every += scores
        rows[name] = {"cases": len(group), **_row(scores)}
        nearest = [
            min(scores, key=lambda each: each.digits[0]),
            min(scores, key=lambda each: each.lead),
            min(scores, key=lambda each: each.plain_digits),
        ]
        for each in scores:
            for comparison, worst in zip(each.comparisons(), nearest, strict=True):
                if each is worst or not comparison.agrees:
                    quantity = f"{each.case} {comparison.quantity}"
                    comparisons.append(replace(comparison, quantity=quantity))
    caption = "Correct digits of the worst quantity, and refimpl's least lead over R in any one"
    verdict = judge(
        comparisons,
        note=f"{len(every)} quantities of {len(chosen)} cases.",
        tables={caption: pd.DataFrame.from_dict(rows, orient="index").round(1) + 0},
    )
    return with_known(verdict, every)


def _row(scores: Sequence[Score]) -> dict[str, float]:
    return {
        "refimpl": min(each.digits[0] for each in scores),
        "R": min(each.digits[1] for each in scores),
        "plain": min(each.plain_digits for each in scores),
        "least lead": min(each.lead for each in scores),
    }
