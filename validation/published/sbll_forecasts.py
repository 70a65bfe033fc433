"""What Patrick, Harvill and Sims (2015), sections 4 and 6, say of the three forecasters.

A contrast is the ratio of two methods' capped RMPE, pooled over some leads. No contrast has lead
1, where the naive and the multistage forecast are one and the same. A figure is graded on the
conclusion that the text draws from it. The rankings in its panels go in a table.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import product

import numpy as np
import pandas as pd

from refimpl.core.types import Matrix
from refimpl_validation.case import Case, Context, Verdict
from refimpl_validation.published.sbll_efficiency import STUDY
from refimpl_validation.studies import figures, paired, sbll
from refimpl_validation.studies.claims import Evidence, Readings, comparison_table
from refimpl_validation.studies.paired import Contrast, Estimate
from refimpl_validation.studies.replication import Replications
from refimpl_validation.studies.sbll import (
    EXAMPLES,
    FORECAST_LENGTHS,
    FORECASTING,
    METHODS,
    ORDERS,
)

NAIVE, BOOTSTRAP, MULTISTAGE = METHODS
# "As good as" and "close" allow this factor in RMPE.
MARGIN = 1.05
_RANGES = {
    "lower": (-np.inf, 1.0),
    "higher": (1.0, np.inf),
    "as good": (-np.inf, MARGIN),
    "close": (1 / MARGIN, MARGIN),
}
_ALL, _EARLY, _LATE = (2, 10), (2, 5), (6, 10)
_FIGURES = {"4.1": 2, "4.2": 4, "4.3": 6}


@dataclass(frozen=True)
class Pair:
    """A method against its rival, pooled over processes, lengths and a range of leads."""

    method: str
    relation: str
    rival: str
    examples: Sequence[str] = tuple(EXAMPLES)
    orders: Sequence[int] = ORDERS
    lengths: Sequence[int] = FORECAST_LENGTHS
    leads: tuple[int, int] = _ALL

    def runs(self, context: Context) -> list[Replications]:
        return [sbll.study(*each, context) for each in product(self.examples, self.orders)]

    def estimate(self, context: Context, way: int) -> Estimate:
        """The processes share their shocks, so their losses are pooled series by series."""
        rows = [FORECAST_LENGTHS.index(length) for length in self.lengths]
        leads = slice(self.leads[0] - 1, self.leads[1])
        runs, methods = self.runs(context), [METHODS.index(m) for m in (self.method, self.rival)]
        count = min(len(run["errors"]) for run in runs)

        def pooled(cap: float) -> Matrix:
            each = [sbll.capped_losses(run, cap)[:count, :, way][:, rows, :, leads] for run in runs]
            return np.asarray(np.mean(each, axis=(0, 2, 4))[:, methods].T)

        with np.errstate(invalid="ignore"):
            literal = float(np.sqrt(np.divide(*pooled(np.inf).mean(axis=1))))
        ours, theirs = pooled(sbll.CAP)
        return paired.ratio_of_means(ours, theirs, power=0.5, literal=literal)

    def contrast(self, context: Context, way: int) -> Contrast:
        parts = {"Example ": self.examples, "p = ": self.orders, "n = ": self.lengths}
        where = [f"{label}{values[0]}" for label, values in parts.items() if len(values) == 1]
        leads = [f"M = {self.leads[0]} to {self.leads[1]}"] * (self.leads != _ALL)
        name = ", ".join([f"{self.method}/{self.rival}", *where, *leads])
        return Contrast(name, self.estimate(context, way), *_RANGES[self.relation], erratic=True)


def cases() -> Iterator[Case]:
    yield STUDY.claim(
        "figure-2",
        "Figure 2",
        "In Example 4.1 the naive forecast does as well as both others, if not better.",
        _figure_2,
    )
    yield STUDY.claim(
        "figure-4",
        "Figure 4",
        "In Example 4.2 the naive and the multistage forecast differ little.",
        _figure_4,
    )
    yield STUDY.claim(
        "figure-6",
        "Figure 6",
        "In Example 4.3 the multistage forecast has the highest error at late leads for n = 75, "
        "and naive is close to it for n = 500.",
        _figure_6,
    )
    yield STUDY.claim(
        "naive-as-good-as-multistage",
        "Abstract, section 6",
        "The naive forecast does just as well as the multistage one.",
        _as_good,
    )
    yield STUDY.claim(
        "naive-sometimes-beats-multistage",
        "Abstract, section 6",
        "In some situations the naive forecast beats the multistage one.",
        _sometimes_better,
    )
    yield STUDY.claim(
        "bootstrap-does-worse",
        "Section 6",
        "The bootstrap forecast does not do as well as the other two.",
        _bootstrap_worse,
    )
    yield STUDY.check(
        "naive-is-faster", "Section 6", "The naive forecast is much the fastest.", _times
    )


def _readings(pairs: Sequence[Pair], context: Context) -> Readings:
    return {
        reading: [pair.contrast(context, way) for pair in pairs]
        for way, reading in enumerate(FORECASTING)
    }


def _span(readings: Readings, position: int = 0) -> str:
    """One contrast's ratio under the two readings."""
    return " or ".join(f"{each[position].estimate.value:.2f}" for each in readings.values())


