"""``plain.penalised.fit`` of each equation, as a smoother that the forecasters can refit."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from refimpl.core.bases import SplineBasis
from refimpl.core.errors import CollinearityError
from refimpl.core.inputs import check_varies
from refimpl.core.types import Array, Integers, Matrix, Vector
from refimpl.functional.estimators.designs import Design, Upcoming
from refimpl.functional.estimators.smoother import Smoother
from refimpl.functional.tuned.sample import Sample
from refimpl.functional.tuned.windows import Estimates
from refimpl.plain import penalised
from refimpl.plain.bases import place_knots
from refimpl.plain.series import with_trend


@dataclass(frozen=True, eq=False)
class InterceptFirst:
    """A design with a column of ones, followed by the ``kept`` regressors of another."""

    design: Design
    kept: Integers

    def sample(self, values: Matrix) -> Sample:
        sample = self.design.sample(values)
        return replace(sample, regressors=self._columns(sample.regressors))

    def upcoming(self, values: Matrix) -> Upcoming:
        ahead = self.design.upcoming(values)
        return replace(ahead, regressors=lambda *now: self._columns(ahead.regressors(*now)))

    def _columns(self, regressors: Matrix) -> Matrix:
        return with_trend(regressors[:, self.kept], "constant")


@dataclass(frozen=True, kw_only=True, eq=False)
class PenalisedSmoother(Smoother):
    """The sample's first regressor is ones.

    ``coefficients`` is (term, B-spline, equation), and each of ``roots`` is an equation's root of
    their covariance. ``given`` is the caller's smoothing parameter, if REML did not choose it.
    """

    basis: SplineBasis
    coefficients: Array
    roots: tuple[Array, ...]
    smoothing: Vector
    edf: Vector
    given: float | None

    @classmethod
    def of(cls, sample: Sample, smoothing: float | None = None) -> Self:
        x, u = sample.regressors, sample.u[:, 0]
        check_varies(u, "the functional variable")
        basis = SplineBasis(place_knots(u, penalised.KNOTS), 3)
        try:
            fits = [penalised.fit(y, x, u, smoothing) for y in sample.response.T]
        except np.linalg.LinAlgError:
            raise CollinearityError("the design is collinear over the rows to be fitted") from None
        coefficients, roots, used, edf = zip(*fits, strict=True)
        return cls(
            sample=sample,
            basis=basis,
            coefficients=np.stack(coefficients, axis=-1),
            roots=roots,
            smoothing=np.array(used),
            edf=np.array(edf),
            given=smoothing,
        )

    def refit(self, sample: Sample) -> Self:
        return self.of(sample, self.given)

    def standard_errors(self, points: Vector) -> Array:
        """Of the posterior: (point, term, equation)."""
        basis = self.basis(points)
        by_term = [[np.linalg.norm(basis @ own, axis=1) for own in root] for root in self.roots]
        return np.transpose(by_term)

    def _at(self, points: Matrix, resid: Matrix | None) -> Estimates:
        values = np.tensordot(self.basis(points[:, 0]), self.coefficients, axes=(1, 1))
        return Estimates(values, np.ones(values.shape[:2], dtype=int), 1)
