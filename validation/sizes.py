"""An operation's inputs at any size, and the large cases that the oracle draws from them.

Inputs are put together from parts, which operations share. A part makes some of the inputs, and
says how to read its dimensions back from them::

    @part(rows=length("x"))
    def sample(rng, given, rows=300):
        return {"x": rng.standard_normal(rows)}

    MEAN_SIZES = Sizes(MEAN, [sample], {"rows": at(rows=70_001, kind="trimmed")})
"""

import inspect
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any

import numpy as np

from refimpl_validation.operation import REQUIRED, Operation, Values
from refimpl_validation.operations import declared

Measure = Callable[[Values], int]


@dataclass(frozen=True, eq=False)
class Part:
    """``build(rng, given, **keywords)`` makes inputs, small and with plain options by default.

    ``given`` holds the inputs so far: the defaults, the settings that name a scalar input, and what
    earlier parts made. A keyword that names an array input, and no dimension, says whether to give
    one. ``dimensions`` reads each size from complete inputs.
    """

    build: Callable[..., Values]
    dimensions: Mapping[str, Measure]

    @property
    def keywords(self) -> list[str]:
        return list(inspect.signature(self.build).parameters)[2:]


def part(**dimensions: Measure) -> Callable[[Callable[..., Values]], Part]:
    return lambda build: Part(build, dimensions)


def length(name: str, axis: int = 0) -> Measure:
    """An array input's extent along an axis."""
    return lambda inputs: 0 if inputs[name] is None else inputs[name].shape[axis]


def value(name: str) -> Measure:
    """An integer input, or the largest of an array of them."""
    return lambda inputs: 0 if inputs[name] is None else int(np.max(inputs[name], initial=0))


def scalars(*names: str) -> Part:
    """Integer inputs that are dimensions as they stand."""
    return Part(lambda rng, given: {}, {name: value(name) for name in names})


def at(**settings: Any) -> Values:
    """The settings of a case: dimensions, the parts' other keywords, and scalar inputs."""
    return settings


@dataclass(frozen=True, eq=False)
class Sizes:
    """How one operation grows. Any at the top level of a module under ``operations/`` is found.

    Attributes
    ----------
    parts
        They make the inputs, in this order. One of them has the dimension "rows".
    large
        The settings of each large case, by a name that is part of its id and never changes.
        The first has many rows and no other large dimension.
    limits
        For a dimension that stays below its usual large size, the reason.
    kept
        Settings that keep the first case affordable, and so stay whatever options a port prefers.
        So does "data" in any case: it names a kind of data, and no option.
    """

    operation: Operation
    parts: Sequence[Part]
    large: Mapping[str, Values]
    limits: Mapping[str, str] = field(default_factory=dict)
    kept: Sequence[str] = ()

    @property
    def dimensions(self) -> dict[str, Measure]:
        return {name: read for each in self.parts for name, read in each.dimensions.items()}

    def draw(self, rng: np.random.Generator, **settings: Any) -> Values:
        """Complete inputs. Sizes too small for each other raise ValueError, or are refused."""
        keywords = self._keywords
        given = self._defaults | {n: each for n, each in settings.items() if n not in keywords}
        try:
            for each in self.parts:
                own = {name: settings[name] for name in each.keywords if name in settings}
                given |= each.build(rng, given, **own)
        except (IndexError, ZeroDivisionError) as error:
            raise ValueError(f"{self.operation.name} has no input with {settings}") from error
        return self.operation.complete(given)

    def around(self, rng: np.random.Generator, inputs: Values) -> Values:
        """These inputs, completed by small ones with plain options."""
        given = self._defaults | inputs
        for each in self.parts:
            given |= each.build(rng, given) | inputs
        return self.operation.complete(given)

    def measure(self, inputs: Values) -> dict[str, int]:
        """The size of any valid complete inputs in each dimension; 0 where it has no part."""
        return {name: int(read(inputs)) for name, read in self.dimensions.items()}

    def enlarged(self, case: str) -> dict[str, int]:
        """The dimensions that a large case sets, which are those to shrink."""
        return {name: size for name, size in self.large[case].items() if name in self.dimensions}

    def settings_of(self, inputs: Values) -> Values:
        """The settings that draw inputs with the options and sizes of these complete ones."""
        keywords = self._keywords
        options = {
            name: inputs[name] is not None if expected.ndim else inputs[name]
            for name, expected in self.operation.inputs.items()
            if name in keywords or not expected.ndim
        }
        return {**options, **self.measure(inputs)}

    def like(self, case: str, inputs: Values) -> Values:
        """A large case's settings, with the options of inputs that a partial port accepts."""
        names = ["data", *(self.kept if case == next(iter(self.large)) else ())]
        kept = {name: each for name, each in self.large[case].items() if name in names}
        return {**self.settings_of(inputs), **kept, **self.enlarged(case)}

    @property
    def _defaults(self) -> Values:
        inputs = self.operation.inputs
        return {name: each.default for name, each in inputs.items() if each.default is not REQUIRED}

    @property
    def _keywords(self) -> set[str]:
        return {name for each in self.parts for name in each.keywords}


@cache
def all_sizes() -> dict[str, Sizes]:
    """By the operation's name."""
    return {each.operation.name: each for each in declared(Sizes)}
