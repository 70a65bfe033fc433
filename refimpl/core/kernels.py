"""Smoothing kernels. A bandwidth is a half-width, or for the Gaussian its deviation."""

from dataclasses import dataclass

import numpy as np

from refimpl.core.checks import check_choice
from refimpl.core.types import Array
from refimpl.plain import kernels


@dataclass(frozen=True)
class Kernel:
    """A ``plain.kernels.Kernel`` with its name."""

    name: str
    height: float
    power: int | None
    roughness: float
    variance: float

    @property
    def reach(self) -> float:
        """The kernel is zero beyond this many bandwidths."""
        return np.inf if self.power is None else 1.0

    def __call__(self, distance: Array) -> Array:
        return kernels.kernel_weights(self.name, distance)


KERNELS = {name: Kernel(name, *constants) for name, constants in kernels.KERNELS.items()}

# The degree of the local polynomial, by the smoother's name.
DEGREES = {"local-constant": 0, "local-linear": 1}


def get_kernel(name: str) -> Kernel:
    return KERNELS[check_choice(name, "kernel", KERNELS)]
