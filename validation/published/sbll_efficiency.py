"""What Patrick, Harvill and Sims (2015) say of the efficiency of the SBLL estimates."""

from collections.abc import Iterator
from functools import partial
from itertools import product

import numpy as np
import pandas as pd

from refimpl.core.types import Array, Vector
from refimpl_validation.case import Case, Context
from refimpl_validation.studies import figures, paired, sbll
from refimpl_validation.studies.claims import Evidence, Study
from refimpl_validation.studies.paired import Contrast
from refimpl_validation.studies.sbll import LENGTHS, LONG_LENGTHS, ORACLES, ORDERS, RANGES

STUDY = Study("sbll", "SBLL", "SBLL simulations")

# For each example: its figure, and by order the lags whose efficiencies it shows. The paper names
# none for Example 4.1, so all are pooled.
_SHOWN = {
    "4.1": (1, {4: [*range(1, 5)], 10: [*range(1, 11)]}),
    "4.2": (3, {4: [4], 10: [10]}),
    "4.3": (5, {4: [3], 10: [3]}),
}
_WORDS = {
    "4.1": "From n = 75 to 500 it clearly does for p = 10. For p = 4 the gain is smaller, and "
    "within Monte Carlo error under one reading of six.",
    "4.2": "With our repair of the process, it does for p = 4 on the central part of u. For p = 10 "
    "it moves away from 1 between n = 75 and 500, beyond doubt under five readings of six.",
    "4.3": "It does from n = 75 to 500, for both orders and under every reading.",
}
# The examples that meet the theorem's assumption of smooth functions.
_SMOOTH = ("4.1", "4.2")
_MODE_GRID = np.linspace(0, 2, 201)


def cases() -> Iterator[Case]:
    for example, (figure, _) in _SHOWN.items():
        yield STUDY.claim(
            f"figure-{figure}",
            f"Figure {figure}",
            f"In Example {example} the mode of the efficiencies moves toward 1 as n grows.",
            partial(_rises, example),
        )
    yield STUDY.claim(
        "efficiency-approaches-1",
        "Section 2.1",
        "Where the theorems' assumptions hold, the efficiency approaches 1 as n grows.",
        _approaches,
    )


def _mode(values: Array) -> float:
    return float(_MODE_GRID[paired.density(values, _MODE_GRID).argmax()])


def _distance(values: Array) -> Vector:
    """From 1, and at most 1, averaged over the lags of (series, lag)."""
    return np.asarray(np.minimum(np.abs(values - 1), 1).mean(axis=1))


def _rises(example: str, context: Context) -> Evidence:
    figure, lags = _SHOWN[example]
    runs = {order: sbll.study(example, order, context) for order in ORDERS}
    readings: dict[str, list[Contrast]] = {}
    rows = {}
    for (j, span), (i, oracle), order in product(enumerate(RANGES), enumerate(ORACLES), ORDERS):
        reading = f"{span}, the oracle with {oracle}"
        values = runs[order]["efficiency"][:, :, i, j][..., np.array(lags[order]) - 1]
        rows[reading, f"p = {order}"] = modes = [_mode(each) for each in values.swapaxes(0, 1)]
        literal = abs(modes[-1] - 1) / max(abs(modes[0] - 1), _MODE_GRID[1])
        change = paired.ratio_of_means(
            _distance(values[:, -1]), _distance(values[:, 0]), literal=literal
        )
        name = f"distance from 1, n = 500/75, p = {order}"
        readings.setdefault(reading, []).append(Contrast(name, change, below=1))
    lengths = [f"n = {length}" for length in LENGTHS]
    singular = {f"p = {order}": run["singular_pilot"].mean(axis=0) for order, run in runs.items()}
    return Evidence(
        readings,
        list(runs.values()),
        _WORDS[example],
        tables={
            "The mode of the efficiencies": pd.DataFrame(rows, index=lengths).T,
            "The share of pilots with a singular bin": pd.DataFrame(singular, index=lengths).T,
        },
        figures={f"Figure {figure}, redrawn": partial(figures.efficiencies, example, runs, lags)},
    )


def _approaches(context: Context) -> Evidence:
    """Assumption (A4) bounds the density of u away from zero, which leaves out its tails."""
    runs = {each: sbll.long_study(*each, context) for each in product(_SMOOTH, ORDERS)}
    readings: dict[str, list[Contrast]] = {}
    rows: dict[str, dict[tuple[str, str], float]] = {}
    for (j, span), ((example, order), run) in product(enumerate(RANGES), runs.items()):
        name, values = f"Example {example}, p = {order}", run["efficiency"][:, :, j]
        for row, length in enumerate(LONG_LENGTHS):
            rows.setdefault(name, {})[span, f"n = {length}"] = np.median(values[:, row])
        if RANGES[span] < 1:
            change = paired.ratio_of_means(_distance(values[:, 1]), _distance(values[:, 0]))
            contrast = Contrast(f"distance from 1, n = 2000/500, {name}", change, below=1)
            readings.setdefault(span, []).append(contrast)
    table = pd.DataFrame(rows)
    short, long = (table.loc[("central 90%", f"n = {length}")] for length in LONG_LENGTHS)
    words = (
        "On the central 90% of u it does for all four smooth processes: the median efficiencies "
        f"are {short.min():.2f} to {short.max():.2f} at n = 500, and {long.min():.2f} to "
        f"{long.max():.2f} at n = 2,000. With the sparse tails of u, which the theorems exclude, "
        "not all of them rise."
    )
    return Evidence(readings, list(runs.values()), words, tables={"The median efficiency": table})
