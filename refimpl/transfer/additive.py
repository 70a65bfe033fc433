"""The design of an additive spline model. The river-flow study, section 4."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from refimpl.core.types import Matrix, Vector
from refimpl.plain import transfer
from refimpl.plain.series import with_trend


@dataclass(frozen=True, eq=False)
class Spline:
    """``x, ..., x^degree``, then ``(x - knot)_+^degree``. A line has degree 1 and no knots."""

    degree: int
    knots: Vector

    @property
    def size(self) -> int:
        return self.degree + len(self.knots)

    def __call__(self, x: Vector) -> Matrix:
        return transfer.columns(x, transfer.Term(0, 0, self.degree, self.knots.tolist()))

    def names(self, term: str) -> list[str]:
        powers = [f"{term}^{power}" for power in range(2, self.degree + 1)]
        return [term, *powers, *(f"{term}:knot{j + 1}" for j in range(len(self.knots)))]


def additive_design(arguments: Matrix, splines: Sequence[Spline], trend: str) -> Matrix:
    """The intercept, then the basis of each column of ``arguments``."""
    blocks = [spline(x) for spline, x in zip(splines, arguments.T, strict=True)]
    return with_trend(np.hstack(blocks), trend)
