"""Tables 1 and 2 of the river-flow study, and what it concludes from them."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

import refimpl as ri
from refimpl_validation.case import Case, Context, Headline, KnownDifference, Verdict, judge
from refimpl_validation.compare import claim, compare
from refimpl_validation.published import river_study as study
from refimpl_validation.published.river_study import NAMES, check, paper
from refimpl_validation.tolerances import AT_OPTIMUM, EXACT, PINNED, printed

# fmt: off
_ESTIMATES = [
    29.6503, 0.030639, 0.478442, -0.106329, 2.43811, 0.045571, 1.41974, 0.027719, 0.611196,
    0.323072, 0.172468, 1.14705, -0.395406, 0.252452, -0.088098,
]
_STANDARD_ERRORS = [
    2.26009, 0.078562, 0.161676, 0.078204, 0.183328, 0.078081, 0.182058, 0.076117, 0.172553,
    0.027462, 0.027508, 0.030504, 0.045874, 0.045894, 0.030561,
]
_OWN_LAGS = {
    "NPTF": [68.387, 166.88, 233.53, 296.66, 343.46, 376.37,
             399.60, 408.67, 419.41, 426.71, 440.27, 465.20],
    "NAARX": [70.062, 169.50, 242.18, 303.30, 349.80, 382.39,
              407.02, 418.14, 431.88, 439.83, 453.14, 477.56],
    "TAR": [72.813, 183.33, 262.20, 335.81, 390.63, 421.03,
            442.97, 458.12, 476.14, 490.74, 506.82, 537.10],
}
# fmt: on
_BY_R = "transfer.fit/whole-study-joint-arima"


def cases() -> Iterator[Case]:
    yield check(
        "algorithm",
        "Section 3",
        "The alternating algorithm converges to the nonlinear least-squares estimates.",
        _algorithm,
    )
    yield check("table-1", "Table 1, estimates", "The 15 estimates.", _estimates)
    yield check(
        "table-1-standard-errors",
        "Table 1, standard errors",
        "The 15 standard errors.",
        _standard_errors,
    )
    yield check(
        "white-residuals", "Section 4", "By their ACF the residuals are roughly white.", _whiteness
    )
    yield check(
        "table-2",
        "Table 2",
        "The 36 forecast errors, of which NPTF's are the smallest at every lead.",
        _table_2,
    )
    yield check("table-2-in-sample", "Table 2, last row", "NPTF's residual variance.", _in_sample)
    yield check(
        "best-in-sample",
        "Section 4",
        "NPTF has the smallest residual variance, and AIC prefers it to NAARX.",
        _best_in_sample,
    )


def _beside(context: Context, column: str, theirs: Any, ours: pd.Series) -> dict[str, pd.DataFrame]:
    symbols = paper(context)["table_1"]["parameter"]
    return {column: pd.DataFrame({"symbol": symbols, "printed": theirs, "ours": ours})}


def _estimates(context: Context) -> Verdict:
    fit, theirs = study.fit("NPTF"), paper(context)["table_1"]["estimate"]
    known = KnownDifference(
        "At the printed knots, 13 of the 15 agree to the printed digits. The other two are off by "
        "a hundredth and a twentieth of their standard errors.",
        [compare("estimates", fit.params, _ESTIMATES, PINNED)],
    )
    return judge(
        [
            compare(name, value, expected, printed(2))
            for (name, value), expected in zip(fit.params.items(), theirs, strict=True)
        ],
        known=known,
        tables=_beside(context, "Estimates", theirs, fit.params),
        figures={"The fitted effects": fit.plot},
        finding="close",
    )


def _standard_errors(context: Context) -> Verdict:
    fit, theirs = study.fit("NPTF"), paper(context)["table_1"]["standard_error"]
    # Over n, as in R's arima.
    ours = fit.bse * np.sqrt(1 - len(fit.params) / fit.nobs)
    exchanged = np.reshape(theirs, (3, 5))[[1, 0, 2]].ravel()
    known = KnownDifference(
        "In our copy the first two rows of standard errors are in each other's place. Once they "
        "are exchanged, all 15 agree to the printed digits.",
        [
            compare("standard errors", fit.bse, _STANDARD_ERRORS, PINNED),
            compare("with two rows exchanged", ours, exchanged, printed(2)),
        ],
    )
    return judge(
        [compare("standard errors", ours, theirs, printed(2))],
        known=known,
        tables=_beside(context, "Standard errors, with the variance over n", theirs, ours),
        finding="misprint",
    )


def _algorithm(context: Context) -> Verdict:
    alternating = study.model("NPTF").fit(method="alternating")
    by_r = context.fixtures.recorded(_BY_R)["outputs"]
    joint = np.r_[by_r["coefficients"], by_r["arma"]]
    return judge(
        [
            claim("it converges", alternating.converged, f"to {alternating.ssr:.4f}"),
            compare("estimates", alternating.params, joint, AT_OPTIMUM),
        ],
        note="On the river it reaches the estimates that R's arima finds on the same design.",
        finding="reproduced",
    )


def _whiteness(context: Context) -> Verdict:
    fit = study.fit("NPTF")
    table = fit.diagnostics()
    before = ri.autocorrelations(fit.noise)["acf"].abs().max()
    message = (
        'The text gives neither the plot nor a bound for "roughly". Our largest autocorrelation is '
        f"{table['acf'].abs().max():.2f} in size, down from {before:.2f} before the AR filter."
    )
    return Verdict("not-checkable", message, tables={"Our residuals": table}, finding="not-stated")


def _in_sample(context: Context) -> Verdict:
    fit, theirs = study.fit("NPTF"), paper(context)["in_sample"]["NPTF"]
    ours = {"over n": fit.sigma2, "over n - k": fit.ssr / (fit.nobs - len(fit.params))}
    cause = (
        f"Ours is {ours['over n']:.2f} or {ours['over n - k']:.2f}, according to the divisor, and "
        f"the printed {theirs} lies between the two."
    )
    return judge(
        [compare(name, value, theirs, printed(2)) for name, value in ours.items()],
        known=KnownDifference(cause, [compare("variance", fit.sigma2, 31.4085, PINNED)]),
        finding="close",
    )


def _best_in_sample(context: Context) -> Verdict:
    """The text takes the benchmarks' variances from Chen and Tsay, and prints no cut-offs."""
    nptf, naarx, numbers = study.fit("NPTF"), study.model("NAARX"), paper(context)
    first = len(naarx.data) - nptf.nobs - naarx.memory
    same_rows = naarx.with_data(naarx.data.iloc[first:], inputs=naarx.inputs.iloc[first:]).fit()
    quoted = {**numbers["in_sample"], "NPTF": nptf.sigma2}
    gap = nptf.nobs * np.log(quoted["NPTF"] / quoted["NAARX"]) + 2 * numbers["extra_parameters"]
    refitted = {name: study.fit(name).sigma2 for name in NAMES}
    table = pd.DataFrame([quoted, refitted], index=["benchmarks as quoted", "benchmarks refitted"])
    table["NPTF's AIC less NAARX's"] = gap, nptf.aic - same_rows.aic
    as_quoted, as_refitted = (
        claim(reading, row[list(NAMES)].idxmin() == "NPTF" and row.iloc[-1] < 0, str(row.tolist()))
        for reading, row in table.iterrows()
    )
    cause = (
        "Both hold against the benchmarks' variances that the text quotes. Refitted with our guess "
        f"at its cut-offs, NAARX has {refitted['NAARX']:.2f} for the quoted {quoted['NAARX']}, and "
        "wins on both counts."
    )
    pin = compare("refitted", table.iloc[1], [31.4085, 30.9109, 31.6917, 18.899], PINNED)
    return judge(
        [as_quoted, as_refitted],
        known=KnownDifference(cause, [as_quoted, pin]),
        tables={"Residual variances": table},
        finding="depends",
    )