def _panels(
    example: str,
    orders: Sequence[int],
    lengths: Sequence[int],
    leads: tuple[int, int],
    method: str,
    relation: str,
    rival: str | None = None,
) -> list[Pair]:
    """One for each order and length. Without a rival, the method meets both others."""
    rivals = [rival] if rival else [other for other in METHODS if other != method]
    return [
        Pair(method, relation, other, [example], [order], [length], leads)
        for order, length, other in product(orders, lengths, rivals)
    ]


def _figure_2(context: Context) -> Evidence:
    sine = partial(_panels, "4.1")
    rankings = [
        *sine([4], [75], (2, 7), MULTISTAGE, "lower", NAIVE),
        *sine([4], [75], (8, 10), MULTISTAGE, "higher", NAIVE),
        *sine([10], [75], _EARLY, NAIVE, "close", MULTISTAGE),
        *sine([4], [250, 500], _ALL, NAIVE, "as good"),
        *sine([10], [250, 500], _EARLY, MULTISTAGE, "lower"),
        *sine([10], FORECAST_LENGTHS, _LATE, NAIVE, "lower", MULTISTAGE),
    ]
    pairs = [Pair(NAIVE, "as good", rival, ["4.1"]) for rival in (MULTISTAGE, BOOTSTRAP)]
    readings = _readings(pairs, context)
    words = (
        f"Its capped RMPE is {_span(readings)} times the multistage forecast's, according to the "
        f"reading, and {_span(readings, 1)} times the bootstrap's. {{panels}}"
    )
    return _figure("4.1", readings, rankings, words, context)


def _figure_4(context: Context) -> Evidence:
    expar = partial(_panels, "4.2")
    rankings = [
        *expar([4], FORECAST_LENGTHS, _ALL, MULTISTAGE, "lower"),
        *expar([10], [75, 250], _ALL, NAIVE, "lower"),
        *expar([10], [500], _ALL, MULTISTAGE, "lower"),
    ]
    readings = _readings([Pair(NAIVE, "close", MULTISTAGE, ["4.2"])], context)
    words = (
        f"The naive forecast's capped RMPE is {_span(readings)} times the multistage one's, "
        "according to the reading. {panels}"
    )
    return _figure("4.2", readings, rankings, words, context)


def _figure_6(context: Context) -> Evidence:
    rankings = [
        *_panels("4.3", ORDERS, [75], _LATE, MULTISTAGE, "higher"),
        *_panels("4.3", ORDERS, [500], _ALL, MULTISTAGE, "lower"),
    ]
    pairs = [
        Pair(MULTISTAGE, "higher", NAIVE, ["4.3"], lengths=[75], leads=_LATE),
        Pair(MULTISTAGE, "higher", BOOTSTRAP, ["4.3"], lengths=[75], leads=_LATE),
        Pair(NAIVE, "close", MULTISTAGE, ["4.3"], lengths=[500]),
    ]
    readings = _readings(pairs, context)
    words = (
        "For n = 75 the uncapped errors hang on a few exploding forecasts, and with errors capped "
        "the bootstrap does worst. Multistage trails naive there only if it chooses its bandwidths "
        "anew; for n = 500 the two are close."
    )
    return _figure("4.3", readings, rankings, words, context)


