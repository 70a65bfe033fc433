"""Public series to try the methods on. CREDITS.md beside them gives sources and terms."""

from datetime import timedelta, timezone
from importlib import resources

import pandas as pd

__all__ = ["air_passengers", "ice_river", "lynx", "nrel_irradiance", "sunspots"]


def sunspots() -> pd.Series:
    """Yearly sunspot numbers, 1700 to 1988, by year: R's ``sunspot.year``."""
    return _read("sunspots.csv")["sunspots"]


def lynx() -> pd.Series:
    """Lynx trapped each year in Canada, 1821 to 1934, by year: R's ``lynx``."""
    return _read("lynx.csv")["lynx"]


def air_passengers() -> pd.Series:
    """Airline passengers in thousands, 1949 to 1960, by month: R's ``AirPassengers``."""
    passengers = _read("air_passengers.csv")["passengers"]
    return passengers.set_axis(pd.DatetimeIndex(passengers.index, freq="MS"))


def ice_river() -> pd.DataFrame:
    """Two Icelandic rivers by day, 1972 to 1974: R's ``tseries::ice.river``.

    ``flow.jok`` and ``flow.vat`` are the flows of the Jökulsá Eystri and the Vatnsdalsá in m³/s.
    ``prec`` is the precipitation in mm and ``temp`` the temperature in °C at Hveravellir.
    """
    table = _read("ice_river.csv")
    return table.set_axis(pd.DatetimeIndex(table.index, freq="D"))


def nrel_irradiance() -> pd.Series:
    """Global horizontal irradiance in W/m², every five minutes, at NREL in Golden, Colorado.

    The station is at 39.7407 N, 105.1686 W, and its clock keeps UTC-7. The days are 1 to 5
    February 2019 and 1 to 4 January 2022; the first is clear, and 1 January is overcast. The
    readings are as recorded: slightly negative at night, and NaN where there are none, as on all
    of 3 February.
    """
    ghi = _read("nrel_irradiance.csv")["ghi"]
    return ghi.set_axis(pd.DatetimeIndex(ghi.index).tz_localize(timezone(timedelta(hours=-7))))


def _read(name: str) -> pd.DataFrame:
    with resources.files(__name__).joinpath(name).open("rb") as file:
        return pd.read_csv(file, index_col=0).astype(float)
