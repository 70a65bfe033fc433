"""Explain a failure: leaked state, the earliest stage that diverges, and a smaller input."""

from typing import Any

from refimpl_validation import wire
from refimpl_validation.case import Verdict
from refimpl_validation.oracle.candidate import Candidate
from refimpl_validation.oracle.cases import OracleCase
from refimpl_validation.oracle.judgement import judge_answer
from refimpl_validation.oracle.problem import SMALL, Problem, count_numbers
from refimpl_validation.oracle.protocol import Answer, request
from refimpl_validation.oracle.shrinking import row_inputs, shrink

_LONGEST_SHOWN = 1500


def passes_afresh(candidate: Candidate, problem: Problem, failed: Answer) -> bool:
    """Whether a problem that failed after other requests passes as a new process's first."""
    if failed.late or failed.first:
        return False
    answer = candidate.afresh([problem])
    return answer is not None and judge_answer(problem, answer).status == "pass"


def fails_after(candidate: Candidate, earlier: Problem, problem: Problem) -> bool:
    answer = candidate.afresh([earlier, problem])
    return answer is not None and judge_answer(problem, answer).status == "fail"


def explained(
    candidate: Candidate,
    problem: Problem,
    answer: Answer,
    verdict: Verdict,
    *,
    case: OracleCase | None = None,
    shrunk: bool = True,
) -> tuple[list[str], dict[str, Any]]:
    """A failure's stage and its shrunken input, as lines and as data."""
    faulted = answer.kind == "fault"
    if problem.must_refuse or (faulted and (answer.late or not problem.large)):
        kept = count_numbers(problem.inputs) <= SMALL
        return [], {"request": request(problem.operation, problem.inputs)} if kept else {}
    lines: list[str] = []
    details: dict[str, Any] = {}
    if not faulted:
        details["stage"], sentence = earliest_stage(candidate, problem)
        lines.append(f"Earliest stage that diverges: {sentence}")
    if not shrunk:
        return [*lines, "Replay this case alone for a shrunken input."], details
    small, found = shrink(candidate, problem, answer, verdict, case)
    details["request"] = request(small.operation, small.inputs)
    details["rows"], details["shrunk_sizes"] = row_inputs(small)[1], small.sizes
    if small is problem:
        lines.append("No smaller input was found to fail. The request:")
    else:
        lines.append(f"Shrunk {_cuts(problem, small)}, where {found.message.splitlines()[0]}")
    text = wire.dumps(details["request"])
    if len(text) > _LONGEST_SHOWN:
        text = f"{text[:_LONGEST_SHOWN]}... (the JSON report has it whole)"
    return [*lines, f"  {text}"], details


def _cuts(problem: Problem, small: Problem) -> str:
    """Such as "from 1,100 to 40 rows, lags from 33 to 17"."""
    before, after = ({"rows": row_inputs(each)[1], **each.sizes} for each in (problem, small))
    cuts = [f"from {before.pop('rows'):,} to {after['rows']:,} rows"]
    cuts += [f"{n} from {size:,} to {after[n]:,}" for n, size in before.items() if size != after[n]]
    return ", ".join(cuts)


def earliest_stage(candidate: Candidate, problem: Problem) -> tuple[str | None, str]:
    """The first inner step that fails on its own, if any, and a sentence about it."""
    agree: list[str] = []
    unchecked: list[str] = []
    for stage in problem.operation.stages:
        name, status = stage.operation.name, "skipped"
        try:
            part = problem.sibling(stage.operation, stage.inputs(problem.inputs))
        except ValueError:
            continue  # The stage has no part in a computation with these options.
        if name in candidate.operations and not part.defect:
            verdict = judge_answer(part, candidate.attempt(part, aside=True))
            status = verdict.status
            if status == "fail":
                return name, f"{name}, in {verdict.message.splitlines()[0]}"
        (agree if status == "pass" else unchecked).append(name)
    if not agree and not unchecked:
        return None, f"{problem.operation.name} itself, which has no inner stages"
    notes = [f"{', '.join(agree)} agreed"] * bool(agree)
    notes += [f"not implemented or not judged: {', '.join(unchecked)}"] * bool(unchecked)
    return None, f"none before {problem.operation.name} itself ({'; '.join(notes)})"
