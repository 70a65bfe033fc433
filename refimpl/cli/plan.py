"""A model as the flags ask for it, ready to be fitted to any stretch of a table."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Self

import refimpl
from refimpl.cli.columns import SERIES_KEYWORDS, STATE_KEYWORDS, Columns
from refimpl.cli.console import Refusal, flag, on_terminal, working
from refimpl.cli.families import FAMILIES
from refimpl.cli.family import Call, Family, Keywords
from refimpl.cli.model_flags import PREPARATION, keywords_of
from refimpl.cli.values import typed

if TYPE_CHECKING:
    import pandas as pd

    from refimpl.base import Result

# What every model takes.
SHARED = (*PREPARATION, "missing")


@dataclass(frozen=True)
class Plan:
    """A family, one of its estimators, and the values of the flags that they use."""

    family: Family
    estimator: str
    given: Keywords

    @classmethod
    def taking(cls, model: str, estimator: str | None, given: Keywords) -> Self:
        """The plan with those of the flags that it uses."""
        family = FAMILIES[model]
        if estimator is not None and estimator not in family.estimators:
            choices = ", ".join(family.estimators)
            raise Refusal(
                f"--model {model} has no --estimator {estimator}: it has {choices}"
                if choices
                else f"--model {model} does not use --estimator"
            )
        plan = cls(family, estimator or next(iter(family.estimators)), given)
        return replace(plan, given={key: given[key] for key in given if key in plan.keywords})

    @classmethod
    def exactly(cls, model: str, estimator: str | None, given: Keywords) -> Self:
        """The plan, which must use every flag."""
        plan = cls.taking(model, estimator, given)
        check_flags([plan], given)
        return plan

    @property
    def searches(self) -> bool:
        return "select" in self.given and self.family.estimators[self.estimator].select is not None

    @property
    def call(self) -> Call:
        estimator = self.family.estimators[self.estimator]
        return estimator.select if self.searches and estimator.select else estimator.fit

    @property
    def keywords(self) -> list[str]:
        words = f"{self.family.keywords} {self.call.keywords}".split()
        return [*dict.fromkeys([*words, *SHARED]), *["select"] * self.searches]

    @property
    def name(self) -> str:
        return f"{self.family.name} {self.estimator}".strip()

    @property
    def linear(self) -> bool:
        return self.family.linear(self.given)

    @property
    def flags(self) -> str:
        """Its flags as they would be typed, apart from --model, --estimator and the shared."""
        return as_flags({key: each for key, each in self.given.items() if key not in SHARED})

    @property
    def shared(self) -> dict[str, Any]:
        """Its preparation, and what it does with holes."""
        return {key: self.given[key] for key in SHARED if key in self.given}

    @property
    def preparation(self) -> dict[str, Any]:
        """The keywords of ``Prepared``, without those that change nothing."""
        given = {key: self.given[key] for key in PREPARATION if key in self.given}
        idle = {"transform": "none", "difference": 0}
        return {key: each for key, each in given.items() if each != idle.get(key)}

    def bound(self, columns: Columns) -> Self:
        """The plan with its names spelled as the table has them, and its default series."""
        given = {key: columns.respelled(key, value) for key, value in self.given.items()}
        needed = self.family.explained_by
        if needed and needed not in given:
            given[needed] = columns.others(needed, given)
        for keyword in SERIES_KEYWORDS:
            for name in set(given.get(keyword, ())) & set(columns.modelled):
                raise Refusal(f"{name!r} cannot be both modelled and one of {flag(keyword)}")
        if "raw_regressors" in given and not (
            given.keys() & SERIES_KEYWORDS and self.preparation.keys() & PREPARATION[1:-1]
        ):
            raise Refusal("--raw-regressors is for regressors under a difference or seasonal means")
        return replace(self, given=given | columns.holes)

    def outside_columns(self, modelled: Collection[str]) -> list[str]:
        """The columns that a bound plan reads but does not model."""
        names = [
            name for key in SERIES_KEYWORDS + STATE_KEYWORDS for name in self.given.get(key, ())
        ]
        return [*dict.fromkeys(n for n in names if isinstance(n, str) and n not in modelled)]

    def model(self, y: "pd.DataFrame", outside: "pd.DataFrame") -> Any:
        """A bound plan's model of these rows."""
        specification = {
            key: self._argument(key, value, outside)
            for key, value in self.given.items()
            if key not in (*self.call.keywords.split(), *PREPARATION, "select")
        }
        specification = {**self.family.defaults(specification), **specification}
        model = getattr(refimpl, self.family.model)(y, **specification)
        return refimpl.Prepared(model, **self.preparation) if self.preparation else model

    def fit(self, y: "pd.DataFrame", outside: "pd.DataFrame", *, progress: bool = False) -> Any:
        """Fit a bound plan."""
        own, model = self.call.keywords.split(), self.model(y, outside)
        options = {
            key.removeprefix("fit_").removeprefix("pilot_"): self.given[key]
            for key in own
            if key in self.given
        }
        options |= self.call.fixed
        method = getattr(model, self.call.method)
        try:
            if not progress:
                return method(**options)
            if "estimator" in self.call.fixed:
                return method(**options, progress=on_terminal())
            with working("Fitting"):
                return method(**options)
        except refimpl.RefimplError as error:
            if str(error).startswith("method "):
                raise refimpl.RefimplError(f"fit_{error}") from None
            raise

    def _argument(self, keyword: str, value: Any, outside: "pd.DataFrame") -> Any:
        """A flag's value as the class takes it: names of outside columns become the series."""
        if keyword in SERIES_KEYWORDS:
            return outside[list(value)]
        if keyword not in STATE_KEYWORDS:
            return value
        if len(value) > 1 and not (self.family.several and keyword == "functional_variable"):
            raise Refusal(f"--model {self.family.name} takes one {flag(keyword)}")
        parts = [self._state(keyword, each, outside) for each in value]
        return parts if len(parts) > 1 else parts[0]

    def _state(self, keyword: str, given: Any, outside: "pd.DataFrame") -> Any:
        if isinstance(given, dict) and not self.family.several:
            raise Refusal(f"{flag(keyword)} takes weights only in a model of several series")
        if isinstance(given, dict) or "inputs" in self.given:
            return given
        if given in outside:
            return outside[given]
        if keyword in self.family.required.split():
            raise Refusal(f"{flag(keyword)} must be another column than {given!r}")
        return given if self.family.several else None


