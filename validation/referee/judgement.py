"""Hold refimpl and R against the truth, quantity by quantity."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache

import pandas as pd

from refimpl_validation import wire
from refimpl_validation.case import Context, RCase, Verdict, judge
from refimpl_validation.compare import MOST_DIGITS, Comparison, claim, compare
from refimpl_validation.definitions import plain_twin
from refimpl_validation.operation import Operation, Values
from refimpl_validation.referee import UNREFEREED, truth
from refimpl_validation.referee.known import BEHIND, Behind
from refimpl_validation.runner import ask_r, read_fixture, tolerance_for

MOST_BEHIND = 1.0


@dataclass(frozen=True)
class Score:
    """One quantity of one case: the library, R and the plain definition, each against the truth."""

    case: str
    ours: Comparison
    theirs: Comparison
    plain: Comparison

    @property
    def digits(self) -> tuple[float, float]:
        """refimpl's, then R's. An empty quantity has none to lose."""
        ours, theirs = self.ours.digits, self.theirs.digits
        return MOST_DIGITS if ours is None else ours, MOST_DIGITS if theirs is None else theirs

    @property
    def plain_digits(self) -> float:
        return MOST_DIGITS if self.plain.digits is None else self.plain.digits

    @property
    def lead(self) -> float:
        return self.digits[0] - self.digits[1]

    @property
    def known(self) -> Behind | None:
        behind = BEHIND.get(self.case)
        return behind if behind and self.ours.quantity in behind.quantities else None

    def comparisons(self) -> tuple[Comparison, Comparison, Comparison]:
        """The library with the truth; with R's digits or our pin; the definition with the truth."""
        quantity = self.ours.quantity
        figures = "refimpl has {:.2f} digits, and R {:.2f}".format(*self.digits)
        if self.known:
            pin = self.known.digits
            digits = claim(f"{quantity} to {pin} digits", self.digits[0] >= pin, figures)
        else:
            digits = claim(f"{quantity} beside R", self.lead >= -MOST_BEHIND, figures)
        return self.ours, digits, replace(self.plain, quantity=f"{quantity} in refimpl.plain")


def score(case: RCase, context: Context) -> list[Score]:
    """Every quantity that R answers. Where R is known to be wrong, its corrected value counts."""
    recorded = ask_r(case) if context.live else read_fixture(case, context.fixtures)
    operation, inputs, theirs = case.operation, recorded["inputs"], recorded["outputs"]
    true, ours = _truth(operation, wire.dumps(inputs)), operation.run(inputs)
    twin = plain_twin(operation)
    assert twin is not None
    plain, left_out = twin.run(inputs), {*case.omits, *UNREFEREED.get(operation.name, ())}
    scores = []
    for name in {**true, **ours}:
        if name not in left_out:
            answers = ours[name], theirs.get(f"right_{name}", theirs[name]), plain[name]
            judged = [
                compare(name, each, true[name], tolerance_for(case, name)) for each in answers
            ]
            scores.append(Score(case.id, *judged))
    return scores


def judge_case(scores: Sequence[Score]) -> Verdict:
    rows = {each.ours.quantity: (*each.digits, each.plain_digits) for each in scores}
    table = pd.DataFrame.from_dict(rows, orient="index", columns=["refimpl", "R", "plain"]).round(1)
    comparisons = [comparison for each in scores for comparison in each.comparisons()]
    return with_known(judge(comparisons, tables={"Correct digits": table}), scores)


def with_known(verdict: Verdict, scores: Sequence[Score]) -> Verdict:
    """A listed quantity is never a pass, even with a BLAS whose rounding happens to favour it."""
    causes = dict.fromkeys(f"{each.case}: {each.known.cause}" for each in scores if each.known)
    if verdict.status != "pass" or not causes:
        return verdict
    message = "\n".join([verdict.message, *causes]).strip()
    return replace(verdict, status="known-difference", message=message)


@cache
def _truth(operation: Operation, inputs: str) -> Values:
    return truth(operation, wire.loads(inputs))
