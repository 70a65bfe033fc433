"""The tests that a threshold model offers."""

from collections.abc import Mapping
from typing import Any, Self

from refimpl.base import HypothesisTest
from refimpl.core.checks import (
    check_choice,
    check_flag,
)
from refimpl.core.least_squares import check_full_rank
from refimpl.core.types import Seed
from refimpl.threshold import linearity
from refimpl.threshold.search import SEARCHES
from refimpl.threshold.specification import ThresholdSpecification


class ThresholdTests(ThresholdSpecification):
    """Tests of the number of regimes."""

    def tsay_test(self, *, initial: int | None = None) -> HypothesisTest:
        """Test linearity against a threshold in this model's threshold variable.

        It is an F test for one series, and a chi-squared test for several.

        Parameters
        ----------
        initial : int, optional
            How many of the n arranged rows start the recursion. By default 3√n rounded up, or as
            many more as it takes to determine the coefficients.
        """
        return linearity.tsay_test(self._checked().sample(), initial)

    def sup_f_test(
        self,
        null: int = 1,
        alternative: int | None = None,
        *,
        replications: int = 499,
        seed: Seed = None,
        indices: Any = None,
        search: str = "exhaustive",
        progress: bool = False,
    ) -> HypothesisTest:
        """Test the number of regimes by ``n (S0 - S1) / S1``, with a residual bootstrap.

        Every regime takes every regressor of the model. The delay is the model's. A bootstrap
        sample that explodes or has no admissible thresholds is left out, with a warning.

        Parameters
        ----------
        null, alternative : int
            The regimes under each hypothesis: 1 and 2, 1 and 3, or 2 and 3. By default the
            alternative has one more than the null.
        replications : int
            The number of bootstrap samples.
        seed : int or numpy.random.Generator, optional
        indices : array_like, optional
            The draws in place of ``replications`` and ``seed``: 0-based rows of the null model's
            residuals, shaped (replication, row).
        search : {"exhaustive", "sequential"}
        progress : bool
            Whether to show a progress bar.
        """
        draws = {"replications": replications, "seed": seed, "indices": indices}
        return self._sup_test("F", null, alternative, search, progress, draws)

    def sup_lr_test(
        self,
        null: int = 1,
        alternative: int | None = None,
        *,
        replications: int = 499,
        seed: Seed = None,
        indices: Any = None,
        search: str = "exhaustive",
        progress: bool = False,
    ) -> HypothesisTest:
        """As :meth:`sup_f_test`, by ``n (log det Σ0 - log det Σ1)``: the test for several series.

        Σ is the residuals' covariance at the least-squares thresholds.
        """
        draws = {"replications": replications, "seed": seed, "indices": indices}
        return self._sup_test("LR", null, alternative, search, progress, draws)

    def _sup_test(
        self,
        kind: str,
        null: int,
        alternative: int | None,
        search: str,
        progress: bool,
        draws: Mapping[str, Any],
    ) -> HypothesisTest:
        return linearity.bootstrap_test(
            self._checked(search),
            kind,
            null=null,
            alternative=alternative,
            search=search,
            progress=check_flag(progress, "progress"),
            **draws,
        )

    def _checked(self, search: str = "exhaustive") -> Self:
        check_choice(search, "search", SEARCHES)
        check_full_rank(self.sample().regressors, self.terms.names)
        return self
