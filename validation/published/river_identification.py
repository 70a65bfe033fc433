"""How the river-flow study arrives at its model: section 4, as far as equation (5).

The text has the figures' captions but not their pictures, so a figure is redrawn and judged by
what the text says of it.
"""

from collections.abc import Iterator
from functools import cache, partial
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

import refimpl as ri
from refimpl.core.inference import normal_quantile
from refimpl_validation.case import Case, Context, KnownDifference, Verdict, judge
from refimpl_validation.compare import claim, compare
from refimpl_validation.published import river_study as study
from refimpl_validation.published.river_study import check, flow, paper, weather
from refimpl_validation.tolerances import EXACT, PINNED, printed

_CANDIDATES = {"temp": 4, "prec": [0, 1, 6]}
_LONGEST = 10
_SIZE = 0.05


def cases() -> Iterator[Case]:
    section = partial(check, item="Section 4")
    yield check("figure-1", "Figure 1", "The flow's ACF hints at non-stationarity.", _figure_1)
    yield section(
        "unit-roots",
        statement="ADF tests reject a unit root in the flow, both inputs and the residuals.",
        run=_unit_roots,
    )
    yield check("figure-2", "Figure 2", "The linear weights pick out eight lags.", _figure_2)
    yield section("selection", statement="BIC picks a linear spline with one knot.", run=_selection)
    yield section("ar-order", statement="BIC picks AR(4) noise.", run=_ar_order)
    yield check("figure-3", "Figure 3", "The residuals' PACF suggests AR(4).", _figure_3)
    yield section(
        "precipitation-knots",
        statement="The optimised knots of precipitation leave only a few observations beyond them.",
        run=_precipitation_knots,
    )
    yield section(
        "dropped-terms",
        statement="Temperature at lag 4 and precipitation at lag 6 are not significant.",
        run=_dropped_terms,
    )
    yield section("knots", statement="The four optimised knots of temperature.", run=_knots)


def _additive(**options: Any) -> ri.TransferFunction:
    """A spline in each of the eight candidates: by default linear, with a knot at the median."""
    return ri.TransferFunction(flow(), weather(), _CANDIDATES, **options)


@cache
def _preliminary_residuals() -> pd.Series:
    return _additive().fit().resid


def _correlogram(series: pd.Series) -> Any:
    from refimpl.plotting.transfer import plot_correlogram

    return plot_correlogram(series)


def _beyond_band(series: pd.Series, column: str) -> pd.Series:
    return ri.autocorrelations(series)[column].abs() > normal_quantile(0.95) / np.sqrt(len(series))


def _slow_decay(series: pd.Series) -> Any:
    acf = ri.autocorrelations(series)["acf"]
    detail = f"it falls from {acf.iloc[0]:.2f} to {acf.iloc[-1]:.2f} over {len(acf)} lags"
    return claim("the ACF stays outside its band", _beyond_band(series, "acf").all(), detail)


def _figure_1(context: Context) -> Verdict:
    slow = _slow_decay(flow())
    return judge(
        [slow],
        note=f"It decays slowly, and stays outside its band: {slow.detail}.",
        figures={"Figure 1, redrawn": partial(_correlogram, flow())},
        finding="reproduced",
    )


def _unit_roots(context: Context) -> Verdict:
    series = {"flow": flow(), **dict(weather().items()), "residuals": _preliminary_residuals()}
    tests = {name: ri.adf_test(values) for name, values in series.items()}
    columns = ("statistic", "lags", "pvalue", "mackinnon_pvalue")
    rows = {name: {key: getattr(test, key) for key in columns} for name, test in tests.items()}
    return judge(
        [
            claim(f"{name} has no unit root", test.pvalue < _SIZE, f"t = {test.statistic:.2f}")
            for name, test in tests.items()
        ],
        note="All four tests reject at the 5% level.",
        tables={"Our ADF tests": pd.DataFrame(rows).T},
        finding="reproduced",
    )


