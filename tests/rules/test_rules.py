"""Each rule case passes the definitions, and fails them once they ignore its rule."""

import warnings
from contextlib import ExitStack

import pytest
from breaches import BREACHES, REFUSALS, breached

from refimpl_validation.definitions import plain_twin
from refimpl_validation.oracle.cases import OracleCase
from refimpl_validation.oracle.judgement import judge_answer
from refimpl_validation.oracle.protocol import Answer
from refimpl_validation.rules import all_rules


def each_rule(*, refused):
    rules = [each for each in all_rules() if each.refused == refused]
    return pytest.mark.parametrize("rule", rules, ids=lambda r: f"{r.operation.name}/{r.name}")


def problem_of(rule):
    return OracleCase(rule.operation.name, "rule", rule.name, 0, "float64").problem


def answer(problem, breaches=()):
    port = plain_twin(problem.operation) or problem.operation
    with ExitStack() as stack, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        for breach in breaches:
            stack.enter_context(breached(*breach))
        try:
            return Answer("outputs", port.run(problem.inputs))
        except ValueError as error:
            return Answer("refused", text=str(error))


def test_every_rule_has_one_name_a_statement_and_a_breach():
    rules = all_rules()
    assert len({(each.operation.name, each.name) for each in rules}) == len(rules)
    assert all(each.statement for each in rules)
    assert {each.name for each in rules if not each.refused} == BREACHES.keys()
    assert {each.name for each in rules if each.refused} == REFUSALS.keys()


@each_rule(refused=False)
def test_a_case_tells_its_rule_from_the_breach(rule):
    problem = problem_of(rule)
    assert not problem.defect
    assert judge_answer(problem, answer(problem)).status == "pass"
    assert judge_answer(problem, answer(problem, BREACHES[rule.name])).status == "fail"


@each_rule(refused=True)
def test_a_case_is_refused_for_its_rule(rule):
    reference = problem_of(rule).reference
    assert reference.kind == "refused"
    assert REFUSALS[rule.name] in reference.text
