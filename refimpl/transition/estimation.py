"""Least squares of a smooth transition on arrays: its bounds, its status and its covariance."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import scipy

from refimpl.core.errors import RefimplError
from refimpl.core.least_squares import least_squares
from refimpl.core.types import Matrix, Vector
from refimpl.plain import transition
from refimpl.plain.regression import RANK_CUTOFF, Regression, column_scale
from refimpl.transition.search import Bounds, Minimum, minima
from refimpl.transition.surface import Surface

LOCATED = ("logistic", "exponential")
SEARCHES = ("exhaustive", "smooth")
# Of the rate, in deviations of z. An exponential transition that may be as narrow as it likes ends
# as a notch around a few outliers.
_LOGISTIC_RATES, _EXPONENTIAL_RATES = (1e-4, 1e11), (0.01, 10.0)
# Of a trimmed logistic fit. A slower transition reaches neither regime: its coefficients are huge,
# and cancel only as long as z is not clipped.
_TRIMMED_RATES = (1.0, 1e11)
# With v this far beyond the data, the logistic function is an exponential to 13 digits.
_REACH = 30.0


class Estimate(NamedTuple):
    """``at`` is gamma and, for STAR, the location."""

    at: Vector
    status: str


@dataclass(frozen=True, eq=False)
class Rows:
    """The regression, as ``plain.transition.fit`` takes it."""

    y: Vector
    x: Matrix
    shared: Matrix
    z: Vector
    form: str

    def estimate(self, trim: float, search: str, start: Vector | None = None) -> Estimate:
        """Search, or descend from ``start``. A search for a smooth minimum may find none."""
        if np.linalg.norm(self._linear.resid) <= RANK_CUTOFF * np.linalg.norm(
            self.y - self.y.mean()
        ):
            return Estimate(self._in_units(1.0, 0.0), "linear")
        bounds = self._bounds(trim)
        if search == "smooth":
            # No faster transition has enough rows on its slope.
            z, rows = self._surface.z, int(np.sqrt(len(self.z)))
            width = max(np.min(z[rows - 1 :] - z[: len(z) - rows + 1]), _finest_gap(z))
            within = bounds._replace(fastest=min(bounds.fastest, 10 / width), reach=0.0)
            for each in minima(self._surface, within, every=True):
                if (found := self._judged(each, within)).status == "converged":
                    return found
        centre, unit = self._standard
        if start is not None:
            place = (start[1] - centre) / unit if self.form in LOCATED else 0.0
            start = np.array([start[0] ** (1 / self._power) * unit, place])
        for lowest in minima(self._surface, bounds, start):
            return self._judged(lowest, bounds)
        raise RefimplError(
            f"{'every transition' if start is None else 'the transition at start'} leaves a "
            f"singular design: the threshold variable has {len(np.unique(self.z))} distinct "
            f"values, from {self.z.min():g} to {self.z.max():g}"
        )

    def solve(self, found: Estimate) -> tuple[Vector, Vector, Matrix]:
        """The coefficients, the residuals, and the root of (J'J)⁻¹.

        J ends with the columns of a converged transition. The regimes' regressors are made
        orthonormal first, so that the level of the series costs a degenerate fit no digits.
        """
        at, status = found
        weights = transition.weights(self.z, self.form, *at)
        if status == "linear":
            own = self._linear.coefficients[self.shared.shape[1] :]
            others = np.tile(own if self.form in LOCATED else 0 * own, weights.shape[1] - 1)
            return np.r_[self._linear.coefficients, others], self._linear.resid, np.empty((0, 0))
        basis, triangle = np.linalg.qr(self.x)
        design = transition.design(basis, self.shared, weights)
        q, root = _factor(design)
        explained = q.T @ self.y
        coefficients, resid = root @ explained, self.y - q @ explained
        back = [np.eye(self.shared.shape[1]), *[np.linalg.inv(triangle)] * weights.shape[1]]
        restored = scipy.linalg.block_diag(*back) @ coefficients
        if status == "converged":
            slopes = transition.weight_slopes(self.z, self.form, *at)
            moves = [transition.design(basis, 0 * self.shared, w) @ coefficients for w in slopes]
            root = _factor(np.column_stack([design, *moves]))[1]
            back.append(np.eye(len(at)))
        return restored, resid, scipy.linalg.block_diag(*back) @ root

    @property
    def _power(self) -> int:
        """gamma is the rate, in the units of z, to this power."""
        return 1 if self.form == "logistic" else 2

    @cached_property
    def _standard(self) -> tuple[float, float]:
        """The centre and the unit of z. EXPAR's centre is 0 by definition."""
        centre = float(self.z.mean()) if self.form in LOCATED else 0.0
        return centre, float(np.sqrt(np.mean((self.z - centre) ** 2)))

    @cached_property
    def _linear(self) -> Regression:
        return least_squares(np.hstack([self.shared, self.x]), self.y)

    @cached_property
    def _surface(self) -> Surface:
        centre, unit = self._standard
        z, linear = (self.z - centre) / unit, np.hstack([self.shared, self.x])
        varying = np.hstack([self.x, self.x * z[:, None]]) if self.form == "expar-slope" else self.x
        return Surface.of(self._linear.resid, linear, varying, z, self.form == "logistic")

    def _bounds(self, trim: float) -> Bounds:
        if self.form not in LOCATED:
            return Bounds(*_EXPONENTIAL_RATES, 0.0, 0.0)
        low, high = np.quantile(self._surface.z, [trim, 1 - trim])
        if self.form == "exponential":
            return Bounds(*_EXPONENTIAL_RATES, low, high)
        if trim:
            return Bounds(*_TRIMMED_RATES, low, high)
        return Bounds(*_LOGISTIC_RATES, low, high, _REACH)

    def _in_units(self, rate: float, location: float) -> Vector:
        centre, unit = self._standard
        at = np.array([(rate / unit) ** self._power, centre + unit * location])
        return at if self.form in LOCATED else at[:1]

    def _judged(self, found: Minimum, bounds: Bounds) -> Estimate:
        at, located = self._in_units(found.rate, found.location), self.form in LOCATED
        if found.rate <= bounds.slowest:
            return Estimate(at, "edge" if bounds.slowest == _TRIMMED_RATES[0] else "flat")
        if (located and not bounds.low < found.location < bounds.high) or self._is_starved(at):
            return Estimate(at, "edge")
        if found.rate >= bounds.fastest or self._is_steep(at):
            return Estimate(at, "step")
        return Estimate(at, "converged" if found.settled else "stopped")

    def _is_starved(self, at: Vector) -> bool:
        """Whether a regime prevails in at most two rows for each of its coefficients."""
        weights = transition.weights(self.z, self.form, *at)
        # Far from the centre is no regime of its own: a wide curve never gets there.
        regimes = {"logistic": [0, 1], "exponential": [0]}.get(self.form, [1])
        fewest = np.sum(weights[:, regimes] > 0.5, axis=0).min()
        return bool(fewest <= 2 * self._surface.varying.shape[1])

    def _is_steep(self, at: Vector) -> bool:
        """Whether too few rows, or values of z, lie on the slope to tell its shape."""
        weight = transition.weights(self.z, self.form, *at)[:, 1]
        on_slope = np.sort(self.z[(weight > 0.01) & (weight < 0.99)])
        distinct = 1 + np.sum(np.diff(on_slope) > RANK_CUTOFF * self._standard[1])
        is_narrow = np.ptp(weight) > 0.5
        return bool(is_narrow and (len(on_slope) < np.sqrt(len(self.z)) or distinct <= len(at)))


def _finest_gap(z: Vector) -> float:
    gaps = np.diff(z)
    return float(gaps[gaps > RANK_CUTOFF].min(initial=np.inf))


def _factor(design: Matrix) -> tuple[Matrix, Matrix]:
    """Q, and R⁻¹. The search has judged the rank, by a rule that the level does not affect."""
    scale = column_scale(design)
    q, r = np.linalg.qr(design / scale)
    return q, scipy.linalg.solve_triangular(r, np.eye(len(r))) / scale[:, None]
