"""``plain.penalised.fit`` of each equation, as a smoother that the forecasters can refit."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from refimpl.core.errors import CollinearityError, warn
from refimpl.core.inputs import check_varies
from refimpl.core.types import Array, Integers, Matrix, Vector
from refimpl.functional.estimators.designs import Design, Upcoming
from refimpl.functional.estimators.smoother import Smoother
from refimpl.functional.tuned.sample import Sample
from refimpl.functional.tuned.windows import Estimates
from refimpl.plain import penalised
from refimpl.plain.arma import white_noise
from refimpl.plain.series import with_trend

# Points are taken this many at a time, so that memory does not grow with their number.
_BATCH = 2048


class Settings(NamedTuple):
    """The options of ``fit``. Without a ``smoothing``, REML chooses it at every refit."""

    smoothing: float | None
    ar_order: int
    temper: bool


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
    """The sample's first regressor is ones. There is one of ``fits`` for each equation."""

    fits: tuple[penalised.Fit, ...]
    settings: Settings
    converged: bool

    @classmethod
    def of(cls, sample: Sample, settings: Settings) -> Self:
        check_varies(sample.u[:, 0], "the functional variable")
        try:
            found = [
                penalised.fit(each, settings.smoothing, settings.ar_order)
                for each in _equations(sample)
            ]
        except np.linalg.LinAlgError:
            raise CollinearityError("the design is collinear over the rows to be fitted") from None
        fits, settled = zip(*found, strict=True)
        if not all(settled):
            warn("the errors' AR coefficients did not converge: try a lower ar_order or fewer lags")
        return cls(sample=sample, fits=fits, settings=settings, converged=all(settled))

    def refit(self, sample: Sample) -> Self:
        return self.of(sample, self.settings)

    @cached_property
    def tempering(self) -> list[tuple[float, float]]:
        """For each equation, the share of the departure that is used, and its mean square."""
        return list(map(penalised.tempering, self.fits, _equations(self.sample)))

    def ahead(self, points: Array, regressors: Matrix) -> tuple[Matrix, int]:
        u = points.reshape(-1)
        return np.vstack([self._means(regressors[rows], u[rows]) for rows in _batches(u)]), 0

    def errors(self, sample: Sample) -> Matrix:
        """The response less the one-step mean, before the AR filter."""
        return sample.response - self.ahead(sample.u, sample.regressors)[0]

    @property
    def resid(self) -> Matrix:
        return white_noise(self.errors(self.sample), self.fits[0].ar, times=self.sample.times)

    def standard_errors(self, points: Vector) -> Array:
        """Of the posterior: (point, term, equation)."""
        errors = [
            fit.deviation * _norms(fit, np.eye(len(fit.effects)), points) for fit in self.fits
        ]
        return np.stack(errors, axis=-1)

    def robust(self, points: Vector) -> tuple[Array, Array]:
        """The centre of the robust band, and its standard error."""
        centres = [_functions(rough, points) for rough, _ in self._rough]
        errors = [_norms(rough, root, points) for rough, root in self._rough]
        return np.stack(centres, axis=-1), np.stack(errors, axis=-1)

    @cached_property
    def _rough(self) -> list[tuple[penalised.Fit, Matrix]]:
        try:
            return list(map(penalised.robust, self.fits, _equations(self.sample)))
        except np.linalg.LinAlgError:
            raise CollinearityError(
                'the data do not determine robust bands: use method="conventional"'
            ) from None

    def _means(self, x: Matrix, u: Vector) -> Matrix:
        if not self.settings.temper:
            return np.transpose([penalised.coordinates(f, x, u) @ f.effects for f in self.fits])
        pairs = zip(self.fits, self.tempering, strict=True)
        return np.transpose([penalised.tempered_mean(fit, x, u, *own) for fit, own in pairs])

    def _at(self, points: Matrix, resid: Matrix | None) -> Estimates:
        values = np.stack([_functions(fit, points[:, 0]) for fit in self.fits], axis=-1)
        return Estimates(values, np.ones(values.shape[:2], dtype=int), 1)


def _equations(sample: Sample) -> list[penalised.Sample]:
    return [(y, sample.regressors, sample.u[:, 0], sample.times) for y in sample.response.T]


def _batches(points: Vector) -> list[slice]:
    return [slice(start, start + _BATCH) for start in range(0, max(len(points), 1), _BATCH)]


def _functions(fit: penalised.Fit, points: Vector) -> Matrix:
    summed = fit._replace(root=fit.root @ fit.effects[:, None])
    return penalised.function_weights(summed, points)[:, :, 0]


def _norms(fit: penalised.Fit, root: Matrix, points: Vector) -> Matrix:
    """The functions' standard errors, where ``root`` is that of the effects' covariance."""
    scaled = fit._replace(root=fit.root @ root)
    weights = (penalised.function_weights(scaled, points[rows]) for rows in _batches(points))
    return np.vstack([np.linalg.norm(each, axis=2) for each in weights])
