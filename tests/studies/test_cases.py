"""The papers' cases in a quick run: each has a finding, in few words, and draws its figures."""

import re

import pytest

from refimpl.plotting.canvas import render
from refimpl_validation.case import Check, Context
from refimpl_validation.fixtures import FixtureStore
from refimpl_validation.registry import all_cases
from refimpl_validation.runner import run_case
from refimpl_validation.studies import sbk

CASES = {case.id: case for case in all_cases() if isinstance(case, Check) and case.paper}


@pytest.fixture(scope="module")
def outcomes():
    return {name: run_case(case, Context()) for name, case in CASES.items()}


def test_every_claim_has_a_place_and_a_finding_in_two_sentences(outcomes):
    for name, outcome in outcomes.items():
        assert CASES[name].item and CASES[name].statement and outcome.finding, name
        assert 1 <= len(re.split(r"(?<=\.) (?=[A-Z])", outcome.verdict.message)) <= 2, name
        assert outcome.verdict.message, name


def test_nothing_is_reproduced_without_its_data(outcomes):
    without = {outcomes[name].finding for name, case in CASES.items() if case.needs}
    assert without == {"needs-data", "consistent", "misprint"}


def test_the_three_headlines_fit_a_terminal(outcomes):
    headlines = {name: o.verdict.headline for name, o in outcomes.items() if o.verdict.headline}
    assert set(headlines) == {"sunspot/table-2", "river/table-2", "speleothem/var1-table-2-1"}
    for headline in headlines.values():
        assert len(headline.lines) <= 4 and max(map(len, headline.lines)) <= 96


@pytest.mark.parametrize("study", ["rase", "sbk", "sbll"])
def test_every_recorded_claim_has_its_case_and_awaits_the_full_run(study, outcomes):
    names = FixtureStore().published(study)["ours"]["claims"]
    assert {outcomes[f"{study}/{name}"].finding for name in names} == {"needs-full"}


@pytest.mark.parametrize("full", [False, True])
def test_replications_set_the_number_of_series(full):
    assert sbk.study(4, Context(full=full, replications=2))["sbk"].shape[0] == 2


@pytest.mark.parametrize(
    ("case_id", "panels"),
    [("sbll/figure-5", 6), ("sbll/figure-6", 6), ("sbk/figure-1", 5), ("sbk/figure-3-time", 2)],
)
def test_figures_are_drawn(case_id, panels, outcomes):
    figure = next(iter(outcomes[case_id].verdict.figures.values()))()
    assert len(figure.axes) == panels
    assert all(panel.lines and panel.get_xlabel() and panel.get_ylabel() for panel in figure.axes)
    if panels == 2:
        assert render(figure).startswith(b"\x89PNG")
