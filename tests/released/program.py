"""A program written against release 0.1.0. That release ran it to write the files in `0.1.0/`."""

import inspect
from collections.abc import Mapping
from numbers import Number

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

import refimpl as ri
from refimpl.parallel import map_tasks
from refimpl_validation import oracle
from refimpl_validation.case import Context
from refimpl_validation.studies.replication import replicate

RIVER = ri.datasets.ice_river().iloc[120:200]
PAIR, WEATHER = np.log(RIVER.iloc[:, :2]) - [2, 4], RIVER.iloc[:, 2:]
FLOW, TEMP = PAIR.iloc[:, 1], RIVER["temp"]
LYNX = np.log10(ri.datasets.lynx()).iloc[:80] - 2.9
PLACE = ri.solar.Location(39.74, -105.18, 1829)
SIMULATED = "speleothem/vmtar-recovery-standard-errors"
STEPS, POINTS = 3, [-0.5, 0.0, 0.4]


def network():
    """Two days of three sensors. The readings are whole numbers, the same on every platform."""
    sun = 900 * np.sin(np.pi * (np.arange(72) + 0.5) / 72)
    shade = ri.datasets.sunspots().to_numpy()[np.arange(144)[:, None] + [0, 11, 57]]
    readings = np.zeros((2, 144, 3))
    readings[:, 36:108] = np.round(15 + sun[:, None] * (1 - shade.reshape(2, 72, 3) / 301))
    times = pd.date_range("2010-03-20", periods=288, freq="10min", tz="Etc/GMT+7", name="time")
    return pd.DataFrame(readings.reshape(-1, 3), index=times, columns=["a", "b", "c"])


def day():
    return network().iloc[36:108]


def design(**options):
    options = {"location": PLACE, "paths": 20, "seed": 3, "jobs": 1, **options}
    return ri.solar.design_sensors(options.pop("irradiance", network()), 2, **options)


def record():
    table = PAIR.set_axis(["d13C", "d18O"], axis=1).assign(rings=TEMP + 9).reset_index(drop=True)
    table.loc[7, "rings"] = np.nan
    table = table.assign(depth=0.5 * np.arange(len(table)))
    return ri.speleothem.prepare_record(table, missing="interpolate")


def knots(x, count, placement):
    """A port that lacks one placement."""
    if count < 2 or not np.isfinite(x).all() or len(set(x)) < 2 or placement != "equal":
        raise oracle.Refused("not served")
    return {"knots": np.linspace(x.min(), x.max(), count)}


def check(**options):
    return oracle.check({"basis.knots": knots}, seed=1, operations=["basis.knots"], **options)


def draw(number, rng):
    return {"draw": rng.integers(10**9, size=2), "note": "é" * number}


def tasks(folder, **options):
    options = {"seed": None, "settings": {"data": RIVER, "sizes": (2, 3), "share": 0.5}, **options}
    return list(map_tasks(draw, 4, checkpoint=folder, **options))


def study(folder):
    def measure(y, rng):
        return {"variance": y.var()}

    process, context = ri.simulation.sbk_expar2(), Context(checkpoint=folder)
    return replicate(
        "variance", process, measure, context, length=30, count=6, block=2, settings={}
    )


