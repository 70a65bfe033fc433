"""Judge a candidate's answer to a problem."""

from dataclasses import replace

import numpy as np

from refimpl_validation.case import Verdict
from refimpl_validation.compare import Comparison, claim, compare
from refimpl_validation.operation import Values
from refimpl_validation.oracle.problem import Margin, Problem, representable
from refimpl_validation.oracle.protocol import Answer, printable, quoted
from refimpl_validation.tolerances.oracle import FLOAT64

ILL_CONDITIONED = "too ill-conditioned to judge"
NEEDS_DOUBLE = "an edge or a tie that only double precision can settle"


def judge_answer(problem: Problem, answer: Answer) -> Verdict:
    """The reference must have behaved on this problem: see ``Problem.defect``."""
    if answer.kind == "fault":
        return Verdict("fail", f"the candidate {answer.text}")
    if answer.kind == "unsupported":
        return Verdict("skipped", f"unsupported: {declined_for(answer)}")
    if answer.kind == "error":
        due = ", where it should have refused the input" * problem.must_refuse
        return Verdict("fail", f"the candidate broke down{due}:\n{quoted(answer.text)}")
    if problem.must_refuse:
        if answer.kind == "refused":
            return Verdict("pass")
        return Verdict("fail", f"the candidate answered, and must refuse: {problem.reference.text}")
    if answer.kind == "refused":
        if _may_look_singular(problem):
            return Verdict("skipped", f"{ILL_CONDITIONED}, and the candidate refused it")
        return Verdict("fail", f"the candidate refused valid input:\n{quoted(answer.text)}")
    verdict = _judge_outputs(problem, answer.outputs)
    if verdict.status == "fail" and _well_formed(problem, answer.outputs) and problem.needs_double:
        return Verdict("skipped", NEEDS_DOUBLE)
    return verdict


def declined_for(answer: Answer) -> str:
    """The candidate's reason, on one short line."""
    return " ".join(printable(answer.text[:200]).split()) or "no reason given"


def _may_look_singular(problem: Problem) -> bool:
    """The definitions' cut-off for a singular design is below single precision's rounding."""
    return problem.profile is not FLOAT64 and not all(
        problem.margin(name, value).judgeable for name, value in problem.reference.outputs.items()
    )


def _well_formed(problem: Problem, actual: Values) -> bool:
    """No edge excuses a missing output or a NaN."""
    return all(
        name in actual and np.isnan(actual[name]).any() <= np.isnan(value).any()
        for name, value in problem.reference.outputs.items()
    )


def _judge_outputs(problem: Problem, actual: Values) -> Verdict:
    verdict = _against(problem, actual, problem.reference.outputs)
    if verdict.status == "fail" and (tied := _tied_outputs(problem, actual)) is not None:
        other = _against(problem, actual, tied)
        if other.status == "pass":
            return replace(other, message="another choice in a numerical tie")
        return other
    return verdict


def _against(problem: Problem, actual: Values, expected: Values) -> Verdict:
    found = {name: _compare(problem, name, actual, value) for name, value in expected.items()}
    comparisons = [each for each in found.values() if each is not None]
    if differing := [each for each in comparisons if not each.agrees]:
        return Verdict("fail", "\n".join(map(_describe, differing)), comparisons)
    if unjudged := [name for name, each in found.items() if each is None]:
        return Verdict("skipped", f"{ILL_CONDITIONED}: {', '.join(unjudged)}", comparisons)
    return Verdict("pass" if comparisons else "skipped", "", comparisons)


def _compare(
    problem: Problem, name: str, actual: Values, expected: np.ndarray
) -> Comparison | None:
    """None where the output is of the right form, and no more can be said."""
    if name not in actual:
        if expected.size and problem.margin(name, expected).noise.all():
            return None  # JSON writers turn NaN into null.
        return claim(name, False, "the candidate gave no such output")
    value, declared = actual[name], problem.operation.outputs[name].tolerance
    if value.shape != expected.shape or not value.size:
        return compare(name, value, expected, declared)
    if problem.large:
        usual = _within(problem, name, value, expected, problem.margin(name, expected, probe=False))
        if usual.agrees:
            return usual
    margin = problem.margin(name, expected)
    alike = (np.isfinite(value) == np.isfinite(expected)) | margin.noise
    if not margin.judgeable and alike.all():
        return None
    comparison = _within(problem, name, value, expected, margin)
    if comparison.agrees or not alike.all():
        return comparison
    return _within(problem, name, value, expected, problem.margin_at_zeros(name, value, expected))


def _within(
    problem: Problem, name: str, value: np.ndarray, expected: np.ndarray, margin: Margin
) -> Comparison:
    declared = problem.operation.outputs[name].tolerance
    tolerance = replace(
        declared,
        relative=0.0,
        absolute=np.where(value < expected, margin.below, margin.above),
        floor=max(declared.floor, problem.profile.least_floor),
        side="both",
    )
    comparison = compare(name, value, expected, tolerance)
    too_good = {"at most": value < expected, "at least": value > expected}.get(declared.side)
    if not comparison.agrees and too_good is not None and too_good.any():
        return replace(comparison, detail=f"{comparison.detail}, better than the optimum")
    return comparison


def _describe(comparison: Comparison) -> str:
    if comparison.digits is None:
        return str(comparison)
    return f"{comparison} ({comparison.digits:.1f} digits; tolerance: {comparison.tolerance})"


def _tied_outputs(problem: Problem, actual: Values) -> Values | None:
    tie = problem.operation.tie
    if tie is None or not problem.reference.outputs.keys() <= actual.keys():
        return None
    rounded = {name: representable(value, problem.profile) for name, value in actual.items()}
    try:
        with np.errstate(all="ignore"):
            outputs = tie(problem.inputs, rounded)
    except Exception:
        return None  # The answer may be any garbage, and garbage ties with nothing.
    if outputs is None:
        return None
    return {name: np.asarray(value, dtype=float) for name, value in outputs.items()}
