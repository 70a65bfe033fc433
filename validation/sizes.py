"""An operation's inputs at any size, and the large cases that the oracle draws from them."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cache
from typing import Any

import numpy as np

from refimpl_validation.operation import Operation, Values
from refimpl_validation.operations import declared

Measure = Callable[[Values], int]


@dataclass(frozen=True, eq=False)
class Sizes:
    """How one operation grows. Any at the top level of a module under ``operations/`` is found.

    Attributes
    ----------
    build
        ``build(rng, **settings)``: valid inputs, small and with the plainest options by default.
        It has a keyword for each dimension. A keyword with the name of an array input is a flag
        that says whether to give one. A setting that is no keyword of it is an input, as it is.
    dimensions
        How to read each size from complete inputs. All operations have "rows".
    large
        The settings of each large case, by a name that is part of its id and never changes.
        The first has many rows and no other large dimension.
    limits
        For a dimension that stays below its usual large size, the reason.
    """

    operation: Operation
    build: Callable[..., Values]
    dimensions: Mapping[str, Measure]
    large: Mapping[str, Values]
    limits: Mapping[str, str] = field(default_factory=dict)

    def draw(self, rng: np.random.Generator, **settings: Any) -> Values:
        """Complete inputs. Sizes too small for each other raise ValueError, or are refused."""
        own = {name: each for name, each in settings.items() if name in self._keywords}
        given = {name: each for name, each in settings.items() if name not in own}
        try:
            return self.operation.complete({**self.build(rng, **own), **given})
        except (IndexError, ZeroDivisionError) as error:
            raise ValueError(f"{self.operation.name} has no input with {settings}") from error

    def measure(self, inputs: Values) -> dict[str, int]:
        """The size of any valid complete inputs in each dimension; 0 where it has no part."""
        return {name: int(read(inputs)) for name, read in self.dimensions.items()}

    def enlarged(self, case: str) -> dict[str, int]:
        """The dimensions that a large case sets, which are those to shrink."""
        return {name: size for name, size in self.large[case].items() if name in self.dimensions}

    def settings_of(self, inputs: Values) -> Values:
        """The settings that draw inputs with the options and sizes of these complete ones."""
        options = {
            name: inputs[name] is not None if expected.ndim else inputs[name]
            for name, expected in self.operation.inputs.items()
            if name in self._keywords or (expected.kind in ("str", "bool") and not expected.ndim)
        }
        return {**options, **self.measure(inputs)}

    def like(self, case: str, inputs: Values) -> Values:
        """A large case's settings, with the options of inputs that a partial port accepts."""
        own = {n: each for n, each in self.large[case].items() if n in _SHAPES_OF_DATA}
        return {**self.settings_of(inputs), **own, **self.enlarged(case)}

    @property
    def _keywords(self) -> Mapping[str, inspect.Parameter]:
        return inspect.signature(self.build).parameters


# Settings that shape the data and choose no option, so that every port can be given them.
_SHAPES_OF_DATA = ("data",)


@cache
def all_sizes() -> dict[str, Sizes]:
    """By the operation's name."""
    return {each.operation.name: each for each in declared(Sizes)}


def length(name: str, axis: int = 0) -> Measure:
    """An array input's extent along an axis."""
    return lambda inputs: 0 if inputs[name] is None else inputs[name].shape[axis]


def value(name: str) -> Measure:
    """An integer input, or the largest of an array of them."""
    return lambda inputs: 0 if inputs[name] is None else int(np.max(inputs[name], initial=0))
