"""The real series of the accuracy benchmark. They are read from their packages when it runs."""

import subprocess
from collections.abc import Callable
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


def rscript(*arguments: object, values: Vector | None = None) -> Vector:
    """The numbers that accuracy.R prints."""
    command = ["Rscript", str(Path(__file__).with_name("accuracy.R")), *map(str, arguments)]
    text = "" if values is None else "\n".join(map(repr, values.tolist()))
    return np.array(subprocess.check_output(command, input=text, text=True).split(), dtype=float)


def _macrodata(column: str) -> Data:
    return import_module("statsmodels.datasets.macrodata").load_pandas().data[column]


def _elnino() -> Data:
    table = import_module("statsmodels.datasets.elnino").load_pandas().data
    return table.drop(columns="YEAR").to_numpy().ravel()


def _river(column: str) -> Data:
    return ri.datasets.ice_river()[column]


SERIES: dict[str, Callable[[], Data]] = {
    **{f"{each[0]}: {each[2]}": partial(rscript, "series", *each) for each in _IN_R},
    **{f"statsmodels: {c}": partial(_macrodata, c) for c in ("infl", "realinv", "unemp")},
    "statsmodels: elnino": _elnino,
    "refimpl: lynx": ri.datasets.lynx,
    "refimpl: log lynx": lambda: np.log10(ri.datasets.lynx()),
    "refimpl: sunspots": ri.datasets.sunspots,
    **{f"refimpl: {c}": partial(_river, c) for c in ("flow.jok", "flow.vat", "prec", "temp")},
}
