"""A candidate's own list of the cases that it is known to fail. The list is strict.

A line that says nothing of rule cases, large cases or stand-ins is still true when they are added.
So it lets them pass, and where it shows that an option is not ported, it excuses them.
"""

import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from itertools import combinations
from pathlib import Path

import numpy as np

from refimpl.core.errors import RefimplError
from refimpl_validation import wire
from refimpl_validation.case import Outcome, Verdict
from refimpl_validation.oracle.cases import OracleCase, Selection
from refimpl_validation.oracle.changes import MARK
from refimpl_validation.oracle.coverage import options_of
from refimpl_validation.oracle.problem import Problem
from refimpl_validation.oracle.protocol import Answer

Source = str | os.PathLike[str] | Iterable[str]

_BASIC_KINDS = ("fixed", "fresh", "refusal")
# Not all, since a port that ignores an option passes where the option makes no difference.
_MOST = 0.75


@dataclass(frozen=True)
class Entry:
    """A line such as ``ar.fit/f* method=yule-walker  # not ported yet``."""

    pattern: str
    conditions: Sequence[str]
    reason: str

    def matches(self, case: OracleCase) -> bool:
        return self.names(case) and self.holds_for(case)

    def names(self, case: OracleCase) -> bool:
        return case.id == self.pattern or fnmatchcase(case.id, self.pattern)

    def binds(self, case: OracleCase) -> bool:
        """Whether a case that it matches must fail."""
        if case.stand_in:
            return MARK in self.pattern
        return case.kind in _BASIC_KINDS or f"/{case.kind}/" in self.pattern

    def holds_for(self, case: OracleCase) -> bool:
        for condition in self.conditions:
            name, _, wanted = condition.partition("=")
            inputs = case.problem.inputs
            if name not in inputs or wire.dumps(inputs[name]).strip('"') != wanted:
                return False
        return True

    def __str__(self) -> str:
        return " ".join([self.pattern, *self.conditions])


def read_entries(source: Source) -> list[Entry]:
    """From a file, or from its lines."""
    if isinstance(source, str | os.PathLike):
        try:
            source = Path(source).read_text(encoding="utf-8-sig").splitlines()
        except (OSError, UnicodeError) as error:
            raise RefimplError(f"cannot read the expected failures: {error}") from error
    entries = []
    for number, line in enumerate(source, 1):
        text, _, reason = line.partition("#")
        if words := text.split():
            if not all("=" in word for word in words[1:]):
                raise RefimplError(
                    f"line {number} of the expected failures must be an id or a pattern, then any "
                    "INPUT=VALUE, then # and the reason"
                )
            entries.append(Entry(words[0], words[1:], reason.strip()))
    return entries


def excused(
    entries: Sequence[Entry],
    selection: Selection,
    case: OracleCase,
    answer: Answer,
    verdict: Verdict,
) -> Verdict | None:
    """What the list makes of a verdict, if anything. An expected failure is not a pass."""
    matching = [entry for entry in entries if entry.matches(case)]
    if verdict.status == "pass" and (entry := next((e for e in matching if e.binds(case)), None)):
        message = f"it passes, but `{entry}` lists it as an expected failure"
        return replace(verdict, status="fail", message=message)
    if verdict.status != "fail" or not entries:
        return None
    reason = matching[0].reason or str(matching[0]) if matching else ""
    if not reason and (case.stand_in or case.kind in ("rule", "large")):
        basic = [c for c in selection.all_cases([case.operation]) if c.kind in _BASIC_KINDS]
        reason = _implied(entries, basic, case, answer)
    message = f"expected failure: {reason}\n{verdict.message}"
    return replace(verdict, status="known-difference", message=message) if reason else None


def unmatched(entries: Sequence[Entry], cases: Sequence[OracleCase]) -> list[Outcome]:
    """A failure for each entry that names none of the cases. Stand-ins are not known ahead."""
    verdict = Verdict("fail", "this entry matches no case of the candidate's operations")
    return [
        Outcome(f"expected-failures/{entry}", "expected failures", "list", verdict)
        for entry in entries
        if MARK not in entry.pattern and not any(map(entry.matches, cases))
    ]


def _implied(
    entries: Sequence[Entry], basic: Sequence[OracleCase], case: OracleCase, answer: Answer
) -> str:
    """Why the list foresees the failure of a case that it does not name; as a rule, empty."""
    refusal = case.problem.must_refuse
    peers = [each for each in basic if (each.kind == "refusal") == refusal]
    drawn = [each for each in peers if each.kind != "fixed"]
    for entry in entries:
        if drawn and all(map(entry.names, drawn)) and entry.holds_for(case):
            return entry.reason or str(entry)
    if refusal:
        # Its options are those of valid input, which a port that lacks them breaks down on.
        if peers and all(any(entry.matches(each) for entry in entries) for each in peers):
            return "the list has every refusal of this operation"
        peers = [each for each in basic if each.kind != "refusal"]
    listed = {each for each in peers if any(entry.matches(each) for entry in entries)}
    if not listed:
        return ""
    traits = {each: _traits(each.problem) for each in peers}
    # Wrong numbers are excused less readily than no numbers: a listed difficulty is not an option.
    answered = answer.kind == "outputs"
    for count in (1,) if answered else (1, 2):
        for shared in combinations(sorted(_traits(case.problem)), count):
            having = {each for each in peers if traits[each].issuperset(shared)}
            known = having & listed
            kinds = {c.name.rpartition("-")[0] if c.kind == "fresh" else c.name for c in known}
            if len(known) >= _MOST * len(having) and len(kinds) > answered:
                cases = f"{len(known)} of the {len(having)} fixed and fresh cases"
                return f"the list has {cases} with {' and '.join(shared)}"
    return ""


def _traits(problem: Problem) -> set[str]:
    """The options of an input, coarsely enough that a small and a large one can share them."""
    traits = set()
    for name, option in options_of(problem.operation, problem.inputs).items():
        traits.add(f"{name} {option}")
        if isinstance(option, int):
            traits |= {f"{name} above {bound}" for bound in (0, 1) if option > bound}
    for name, declared in problem.operation.inputs.items():
        value = problem.inputs[name]
        if declared.ndim == 1 and not declared.rows and value is not None:
            traits |= {f"several {name}"} if len(value) > 1 else set()
            if declared.kind == "int" and len(value) <= 3:
                traits |= {f"{name}[{place}] above 0" for place in np.flatnonzero(value)}
    return traits
