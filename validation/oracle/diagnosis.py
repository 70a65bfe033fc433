"""Explain a failure: the earliest stage that diverges, and a smaller input that still fails."""

import time

import numpy as np

from refimpl_validation.case import Verdict
from refimpl_validation.oracle.candidate import Candidate
from refimpl_validation.oracle.judgement import judge_answer
from refimpl_validation.oracle.problem import Problem
from refimpl_validation.oracle.protocol import Answer

SHRINK_ATTEMPTS = 60
SHRINK_SECONDS = 3.0


def earliest_stage(candidate: Candidate, problem: Problem) -> tuple[str | None, str]:
    """The first inner step that fails on its own, if any, and a sentence about it."""
    agree: list[str] = []
    unchecked: list[str] = []
    for stage in problem.operation.stages:
        name, status = stage.operation.name, "skipped"
        try:
            part = Problem(stage.operation, stage.inputs(problem.inputs), problem.profile)
        except ValueError:
            continue  # The stage has no part in a computation with these options.
        if name in candidate.operations and not part.defect:
            verdict = judge_answer(part, candidate.attempt(part))
            status = verdict.status
            if status == "fail":
                return name, f"{name}, in {verdict.message.splitlines()[0]}"
        (agree if status == "pass" else unchecked).append(name)
    if not agree and not unchecked:
        return None, f"{problem.operation.name} itself, which has no inner stages"
    notes = [f"{', '.join(agree)} agreed"] * bool(agree)
    notes += [f"not implemented or not judged: {', '.join(unchecked)}"] * bool(unchecked)
    return None, f"none before {problem.operation.name} itself ({'; '.join(notes)})"


def row_inputs(problem: Problem) -> tuple[list[str], int]:
    """The inputs that have a row for each of the sample's, and how many that is."""
    lengths = {
        name: len(problem.inputs[name])
        for name, declared in problem.operation.inputs.items()
        if declared.rows and problem.inputs[name] is not None
    }
    count = next(iter(lengths.values()), 0)
    return [name for name, length in lengths.items() if length == count], count


def shrink(
    candidate: Candidate, problem: Problem, answer: Answer, verdict: Verdict
) -> tuple[Problem, Verdict]:
    """Cut ever smaller blocks of rows, for as long as the candidate fails in the same way."""
    names, count = row_inputs(problem)
    deadline, attempts = time.monotonic() + SHRINK_SECONDS, 0
    original, block = verdict, count // 2
    while block:
        end = count
        while end >= block and count > block:
            attempts += 1
            if attempts > SHRINK_ATTEMPTS or time.monotonic() > deadline:
                return problem, verdict
            cut = {
                n: np.delete(np.asarray(problem.inputs[n]), slice(end - block, end), axis=0)
                for n in names
            }
            smaller = Problem(problem.operation, {**problem.inputs, **cut}, problem.profile)
            end -= block
            if smaller.defect:
                continue
            reply = candidate.attempt(smaller)
            if reply.kind == "fault":
                return problem, verdict
            found = judge_answer(smaller, reply)
            if reply.kind == answer.kind and _fails_alike(original, found):
                problem, verdict, count = smaller, found, count - block
        block //= 2
    return problem, verdict


def _fails_alike(original: Verdict, found: Verdict) -> bool:
    """In a quantity that failed before: a tiny sample can go wrong for reasons of its own."""
    before, after = (
        {each.quantity for each in verdict.comparisons if not each.agrees}
        for verdict in (original, found)
    )
    return found.status == "fail" and (not before or bool(before & after))
