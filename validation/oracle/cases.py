"""The oracle's cases. An id, a seed and a profile determine one, whichever others run."""

import hashlib
import os
import re
import secrets
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cache, lru_cache

import numpy as np

from refimpl.core.errors import RefimplError
from refimpl_validation.case import RCase
from refimpl_validation.fixtures import FixtureStore
from refimpl_validation.operation import Operation, Refusal, Values
from refimpl_validation.oracle.candidate import known_operations
from refimpl_validation.oracle.changes import MARK, applied
from refimpl_validation.oracle.own_inputs import read_problems
from refimpl_validation.oracle.problem import Problem, profile_named
from refimpl_validation.registry import UNLOADABLE, all_cases, catalogue
from refimpl_validation.rules import rules_of
from refimpl_validation.sizes import all_sizes

KINDS = ("fixed", "fresh", "refusal", "rule", "large")
FRESH = 3
# A large case has only so many sets of data, so that the reference's answers can be kept.
VARIANTS = 3
# In place of a difficulty: drawn as a large case is, but small. Only stand-ins are.
EASY = "easy"


@dataclass(frozen=True)
class OracleCase:
    """The fixed cases take their inputs from the fixtures. The others draw them.

    A ``stand_in`` is asked in place of a declined case, as a rule with ``changes`` to its options.
    A case of the kind "own" is ``given`` by the user.
    """

    operation: str
    kind: str
    name: str
    seed: int
    profile: str
    changes: str = ""
    stand_in: bool = field(default=False, compare=False)
    given: Problem | None = None

    @property
    def id(self) -> str:
        return f"{self.operation}/{self.kind}/{self.name}{self.changes}"

    @property
    def problem(self) -> Problem:
        make = _large_problem if self.kind == "large" else _problem
        return self.given or make(self._with_own_seed())

    @property
    def unspoilt(self) -> Values:
        """Its inputs or, of a refusal, the valid ones that they were made from."""
        if self.kind != "refusal":
            return self.problem.inputs
        operation = catalogue()[self.operation]
        inputs = _changed(self, operation.generate(self.generator(), "plain"))
        return Problem(operation, inputs, profile_named(self.profile)).inputs

    @property
    def settings(self) -> Values:
        """Of a large case: what its inputs are drawn with."""
        return applied(self.changes, all_sizes()[self.operation].large[self.name])

    @property
    def rule(self) -> str:
        """Of a rule case: the rule in words."""
        return rules_of(self.operation)[self.name].statement if self.kind == "rule" else ""

    def generator(self) -> np.random.Generator:
        """The source of its data, from the start."""
        words = f"{self._with_own_seed().seed}/{self.operation}/{self.kind}/{self.name}"
        return np.random.default_rng(int.from_bytes(hashlib.sha256(words.encode()).digest()))

    def _with_own_seed(self) -> "OracleCase":
        seed = {"fixed": 0, "large": self.seed % VARIANTS}.get(self.kind, self.seed)
        return replace(self, seed=seed)


