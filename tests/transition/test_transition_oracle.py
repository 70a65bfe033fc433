"""How the oracle judges a port's search."""

import numpy as np
import pytest

from refimpl.plain import transition
from refimpl_validation import samples
from refimpl_validation.operations.star import FIT
from refimpl_validation.oracle.judgement import judge_answer
from refimpl_validation.oracle.problem import Problem
from refimpl_validation.oracle.protocol import Answer
from refimpl_validation.tolerances.oracle import FLOAT64


@pytest.fixture(scope="module")
def problem():
    inputs = {"y": samples.lynx(), "lags": [1, 2], "delay": 2, "search": "smooth"}
    return Problem(FIT, inputs, FLOAT64).unprobed()


@pytest.mark.parametrize(("miss", "status"), [(1.5e-4, "pass"), (1e-2, "fail")])
def test_a_port_may_stop_anywhere_that_is_as_low(problem, miss, status):
    y = problem.inputs["y"]
    x = np.column_stack([np.ones(len(y) - 2), y[1:-1], y[:-2]])
    rows = y[2:], x, x[:, :0], x[:, 2], "logistic"
    at = transition.search(*rows) * [1 + miss, 1 - miss / 200]
    fit = transition.fit(*rows, at)
    outputs = {
        "transition": at,
        "coefficients": fit.coefficients[:-2],
        "standard_errors": fit.standard_errors,
        "ssr": np.array(fit.ssr),
        "resid": fit.resid,
    }
    verdict = judge_answer(problem, Answer("outputs", outputs))
    assert verdict.status == status
    assert ("tie" in verdict.message) == (status == "pass")
