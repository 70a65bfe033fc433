"""Threshold models against tsDyn, where it is right and where it is not."""

from collections.abc import Iterator
from functools import partial
from itertools import product

import numpy as np

from refimpl_validation.case import Case, RCase
from refimpl_validation.cases.threshold_data import Spec, simulation, spec
from refimpl_validation.operation import Values
from refimpl_validation.operations.threshold import FIT, SEARCH
from refimpl_validation.operations.threshold_inference import SUP_TEST
from refimpl_validation.operations.threshold_paths import FORECAST, SIMULATE
from refimpl_validation.r import bridge
from refimpl_validation.tolerances import NO_HIGHER

_tsdyn = partial(RCase, packages=["tsDyn"])
_STEPS = 6

_SWEEP = [
    spec("lynx", 2, delay=2),
    spec("lynx", 3, momentum=1, trend="none"),
    spec("lynx", 1, trend="common"),
    spec("sunspots", 3, delay=3),
    spec("sunspots", [1, 2, 9], delay=2, trend="common"),
    spec("flow", 2, "outside"),
    spec("single", 1, trend="none"),
    spec("single", 3, momentum=2),
    spec("single", 2, "outside", momentum=1, trend="common"),
    spec("rivers", 1),
    spec("rivers", 2, "outside", trend="none"),
    spec("rivers", 2, weights=[0, 1], trend="common"),
    spec("pair", 1, trend="none"),
    spec("pair", 2, delay=2),
    spec("pair", 2, momentum=1, trend="none"),
    spec("pair", 3, delay=2, momentum=1, trend="common"),
    spec("pair", 1, weights=[1, -0.5]),
    spec("pair", 2, "outside", momentum=1, trend="none"),
    spec("pair", 2, "outside", delay=2),
    spec("triple", 1, weights=[0, 0, 1]),
    spec("triple", 2, trend="common"),
    spec("ties", 2),
    spec("ties", 3, momentum=2, trend="none"),
]


def cases() -> Iterator[Case]:
    yield from _searches()
    yield from _given_thresholds()
    yield from _tests()
    yield from _paths()
    yield from _faults_of_fits()
    yield from _faults_of_forecasts()
    yield from _faults_of_tests()


def _at_tsdyn_thresholds(model: Spec, regimes: int) -> Values:
    inputs = SEARCH.complete({**model.data(), **model.options, "regimes": regimes})
    return {
        **model.data(),
        "thresholds": bridge.call("threshold_tsdyn_search", inputs)["thresholds"],
    }


def _searches() -> Iterator[RCase]:
    by_regime = [
        (spec("lynx", 7, delay=2, orders=[7, 2]), 2),
        (spec("sunspots", 3, orders=[1, 3, 2]), 3),
    ]
    for model, regimes in [*product(_SWEEP, (2, 3)), *by_regime]:
        name = f"tsdyn-{model.name}-regimes{regimes}"
        yield _tsdyn(
            operation=FIT,
            name=name,
            data=partial(_at_tsdyn_thresholds, model, regimes),
            options=model.options,
            r_function="threshold_tsdyn_fit",
        )
        # tsDyn's search for two thresholds is a heuristic, so ours need only be no worse.
        yield _tsdyn(
            operation=SEARCH,
            name=name,
            data=model.data,
            options={**model.options, "regimes": regimes},
            r_function="threshold_tsdyn_search",
            omits=["thresholds"] if regimes == 3 else [],
            tolerances={"ssr": NO_HIGHER} if regimes == 3 else {},
        )


def _given_thresholds() -> Iterator[RCase]:
    for model, regimes in [
        (spec("rivers", 2), 1),
        (spec("triple", 1, trend="none"), 1),
        (spec("pair", 1), 2),
        (spec("pair", 2, momentum=1), 2),
        (spec("pair", 2, "outside"), 2),
        (spec("lynx", 2), 3),
    ]:
        yield _tsdyn(
            operation=FIT,
            name=f"tsdyn-given-{model.name}-regimes{regimes}",
            data=partial(model.with_thresholds, regimes),
            options=model.options,
            r_function="threshold_tsdyn_given",
        )


def _tests() -> Iterator[RCase]:
    heuristic = "TVAR.LRtest's search for two thresholds stops short of the least squares."
    edge = "TVAR.LRtest's grid lacks the best threshold, which leaves 15 of 98 rows at trim=0.15."
    for (model, one, two), (null, alternative) in product(
        [
            (spec("lynx", 2, delay=2, kind="F"), "", ""),
            (spec("single", 1, trend="none", kind="F"), "", ""),
            (spec("pair", 2, kind="LR"), "", ""),
            (spec("pair", 1, weights=[0, 1], kind="LR"), "", ""),
            (spec("pair", 1, kind="LR"), "", heuristic),
            (spec("triple", 1, weights=[0, 0, 1], kind="LR"), "", heuristic),
            (spec("pair", 2, delay=2, kind="LR"), edge, edge),
        ],
        [(1, 2), (1, 3), (2, 3)],
    ):
        known = one if alternative == 2 else two
        if known and null == 2:
            continue  # The difference of the other two statistics.
        yield _tsdyn(
            operation=SUP_TEST,
            name=f"tsdyn-{model.name}-{null}vs{alternative}",
            data=partial(model.with_draws, 1),
            options={**model.options, "null": null, "alternative": alternative},
            r_function="threshold_fault_test" if known else "threshold_tsdyn_test",
            omits=["replicates", "pvalue"],
            known=known,
        )


