import pytest

from refimpl_validation.studies.claims import Evidence, decide, finding_of
from refimpl_validation.studies.paired import Contrast, Estimate
from refimpl_validation.studies.replication import Replications

# Against the claim "below 1", with a standard error of 1%.
HOLDS, LEANS, OPEN, FAILS = 0.5, 0.99, 1.01, 2.0


def evidence(*readings, some=False, lost=0, series=500):
    contrasts = {
        f"reading {row}": [
            Contrast(f"c{number}", Estimate(value, 0.01, series, True), below=1)
            for number, value in enumerate(values)
        ]
        for row, values in enumerate(readings)
    }
    return Evidence(contrasts, [Replications({}, series, lost, 2 * lost)], "Our words.", some)


def recorded(finding, *values):
    return {"finding": finding, "pins": {f"c{i}": [v, 0.01, 500] for i, v in enumerate(values)}}


@pytest.mark.parametrize(
    ("readings", "finding"),
    [
        ([[HOLDS], [HOLDS]], "reproduced"),
        ([[HOLDS], [LEANS]], "reproduced"),
        ([[LEANS], [LEANS]], "undecided"),
        ([[HOLDS], [OPEN]], "undecided"),
        ([[HOLDS, LEANS]], "undecided"),
        ([[FAILS], [OPEN]], "undecided"),
        ([[FAILS], [OPEN], [HOLDS]], "depends"),
        ([[FAILS, HOLDS], [HOLDS, FAILS]], "contradicted"),
    ],
)
def test_the_finding_of_several_readings(readings, finding):
    assert finding_of(evidence(*readings)) == finding


@pytest.mark.parametrize(
    ("values", "before", "status", "words"),
    [
        ([HOLDS], recorded("reproduced", HOLDS), "pass", "Our words."),
        ([OPEN], recorded("undecided", OPEN), "known-difference", "Our words."),
        ([FAILS], recorded("contradicted", FAILS), "known-difference", "Our words."),
        ([FAILS], recorded("contradicted", 2.2), "fail", "pinned value moved"),
        ([HOLDS], recorded("reproduced", 0.6), "fail", "log of c0"),
        ([FAILS, HOLDS], recorded("contradicted", FAILS), "fail", "no pin"),
        ([0.96], recorded("undecided", 0.98), "fail", "reproduced, and was undecided"),
        ([0.98], recorded("reproduced", 0.96), "fail", "undecided, and was reproduced"),
    ],
)
def test_a_full_run_must_find_what_was_recorded(values, before, status, words):
    verdict = decide(evidence(values), before, usual_size=True)
    assert verdict.status == status
    assert words in verdict.message
    assert verdict.finding == (None if status == "fail" else before["finding"])


def test_another_size_may_find_otherwise_and_says_so_in_its_own_words():
    verdict = decide(evidence([0.96], lost=3), recorded("undecided", 0.98), usual_size=False)
    assert (verdict.status, verdict.finding) == ("pass", "reproduced")
    assert verdict.message == (
        "On 500 series (3 diverged and 6 failed), it holds under 1 of the 1 readings and fails "
        "under 0."
    )


def test_a_few_series_decide_nothing():
    verdict = decide(evidence([HOLDS], series=99), recorded("reproduced", HOLDS), usual_size=False)
    assert (verdict.status, verdict.finding) == ("not-checkable", "needs-full")
    (table,) = verdict.tables.values()
    assert table.to_dict("list") == {"estimate": [HOLDS], "claimed": ["< 1"]}


def test_some_contrast_must_clear_a_higher_bar():
    def finding(*values):
        return finding_of(evidence(values, some=True))

    assert finding(0.967) == "reproduced"
    assert finding(0.967, *[FAILS] * 23) == "undecided"
    assert finding(HOLDS, *[FAILS] * 23) == "reproduced"
    assert finding(*[FAILS] * 24) == "contradicted"