def _figure_2(context: Context) -> Verdict:
    """The text gives neither the longest lag nor the noise model."""
    fits = {
        f"lags to {longest}, AR({order}) noise": ri.transfer_weights(
            flow(), weather(), longest, ar_order=order
        )
        for longest, order in product((_LONGEST, 2 * _LONGEST), (4, 3, 2, 1))
    }
    weights, lags = next(iter(fits.values())), paper(context)["candidate_lags"]
    known = KnownDifference(
        "With lags to 10 and AR(4) noise, the eight printed lags lie outside the band, and so does "
        "temperature at lag 5. Other settings also give the eight, with one or two more.",
        [
            compare("temp", weights.significant["temp"], range(6), EXACT),
            compare("prec", weights.significant["prec"], [0, 1, 6], EXACT),
            compare("temp at lag 5", weights.table.loc[("temp", 5), "weight"], 0.1896, PINNED),
        ],
    )
    found = {name: {k: str(v) for k, v in fit.significant.items()} for name, fit in fits.items()}
    return judge(
        [compare(name, weights.significant[name], lags[name], EXACT) for name in lags],
        known=known,
        tables={"The lags outside the band": pd.DataFrame(found).T},
        figures={"Figure 2, redrawn": weights.plot},
        finding="close",
    )


def _selection(context: Context) -> Verdict:
    counts = None if context.full else range(1, 5)
    fits = {
        "ordinary least squares": _additive().select(),
        "with AR(4) noise": _additive(ar_order=4).select(interior_knots=counts, with_noise=True),
    }
    chosen, comparisons, scores = paper(context)["selected"], [], {}
    for reading, fit in fits.items():
        assert fit.selection is not None
        scores[reading] = bic = fit.selection["bic"]
        theirs = [chosen[name] for name in bic.index.names]
        comparisons.append(compare(f"the choice, {reading}", bic.idxmin(), theirs, EXACT))
    ordinary = scores["ordinary least squares"]
    known = KnownDifference(
        "It does if each candidate is fitted with its AR(4) noise. On ordinary least-squares fits "
        "it picks a linear spline with two knots.",
        [
            compare("BIC", [ordinary[1, 1], ordinary.min()], [5.4971, 5.47018], PINNED),
            comparisons[1],
        ],
    )
    tables = {
        f"BIC, {name}; infinite where collinear": s.unstack("degree") for name, s in scores.items()
    }
    return judge(comparisons, known=known, tables=tables, finding="depends")


def _ar_order(context: Context) -> Verdict:
    # The largest order whitens the noise, so the answer is not assumed.
    model, order = _additive(ar_order=_LONGEST), paper(context)["selected"]["ar_order"]
    ordinary = model.select(degree=1, interior_knots=1)
    joint = ri.AR(model.fit().noise, _LONGEST, trend="none").select(criterion="bic")
    assert ordinary.ar_selection is not None and joint.selection is not None
    bic = ordinary.ar_selection["bic"]
    comparisons = [
        compare("order, ordinary residuals", ordinary.model.ar_order, order, EXACT),
        compare("order, joint fit's residuals", joint.model.memory, order, EXACT),
    ]
    known = KnownDifference(
        "It does on the residuals of a joint fit. On those of ordinary least squares it prefers "
        "AR(3), by a hair.",
        [
            compare("order", ordinary.model.ar_order, 3, EXACT),
            compare("BIC at 3 and 4", bic[[3, 4]], [3.56869, 3.57105], PINNED),
            comparisons[1],
        ],
    )
    tables = {"Ordinary residuals": ordinary.ar_selection, "A joint fit's": joint.selection}
    return judge(comparisons, known=known, tables=tables, finding="depends")


