"""Generalised impulse responses.

Tuned from ``plain.threshold_paths.impulse_responses``.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from refimpl.base.responses import EXPLOSIVE
from refimpl.core.errors import RefimplError
from refimpl.core.types import Array, Integers, Vector
from refimpl.forecasting.engine import advance
from refimpl.forecasting.rebuilding import ranges_from_middle
from refimpl.threshold.dynamics import Dynamics
from refimpl.threshold.specification import ThresholdSpecification

_VALUES_AT_ONCE = 1_000_000
# A stable model may carry a path a range's width beyond the data, and this many shocks further.
_SHOCKS_OF_ROOM = 10
# Where every regime is stable, only so many times that distance is an explosion.
_BEYOND_DOUBT = 100
# Heavy tails take a few paths a little past it. So many times as far, or a larger share, counts.
_CLEARLY, _TOLERATED_SHARE = 3, 0.01


@dataclass(frozen=True, eq=False)
class Responses:
    """``mean`` is (regime, step, series).

    ``reach`` has, for each pair of paths, how far it went over how far a stable model would.
    """

    mean: Array
    reach: Vector


def starting_points(
    model: ThresholdSpecification, times: Integers, regime: Integers, length: int
) -> list[Integers]:
    """For each regime, the sample's times that the outside series follow for ``length`` rows."""
    known = np.ones(len(model.data), dtype=bool)
    for frame in model.outside_series.values():
        known &= ~np.isnan(frame.to_numpy()).any(axis=1)
    usable = np.ones(len(times), dtype=bool)
    if model.outside_series:
        holes = np.r_[np.flatnonzero(~known), len(known)]
        usable = holes[np.searchsorted(holes, times - model.start)] >= times + length
    if model.has_holes:
        windows = model.values[times[:, None] + np.arange(-model.start, 0)]
        usable &= ~np.isnan(windows).any(axis=(1, 2))
    origins = [times[usable & (regime == number)] for number in range(model.regimes)]
    for number in (number for number, own in enumerate(origins) if len(own) == 0):
        if not model.outside_series:
            raise RefimplError(f"no row of regime {number} follows {model.start} complete rows")
        raise RefimplError(
            f"no row of regime {number} is followed by {length - 1} observed steps of the outside "
            "series: ask for fewer steps"
        )
    return origins


def responses_by_regime(
    model: ThresholdSpecification,
    dynamics: Dynamics,
    origins: Sequence[Integers],
    errors: Array,
    shock: Vector,
    *,
    crossed: bool = True,
) -> Responses:
    """The mean difference that a shock makes, from the step at which it strikes.

    Koop, Pesaran and Potter (1996), Journal of Econometrics 74, 119-147. Every starting point is
    continued with every path of ``errors``, (path, step, series), twice: with the shock added to
    the first error, and without. If they are not ``crossed``, each path has one starting point.
    """
    values, impulse = model.values, np.zeros(errors.shape[1:])
    impulse[0] = shock
    batch = _VALUES_AT_ONCE // impulse.size + 1
    widths = np.nanmax(values, axis=0) - np.nanmin(values, axis=0)
    room = 1.5 + _SHOCKS_OF_ROOM * np.max(np.abs(shock) / widths)
    means, reach = np.zeros((len(origins), *impulse.shape)), []
    for number, own in enumerate(origins):
        pairs = len(errors) * (len(own) if crossed else 1)
        for first in range(0, pairs, batch):
            pair = np.arange(first, min(first + batch, pairs))
            times, drawn = own[pair * len(own) // pairs], errors[pair % len(errors)]
            histories = values[times[:, None] + np.arange(-model.start, 0)]
            process = dynamics.process(histories, model.outside, model.exog, times)
            shocked, baseline = (advance(process, each).paths for each in (drawn + impulse, drawn))
            means[number] += np.sum(shocked - baseline, axis=0)
            furthest = ranges_from_middle(np.hstack([shocked, baseline]), values).max(axis=(1, 2))
            reach.append(furthest / room)
        means[number] /= pairs
    return Responses(means, np.concatenate(reach))


def explosion(responses: Responses, roots: Sequence[float], deviations: Vector) -> str:
    """What shows that the responses explode, if anything does.

    An explosive regime is not enough: in many a stable model it soon sends a path elsewhere.
    """
    unstable = max(roots) > EXPLOSIVE
    reach = responses.reach if unstable else responses.reach / _BEYOND_DOUBT
    if reach.max() > _CLEARLY or np.mean(reach > 1) > _TOLERATED_SHARE:
        return f"{np.sum(reach > 1):,} of {len(reach):,} pairs of paths run far beyond the data"
    sizes = np.linalg.norm(responses.mean / deviations, axis=2)
    if unstable and (third := sizes.shape[1] // 3) > 1:
        # An oscillation is judged by its peaks, and the rise to a stable hump slows down.
        first, second, last = sizes[:, -3 * third :].reshape(-1, 3, third).max(axis=2).T
        faster = (last - second > second - first) | (last > _CLEARLY * first)
        for number in np.flatnonzero((first < second) & (second < last) & faster):
            return f"the response from regime {number} goes on growing"
    return "they never die out" if unstable and len(roots) == 1 else ""


def instability(roots: Sequence[float]) -> str:
    """The cause of an explosion, from each regime's largest root."""
    causes = [
        f"regime {number} is explosive, with a root of modulus {root:.5g}"
        for number, root in enumerate(roots)
        if root > EXPLOSIVE
    ]
    cause = ", and ".join(causes) or "each regime is stable alone, but the switching is not"
    return f"{cause[0].upper()}{cause[1:]}. Try fewer steps, a smaller shock or a simpler model"
