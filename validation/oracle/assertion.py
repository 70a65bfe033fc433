"""Check one function on the caller's own data, in one call."""

from collections.abc import Callable, Mapping
from typing import Any

from refimpl.core.errors import RefimplError
from refimpl_validation.oracle.candidate import Candidate, InProcess, known_operations
from refimpl_validation.oracle.diagnosis import explained
from refimpl_validation.oracle.judgement import judge_answer
from refimpl_validation.oracle.problem import Problem, profile_named
from refimpl_validation.registry import catalogue


def assert_matches(
    operation: str,
    candidate: Callable[..., Any] | Candidate,
    inputs: Mapping[str, Any],
    *,
    profile: str = "float64",
) -> None:
    """Assert that a port agrees with the reference on these inputs.

    Parameters
    ----------
    operation
        Its name in the catalogue.
    candidate
        A function that takes the inputs as keywords and returns a dict of outputs, or a
        :class:`Program` or :class:`InProcess`.
    inputs
        By name. Those with a default may be left out.
    profile
        The candidate's precision: "float64" or "float32".

    Raises
    ------
    AssertionError
        If it differs, declines them, or the data are too ill-conditioned to tell.
    RefimplError
        If the reference refuses the inputs.
    """
    __tracebackhide__ = True
    known_operations([operation])
    problem = Problem(catalogue()[operation], dict(inputs), profile_named(profile))
    if problem.defect:
        raise RefimplError(problem.defect)
    if not isinstance(candidate, Candidate):
        candidate = InProcess({operation: candidate})
    with candidate:
        if operation not in candidate.operations:
            raise AssertionError(f"{candidate.name} does not implement {operation}")
        answer = candidate.attempt(problem)
        verdict = judge_answer(problem, answer)
        lines = (
            explained(candidate, problem, answer, verdict)[0] if verdict.status == "fail" else []
        )
    if verdict.status != "pass":
        raise AssertionError("\n".join([f"{operation}: {verdict.message}", *lines]))