def _figure_3(context: Context) -> Verdict:
    resid = _preliminary_residuals()
    outside = _beyond_band(resid, "pacf")
    order, lags = paper(context)["selected"]["ar_order"], outside.index[outside].tolist()
    return judge(
        [
            _slow_decay(resid),
            compare(
                "the last lag before the PACF enters its band", outside.idxmin() - 1, order, EXACT
            ),
        ],
        note=f"It is outside its band at lags 1 to {order} and inside at the next, though "
        f"{len(lags) - order} later lags are outside too.",
        finding="reproduced",
        figures={"Figure 3, redrawn": partial(_correlogram, resid)},
    )


def _precipitation_knots(context: Context) -> Verdict:
    fit = _additive(ar_order=4).fit(optimise_knots=True, trim=0)
    arguments = dict(zip(fit.knots, fit.model.arguments.T, strict=True))
    beyond = {name: int(np.sum(arguments[name] > knot)) for name, (knot,) in fit.knots.items()}
    table = pd.DataFrame({"knot": {k: v[0] for k, v in fit.knots.items()}, "rows beyond": beyond})
    return judge(
        [
            claim(
                f"under 1% lie beyond the knot of {name}", count < fit.nobs / 100, f"{count} rows"
            )
            for name, count in beyond.items()
            if name in ("prec.L0", "prec.L1")
        ],
        note="With every observed value a candidate, under 1% of the days lie beyond either knot.",
        finding="reproduced",
        tables={"Our knots for the eight candidates": table},
    )


def _dropped_terms(context: Context) -> Verdict:
    """The text names no test, and does not say of which fit it speaks."""
    rows = {}
    for order, optimised in product((4, 0), (True, False)):
        fit = _additive(ar_order=order).fit(optimise_knots=optimised)
        noise, knots = "AR(4)" if order else "white", "optimised" if optimised else "median"
        for term in ("temp.L4", "prec.L6"):
            own = [name for name in fit.params.index if name.startswith(term)]
            wald = fit.params[own] @ np.linalg.solve(fit.covariance.loc[own, own], fit.params[own])
            tests = {"Wald test": special.chdtrc(len(own), wald), "t tests": fit.pvalues[own].min()}
            for test, pvalue in tests.items():
                rows[f"{noise} noise, {knots} knots, {test}", term] = pvalue
    table = pd.Series(rows).unstack()
    neither = (table > _SIZE).all(axis=1)
    only = "white noise, median knots, t tests"
    known = KnownDifference(
        "Neither is significant by t tests on the preliminary least-squares fit. With AR noise or "
        "optimised knots temperature is, and by a Wald test precipitation always is.",
        [
            claim("it holds of one reading", neither[neither].index.tolist() == [only], only),
            compare("temperature's significant readings", sum(table["temp.L4"] < _SIZE), 6, EXACT),
            compare("precipitation's", sum(table["prec.L6"] < _SIZE), 4, EXACT),
        ],
    )
    return judge(
        [claim(name, neither[name], f"p = {row.min():.2g}") for name, row in table.iterrows()],
        known=known,
        tables={"The least p-value of each term": table},
        finding="depends",
    )


def _knots(context: Context) -> Verdict:
    fit = study.model("NPTF", interior_knots=1).fit(optimise_knots=True)
    ours, theirs = [knot for (knot,) in fit.knots.values()], paper(context)["knots"]
    sums = [fit.ssr, study.fit("NPTF").ssr]
    known = KnownDifference(
        "The search finds the first three, and -0.1 for the printed -0.2. The two fits' sums of "
        "squares differ by 0.002%.",
        [
            compare("knots", ours, [-1.3, 0.5, 0.2, -0.1], PINNED),
            compare("sums of squares", sums, [34203.1, 34203.8], PINNED),
        ],
    )
    table = pd.DataFrame({"printed": theirs, "ours": ours}, index=list(fit.knots))
    return judge(
        [compare("knots", ours, theirs, printed(1))],
        known=known,
        tables={"Knots": table},
        finding="close",
    )
