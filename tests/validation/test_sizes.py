"""Every operation has large cases in every dimension. The reference is run on small inputs only."""

import numpy as np
import pytest

from refimpl_validation.registry import catalogue
from refimpl_validation.sizes import all_sizes

USUAL = {
    "rows": 65_537,
    **dict.fromkeys(["lags", "terms", "knots"], 20),
    **dict.fromkeys(["series", "exog"], 10),
    **dict.fromkeys(["paths", "replications"], 1_200),
    "regimes": 5,
    "degree": 4,
    "ar_order": 12,
    "ma_order": 3,
    "steps": 60,
    "points": 300,
    "grid": 1_001,
}
# Whatever its reason, an operation has this many rows.
SEVERAL_THOUSAND = 4_097
# An input of one of these names calls for one of these dimensions.
CALLS_FOR = {
    **{name: {name} for name in ("lags", "steps", "points", "ar_order", "ma_order", "exog")},
    **{name: {"regimes"} for name in ("regimes", "thresholds", "alternative")},
    **{name: {"knots"} for name in ("knots", "knot_counts", "interior_knots", "cutoff_counts")},
    **{name: {"grid"} for name in ("grid", "grid_size")},
    **{name: {"terms"} for name in ("terms", "regressors")},
    "indices": {"paths", "replications"},
    "max_order": {"lags"},
    "inputs": {"series"},
}

each_operation = pytest.mark.parametrize("name", catalogue())


def draw(sizes, settings):
    return sizes.draw(np.random.default_rng(0), **settings)


@each_operation
def test_no_dimension_is_overlooked(name):
    inputs, dimensions = catalogue()[name].inputs, all_sizes()[name].dimensions.keys()
    assert "rows" in dimensions
    assert "series" in dimensions or "y" not in inputs or inputs["y"].ndim == 1
    for each in inputs.keys() & CALLS_FOR.keys():
        assert CALLS_FOR[each] & dimensions, each


@each_operation
def test_large_cases_reach_the_usual_sizes_or_say_why_not(name):
    sizes = all_sizes()[name]
    measured = {case: sizes.measure(draw(sizes, each)) for case, each in sizes.large.items()}
    for case, found in measured.items():
        assert "rows" in sizes.enlarged(case)
        assert sizes.enlarged(case).items() <= found.items()
    largest = {each: max(found[each] for found in measured.values()) for each in sizes.dimensions}
    assert {each for each in largest if largest[each] < USUAL.get(each, 2)} == set(sizes.limits)
    first = next(iter(measured.values()))
    assert first.pop("rows") >= (SEVERAL_THOUSAND if "rows" in sizes.limits else USUAL["rows"])
    assert all(size < USUAL[each] for each, size in first.items() if each in USUAL)


@each_operation
def test_the_default_inputs_are_answered(name):
    sizes = all_sizes()[name]
    assert sizes.operation.run(draw(sizes, {"rows": 150}))


@each_operation
def test_inputs_can_be_drawn_with_the_options_of_others(name):
    operation, sizes = catalogue()[name], all_sizes()[name]
    for seed in range(4):
        accepted = operation.complete(operation.generate(np.random.default_rng(seed), "plain"))
        drawn = draw(sizes, {**sizes.like(next(iter(sizes.large)), accepted), "rows": 150})
        assert operation.run(drawn)
        for each, declared in operation.inputs.items():
            if declared.kind in ("str", "bool") and each not in ("method", *sizes.kept):
                assert drawn[each] == accepted[each]


def test_a_plain_setar_gets_large_cases_within_its_options():
    sizes = all_sizes()["threshold.search"]
    plain = sizes.operation.complete({"y": np.arange(50.0)[:, None], "lags": [1, 2]})
    drawn = draw(sizes, sizes.like("lags", plain))
    assert sizes.large["lags"]["trend"] == "common"
    assert drawn["lags"].tolist() == list(range(1, 34))
    assert all(drawn[each] == plain[each] for each in plain.keys() - {"y", "lags"})


@pytest.mark.parametrize(("seed", "data"), list(enumerate(["spike", "spike", "late-spike"])))
def test_the_spiked_threshold_stands_alone(seed, data):
    sizes = all_sizes()["threshold.profile"]
    inputs = sizes.draw(np.random.default_rng(seed), rows=2_001, lags=1, data=data)
    curve = sizes.operation.run(inputs)["curves"][:, 0]
    best = np.argmin(curve)
    gains = curve.max() - curve
    assert best % 2 == 1
    assert (best >= len(curve) - 3) == (data == "late-spike")
    assert np.delete(gains, best).max() < gains[best] / 5
