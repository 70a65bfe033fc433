"""A port that declines: never a pass, judged where it answers, and described without flattery."""

import numpy as np
import pytest

from refimpl import RefimplError
from refimpl_validation.oracle import Refused, Unsupported, assert_matches, check
from refimpl_validation.oracle.protocol import CandidateError, read_answer
from refimpl_validation.registry import catalogue


def statuses(run, kind):
    return [outcome.verdict.status for outcome in run.outcomes if outcome.evidence == kind]


@pytest.fixture
def ar_port(reference):
    def port(declines, slips=lambda **inputs: False, error=Unsupported):
        def fit(**inputs):
            if declines(**inputs):
                raise error("not ported")
            outputs = reference["ar.fit"](**inputs)
            return {**outputs, "forecast": outputs["forecast"] + slips(**inputs)}

        return {"ar.fit": fit}

    return port


def yule_walker(method, **inputs):
    return method == "yule-walker"


def with_gaps(lags, **inputs):
    return lags[-1] != len(lags)


def test_the_narrowest_setar_is_judged_on_fresh_and_large_cases(reference):
    plain = {"delay": 1, "momentum": 0, "trend": "constant", "regimes": 2, "trim": 0.15}
    plain |= dict.fromkeys(["weights", "outside_series", "exog", "orders"])

    def setar(**inputs):
        other = any(not np.array_equal(inputs[name], value) for name, value in plain.items())
        if other or inputs["y"].shape[1] > 1 or with_gaps(**inputs):
            raise Unsupported("only a plain SETAR")
        return reference["threshold.search"](**inputs)

    port = {"threshold.search": setar}
    run = check(port, seed=0, operations="threshold.search", patterns=["/fresh/", "/large/"])
    assert run.exit_status == 0, run.summary()
    assert statuses(run, "fresh").count("pass") >= 20
    largest = run.largest["threshold.search"]
    assert (largest["rows"] > 2**16, largest["lags"] >= 20, largest["series"]) == (True, True, 1)
    assert {outcome.verdict.status for outcome in run.unsupported} == {"skipped"}
    words = " ".join(run.about()["coverage"]["threshold.search"])
    covered, _, lacking = words.partition("Not covered: ")
    assert "y of one column" in covered
    assert "y of several columns" in lacking
    assert "regimes above 2" in lacking
    assert "Checked only in part" in run.summary()


def test_a_slip_behind_a_declined_option_is_found_and_replays(ar_port):
    port = ar_port(
        lambda method, trend, **inputs: method == "ols" or trend == "constant",
        slips=lambda y, **inputs: len(y) > 2**16,
    )
    run = check(port, seed=0, operations="ar.fit", patterns="/large/", explain=False)
    failure = run.failures[0]
    assert "~method=yule-walker" in failure.id
    (again,) = check(port, seed=0, ids=failure.id, explain=False).failures
    assert again.verdict.comparisons == failure.verdict.comparisons


def test_easy_data_stand_in_where_no_option_can_be_changed(reference):
    def narrow(ratios, **inputs):
        if ratios.shape[1] > 3 or len(ratios) < 200:
            raise Unsupported("only long records of three days")
        return reference["solar.rank_subsets"](ratios=ratios, **inputs)

    port = {"solar.rank_subsets": narrow}
    run = check(port, seed=0, patterns="solar.rank_subsets/fresh/")
    passed = [outcome.id for outcome in run.outcomes if outcome.verdict.status == "pass"]
    assert len(set(passed)) == len(passed) >= 20
    assert "Difficulties not covered: " in run.summary()
    assert check(port, seed=0, ids=passed[-1]).exit_status == 0


def test_a_port_with_a_cap_is_judged_near_it(ar_port):
    port = ar_port(lambda y, lags, **inputs: len(y) > 10_000 or len(lags) > 12)
    run = check(port, seed=0, operations="ar.fit", patterns="/large/")
    assert 5_000 < run.largest["ar.fit"]["rows"] <= 10_000
    assert 6 < run.largest["ar.fit"]["lags"] <= 12
    assert "Sizes not covered: rows above" in run.summary()


