"""Cases that a partial port accepts, to judge in place of those that it declines.

The search starts from a model: one input that the port accepts. A declined case takes the model's
options, and then gets its own back one at a time, for as long as the port goes on accepting it.
"""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np

from refimpl_validation.operation import Operation, Values
from refimpl_validation.oracle.candidate import Candidate
from refimpl_validation.oracle.cases import EASY, FRESH, OracleCase, Selection
from refimpl_validation.oracle.changes import DEFAULT, written
from refimpl_validation.oracle.problem import Problem, profile_named
from refimpl_validation.registry import catalogue
from refimpl_validation.sizes import Sizes, all_sizes

# A port that declines all of an operation's fresh cases gets about so many in their place.
WANTED = 30
# A large case is not cut below this to suit a port.
FEWEST_LARGE_ROWS = 1000
# Its options are tried on so many rows at most, and no dimension this small counts as large.
_TRIAL_ROWS = 2100
_MODEST = 3

# An array of more numbers is data.
_LONGEST_OPTION = 6
_DRAWS_FOR_A_MODEL = 30
_DRAWS_FOR_A_CASE = 12
# The stand-ins of plain-2 are drawn as plain-1002, plain-2002 and so on.
_STRIDE = 1000


class StandIns:
    """The candidate must have been entered."""

    def __init__(self, candidate: Candidate):
        self._candidate = candidate
        self._models: dict[str, Values | None] = {}

    def of(self, case: OracleCase) -> list[OracleCase]:
        """For a declined case. Fixed cases and the user's own have none."""
        if case.kind in ("fixed", "own") or case.changes:
            return []
        model = self.model(case.operation, case.seed, case.profile)
        if model is None:
            return []
        case = replace(case, stand_in=True)
        if case.kind != "fresh":
            found = (self._large if case.kind == "large" else self._small)(case, model)
            return [found] if found and found.changes else []
        each = math.ceil(WANTED / (FRESH * len(catalogue()[case.operation].difficulties)))
        return list(islice(filter(None, self._fresh(case, model)), each))

    def model(self, operation: str, seed: int, profile: str) -> Values | None:
        """The plainest input that the port is found to accept."""
        if operation not in self._models:
            accepted = filter(self._accepts, _plainest_first(operation, seed, profile))
            self._models[operation] = next((each.inputs for each in accepted), None)
        return self._models[operation]

    def _fresh(self, case: OracleCase, model: Values) -> Iterator[OracleCase | None]:
        """New draws of the same difficulty or, if they cannot be adapted, of easy data."""
        difficulty, _, number = case.name.rpartition("-")
        numbers = [int(number) + _STRIDE * turn for turn in range(1, _DRAWS_FOR_A_CASE + 1)]
        for each in numbers:
            yield self._small(replace(case, name=f"{difficulty}-{each}"), model)
        sizes = all_sizes()[case.operation]
        changes = written(settings_like(sizes, model))
        start = 100 * sizes.operation.difficulties.index(difficulty)
        for each in numbers:
            easy = replace(case, name=f"{EASY}-{start + each}", changes=changes)
            yield easy if self._accepts(_problem(easy)) else None

    def _small(self, case: OracleCase, model: Values) -> OracleCase | None:
        def valid(changes: Values) -> Problem | None:
            return _problem(replace(case, changes=written(changes)))

        if self._accepts(valid({})):
            return case
        wanted = _differences(case.problem.operation, case.unspoilt, model)
        changes = dict(wanted) if valid(wanted) else {}
        # Some of them then suit only the model's data, and others only once another is made.
        for name in [*wanted, *wanted]:
            if name not in changes and valid(more := {**changes, name: wanted[name]}):
                changes = more
        if not changes or not self._accepts(valid(changes)):
            return None
        for name in list(changes):
            fewer = {other: value for other, value in changes.items() if other != name}
            # An option that has no effect, such as lags of a series that is gone, stays changed.
            if fewer and _matters(valid(changes), valid(fewer)) and self._accepts(valid(fewer)):
                changes = fewer
        return replace(case, changes=written(changes))

    def _large(self, case: OracleCase, model: Values) -> OracleCase | None:
        """The model's options, and then as much of the case's own settings as the port takes."""
        sizes, own = all_sizes()[case.operation], case.settings
        small, rows = sizes.measure(model), own.get("rows", case.problem.sizes["rows"])
        settings = {**settings_like(sizes, model), "rows": min(rows, _TRIAL_ROWS)}

        def drawn(settings: Values) -> OracleCase:
            dropped = {name: DEFAULT for name in own if name not in settings}
            other = {
                n: v for n, v in settings.items() if not np.array_equal(v, own.get(n, DEFAULT))
            }
            return replace(case, changes=written(dropped | other))

        def take(name: str, values: Iterable[object]) -> bool:
            for value in values:
                if self._accepts(_problem(drawn({**settings, name: value}))):
                    settings[name] = value
                    return True
            return False

        if not take("rows", _halves(settings["rows"], FEWEST_LARGE_ROWS)):
            return None
        grown = []
        for name, value in own.items():
            if name != "rows" and name in small and value > max(small[name], _MODEST):
                grown.append(take(name, _halves(value, max(small[name], _MODEST))))
            elif name != "rows":
                take(name, [value])
        if grown and not any(grown):
            return None
        if rows > _TRIAL_ROWS:
            take("rows", _halves(rows, _TRIAL_ROWS))
        return drawn(settings)

    def _accepts(self, problem: Problem | None) -> bool:
        """A wrong answer or a crash is no decline: the case is then asked again, and fails."""
        return problem is not None and self._candidate.attempt(problem).kind != "unsupported"


