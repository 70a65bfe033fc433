"""Local linear and local constant coefficient functions. Sims (2017), equations (1.6) and (3.4).

Tuned from ``plain.local.local_linear``.
"""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from refimpl.core.kernels import Kernel, get_kernel
from refimpl.core.types import Mask, Matrix, Vector
from refimpl.functional.estimators.bandwidths import rule_of_thumb
from refimpl.functional.estimators.smoother import Smoother
from refimpl.functional.tuned.kernel_windows import doubtful_rows, local_estimates
from refimpl.functional.tuned.sample import Sample
from refimpl.functional.tuned.windows import Estimates


@dataclass(frozen=True, kw_only=True, eq=False)
class LocalSmoother(Smoother):
    """All terms and equations fitted together. ``bandwidths`` has one for each dimension of u.

    It may also be a square matrix.
    """

    bandwidths: Vector
    kernel: Kernel
    degree: int

    def refit(self, sample: Sample) -> Self:
        return replace(self, sample=sample)

    def _doubtful(self) -> Mask:
        if len(self.bandwidths) > 1:
            return super()._doubtful()
        return doubtful_rows(self.sample, slice(None), self.bandwidths.item(), self.degree)

    def _at(self, points: Matrix, resid: Matrix | None) -> Estimates:
        bandwidths = np.broadcast_to(self.bandwidths, (len(points), *self.bandwidths.shape))
        return local_estimates(self.sample, points, bandwidths, self.kernel, self.degree, resid)


def local_smoother(
    sample: Sample, *, bandwidth: Any = None, kernel: str = "epanechnikov", degree: int = 1
) -> LocalSmoother:
    """Degree 1 is local linear and 0 local constant. The default bandwidth is the rule of thumb."""
    weights = get_kernel(kernel)
    chosen = rule_of_thumb(sample, weights) if bandwidth is None else bandwidth
    bandwidths = np.full(sample.u.shape[1:] * max(np.ndim(chosen), 1), chosen, dtype=float)
    return LocalSmoother(sample=sample, bandwidths=bandwidths, kernel=weights, degree=degree)


def local_across(
    sample: Sample, points: Matrix, grid: Matrix, *, kernel: str = "epanechnikov", degree: int = 1
) -> Estimates:
    """The functions at all the points for the grid's first bandwidth, then its second, and on."""
    tiled = np.tile(points, (len(grid), 1))
    bandwidths = np.repeat(grid, len(points), axis=0)
    if grid.ndim == 2:
        bandwidths = np.broadcast_to(bandwidths, tiled.shape)
    return local_estimates(sample, tiled, bandwidths, get_kernel(kernel), degree, None)