def test_declining_what_is_hard_does_not_look_good(ar_port):
    def run(declines, **options):
        return check(ar_port(declines), seed=0, operations="ar.fit", fresh=1, **options)

    valid = run(lambda y, **inputs: np.isfinite(y).all(), quick=True)
    assert "pass" in statuses(valid, "refusal")
    assert valid.exit_status == 2
    short_only = run(lambda y, **inputs: len(y) > 400)
    assert (short_only.exit_status, "--quick" in short_only.shortfall) == (2, True)
    centred = run(lambda y, **inputs: y[0] > 1000, quick=True)
    assert "Difficulties not covered: large-mean" in centred.summary()
    assert run(yule_walker, quick=True).exit_status == 0
    assert run(yule_walker, quick=True, complete=True).exit_status == 1


def test_an_assertion_does_not_take_a_decline(ar_port):
    inputs = {"y": np.random.default_rng(0).standard_normal(30), "lags": [1]}
    with pytest.raises(AssertionError, match="unsupported: not ported"):
        assert_matches("ar.fit", ar_port(lambda **inputs: True)["ar.fit"], inputs)


def test_the_protocol_has_a_decline(knots_port):
    run = check(knots_port("none"), seed=0, patterns="basis.knots/fresh/")
    assert {outcome.details["unsupported"] for outcome in run.unsupported} == {"quantiles"}
    assert "Not covered: placement quantile" in run.summary()
    operation = catalogue()["basis.knots"]
    assert read_answer(operation, {"outputs": {}, "unsupported": None}, 1.0).kind == "outputs"
    for message in ({"outputs": {}, "unsupported": "why"}, {"unsupported": True}):
        with pytest.raises(CandidateError):
            read_answer(operation, message, 1.0)


@pytest.mark.parametrize("case", ["fresh/plain-1~y=:x", "fresh/plain-1~z=1", "large/rows~z=1"])
def test_a_change_that_cannot_be_made_is_an_error(case, reference):
    with pytest.raises(RefimplError):
        check(reference, ids=f"ar.fit/{case}")


def listed(port, *lines, **options):
    options = {"seed": 0, "operations": "ar.fit", "explain": False, **options}
    return check(port, expected_failures=lines, **options)


def basic_failures(port):
    return [each.id for each in listed(port, patterns=["/f", "/refusal/"]).failures]


def test_a_list_without_large_cases_goes_on_passing(ar_port):
    port = ar_port(yule_walker, error=Refused)
    for lines in (["ar.fit/f* method=yule-walker"], basic_failures(port)):
        run = listed(port, *lines)
        assert run.exit_status == 0, run.summary()
        assert {"pass", "known-difference"} == set(statuses(run, "large"))


def test_an_option_is_known_again_at_another_size(ar_port):
    port = ar_port(with_gaps, error=Refused)
    run = listed(port, *basic_failures(port), patterns="/large/")
    assert run.exit_status == 0, run.summary()
    assert "fixed and fresh cases with lags with gaps" in run.summary(verbose=True)


def test_a_list_excuses_no_slip_that_it_does_not_foresee(ar_port):
    port = ar_port(yule_walker, slips=lambda y, **inputs: len(y) > 2**16, error=Refused)
    for lines in (["ar.fit/f* method=yule-walker"], basic_failures(port)):
        failures = listed(port, *lines).failures
        assert "ar.fit/large/rows" in [each.id for each in failures]
        assert {each.details["options"]["method"] for each in failures} == {"ols"}
    far_from_zero = ar_port(lambda **inputs: False, lambda y, **_: y[0] > 1000 or len(y) > 2**16)
    assert listed(far_from_zero, *basic_failures(far_from_zero)).exit_status == 1


def test_a_line_binds_large_cases_only_if_it_names_them(ar_port):
    port = ar_port(lambda **inputs: False)
    assert listed(port, "ar.fit/*", ids="ar.fit/large/lags").exit_status == 0
    assert listed(port, "ar.fit/large/*", ids="ar.fit/large/lags").exit_status == 1
    assert listed(port, "ar.fit/large/lags", quick=True, fresh=0).exit_status == 0
