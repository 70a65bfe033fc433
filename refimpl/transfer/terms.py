"""Lagged series as the terms of a model, and the options that are given term by term."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from refimpl.core.checks import check_integer, check_lags
from refimpl.core.errors import RefimplError
from refimpl.core.inputs import as_vector
from refimpl.core.types import Matrix

MOST_BREAKS = 1000


@dataclass(frozen=True)
class Term:
    """One series at one lag. Column 0 is the modelled series, and the inputs follow."""

    series: str
    column: int
    lag: int

    @property
    def name(self) -> str:
        return f"{self.series}.L{self.lag}"


def term_values(values: Matrix, terms: Sequence[Term], start: int) -> Matrix:
    """A column for each term, and a row for each time from ``start`` on."""
    end = len(values)
    return np.column_stack([values[start - t.lag : end - t.lag, t.column] for t in terms])


def by_input(option: Any, names: Sequence[str], argument: str) -> dict[str, Any]:
    """One value for each input, from one for all or from a mapping that names every input."""
    if not isinstance(option, Mapping):
        return dict.fromkeys(names, option)
    given = {str(name): value for name, value in option.items()}
    if set(given) != set(names):
        raise RefimplError(f"{argument} names {list(given)}, but the inputs are {list(names)}")
    return {name: given[name] for name in names}


def lags_by_input(option: Any, names: Sequence[str], argument: str) -> dict[str, list[int]]:
    """Each input's lags. A number p stands for 0 to p, and an empty list leaves the input out."""
    return {
        name: [] if _is_empty(lags) else list(check_lags(lags, f"{argument} of {name}", minimum=0))
        for name, lags in by_input(option, names, argument).items()
    }


def input_terms(lags: Mapping[str, Sequence[int]]) -> list[Term]:
    """By input, then by lag."""
    return [
        Term(name, column, lag) for column, name in enumerate(lags, start=1) for lag in lags[name]
    ]


def by_term(option: Mapping[Any, Any], terms: Sequence[Term], argument: str) -> dict[str, Any]:
    """Spread a mapping over the terms. A term's own name overrides its series' name."""
    given = {str(name): value for name, value in option.items()}
    for name in given.keys() - {key for term in terms for key in (term.name, term.series)}:
        raise RefimplError(
            f"{argument} names {name!r}, but it applies to {[term.name for term in terms]}"
        )
    return {
        term.name: given[term.name if term.name in given else term.series]
        for term in terms
        if term.name in given or term.series in given
    }


def check_breaks(value: Any, name: str) -> int | list[float]:
    """A count of knots or cut-offs, or their positions in increasing order."""
    if isinstance(value, float):
        raise RefimplError(f"{name} is a count or a list of positions: write [{value}]")
    if isinstance(value, str) or not isinstance(value, Iterable):
        return check_integer(value, name, maximum=MOST_BREAKS)
    positions = np.sort(as_vector(value, name))
    if (np.diff(positions) == 0).any():
        raise RefimplError(f"{name} holds a position twice")
    return [float(position) for position in positions]


def _is_empty(value: Any) -> bool:
    return isinstance(value, list | tuple | range) and len(value) == 0
