"""A port is the family modules, an arithmetic, and at most one slip."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from .arithmetic import gram_schmidt, householder, require

FUNCTIONS = {}
DOUBLE_ONLY = set()


def implements(operation, *, double_only=False):
    """With ``double_only`` the function leans on LAPACK, so only the Householder port has it."""

    def register(function):
        FUNCTIONS[operation] = function
        if double_only:
            DOUBLE_ONLY.add(operation)
        return function

    return register


def pairwise(values):
    return values.sum(axis=0)


def backward(values):
    return np.cumsum(values[::-1], axis=0)[-1]


@dataclass(frozen=True)
class Port:
    """``recursive`` picks the second of two algorithms, where a family has two.

    ``reached`` collects the slips that would have changed the course of a computation.
    """

    name: str
    dtype: type
    factorise: Callable
    add: Callable
    recursive: bool
    cutoff: float = 1e-9
    slip: str = ""
    reached: set = field(default_factory=set, init=False, compare=False)

    def has(self, slip, when=True):
        if not when:
            return False
        self.reached.add(slip)
        return self.slip == slip

    def cap(self, slip, size, most):
        return most if self.has(slip, size > most) else size

    @property
    def epsilon(self):
        return float(np.finfo(self.dtype).eps)

    def array(self, values):
        return np.array(values, dtype=self.dtype)

    def stored(self, values):
        """At the precision of the inputs, in which the definitions settle edges and ties."""
        return np.asarray(values, dtype=np.float32 if self.dtype is np.float32 else np.float64)

    def total(self, values):
        n = len(values)
        if self.has("sum-remainder", n > 4096):
            values = values[: n - n % 4096]
        if self.has("float32-partial-sums", n > 16_384):
            blocks = np.add.reduceat(values, range(0, n, 16_384))
            values = self.array(blocks.astype(np.float32))
        return self.add(values)

    def mean(self, values):
        if self.has("mean-of-block-means", len(values) > 1024):
            blocks = np.split(values, range(1024, len(values), 1024))
            return np.mean([block.mean(axis=0) for block in blocks], axis=0)
        return self.total(values) / len(values)

    def functions(self):
        """The adapter that the oracle takes."""
        plain = self.dtype is np.float64 and not self.recursive
        names = [name for name in FUNCTIONS if plain or name not in DOUBLE_ONLY]
        return {name: self._adapted(FUNCTIONS[name]) for name in names}

    def _adapted(self, function):
        def call(**inputs):
            for name, value in inputs.items():
                if np.asarray(value).dtype.kind == "f":
                    require(np.isfinite(value).all(), f"{name} is not finite")
                    if self.has("long-input-in-float32", np.size(value) > 50_000):
                        value = value.astype(np.float32)
                    inputs[name] = self.array(value) if np.ndim(value) else value
            with np.errstate(all="ignore"):
                outputs = function(self, **inputs)
            for name, value in outputs.items():
                if self.has("output-buffer", np.ndim(value) and len(value) > 65_536):
                    outputs[name] = np.concatenate([value[:65_536], np.zeros_like(value[65_536:])])
            return outputs

        return call


HOUSEHOLDER = Port("Householder", np.float64, householder, pairwise, recursive=False)
GRAM_SCHMIDT = Port("Gram-Schmidt", np.float64, gram_schmidt, backward, recursive=True)
LONG_DOUBLE = Port("long double", np.longdouble, gram_schmidt, pairwise, recursive=False)
# Single precision cannot see a singular value of 1e-9: its own rounding is a hundred times that.
SINGLE = Port("float32", np.float32, householder, pairwise, recursive=False, cutoff=1e-6)
CORRECT = (HOUSEHOLDER, GRAM_SCHMIDT, LONG_DOUBLE)
