"""The sun and the clear sky at a place. Everything here that computes them needs pvlib."""

from dataclasses import dataclass
from datetime import date
from importlib import import_module
from typing import Any

import numpy as np
import pandas as pd

from refimpl.core.checks import check_number
from refimpl.core.errors import RefimplError, warn
from refimpl.core.types import Labelled, Mask
from refimpl.solar.readings import check_readings, check_times

# The sun's centre is this many degrees below the horizon when its refracted rim touches it.
_HORIZON = -0.8333
# Twilight and a sensor's offset come nowhere near this share of a day's light.
_MOST_AT_NIGHT = 0.2
WRONG_CLOCK = (
    "much of the light falls while the sun is down: check the time zone, and that a longitude "
    "west of Greenwich is negative"
)


@dataclass(frozen=True)
class Location:
    """A place on Earth.

    Parameters
    ----------
    latitude, longitude : float
        In degrees, positive to the north and to the east.
    altitude : float, optional
        In metres. By default it is read from pvlib's coarse map, with a warning if that gives one
        below zero.
    """

    latitude: float
    longitude: float
    altitude: float | None = None

    def __post_init__(self) -> None:
        for name, limit in (("latitude", 90), ("longitude", 180)):
            if abs(value := check_number(getattr(self, name), name)) > limit:
                raise RefimplError(f"{name} must be from -{limit} to {limit}, not {value:g}")
        if self.altitude is not None:
            check_number(self.altitude, "altitude", above=-500, below=9000)

    @property
    def solar_offset(self) -> pd.Timedelta:
        """How far mean solar time is ahead of UTC, to the second."""
        return pd.Timedelta(seconds=round(240 * self.longitude))


def clear_sky(
    times: pd.DatetimeIndex, location: Location, *, turbidity: float | None = None
) -> pd.Series:
    """Global horizontal irradiance without clouds, in W/m², by Ineichen and Perez's model.

    Parameters
    ----------
    times : DatetimeIndex
        With a time zone.
    location : Location
    turbidity : float, optional
        The Linke turbidity. By default pvlib's monthly climatology for the place.
    """
    check_location(location, check_times(times))
    options = {}
    if turbidity is not None:
        options["linke_turbidity"] = check_number(turbidity, "turbidity", above=0)
    place = {"latitude": location.latitude, "longitude": location.longitude}
    altitude = location.altitude
    if altitude is None:
        altitude = pvlib().location.lookup_altitude(**place)
        if altitude < 0:
            warn(
                f"pvlib's coarse map puts this place at {altitude:g} m, below the sea, as it may "
                "on a coast or an island: give the Location its altitude"
            )
    site = pvlib().location.Location(**place, altitude=altitude)
    # pvlib 0.11.0 takes the day of the year from the index's own zone.
    sky = site.get_clearsky(times.tz_convert("UTC").as_unit("ns"), model="ineichen", **options)
    return pd.Series(sky["ghi"].to_numpy(), index=times, name="clear_sky")


def clear_sky_index(
    irradiance: Labelled,
    location: Location,
    *,
    turbidity: float | None = None,
    min_clear_sky: float = 20.0,
) -> Labelled:
    """Measured over clear-sky irradiance. Patrick, Harvill and Sims (2015), section 5.

    A negative reading counts as 0, and a missing one stays NaN.

    Parameters
    ----------
    irradiance : Series or DataFrame
        Global horizontal, in W/m², indexed by times with a zone.
    location : Location
    turbidity : float, optional
        As in :func:`clear_sky`.
    min_clear_sky : float
        Rows with a clear sky dimmer than this are left out: the ratio means nothing at night.

    Warns
    -----
    RefimplWarning
        Where the readings and the sun disagree on when it is night.
    """
    least = check_number(min_clear_sky, "min_clear_sky", above=0)
    sky = clear_sky(check_readings(irradiance), location, turbidity=turbidity)
    lit = (sky >= least).to_numpy()
    if not lit.any():
        raise RefimplError(
            f"the clear sky never reaches {least:g} W/m² at these times: check the time zone "
            "and the location"
        )
    readings = irradiance.astype(float).clip(lower=0)
    if shines_at_night(readings, (sky == 0).to_numpy()):
        warn(WRONG_CLOCK)
    return readings[lit].div(sky[lit].to_numpy(), axis=0)


def sun_times(day: date, location: Location) -> tuple[pd.Timestamp, pd.Timestamp] | None:
    """Sunrise and sunset in UTC, or None in a polar night.

    The day runs from one mean solar midnight to the next, and they stand in under a midnight sun.
    """
    midnight = pd.Timestamp(day, tz="UTC") - location.solar_offset
    seconds = np.linspace(0, 86_400, 289)
    times = pd.DatetimeIndex(midnight + pd.to_timedelta(seconds, unit="s")).as_unit("ns")
    position = pvlib().solarposition.get_solarposition(times, location.latitude, location.longitude)
    height = position["elevation"].to_numpy() - _HORIZON
    noon = int(np.argmax(height))
    if height[noon] <= 0:
        return None

    def crossing(outward: slice) -> pd.Timestamp:
        heights, at = height[outward], seconds[outward]
        below = int(np.argmax(heights <= 0))
        pair = [below, below - 1]
        second = np.interp(0, heights[pair], at[pair]) if below else at[-1]
        return midnight + pd.Timedelta(seconds=round(second))

    return crossing(slice(noon, None, -1)), crossing(slice(noon, None))


def shines_at_night(readings: Labelled, night: Mask) -> bool:
    light = pd.DataFrame(readings).clip(lower=0).median(axis=1).fillna(0).to_numpy()
    return bool(light[night].sum() > _MOST_AT_NIGHT * light.sum())


def check_location(location: Any, times: pd.DatetimeIndex) -> None:
    """Require all that placing the sun takes: a Location, a time zone and pvlib."""
    if not isinstance(location, Location):
        raise RefimplError(f"location must be a solar.Location, not {location!r:.60}")
    if times.tz is None:
        raise RefimplError(
            "the times have no zone, so the sun cannot be placed. Call tz_localize(), or for a "
            "file give --timezone: UTC-5 for a clock that ignores daylight saving, "
            "America/Toronto for one that follows it"
        )
    pvlib()


def pvlib() -> Any:
    try:
        return import_module("pvlib")
    except ImportError as error:
        raise RefimplError(
            'a location needs pvlib, from the extra "solar". In a clone: pip install ".[solar]"'
        ) from error
