"""Small inputs on which a port goes wrong if it ignores one stated rule.

A generator gives only the inputs that matter to its rule. Each operation takes those that it has,
and its parts in ``refimpl_validation.sizes`` make the rest::

    @rule(MEAN, MEDIAN)
    def single_value(rng):
        "The rule in words, for whoever fails the case."
        return {"x": rng.standard_normal(1)}
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, partial

import numpy as np

from refimpl_validation.operation import Operation, Values
from refimpl_validation.operations import declared
from refimpl_validation.sizes import all_sizes

Generate = Callable[[np.random.Generator], Values]


@dataclass(frozen=True, eq=False)
class Rule:
    """One rule case of one operation.

    Attributes
    ----------
    name
        Part of the case's id, and never changes.
    refused
        Whether the rule is that these inputs are refused.
    double_only
        Whether single precision is too coarse to tell the rule from its breach.
    """

    operation: Operation
    name: str
    statement: str
    generate: Generate
    refused: bool = False
    double_only: bool = False


@dataclass(frozen=True, eq=False)
class Rules:
    """A rule's cases. Any at the top level of a module under ``operations/`` are found."""

    cases: Sequence[Rule]


def rule(
    *operations: Operation, refused: bool = False, double_only: bool = False
) -> Callable[[Generate], Rules]:
    """Make cases of a generator, which gives them its name and, as a docstring, the statement."""

    def make(generate: Generate) -> Rules:
        name = generate.__name__.replace("_", "-")
        statement = " ".join((generate.__doc__ or "").split())
        return Rules(
            [
                Rule(each, name, statement, partial(_inputs, each, generate), refused, double_only)
                for each in operations
            ]
        )

    return make


@cache
def all_rules() -> tuple[Rule, ...]:
    return tuple(case for each in declared(Rules) for case in each.cases)


def rules_of(operation: str) -> dict[str, Rule]:
    """An operation's rule cases, by name."""
    return {each.name: each for each in all_rules() if each.operation.name == operation}


def _inputs(operation: Operation, generate: Generate, rng: np.random.Generator) -> Values:
    own = {
        name: _shaped(each, operation.inputs[name].ndim)
        for name, each in generate(rng).items()
        if name in operation.inputs
    }
    return all_sizes()[operation.name].around(rng, own)


def _shaped(value: object, ndim: int) -> object:
    """A number may stand for a list of one, and a series for a single column."""
    if value is None or not ndim:
        return value
    array = np.asarray(value)
    return array.reshape(array.shape + (1,) * (ndim - array.ndim))