def _figure(
    example: str, readings: Readings, rankings: Sequence[Pair], words: str, context: Context
) -> Evidence:
    runs = {order: sbll.study(example, order, context) for order in ORDERS}
    rows = {}
    for order, run in runs.items():
        losses, plain = sbll.capped_losses(run), sbll.rmpe(run)
        for cell in np.ndindex(plain.shape[:-1]):
            length, way, method = cell
            own = losses[:, length, way, method]
            setting = f"p = {order}, n = {FORECAST_LENGTHS[length]}, {METHODS[method]}"
            rows[FORECASTING[way], setting] = {
                "capped RMPE": own.mean() ** 0.5,
                "share at the cap": (own == sbll.CAP**2).any(axis=1).mean(),
                "equation (9), M = 1": plain[cell][0],
                "equation (9), M = 10": plain[cell][-1],
            }
    errors = pd.DataFrame.from_dict(rows, orient="index").loc[list(FORECASTING)]
    draw, title = partial(figures.prediction_errors, example, runs), f"Figure {_FIGURES[example]}"
    by_panel = comparison_table(_readings(rankings, context))
    counts = Counter(by_panel["answer"])
    panels = (
        f"Of {len(by_panel)} comparisons in single panels, {counts['holds']} go as the text says, "
        f"{counts['fails']} the other way, and the rest are open."
    )
    return Evidence(
        readings,
        list(runs.values()),
        words.format(panels=panels),
        tables={
            "The text's rankings, by panel": by_panel,
            "Errors; the capped ones in standard deviations of the series": errors,
        },
        figures={
            f"{title}, redrawn": partial(draw, capped=False),
            f"{title}, with errors capped at five standard deviations": partial(draw, capped=True),
        },
    )


def _by_process(pairs: Sequence[Pair], context: Context) -> dict[str, pd.DataFrame]:
    each = [
        replace(pair, examples=[example], orders=[order])
        for pair, example, order in product(pairs, EXAMPLES, ORDERS)
    ]
    return {"By process": comparison_table(_readings(each, context))}


def _as_good(context: Context) -> Evidence:
    pair = Pair(NAIVE, "as good", MULTISTAGE)
    readings = _readings([pair], context)
    words = (
        f"Over the six processes its capped RMPE is {_span(readings)} times the multistage one's, "
        "according to the reading. Uncapped, a few exploding forecasts decide the errors of both."
    )
    runs = pair.runs(context)
    # As (process, length, way), the share of series whose naive forecast reaches the cap.
    shares = np.array(
        [
            (sbll.capped_losses(run)[..., 0, :] == sbll.CAP**2).any(axis=-1).mean(axis=0)
            for run in runs
        ]
    )
    explosions = pd.DataFrame(
        100 * shares.reshape(len(runs), -1),
        [f"Example {example}, p = {order}" for example, order in product(EXAMPLES, ORDERS)],
        [f"n = {n}, {way.split(',')[0]}" for n, way in product(FORECAST_LENGTHS, FORECASTING)],
    )
    caption = "Explosions: the percentage of naive forecasts that miss by five standard deviations"
    return Evidence(
        readings, runs, words, tables={**_by_process([pair], context), caption: explosions}
    )


def _sometimes_better(context: Context) -> Evidence:
    pairs = [
        pair
        for example in EXAMPLES
        for pair in _panels(example, ORDERS, FORECAST_LENGTHS, _ALL, NAIVE, "lower", MULTISTAGE)
    ]
    readings = _readings(pairs, context)
    words = (
        "With u left free and the bandwidths chosen anew, it does in 2 of the 18 settings, both "
        "with p = 10 and n = 75. With the library's defaults no setting shows it or rules it out."
    )
    return Evidence(readings, Pair(NAIVE, "lower", MULTISTAGE).runs(context), words, some=True)


def _bootstrap_worse(context: Context) -> Evidence:
    pairs = [Pair(BOOTSTRAP, "higher", rival) for rival in (NAIVE, MULTISTAGE)]
    readings = _readings(pairs, context)
    words = (
        f"Over the six processes its capped RMPE is {_span(readings)} times the naive forecast's, "
        f"according to the reading, and {_span(readings, 1)} times the multistage one's."
    )
    return Evidence(readings, pairs[0].runs(context), words, tables=_by_process(pairs, context))


def _times(context: Context) -> Verdict:
    runs = [sbll.study(*process, context) for process in product(EXAMPLES, ORDERS)]
    seconds = np.concatenate([run["seconds"][:, :, 0] for run in runs]).sum(axis=0)
    table = pd.DataFrame(seconds, [f"n = {n}" for n in FORECAST_LENGTHS], list(METHODS))
    return Verdict(
        "not-checkable",
        "The paper prints no times. The order follows from the definitions: the bootstrap repeats "
        "the naive forecast for each path, and the multistage forecast adds nine refits to it.",
        tables={f"Our CPU time over naive's, {sbll.PATHS} paths": table.div(table[NAIVE], axis=0)},
        finding="not-stated",
    )
