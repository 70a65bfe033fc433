"""Put cases to a candidate one at a time, and write up what fails."""

import shlex
import time
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from refimpl_validation.case import Outcome, Verdict
from refimpl_validation.oracle import diagnosis
from refimpl_validation.oracle.candidate import Candidate
from refimpl_validation.oracle.cases import FRESH, OracleCase, Selection
from refimpl_validation.oracle.coverage import is_declined, options_of
from refimpl_validation.oracle.expected_failures import Entry, excused, unmatched
from refimpl_validation.oracle.judgement import declined_for, judge_answer
from refimpl_validation.oracle.protocol import Answer
from refimpl_validation.oracle.stand_ins import StandIns
from refimpl_validation.report.overview import UNIMPLEMENTED

# Each costs a new process and a search, and one mistake fails many cases.
PURSUED_PER_OPERATION = 2


class Examiner:
    """The candidate must have been entered. With ``complete``, a declined case fails."""

    def __init__(
        self,
        candidate: Candidate,
        selection: Selection,
        entries: Sequence[Entry] = (),
        *,
        explain: bool = True,
        complete: bool = False,
    ):
        self._candidate, self._selection, self._entries = candidate, selection, entries
        self._explain, self._complete = explain, complete
        self._stand_ins = StandIns(candidate)
        self._pursued: Counter[str] = Counter()
        self._leaks: Counter[str] = Counter()
        self._last: OracleCase | None = None

    def plan(self) -> list[OracleCase | Outcome]:
        """The cases to run, and the outcomes that are settled without running any."""
        cases, implemented = self._selection.cases(), self._candidate.operations
        lacking = dict.fromkeys(c.operation for c in cases if c.operation not in implemented)
        runnable = [case for case in cases if case.operation in implemented]
        return [
            *unmatched(self._entries, [*runnable, *self._selection.all_cases(implemented)]),
            *runnable,
            *(
                Outcome(name, name, UNIMPLEMENTED, Verdict("skipped", UNIMPLEMENTED))
                for name in lacking
            ),
        ]

    def examine(self, case: OracleCase | Outcome) -> Iterator[Outcome]:
        """The case's outcome and then, if the candidate declined it, those of its stand-ins."""
        if isinstance(case, Outcome):
            yield case
            return
        outcome = self._outcome(case)
        yield outcome
        if is_declined(outcome) and not self._selection.ids:
            yield from map(self._outcome, self._stand_ins.of(case))

    def _outcome(self, case: OracleCase) -> Outcome:
        started, problem = time.perf_counter(), case.problem
        details: dict[str, Any] = {}
        if problem.defect:
            verdict = Verdict("skipped", problem.defect)
        else:
            answer = self._candidate.attempt(problem)
            verdict = judge_answer(problem, answer)
            if not problem.must_refuse:
                details["sizes"] = problem.sizes
                details["options"] = options_of(problem.operation, problem.inputs)
            if verdict.status == "pass" and answer.seconds > 0:
                details["candidate_seconds"] = answer.seconds
                details["reference_seconds"] = problem.reference.seconds
                details["speed"] = problem.reference.seconds / answer.seconds
            if answer.kind == "unsupported":
                details["unsupported"] = declined_for(answer)
                verdict = replace(verdict, status="fail") if self._complete else verdict
            if listed := excused(self._entries, self._selection, case, answer, verdict):
                verdict = listed
            elif verdict.status == "fail":
                lines, found = self._written_up(case, answer, verdict)
                verdict = replace(verdict, message="\n".join([verdict.message, *lines]))
                details |= found
            self._last = case
        seconds = time.perf_counter() - started
        return Outcome(case.id, case.operation, case.kind, verdict, seconds, details)

    def _written_up(
        self, case: OracleCase, answer: Answer, verdict: Verdict
    ) -> tuple[list[str], dict[str, Any]]:
        lines = [f"The rule: {case.rule}"] * bool(case.rule)
        details: dict[str, Any] = {"replay": self._replay([case.id])}
        if self._explain and answer.kind != "unsupported":
            pursue = self._pursued[case.operation] < PURSUED_PER_OPERATION
            retry = pursue and self._leaks[case.operation] < PURSUED_PER_OPERATION
            if retry and diagnosis.passes_afresh(self._candidate, case.problem, answer):
                self._leaks[case.operation] += 1
                return self._leak(case)
            if not retry and self._leaks[case.operation]:
                lines.append("It was not retried in a new process, and may be the same state leak.")
                pursue = False
            self._pursued[case.operation] += pursue
            more, found = diagnosis.explained(
                self._candidate, case.problem, answer, verdict, case=case, shrunk=pursue
            )
            lines, details = lines + more, details | found
        return [*lines, f"Replay: {details['replay']}"], details

    def _leak(self, case: OracleCase) -> tuple[list[str], dict[str, Any]]:
        lines = ["State leak: it passes in a new process."]
        last = self._last
        if last and diagnosis.fails_after(self._candidate, last.problem, case.problem):
            lines.append(f"It fails again in a new process that has first answered {last.id}.")
            replay = self._replay([last.id, case.id])
        else:
            lines.append("Its answer depends on earlier requests, or on chance.")
            replay = self._replay(self._selection.ids, whole=True)
        return [*lines, f"Replay: {replay}"], {"state_leak": True, "replay": replay}

    def _replay(self, ids: Sequence[str], *, whole: bool = False) -> str:
        """The command for these cases, or for the whole run."""
        chosen = self._selection
        given: dict[tuple[str, str], Any] = {
            ("inputs", "--inputs"): chosen.inputs and str(chosen.inputs),
            ("operations", "--operation"): whole and list(chosen.operations),
            ("patterns", "-k"): whole and list(chosen.patterns),
            ("ids", "--case"): list(ids),
            ("quick", "--quick"): whole and chosen.quick,
            ("complete", "--complete"): self._complete,
        }
        given = {names: value for names, value in given.items() if value}
        if whole and chosen.fresh != FRESH:
            given["fresh", "--fresh"] = chosen.fresh
        given["seed", "--seed"] = int(chosen.seed)
        if chosen.profile != "float64" or not self._candidate.arguments:
            given["profile", "--profile"] = chosen.profile
        if not self._candidate.arguments:
            keywords = (f"{keyword}={value!r}" for (keyword, _), value in given.items())
            return f"check(candidate, {', '.join(keywords)})"
        words = ["refimpl-validate", "check", *self._candidate.arguments]
        for (_, flag), value in given.items():
            for each in value if isinstance(value, list) else [value]:
                words += [flag] if each is True else [flag, str(each)]
        return shlex.join(words)
