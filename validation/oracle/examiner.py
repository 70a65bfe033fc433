"""Put cases to a candidate one at a time, and write up what fails."""

import shlex
import time
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from refimpl_validation import wire
from refimpl_validation.case import Outcome, Verdict
from refimpl_validation.oracle import diagnosis
from refimpl_validation.oracle.candidate import Candidate
from refimpl_validation.oracle.cases import OracleCase, Selection
from refimpl_validation.oracle.expected_failures import Entry, excused, unmatched
from refimpl_validation.oracle.judgement import judge_answer
from refimpl_validation.oracle.problem import Problem
from refimpl_validation.oracle.protocol import Answer, request
from refimpl_validation.report.overview import UNIMPLEMENTED

SHRUNK_PER_OPERATION = 2
_LONGEST_SHOWN = 1500


class Examiner:
    """The candidate must have been entered."""

    def __init__(self, candidate: Candidate, entries: Sequence[Entry] = (), explain: bool = True):
        self._candidate, self._entries, self._explain = candidate, entries, explain
        self._shrunk: Counter[str] = Counter()

    def plan(self, selection: Selection) -> list[OracleCase | Outcome]:
        """The cases to run, and the outcomes that are settled without running any."""
        cases, implemented = selection.cases(), self._candidate.operations
        lacking = dict.fromkeys(c.operation for c in cases if c.operation not in implemented)
        runnable = [case for case in cases if case.operation in implemented]
        return [
            *unmatched(self._entries, [*runnable, *selection.all_cases(implemented)]),
            *runnable,
            *(
                Outcome(name, name, UNIMPLEMENTED, Verdict("skipped", UNIMPLEMENTED))
                for name in lacking
            ),
        ]

    def examine(self, case: OracleCase | Outcome) -> Outcome:
        if isinstance(case, Outcome):
            return case
        started, problem = time.perf_counter(), case.problem
        details: dict[str, Any] = {}
        if problem.defect:
            verdict = Verdict("skipped", problem.defect)
        else:
            answer = self._candidate.attempt(problem)
            verdict = judge_answer(problem, answer)
            if verdict.status == "pass" and answer.seconds > 0:
                details = {
                    "candidate_seconds": answer.seconds,
                    "reference_seconds": problem.reference.seconds,
                    "speed": problem.reference.seconds / answer.seconds,
                }
            if entry := next((each for each in self._entries if each.matches(case)), None):
                verdict = excused(verdict, entry)
            elif verdict.status == "fail":
                if self._explain:
                    verdict, details = self.explained(problem, answer, verdict)
                details["replay"] = self._replay(case)
                lines = [f"The rule: {case.rule}"] * bool(case.rule)
                lines += [f"Replay: {details['replay']}"]
                verdict = replace(verdict, message="\n".join([verdict.message, *lines]))
            details["sizes"] = problem.sizes
        seconds = time.perf_counter() - started
        return Outcome(case.id, case.operation, case.kind, verdict, seconds, details)

    def explained(
        self, problem: Problem, answer: Answer, verdict: Verdict
    ) -> tuple[Verdict, dict[str, Any]]:
        """The failure with its stage and its shrunken input, as text and as data."""
        if answer.kind == "fault" or problem.must_refuse:
            return verdict, {"request": request(problem.operation, problem.inputs)}
        stage, sentence = diagnosis.earliest_stage(self._candidate, problem)
        lines = [verdict.message, f"Earliest stage that diverges: {sentence}"]
        details: dict[str, Any] = {"stage": stage}
        self._shrunk[problem.operation.name] += 1
        if self._shrunk[problem.operation.name] > SHRUNK_PER_OPERATION:
            lines.append("Replay this case alone for a shrunken input.")
        else:
            small, found = diagnosis.shrink(self._candidate, problem, answer, verdict)
            before, after = (diagnosis.row_inputs(each)[1] for each in (problem, small))
            details |= {"request": request(small.operation, small.inputs), "rows": after}
            if small is problem:
                lines.append("No smaller input was found to fail. The request:")
            else:
                first = found.message.splitlines()[0]
                lines += [f"Shrunk from {before} to {after} rows, where {first}"]
            text = wire.dumps(details["request"])
            if len(text) > _LONGEST_SHOWN:
                text = f"{text[:_LONGEST_SHOWN]}... (the JSON report has it whole)"
            lines.append(f"  {text}")
        return replace(verdict, message="\n".join(lines)), details

    def _replay(self, case: OracleCase) -> str:
        if not self._candidate.arguments:
            return (
                f"check(candidate, ids=[{case.id!r}], seed={case.seed}, profile={case.profile!r})"
            )
        words = [*self._candidate.arguments, "--case", case.id, "--seed", str(case.seed)]
        words += ["--profile", case.profile] * (case.profile != "float64")
        return shlex.join(["refimpl-validate", "check", *words])