def as_flags(given: Keywords) -> str:
    """Keywords as they would be typed."""
    return " ".join(typed(flag(keyword), value) for keyword, value in given.items())


def innermost(fit: Any) -> "Result":
    """The fit that holds the estimates: under a preparation, that of the prepared series."""
    result: Result = getattr(fit, "inner", fit)
    return result


def check_flags(plans: Sequence[Plan], given: Keywords) -> None:
    """Refuse a flag that no plan uses, and a plan that lacks one."""
    for keyword in given:
        if not any(keyword in plan.given for plan in plans):
            raise Refusal(_unused(plans, keyword))
        users = [plan for plan in plans if keyword in plan.given]
        if all(keyword in plan.family.idle(plan.given) for plan in users):
            reason = users[0].family.idle(users[0].given)[keyword]
            raise Refusal(f"{flag(keyword)} changes nothing {reason}")
    for plan in plans:
        for keyword in set(plan.family.required.split()) - given.keys():
            raise Refusal(f"--model {plan.family.name} needs {flag(keyword)}")


def _unused(plans: Sequence[Plan], keyword: str) -> str:
    for plan in plans:
        if keyword not in keywords_of(plan.family):
            continue
        chosen = f"--model {plan.family.name}"
        toggled = {} if plan.searches else {"select": True}
        if keyword != "select" and keyword in replace(plan, given=toggled).keywords:
            when = "does not use {} with" if plan.searches else "uses {} only with"
            return f"{chosen} {when.format(flag(keyword))} --select"
        users = [
            name
            for name in plan.family.estimators
            for given in ({}, {"select": True})
            if keyword in Plan(plan.family, name, given).keywords
        ]
        return (
            f"{chosen} with --estimator {plan.estimator} does not use {flag(keyword)}, which is "
            f"for --estimator {', '.join(dict.fromkeys(users))}"
        )
    names = ", ".join(dict.fromkeys(plan.family.name for plan in plans))
    users = [name for name, family in FAMILIES.items() if keyword in keywords_of(family)]
    return f"--model {names} does not use {flag(keyword)}, which is for {', '.join(users)}"