RESULTS = {
    "ar": lambda: ri.AR(LYNX, 2).fit(),
    "ar-select": lambda: ri.AR(LYNX, 3).select(method="yule-walker"),
    "arima": lambda: ri.ARIMA(FLOW, (1, 0, 1), exog=TEMP).fit(),
    "arima-css": lambda: ri.ARIMA(LYNX, (1, 1, 0)).fit(method="css"),
    "var-select": lambda: ri.VAR(PAIR, 2).select(),
    "tar": lambda: ri.TAR(FLOW, 1, threshold_variable=TEMP, exog=WEATHER["prec"]).fit(),
    "tar-given": lambda: ri.TAR(LYNX, 2, trend="common").fit(thresholds=[0.1]),
    "tar-select": lambda: ri.TAR(LYNX, 2).select(),
    "tvar": lambda: ri.TVAR(PAIR, 1, regimes=3, momentum=1).fit(),
    "confidence-set": lambda: ri.TAR(LYNX, 2).fit().threshold_confidence_set(),
    "spline": lambda: ri.FCAR(LYNX, 2, delay=2).fit_spline(degree=1, ar_order=[1, 2]),
    "local-linear": lambda: ri.FCAR(LYNX, 2, delay=2).fit_local_linear(),
    "local-constant": lambda: ri.FCAR(LYNX, 2).fit_local_constant(
        bandwidth="cross-validation", kernel="gaussian"
    ),
    "sbll": lambda: ri.FCAR(LYNX, 2, delay=2).fit_backfitted(),
    "sbk": lambda: ri.FCAR(LYNX, 2).fit_backfitted(smoother="local-constant", sequential=True),
    "arranged": lambda: ri.FCAR(LYNX, 2, delay=2).fit_arranged(),
    "fcar-select": lambda: ri.FCAR(LYNX, 2).select(grid=[1, 2, 4]),
    "fcr-spline": lambda: ri.FCR(FLOW, TEMP, PAIR.iloc[:, 0]).fit_spline(
        knots=2, basis="truncated-power", ar_order=1, method="cochrane-orcutt"
    ),
    "fcr-local": lambda: ri.FCR(FLOW, TEMP, PAIR.iloc[:, 0]).fit_local_linear(bandwidth=2),
    "vfcar": lambda: ri.VFCAR(PAIR, 1).fit_local_linear(bandwidth=2),
    "vfcar-two-variables": lambda: ri.VFCAR(
        PAIR, 1, functional_variable=[PAIR.columns[0], TEMP]
    ).fit_local_constant(bandwidth=[2, 9]),
    "additive": lambda: ri.AdditiveModel(FLOW, RIVER.iloc[:, [0, 3]]).fit(bandwidth=8),
    "transfer": lambda: ri.TransferFunction(FLOW, WEATHER, 1, splines=["temp"], ar_order=1).fit(),
    "transfer-select": lambda: ri.TransferFunction(FLOW, TEMP, ar_order=2).select(degree=1),
    "transfer-weights": lambda: ri.transfer_weights(FLOW, WEATHER, 2),
    "naarx": lambda: ri.NAARX(FLOW, TEMP, 2, cutoffs={"temp": 1}).fit(),
    "tarx": lambda: ri.TARX(FLOW, TEMP, 2).fit(),
    "model": lambda: ri.FCAR(LYNX, 2),
    "forecast": lambda: ri.AR(LYNX, 2).fit().forecast(STEPS),
    "forecast-paths": lambda: ri.VAR(PAIR).fit().forecast(2, method="bootstrap", paths=9, seed=0),
    "summary": lambda: ri.AR(LYNX, 2).fit().summary(),
    "tsay-test": lambda: ri.TAR(LYNX, 2).tsay_test(),
    "sup-f-test": lambda: ri.TAR(LYNX, 2).sup_f_test(replications=4, seed=0),
    "adf-test": lambda: ri.adf_test(FLOW),
    "locpoly": lambda: ri.locpoly(TEMP, FLOW, bandwidth=2, grid_size=21),
    "local-polynomial": lambda: ri.local_polynomial(TEMP, FLOW, bandwidth=2, points=[2, 5, 8]),
    "rolling": lambda: ri.rolling_origin(
        LYNX, {"ar": lambda y: ri.AR(y, 2).fit()}, steps=2, train_size=74
    ),
    "process": ri.simulation.sbk_expar2,
    "process-sine": ri.simulation.sbll_sine,
    "process-setar": ri.simulation.sbll_setar,
    "location": lambda: PLACE,
    "detrended": lambda: ri.solar.detrend(day(), bandwidth=6, known=60),
    "subset-score": lambda: ri.solar.score_subset(ri.solar.detrend(day()).resid, paths=9, seed=0),
    "comparison": lambda: ri.solar.compare_forecasts(
        ri.solar.detrend(day()["a"]).resid, steps=3, orders=[1, 2], delays=[1], ar_lags=2
    ),
    "sensor-design": design,
    "record": record,
    "analysis": lambda: ri.speleothem.analyse(record(), 1, max_var_lags=2, trim=0.2),
    "oracle-run": lambda: check(patterns=["fixed/lynx"], explain=False),
}