def settings_like(sizes: Sizes, model: Values) -> Values:
    """The settings in which the model's options differ from the plainest."""
    plain = sizes.settings_of(sizes.draw(np.random.default_rng(0)))
    return {n: v for n, v in sizes.settings_of(model).items() if not np.array_equal(v, plain[n])}


def _plainest_first(name: str, seed: int, profile: str) -> Iterator[Problem]:
    operation, precision = catalogue()[name], profile_named(profile)
    plain = all_sizes()[name].draw(np.random.default_rng(0))
    words = [{n: word} for n, each in operation.inputs.items() for word in each.choices]
    for change in [{}, *words]:
        problem = Problem(operation, {**plain, **change}, precision)
        if not problem.defect:
            yield problem
    selection = Selection(seed=seed, profile=profile, fresh=_DRAWS_FOR_A_MODEL)
    for case in selection.all_cases([name]):
        if case.kind in ("fixed", "fresh") and not case.problem.defect:
            yield case.problem


def _problem(case: OracleCase) -> Problem | None:
    """What the port must accept for the case to be judged, or None if the changes spoil it."""
    try:
        problem = case.problem
        if not problem.defect and case.kind == "refusal":
            problem = Problem(problem.operation, case.unspoilt, problem.profile)
    except (ValueError, LookupError, TypeError):
        return None
    return None if problem.defect else problem


def _matters(before: Problem | None, after: Problem | None) -> bool:
    if before is None or after is None:
        return False
    ours, theirs = before.reference.outputs, after.reference.outputs
    return (
        not ours
        or ours.keys() != theirs.keys()
        or not all(np.array_equal(ours[name], theirs[name], equal_nan=True) for name in ours)
    )


def _differences(operation: Operation, inputs: Values, model: Values) -> Values:
    """The changes that give the inputs the model's options, and leave them their data."""
    changes: Values = {}
    widths = {inputs[name].shape[1] for name in model if _is_wider(inputs[name], model[name])}
    for name, declared in operation.inputs.items():
        ours, theirs = inputs[name], model[name]
        if theirs is None or (np.size(theirs) <= _LONGEST_OPTION and not declared.rows):
            # Floats that suit the data stay, unless there is one for each column that is cut.
            suits = declared.kind == "float" and np.ndim(ours) and np.ndim(theirs)
            if not np.array_equal(ours, theirs) and (not suits or widths & set(ours.shape)):
                changes[name] = theirs
        elif declared.kind == "float" and _is_wider(ours, theirs):
            changes[name] = slice(theirs.shape[1])
    return changes


def _is_wider(ours: Any, theirs: Any) -> bool:
    return np.ndim(ours) == np.ndim(theirs) == 2 and ours.shape[1] > theirs.shape[1]


def _halves(size: int, floor: int) -> Iterator[int]:
    """The size, and then about half as much again and again, while that is above the floor."""
    yield size
    while floor < size // 2 + 1 < size:
        size = size // 2 + 1
        yield size