def _prediction(model: Spec, regimes: int, known: str = "") -> RCase:
    return _tsdyn(
        operation=FORECAST,
        name=f"tsdyn-{model.name}-regimes{regimes}",
        data=partial(model.with_future, regimes, _STEPS),
        options={**model.options, "steps": _STEPS},
        r_function="threshold_fault_predict" if known else "threshold_tsdyn_predict",
        omits=["outside_share"],
        known=known,
    )


def _paths() -> Iterator[RCase]:
    yield _prediction(spec("lynx", 2), 2)
    yield _prediction(spec("lynx", 2, delay=2), 2)
    yield _prediction(spec("sunspots", 3, delay=2), 2)
    yield _prediction(spec("rivers", 2), 1)
    yield _prediction(spec("rivers", 1), 2)
    yield _prediction(spec("pair", 2), 2)
    yield _prediction(spec("triple", 1, trend="none"), 2)
    for regimes, order, width in [(2, 2, 1), (3, 1, 1), (2, 1, 2), (3, 2, 3)]:
        yield _tsdyn(
            operation=SIMULATE,
            name=f"tsdyn-regimes{regimes}-order{order}-width{width}",
            data=partial(simulation, regimes, order, width, order),
            r_function="threshold_tsdyn_simulate",
        )


def _threshold_at_the_start() -> Values:
    """Two regimes far apart, whose threshold at delay 2 is the very first observation."""
    y = np.vstack([[0, 0], [1, 1], np.random.default_rng(15).standard_normal((100, 2))])
    for t in range(2, len(y)):
        slope, intercept = (0.3, [0, -4]) if y[t - 2, 0] <= 0 else (-0.3, [0, 4])
        y[t] += intercept + slope * y[t - 1] + slope * y[t - 2]
    return {"y": y[:100]}


def _faults_of_fits() -> Iterator[RCase]:
    for name, model, regimes, cause in [
        ("two-given", spec("pair", 1), 3, "TVAR(nthresh=2, gamma=) moves the thresholds given."),
        (
            "outside-momentum",
            spec("pair", 2, "outside", momentum=1),
            2,
            'TVAR ignores model="MTAR" when thVar is given.',
        ),
        (
            "padded-momentum",
            spec("pair", 1, momentum=1),
            2,
            "TVAR with MTAR and thDelay = lag keeps a first row whose momentum does not exist.",
        ),
    ]:
        yield _tsdyn(
            operation=FIT,
            name=f"tsdyn-fault-{name}",
            data=partial(model.with_thresholds, regimes),
            options=model.options,
            r_function="threshold_fault_fit",
            known=cause,
        )
    model = spec("lynx", 2, delay=2)
    yield _tsdyn(
        operation=FIT,
        name="tsdyn-fault-degrees-of-freedom",
        data=partial(model.with_thresholds, 2),
        options=model.options,
        r_function="threshold_fault_df",
        known="setar counts the rows lost to lags among its residual degrees of freedom.",
    )
    model = spec("pair", 1, trend="none", regimes=3)
    yield _tsdyn(
        operation=SEARCH,
        name="tsdyn-fault-heuristic",
        data=model.data,
        options=model.options,
        r_function="threshold_fault_search",
        known="TVAR's search for two thresholds misses the least sum of squares.",
    )
    yield _tsdyn(
        operation=SEARCH,
        name="tsdyn-fault-candidates",
        data=_threshold_at_the_start,
        options={"lags": [1, 2], "delay": 2},
        r_function="threshold_fault_search",
        known="TVAR takes its candidates from lag 1 whatever the delay, and so misses the best.",
    )


def _faults_of_forecasts() -> Iterator[RCase]:
    first_series = "predict on a TVAR takes the regime from series 1 at lag 1, whatever {} says."
    yield _prediction(spec("pair", 1, weights=[0, 1]), 2, first_series.format("mTh"))
    yield _prediction(spec("pair", 2, delay=2), 2, first_series.format("thDelay"))
    yield _prediction(spec("pair", 1, "outside"), 2, first_series.format("thVar"))
    yield _prediction(spec("triple", 2, momentum=1), 2, first_series.format("MTAR"))
    yield _prediction(
        spec("single", 2, trend="none"), 2, "predict on a setar with no intercept is NaN."
    )
    yield _prediction(
        spec("lynx", 3, momentum=1), 2, "predict on an MTAR setar takes the regime from the level."
    )
    yield _prediction(
        spec("sunspots", 3, delay=2), 3, "predict on a setar of three regimes takes the wrong one."
    )
    yield _prediction(
        spec("pair", 1, trend="common"), 2, "predict on a TVAR with a common intercept stops."
    )


def _faults_of_tests() -> Iterator[RCase]:
    model = spec("short", 1, "outside", kind="LR", null=2, alternative=3)
    for name, compared, cause in [
        ("test", "statistic", 'TVAR.LRtest(test="2vs3") stops when thVar is given.'),
        ("bootstrap", "replicates", "TVAR.boot stops when thVar is given."),
    ]:
        yield _tsdyn(
            operation=SUP_TEST,
            name=f"tsdyn-fault-outside-{name}",
            data=partial(model.with_draws, 3),
            options=model.options,
            r_function=f"threshold_fault_{name}",
            omits=[output for output in SUP_TEST.outputs if output != compared],
            known=cause,
        )
