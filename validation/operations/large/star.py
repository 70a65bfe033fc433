"""STAR and EXPAR at size."""

from numpy.random import Generator

from refimpl_validation.operation import Values
from refimpl_validation.operations import fcar, star
from refimpl_validation.operations.large import parts
from refimpl_validation.operations.large.fcar import exogenous
from refimpl_validation.operations.large.parts import AMPLE, LAGS, LONG, PATHS, STEPS, THOUSANDS
from refimpl_validation.operations.large.threshold import consecutive_lags
from refimpl_validation.sizes import Sizes, at, length, part


@part()
def _variable(rng: Generator, given: Values, outside_series: bool = False) -> Values:
    return {"outside_series": rng.standard_normal(len(given["y"])) if outside_series else None}


@part()
def _ahead(rng: Generator, given: Values) -> Values:
    return star.with_transition(fcar.with_future(rng, given, given["steps"]))


@part()
def _smooth(rng: Generator, given: Values) -> Values:
    return {"y": star.smooth_series(rng, len(given["y"]), given)}


@part()
def _smooth_at_last_delay(rng: Generator, given: Values) -> Values:
    model = {**given, "lags": given["lags"][-1:], "delay": max(given["delays"])}
    return {"y": star.smooth_series(rng, len(given["y"]), model)}


@part(rows=length("y"))
def _rows(rng: Generator, given: Values, rows: int = 300) -> Values:
    return {"y": rng.standard_normal(rows)}


_TERMS = [parts.lags, parts.delay, _variable, exogenous]
EVALUATE = Sizes(
    star.EVALUATE,
    [parts.one_series, *_TERMS, _ahead, parts.paths],
    {
        "rows": at(rows=LONG, paths=5),
        "lags": at(rows=AMPLE, lags=LAGS, form="expar-slope", trend="none"),
        "exog": at(rows=301, exog=11, outside_series=True, form="exponential"),
        "exog-lags": at(rows=301, exog=1, exog_lags=21, trend="common"),
        "reach": at(rows=601, longest_lag=257, delay=67, momentum=LAGS, form="expar"),
        "paths": at(rows=301, paths=PATHS, steps=3, outside="discard"),
        "steps": at(rows=301, exog=1, paths=9, steps=STEPS),
    },
)
FIT = Sizes(
    star.FIT,
    [_rows, *_TERMS, _smooth],
    {
        "rows": at(rows=THOUSANDS, lags=1),
        "lags": at(rows=THOUSANDS, lags=21, form="expar", trend="none"),
        "exog": at(rows=2_053, exog=11, outside_series=True, search="smooth"),
        "exog-lags": at(rows=2_053, exog=1, exog_lags=5, form="exponential", trend="common"),
        "reach": at(rows=2_053, longest_lag=257, delay=67, momentum=LAGS, form="expar-slope"),
    },
    {"rows": "the search fits every row at thousands of transitions"},
)
SELECT = Sizes(
    star.SELECT,
    [_rows, consecutive_lags, parts.delays, _variable, exogenous, _smooth_at_last_delay],
    {
        "rows": at(rows=THOUSANDS, criterion="bic"),
        "lags": at(rows=1_201, lags=11, form="expar", trend="none", criterion="aicc"),
        "delays": at(rows=601, delays=LAGS, form="expar-slope", momentum=1),
        "exog": at(rows=1_201, exog=11, outside_series=True),
        "exog-lags": at(rows=1_201, exog=1, exog_lags=5, form="exponential", trend="common"),
    },
    {
        "rows": "each search fits every row at thousands of transitions",
        "lags": "each order is a search of its own",
    },
)
