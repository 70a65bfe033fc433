"""What a family of models tells the commands."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

Keywords = Mapping[str, Any]


@dataclass(frozen=True)
class Call:
    """A method of the model, the keywords that flags may set, and those that are fixed.

    Keywords are separated by blanks. A fit's ``method`` is ``fit_method``, since ``method`` is
    the forecast's. A backfit's ``knots`` and ``placement`` are ``pilot_knots`` and
    ``pilot_placement``, since one command may fit a spline beside it.
    """

    method: str
    keywords: str = ""
    fixed: Keywords = field(default_factory=dict)


@dataclass(frozen=True)
class Estimator:
    """How to fit, and how to fit under --select where the model can search."""

    fit: Call
    select: Call | None = None


@dataclass(frozen=True, kw_only=True)
class Family:
    """One value of --model.

    Attributes
    ----------
    model : str
        The class's public name.
    keywords : str
        Those of the class that flags may set, separated by blanks.
    estimators : mapping
        By the value of --estimator. The first is the default.
    several : bool
        Whether it models several series.
    explained_by : str, optional
        The keyword of the series that it cannot do without. By default they are all other columns.
    required : str
        The keywords that have no default.
    linear : callable
        Whether the model is linear with these keywords.
    exact_intervals : bool
        Whether its naive forecast has intervals by a formula, and so is the default.
    has_range : bool
        Whether --outside applies.
    idle : callable
        From the flags given, the keywords that would then change nothing, each with the reason.
    defaults : callable
        From the class's keywords so far, any that default otherwise than in Python.
    """

    name: str
    title: str
    model: str
    keywords: str
    estimators: Mapping[str, Estimator]
    several: bool = False
    explained_by: str | None = None
    required: str = ""
    linear: Callable[[Keywords], bool] = lambda keywords: False
    exact_intervals: bool = False
    has_range: bool = True
    idle: Callable[[Keywords], Mapping[str, str]] = lambda keywords: {}
    defaults: Callable[[Keywords], Keywords] = lambda keywords: {}