def calls(result, name):
    """The ways in which to call a method: the keywords of each, by a label."""
    if name == "forecast":
        future = {key: each.to_numpy()[:STEPS] for key, each in result.model.outside_series.items()}
        options = {"steps": STEPS, "paths": 9, "seed": 0}
        ways = {method: {"method": method, **options} for method in result.forecast_methods}
        given = {method: {**each, **future} for method, each in ways.items()}
        return given | {f"{key} alone": each for key, each in ways.items() if "inputs" in future}
    known = {
        "replications": lambda: 3,
        "paths": lambda: 3,
        "seed": lambda: 0,
        "steps": lambda: STEPS,
        "lags": lambda: 3,
        "n": lambda: 12,
        "start": lambda: 75,
        "history": lambda: result.model,
        "isotope": lambda: "d18O",
        "truth": lambda: np.full(result.model.regressors.shape, 0.3),
        "term": lambda: "temp" if hasattr(result, "predict") else "temp.L0",
        "regressors": lambda: result.model.outside_series["regressors"].iloc[:3],
        "points": lambda: points(result),
    }
    wanted = inspect.signature(getattr(result, name)).parameters
    return {"": {key: make() for key, make in known.items() if key in wanted}}


def points(result):
    if isinstance(result, ri.FunctionalResult):
        return result.coefficient_functions().index[[30, 50, 70]].to_frame().to_numpy()
    return [3.0, 4.5, 6.0] if isinstance(result, ri.Result | ri.SmoothCurve) else POINTS


def use(result, key):
    """What an attribute holds or a method gives, as JSON. The key is "name" or "name/label"."""
    name, is_method, label = key.partition("/")
    member = getattr(result, name)
    return plain(member(**calls(result, name)[label]) if is_method else member)


# How a result that another one holds or returns is told from others of its kind.
_MARKS = {
    ri.Summary: ("facts", "tables"),
    ri.Forecast: ("mean", "se", "paths"),
    ri.HypothesisTest: ("statistic", "pvalue", "replicates"),
    ri.Result: ("nobs", "ssr"),
    ri.Model: ("values",),
    ri.ThresholdConfidenceSet: ("values",),
    ri.Evaluation: ("rmse",),
}


def plain(value):
    for kind, names in _MARKS.items():
        if isinstance(value, kind):
            return {name: plain(getattr(value, name)) for name in names}
    if isinstance(value, Figure):
        heights = [[line.get_ydata() for line in panel.lines] for panel in value.axes]
        return [[np.nansum(np.abs(line), dtype=float) for line in panel] for panel in heights]
    if isinstance(value, pd.DataFrame):
        return {str(label(key)): plain(column) for key, column in value.items()}
    if isinstance(value, pd.Series):
        return {"ends": plain([*value.index[:1], *value.index[-1:]]), "values": plain(list(value))}
    if isinstance(value, Mapping):
        return {str(key): plain(each) for key, each in value.items()}
    if isinstance(value, list | tuple | np.ndarray | pd.Index):
        return [plain(each) for each in value]
    if isinstance(value, Number | np.bool_):
        return float(f"{float(value):.12g}")
    if type(value).__module__.startswith("refimpl"):
        return type(value).__name__
    return None if value is None else str(value)


def label(key):
    return " ".join(map(str, key)) if isinstance(key, tuple) else key