def _printed_table_2(context: Context) -> pd.DataFrame:
    return study.table(paper(context)["table_2"].get)


def _plot(ours: pd.DataFrame, theirs: pd.DataFrame) -> Any:
    from refimpl.plotting.transfer import plot_errors_by_lead

    return plot_errors_by_lead(ours, theirs)


def _table_2(context: Context) -> Verdict:
    """The text does not say which origins count. The table of readings has all that we tried."""
    ours, theirs = study.table_2(inferred=True), _printed_table_2(context)
    percent = 100 * (ours / theirs - 1).abs()
    wins = int((ours.idxmin(axis=1) == "NPTF").sum())
    benchmarks, own = percent[["NAARX", "TAR"]].max(axis=None), percent["NPTF"].max()
    distance = f"within {benchmarks:.2f}% of print and NPTF's within {own:.1f}%"
    cause = (
        f"If the third year supplies its own lags, the benchmarks' 24 errors are {distance}, and "
        f"NPTF is best at all {wins} leads. NAARX's cut-offs are not printed, and are our guess."
    )
    leads = {
        lead: ", ".join(f"{n} {ours.at[lead, n]:.2f} ({theirs.at[lead, n]:.2f})" for n in NAMES)
        for lead in (1, study.LEADS)
    }
    headline = Headline(
        "River-flow MSE (river study, Table 2)",
        [
            *(f"Lead {lead}, ours (printed): {cells}." for lead, cells in leads.items()),
            f"The benchmarks are {distance}; NPTF wins all {wins} leads.",
        ],
    )
    pins = [compare(name, ours[name], _OWN_LAGS[name], PINNED) for name in NAMES]
    return judge(
        [compare(name, ours[name], theirs[name], printed(2)) for name in NAMES],
        known=KnownDifference(cause, [*pins, compare("leads won", wins, study.LEADS, EXACT)]),
        tables={
            "Mean squared errors": pd.concat({"printed": theirs, "ours": ours}, axis=1),
            "Each reading's largest distance from print, in percent": _distances(context, theirs),
        },
        figures={"Table 2, drawn": partial(_plot, ours, theirs)},
        finding="close",
        headline=headline,
    )


def _distances(context: Context, theirs: pd.DataFrame) -> pd.DataFrame:
    rows = {
        reading: {
            **(100 * (ours / theirs - 1).abs().max()),
            "leads that NPTF wins": (ours.idxmin(axis=1) == "NPTF").sum(),
        }
        for reading, ours in study.protocols(full=context.full).items()
    }
    return pd.DataFrame.from_dict(rows, orient="index")
