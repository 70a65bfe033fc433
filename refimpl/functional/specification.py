"""All of a functional-coefficient model that its fits read."""

from abc import ABC, abstractmethod

from refimpl.base.model import Model
from refimpl.base.result import Future
from refimpl.core.inputs import check_varies
from refimpl.core.types import Array, Matrix
from refimpl.functional.estimators.designs import LagDesign, RegressionDesign, Upcoming


class FunctionalSpecification(Model, ABC):
    """``response[t] = Σ f_j(u[t]) regressors[t, j] + error``.

    Attributes
    ----------
    response, regressors, functional_values : numpy.ndarray
        The sample, once lags have taken their rows. Several series or several functional
        variables have a column each.
    sample : Sample
        The same, as the estimators take it.
    names, functional_names : list of str
        Of the regressors and of the functional variables.
    """

    response: Array
    regressors: Matrix
    functional_values: Array
    names: list[str]
    functional_names: list[str]

    @property
    def functional_name(self) -> str:
        return ", ".join(self.functional_names)

    @abstractmethod
    def design(self, steps: int, future: Future) -> LagDesign | RegressionDesign:
        """How the regressors and the functional variable arise, to ``steps`` past the data."""

    def upcoming(self, steps: int, future: Future) -> Upcoming:
        """The regressors and the functional variable of the steps after the data."""
        return self.design(steps, future).upcoming(self.values)

    def _take_sample(self) -> None:
        sample = self.design(0, {}).rows(self.values)
        if self.has_holes:
            self.skip_holes(sample.regressors, sample.u, coefficients=len(self.names))
            sample = sample.without(sample.holes)
        self.sample = sample
        self.response = sample.response[:, 0] if self.univariate else sample.response
        self.regressors = sample.regressors
        self.functional_values = sample.u[:, 0] if sample.u.shape[1] == 1 else sample.u
        for name, values in zip(self.functional_names, sample.u.T, strict=True):
            check_varies(values, f"the functional variable {name}")