@dataclass(frozen=True, kw_only=True)
class Selection:
    """Which cases to run. Each filter that is not empty narrows them."""

    seed: int
    profile: str = "float64"
    fresh: int = FRESH
    quick: bool = False
    operations: Sequence[str] = ()
    patterns: Sequence[str] = ()
    ids: Sequence[str] = ()
    inputs: str | os.PathLike[str] | None = None

    def __post_init__(self) -> None:
        for name in ("seed", "fresh"):
            value = getattr(self, name)
            if not isinstance(value, int | np.integer) or value < 0:
                raise RefimplError(f"{name} must be a whole number, 0 or more, not {value!r}")
        for name in ("operations", "patterns", "ids"):
            value = getattr(self, name)
            object.__setattr__(self, name, (value,) if isinstance(value, str) else tuple(value))
        profile_named(self.profile)
        known_operations(self.operations)

    def cases(self) -> list[OracleCase]:
        if self.inputs is not None:
            found = self._own(self.inputs)
        elif self.ids:
            found = [self._named(each) for each in dict.fromkeys(self.ids)]
        else:
            found = self.all_cases(known_operations(self.operations or catalogue()))
            found = [case for case in found if not (self.quick and case.kind == "large")]
        chosen = [
            case
            for case in found
            if (not self.operations or case.operation in self.operations)
            and (not self.patterns or any(p.lower() in case.id.lower() for p in self.patterns))
        ]
        if not chosen:
            raise RefimplError("no case is left by the choice of operations and ids")
        return chosen

    def all_cases(self, operations: Sequence[str]) -> list[OracleCase]:
        """Of these operations, whatever the filters say."""
        found = []
        for name in operations:
            operation = catalogue()[name]
            names = {
                "fixed": _fixed_names().get(name, []),
                "fresh": [
                    f"{difficulty}-{number + 1}"
                    for difficulty in operation.difficulties
                    for number in range(self.fresh)
                ],
                "refusal": list(_refusals(operation)),
                "rule": [
                    each.name
                    for each in rules_of(name).values()
                    if self.profile == "float64" or not each.double_only
                ],
                "large": list(all_sizes()[name].large) if name in all_sizes() else [],
            }
            found += [self._case(name, kind, each) for kind in KINDS for each in names[kind]]
        return found

    def _case(self, operation: str, kind: str, name: str) -> OracleCase:
        return OracleCase(operation, kind, name, int(self.seed), self.profile)

    def _own(self, source: str | os.PathLike[str]) -> list[OracleCase]:
        found = [
            replace(self._case(problem.operation.name, "own", str(number)), given=problem)
            for number, problem in enumerate(read_problems(source, profile_named(self.profile)), 1)
        ]
        if unknown := set(self.ids) - {case.id for case in found}:
            raise RefimplError(f"there is no case {min(unknown)!r} in {source}")
        return [case for case in found if not self.ids or case.id in self.ids]

    def _named(self, case_id: str) -> OracleCase:
        plain_id, mark, changes = case_id.partition(MARK)
        (operation,) = known_operations([plain_id.partition("/")[0]])
        cases = self.all_cases([operation])
        fresh = re.fullmatch(r"[^/]+/fresh/((.+)-[1-9]\d*)", plain_id)
        if fresh and fresh[2] in (*catalogue()[operation].difficulties, EASY):
            cases.append(self._case(operation, "fresh", fresh[1]))
        for case in cases:
            if case.id == plain_id and not (mark and case.kind == "fixed"):
                return replace(case, changes=mark + changes, stand_in=bool(mark))
        raise RefimplError(f"there is no case {case_id!r}")


def seed_or_drawn(seed: int | None) -> int:
    """A new seed for each run, so that answers cannot be memorised."""
    return secrets.randbelow(10**9) if seed is None else seed


@cache
def _fixed_names() -> dict[str, list[str]]:
    names: dict[str, list[str]] = {}
    for case in all_cases():
        if case.id.startswith(UNLOADABLE):
            raise RefimplError(f"the cases of {case.id.removeprefix(UNLOADABLE)} cannot be loaded")
        if isinstance(case, RCase):
            names.setdefault(case.operation.name, []).append(case.name)
    return names


def _refusals(operation: Operation) -> dict[str, Refusal]:
    named: dict[str, Refusal] = {}
    for refusal in operation.refuses:
        name = "-".join(re.findall(r"\w+", refusal.description.lower()))
        named[f"{name}-{len(named)}" if name in named else name] = refusal
    return named


# Kept, with the reference's answers, for those who check many candidates in one process.
@lru_cache(maxsize=4096)
def _problem(case: OracleCase) -> Problem:
    operation, profile = catalogue()[case.operation], profile_named(case.profile)
    if case.kind == "fixed":
        fixture = FixtureStore().recorded(f"{case.operation}/{case.name}")
        return Problem(operation, fixture["inputs"], profile)
    if case.kind == "fresh":
        difficulty = case.name.rpartition("-")[0]
        if difficulty == EASY:
            return Problem(operation, _drawn(case, applied(case.changes, {})), profile)
        inputs = operation.generate(case.generator(), difficulty)
        return Problem(operation, _changed(case, inputs), profile)
    if case.kind == "rule":
        rule = rules_of(case.operation)[case.name]
        inputs = _changed(case, rule.generate(case.generator()))
        return Problem(operation, inputs, profile, must_refuse=rule.refused)
    valid = case.unspoilt
    spoilt = {**valid, **_refusals(operation)[case.name].spoil(valid)}
    return Problem(operation, spoilt, profile, must_refuse=True)


def _changed(case: OracleCase, inputs: Values) -> Values:
    return applied(case.changes, catalogue()[case.operation].complete(inputs))


# Each holds megabytes.
@lru_cache(maxsize=16)
def _large_problem(case: OracleCase) -> Problem:
    operation, profile = catalogue()[case.operation], profile_named(case.profile)
    return Problem(operation, _drawn(case, case.settings), profile, large=True, stored=True)


def _drawn(case: OracleCase, settings: Values) -> Values:
    try:
        return all_sizes()[case.operation].draw(case.generator(), **settings)
    except (TypeError, ValueError) as error:
        raise RefimplError(f"cannot draw {case.id}: {error}") from error
