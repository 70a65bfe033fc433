"""The data and the terms of a smooth transition, which are those of a TAR with two regimes."""

from typing import Any

import numpy as np

from refimpl.core.checks import check_sample
from refimpl.core.errors import RefimplError
from refimpl.core.inputs import check_varies
from refimpl.core.least_squares import check_full_rank
from refimpl.core.types import Data, Matrix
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

    def __init__(self, y: Data, form: str, **keywords: Any) -> None:
        for name in ("lags", "exog_lags"):
            if is_per_regime(keywords[name]):
                raise RefimplError(f"{type(self).__name__} has the same {name} in both regimes")
        super().__init__(y, **keywords)
        del self.specification["regimes"], self.specification["trim"]
        self.form = form
        check_sample(len(self.data), self.start, len(self.parameter_names))

    @property
    def sets(self) -> tuple[int | str, ...]:
        return _SETS[self.form]

    @property
    def parameter_names(self) -> list[tuple[int | str, str]]:
        """The shared coefficients, each set, and the transition."""
        shared, varying = (part[0] for part in self.split(np.array([self.terms.names], object)))
        transition = ("gamma", "location") if self.form in LOCATED else ("gamma",)
        return [
            *(("all", name) for name in shared),
            *((each, name) for each in self.sets for name in varying),
            *(("transition", name) for name in transition),
        ]

    def split(self, regressors: Matrix) -> tuple[Matrix, Matrix]:
        """The columns whose coefficients are constant, and those whose coefficients vary."""
        varying = list(self.terms.columns[0])
        return np.delete(regressors, varying, axis=1), regressors[:, varying]

    def rows(self, sample: Sample) -> Rows:
        """A sample of this model, checked."""
        if len(sample.state) <= len(self.parameter_names):
            raise RefimplError(
                f"the sample is too short: {len(sample.state)} rows for "
                f"{len(self.parameter_names)} parameters"
            )
        check_full_rank(sample.regressors, self.terms.names)
        check_varies(sample.state, "the threshold variable")
        shared, varying = self.split(sample.regressors)
        return Rows(sample.response[:, 0], varying, shared, sample.state, self.form)
