"""The data and the terms of a smooth transition, which are those of a TAR with two regimes."""

from typing import Any

from refimpl.core.checks import check_sample, check_tail_share
from refimpl.core.errors import RefimplError
from refimpl.core.inputs import check_varies
from refimpl.core.least_squares import check_full_rank
from refimpl.core.types import Data
from refimpl.threshold.sample import Sample
from refimpl.threshold.specification import ThresholdSpecification
from refimpl.threshold.terms import is_per_regime
from refimpl.transition.estimation import LOCATED, Rows

# What each form calls its sets of coefficients.
_SETS: dict[str, tuple[int | str, ...]] = {
    "logistic": (0, 1),
    "exponential": (0, 1),
    "expar": ("a", "b"),
    "expar-slope": ("a", "b", "c"),
}


class TransitionSpecification(ThresholdSpecification):
    """All of a STAR or an EXPAR that its fits read. ``form`` is that of ``plain.transition``."""

    def __init__(self, y: Data, form: str, trim: float, **keywords: Any) -> None:
        for name in ("lags", "exog_lags"):
            if is_per_regime(keywords[name]):
                raise RefimplError(f"{type(self).__name__} has the same {name} in both regimes")
        super().__init__(y, **keywords)
        del self.specification["regimes"], self.specification["trim"]
        self.form, self.trim = form, check_tail_share(trim, "trim")
        check_sample(len(self.data), self.start, len(self.parameter_names))

    @property
    def sets(self) -> tuple[int | str, ...]:
        return _SETS[self.form]

    @property
    def parameter_names(self) -> list[tuple[int | str, str]]:
        """The shared coefficients, each set, and the transition."""
        names, shared, varying = self.terms.names, self.terms.common, self.terms.columns[0]
        transition = ("gamma", "location") if self.form in LOCATED else ("gamma",)
        return [
            *(("all", names[j]) for j in shared),
            *((each, names[j]) for each in self.sets for j in varying),
            *(("transition", name) for name in transition),
        ]

    def rows(self, sample: Sample) -> Rows:
        """A sample of this model, checked."""
        if len(sample.state) <= len(self.parameter_names):
            raise RefimplError(
                f"the sample is too short: {len(sample.state)} rows for "
                f"{len(self.parameter_names)} parameters"
            )
        check_full_rank(sample.regressors, self.terms.names)
        check_varies(sample.state, "the threshold variable")
        shared, varying = (
            sample.regressors[:, list(j)] for j in (sample.common, sample.columns[0])
        )
        return Rows(sample.response[:, 0], varying, shared, sample.state, self.form)
