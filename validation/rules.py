"""Small inputs on which a port goes wrong if it ignores one stated rule."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np

from refimpl_validation.operation import Operation, Values
from refimpl_validation.operations import declared

Generate = Callable[[np.random.Generator], Values]


@dataclass(frozen=True, eq=False)
class Rule:
    """One rule case. Any at the top level of a module under ``operations/`` is found.

    Attributes
    ----------
    name
        Part of the case's id, and never changes.
    statement
        The rule, for whoever fails the case.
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


def rule(
    operation: Operation, *, refused: bool = False, double_only: bool = False
) -> Callable[[Generate], Rule]:
    """Make a Rule of a generator, which gives it its name and, as a docstring, its statement."""

    def make(generate: Generate) -> Rule:
        name, statement = generate.__name__.replace("_", "-"), generate.__doc__ or ""
        return Rule(operation, name, " ".join(statement.split()), generate, refused, double_only)

    return make


@cache
def rules_of(operation: str) -> dict[str, Rule]:
    """An operation's rule cases, by name."""
    return {each.name: each for each in declared(Rule) if each.operation.name == operation}
