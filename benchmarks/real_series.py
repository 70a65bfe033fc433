"""The real series of the accuracy benchmark. They are read from their packages when it runs.

The penalised fit was developed on ``SERIES``. ``HELD_OUT`` follows a rule:
each time series data set of 70 rows or more in R's datasets, MASS, tseries, forecast, lmtest and
urca, and in statsmodels, that is neither read for ``SERIES`` nor a copy of another. A table gives
its first and last series, not counting dates, dummies and differences of another column. A series
with holes gives its longest stretch without one. ``LAST`` was fixed once the method was final: the
second and third series of those tables in R, where they are not the last.
"""

import subprocess
from collections.abc import Callable, Iterable
from functools import partial
from importlib import import_module
from pathlib import Path

import numpy as np

import refimpl as ri
from refimpl.core.types import Data, Vector

_DATASETS = """AirPassengers austres BJsales co2 discoveries JohnsonJohnson LakeHuron nhtemp Nile
nottem sunspot.month treering UKDriverDeaths UKgas USAccDeaths WWWusage"""
# The package, the data set, and the series in it.
_IN_R = [
    *(("datasets", name, name) for name in _DATASETS.split()),
    ("datasets", "UKLungDeaths", "ldeaths"),
    ("datasets", "airquality", "airquality$Wind"),
    ("datasets", "beavers", "beaver1$temp"),
    ("datasets", "EuStockMarkets", "EuStockMarkets[, 'DAX']"),
    ("datasets", "faithful", "faithful$waiting"),
    ("datasets", "UKDriverDeaths", "Seatbelts[, 'PetrolPrice']"),
    ("MASS", "beav2", "beav2$temp"),
    ("MASS", "geyser", "geyser$duration"),
    ("MASS", "SP500", "SP500"),
    ("tseries", "bev", "bev"),
    ("tseries", "camp", "camp"),
    ("tseries", "nino", "nino3"),
    ("tseries", "tcm", "tcm1y"),
]
_WHOLE = {"datasets": "presidents", "forecast": "gas gold taylor wineind woolyrnq"}
_COLUMNS = {
    "tseries": {"NelPlo": "cpi unemp", "USeconomic": "log(M1) rl", "tcmd": "tcm1yd tcm10yd"},
    "lmtest": {
        **dict.fromkeys(("fyff", "gmdc", "ip", "jocci", "lhur", "pw561"), "y"),
        "moneydemand": "logM logSpp",
        "unemployment": "UN x",
        "valueofstocks": "VST XBC",
    },
    "urca": {
        "finland": "lrm1 difp",
        "nporg": "gnp.r bnd",
        "Raotbl1": "k rgnp",
        "Raotbl2": "m1p nm1m2p",
        "Raotbl3": "lc lw",
        "Raotbl4": "aus ger",
        "Raotbl5": "ita usa",
        "Raotbl6": "rgnp gdfce",
        "Raotbl7": "m1 r",
        "UKconinc": "conl incl",
        "UKconsumption": "cons price",
    },
}
_MIDDLE_COLUMNS = {
    "tseries": {"NelPlo": "ip gnp.nom", "USeconomic": "log(GNP) rs", "tcmd": "tcm3yd tcm5yd"},
    "lmtest": {"moneydemand": "logYp Rs", "unemployment": "m p", "valueofstocks": "MB RTPD"},
    "urca": {
        "finland": "lny lnmr",
        "nporg": "gnp.n gnp.pc",
        "Raotbl1": "ksa r3m",
        "Raotbl2": "m2p mbp",
        "Raotbl3": "li",
        "Raotbl4": "can den",
        "Raotbl5": "nor swe",
        "Raotbl6": "pgnp ulc",
        "Raotbl7": "p gdp",
        "UKconsumption": "inc",
    },
}
_HELD_OUT_IN_STATSMODELS = [
    ("co2", "co2"),
    ("elec_equip", "STS.M.I7.W.TOVT.NS0016.4.000"),
    ("interest_inflation", "Dp"),
    ("interest_inflation", "R"),
]


def rscript(*arguments: object, values: Vector | None = None) -> Vector:
    """The numbers that accuracy.R prints."""
    command = ["Rscript", str(Path(__file__).with_name("accuracy.R")), *map(str, arguments)]
    text = "" if values is None else "\n".join(map(repr, values.tolist()))
    return np.array(subprocess.check_output(command, input=text, text=True).split(), dtype=float)


def _from_r(places: Iterable[tuple[str, str, str]]) -> dict[str, Callable[[], Data]]:
    return {f"{each[0]}: {each[2]}": partial(rscript, "series", *each) for each in places}


def _from_tables(chosen: dict[str, dict[str, str]]) -> dict[str, Callable[[], Data]]:
    return _from_r(
        (package, name, f"{name}[, '{column}']")
        for package, tables in chosen.items()
        for name, columns in tables.items()
        for column in columns.split()
    )


def _statsmodels(name: str, column: str) -> Data:
    values = import_module(f"statsmodels.datasets.{name}").load().data[column].to_numpy()
    stretches = np.ma.clump_unmasked(np.ma.masked_invalid(values))
    return values[max(stretches, key=lambda each: each.stop - each.start)]


def _elnino() -> Data:
    table = import_module("statsmodels.datasets.elnino").load_pandas().data
    return table.drop(columns="YEAR").to_numpy().ravel()


def _river(column: str) -> Data:
    return ri.datasets.ice_river()[column]


SERIES: dict[str, Callable[[], Data]] = {
    **_from_r(_IN_R),
    **{
        f"statsmodels: {column}": partial(_statsmodels, "macrodata", column)
        for column in ("infl", "realinv", "unemp")
    },
    "statsmodels: elnino": _elnino,
    "refimpl: lynx": ri.datasets.lynx,
    "refimpl: log lynx": lambda: np.log10(ri.datasets.lynx()),
    "refimpl: sunspots": ri.datasets.sunspots,
    **{f"refimpl: {c}": partial(_river, c) for c in ("flow.jok", "flow.vat", "prec", "temp")},
}
HELD_OUT: dict[str, Callable[[], Data]] = {
    **_from_r((package, name, name) for package in _WHOLE for name in _WHOLE[package].split()),
    **_from_tables(_COLUMNS),
    **{
        f"statsmodels: {name}, {column}": partial(_statsmodels, name, column)
        for name, column in _HELD_OUT_IN_STATSMODELS
    },
}
LAST = _from_tables(_MIDDLE_COLUMNS)
# For a VFCAR: the two series that a table gives, where they cover the same times.
PAIRS = [
    list(_from_tables({package: {name: columns}}))
    for package, tables in _COLUMNS.items()
    for name, columns in tables.items()
    if " " in columns and name not in ("NelPlo", "nporg")
]
