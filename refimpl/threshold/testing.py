"""The tests that a threshold model offers."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any, Self

from refimpl.base import HypothesisTest
from refimpl.core.checks import check_choice, check_flag
from refimpl.core.errors import RefimplError
from refimpl.core.least_squares import check_full_rank
from refimpl.core.types import Seed
from refimpl.threshold import linearity
from refimpl.threshold.hypotheses import Hypotheses, SupTest
from refimpl.threshold.rebuilding import residual_bootstrap_test
from refimpl.threshold.robust import wild_bootstrap_test
from refimpl.threshold.search import SEARCHES, NoThresholdError
from refimpl.threshold.specification import ThresholdSpecification


class ThresholdTests(ThresholdSpecification):
    """Tests of the number of regimes."""

    def tsay_test(self, *, initial: int | None = None) -> HypothesisTest:
        """Test linearity against a threshold in this model's threshold variable.

        It is an F test for one series, and a chi-squared test for several. It assumes a constant
        error variance, and warns where that clearly fails.

        Parameters
        ----------
        initial : int, optional
            How many of the n arranged rows start the recursion. By default 3√n rounded up, or as
            many more as it takes to determine the coefficients.
        """
        test = linearity.tsay_test(self._checked().sample(), initial)
        hypotheses = Hypotheses(self)
        try:
            free = hypotheses.best_fit(2)
        except NoThresholdError:
            free = hypotheses.best_fit(1)
        hint = free.variance_hint("F" if self.univariate else "LR")
        return replace(test, notes=(*test.notes, *hint))

    def sup_f_test(
        self,
        null: int = 1,
        alternative: int | None = None,
        *,
        robust: bool = False,
        delays: int | Iterable[int] | None = None,
        replications: int = 499,
        seed: Seed = None,
        indices: Any = None,
        multipliers: Any = None,
        search: str = "exhaustive",
        progress: bool = False,
    ) -> SupTest:
        """Test the number of regimes by ``n (S0 - S1) / S1``, with a residual bootstrap.

        Every regime takes every regressor that is not common to all. A bootstrap sample that
        explodes or has no admissible thresholds is left out, with a warning. It warns too where
        the error variance clearly changes, unless the test is robust.

        Parameters
        ----------
        null, alternative : int
            The regimes under each hypothesis: 1 and 2, 1 and 3, or 2 and 3. By default the
            alternative has one more than the null.
        robust : bool
            Whether to allow for a changing error variance, such as GARCH. The statistic is then
            the largest robust score statistic of Hansen (1996), and the bootstrap is a wild one
            with the regressors fixed. It holds a null's threshold at its estimate.
        delays : int or list of int, optional
            The delays to search, on one sample. The p-value allows for the search, and the
            result's ``delay`` is the one that won. By default the model's alone.
        replications : int
            The number of bootstrap samples.
        seed : int or numpy.random.Generator, optional
        indices : array_like, optional
            The draws in place of ``replications`` and ``seed``: 0-based rows of the null model's
            residuals, shaped (replication, row).
        multipliers : array_like, optional
            The same for the robust test: a factor for each residual, (replication, row). Drawn
            ones are -1 or 1.
        search : {"exhaustive", "sequential"}
            For three regimes. The robust test of one against three is exhaustive only.
        progress : bool
            Whether to show a progress bar.
        """
        hypotheses = Hypotheses(self._checked(search), null, alternative, delays, search)
        draws = {"replications": replications, "seed": seed, "progress": progress}
        return _sup_test(hypotheses, "F", robust, indices, multipliers, **draws)

    def sup_lr_test(
        self,
        null: int = 1,
        alternative: int | None = None,
        *,
        robust: bool = False,
        delays: int | Iterable[int] | None = None,
        replications: int = 499,
        seed: Seed = None,
        indices: Any = None,
        multipliers: Any = None,
        search: str = "exhaustive",
        progress: bool = False,
    ) -> SupTest:
        """As :meth:`sup_f_test`, by ``n (log det Σ0 - log det Σ1)``: the test for several series.

        Σ is the residuals' covariance at the least-squares thresholds. The robust forms of the two
        tests are the same.
        """
        hypotheses = Hypotheses(self._checked(search), null, alternative, delays, search)
        draws = {"replications": replications, "seed": seed, "progress": progress}
        return _sup_test(hypotheses, "LR", robust, indices, multipliers, **draws)

    def _checked(self, search: str = "exhaustive") -> Self:
        check_choice(search, "search", SEARCHES)
        check_full_rank(self.sample().regressors, self.terms.names)
        return self


def _sup_test(
    hypotheses: Hypotheses, kind: str, robust: bool, indices: Any, multipliers: Any, **draws: Any
) -> SupTest:
    check_flag(draws["progress"], "progress")
    if check_flag(robust, "robust"):
        if indices is not None:
            raise RefimplError("a robust test takes its draws as multipliers, not as indices")
        return wild_bootstrap_test(hypotheses, multipliers, **draws)
    if multipliers is not None:
        raise RefimplError("multipliers are the draws of the robust test: pass robust=True")
    return residual_bootstrap_test(hypotheses, kind, indices, **draws)
