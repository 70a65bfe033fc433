"""The two hypotheses of a sup test, their least-squares fits, and the test's result."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from refimpl.base.hypothesis import HypothesisTest, check_inexact, variance_hint
from refimpl.core.checks import check_candidates, check_integer
from refimpl.core.types import Matrix, Vector
from refimpl.plain.regression import Regression, bootstrap_pvalue, first_lowest
from refimpl.threshold.sample import Sample, fit_regimes
from refimpl.threshold.search import NoThresholdError, search_thresholds
from refimpl.threshold.specification import ThresholdSpecification, shared_times

COUNTS = {1: "one regime (a linear model)", 2: "two regimes", 3: "three regimes"}


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class SupTest(HypothesisTest):
    """A bootstrap test of the number of regimes. ``delay`` is the alternative's best."""

    delay: int


@dataclass(frozen=True, eq=False)
class BestFit:
    """A hypothesis at its least-squares delay and thresholds."""

    model: ThresholdSpecification
    sample: Sample
    thresholds: Vector
    regression: Regression

    @property
    def resid(self) -> Matrix:
        return check_inexact(self.regression.resid, self.sample.response)

    def variance_hint(self, kind: str) -> tuple[str, ...]:
        remedy = f"sup_{kind.lower()}_test(robust=True)"
        return variance_hint(self.regression.resid, self.sample.state, remedy)


class Hypotheses:
    """So many regimes against more, with a model for each delay that is searched."""

    def __init__(
        self,
        model: ThresholdSpecification,
        null: int = 1,
        alternative: int | None = None,
        delays: int | Iterable[int] | None = None,
        search: str = "exhaustive",
    ) -> None:
        self.null = check_integer(null, "null", minimum=1, maximum=2)
        alternative = self.null + 1 if alternative is None else alternative
        self.alternative = check_integer(alternative, "alternative", minimum=null + 1, maximum=3)
        self.search, self.trim = search, model.trim
        self.models = [model]
        if delays is not None:
            self.models = [model.respecified(delay=d) for d in check_candidates(delays, "delays")]
        self.times = shared_times(self.models)
        self.observed = self.samples(model.values)

    def samples(self, values: Matrix) -> list[Sample]:
        """Of these values of the modelled series: one for each delay, all of the same rows."""
        return [model.sample(values, times=self.times) for model in self.models]

    def best_fit(self, regimes: int, samples: Sequence[Sample] | None = None) -> BestFit:
        """Of the data, or of other samples. Among equals the shortest delay wins."""
        fits: list[BestFit] = []
        trials = list(zip(self.models, samples or self.observed, strict=True))
        for model, sample in trials[:1] if regimes == 1 else trials:
            nested = sample.with_regimes(regimes)
            try:
                thresholds = search_thresholds(nested, self.trim, self.search).thresholds
            except NoThresholdError:
                if not fits and model is self.models[-1]:
                    raise
            else:
                fits.append(BestFit(model, nested, thresholds, fit_regimes(nested, thresholds)))
        return fits[first_lowest(np.array([fit.regression.ssr for fit in fits]))]

    def result(
        self,
        name: str,
        statistic: float,
        replicates: Vector,
        winner: ThresholdSpecification,
        notes: Sequence[str] = (),
    ) -> SupTest:
        delays = ", ".join(str(model.state.delay) for model in self.models)
        among = f", the best of the delays {delays}" * (len(self.models) > 1)
        return SupTest(
            name=f"{name} against {COUNTS[self.alternative]}",
            null=COUNTS[self.null],
            statistic=statistic,
            pvalue=bootstrap_pvalue(statistic, replicates),
            replicates=replicates,
            notes=(f"The threshold variable is {winner.state}{among}.", *notes),
            delay=winner.state.delay,
        )
