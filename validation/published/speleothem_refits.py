"""Refit the chapter's models to its record, given as ``--data speleothem=FILE``.

The file has the columns depth (mm from the top), d13C, d18O and rings, and a row for each sample.
The ring counts that the chapter interpolated are left empty.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

import refimpl as ri
from refimpl.speleothem import Analysis, Record
from refimpl.speleothem.record import SET_BY_DEPTH
from refimpl.speleothem.tables import error_table, var_table, vmtar_table
from refimpl_validation.case import Case, Context, Verdict, judge
from refimpl_validation.compare import Comparison, claim, compare
from refimpl_validation.published import speleothem_var, speleothem_vmtar
from refimpl_validation.published.speleothem_printed import (
    SERIES,
    Printed,
    by_equation,
    check,
    printed_part,
)
from refimpl_validation.tolerances import EXACT, printed

_DATA = "speleothem"
_judge = partial(judge, finding="reproduced")


def cases() -> Iterator[Case]:
    refit = partial(check, needs=_DATA)
    yield refit("record", "Figure 2.3", "195 samples, 29 counts interpolated.", _samples)
    yield refit("var1-order", "Section 2.4.1", "AIC and BIC choose order 1.", _order)
    yield refit(
        "var1-table-2-1",
        "Table 2.1, equation (2.6)",
        "The VAR(1)'s coefficients and p-values.",
        _table_2_1,
        without_data=speleothem_var.table_2_1,
    )
    yield refit(
        "var1-table-2-2",
        "Table 2.2, Figure 2.4",
        "The errors of the VAR(1)'s fit, and their correlations.",
        _table_2_2,
    )
    yield check(
        "vfcar-figures",
        "Figures 2.5, 2.6",
        "The shapes of the VFCAR(2)'s coefficient functions.",
        _functions,
    )
    yield refit(
        "vmtar-thresholds",
        "Figure 2.7",
        "The search finds -4 and 10.",
        _thresholds,
        without_data=speleothem_vmtar.figure_2_7,
    )
    yield refit(
        "vmtar-table-2-3",
        "Table 2.3",
        "The VMTAR's coefficients and standard errors.",
        _table_2_3,
        without_data=speleothem_vmtar.table_2_3,
    )
    yield refit(
        "vmtar-table-2-4",
        "Table 2.4, Figure 2.8",
        "The errors of the VMTAR's fit, and their correlation.",
        _table_2_4,
    )


def _record(context: Context) -> Record:
    reading = {key: value for key, value in context.reading.items() if key not in SET_BY_DEPTH}
    return ri.speleothem.read_record(context.data[_DATA], **{**reading, "missing": "interpolate"})


def _searched(context: Context) -> Analysis:
    return ri.speleothem.analyse(_record(context), var_lags=1)


def _at_printed_thresholds(context: Context) -> tuple[Analysis, str]:
    """Equation (2.4) puts ties below a threshold and the results above: the shares decide."""
    vmtar, record = printed_part(context, "vmtar"), _record(context)
    # A threshold is moved further than rounding reaches, or its ties would follow it.
    shift = 1e-12 * record.data[record.rings].abs().max()
    readings = {"lower": vmtar["thresholds"] + shift, "upper": vmtar["thresholds"] - shift}
    momentum = np.diff(record.data[record.rings])[:-1]

    def distance(side: str) -> float:
        counts = np.bincount(np.searchsorted(readings[side], momentum), minlength=3)
        return float(np.abs(100 * counts / len(momentum) - vmtar["shares"]).sum())

    side = min(readings, key=distance)
    analysis = ri.speleothem.analyse(record, var_lags=1, thresholds=readings[side])
    return analysis, f"Ties go to the {side} regime."


def _var_coefficients(context: Context, fit: ri.VARResult) -> Comparison:
    theirs = printed_part(context, "var")["coefficients"]
    return compare("VAR coefficients", fit.params.T, theirs, printed(4))


def _vmtar_coefficients(context: Context, fit: ri.TVARResult) -> Comparison:
    """Against the equations; where they contradict Table 2.3, against whichever is nearer."""
    vmtar, ours = printed_part(context, "vmtar"), by_equation(fit.params)
    equations, table = vmtar.equations, vmtar["coefficients"]
    by_table = vmtar.disputed & (np.abs(ours - table) < np.abs(ours - equations))
    theirs, decimals = np.where(by_table, table, equations), np.where(by_table, 3.0, 4.0)
    return compare("VMTAR coefficients", ours, theirs, printed(decimals))


def _same_record(context: Context) -> Comparison:
    """Many a record has order 1, or 195 rows. Only the chapter's may confirm its claims."""
    analysis, _ = _at_printed_thresholds(context)
    tables = _var_coefficients(context, analysis.var), _vmtar_coefficients(context, analysis.vmtar)
    same = any(each.agrees for each in tables)
    detail = "it gives Table 2.1 or 2.3" if same else "it gives neither Table 2.1 nor Table 2.3"
    return claim("the file is the chapter's record", same, detail)


def _samples(context: Context) -> Verdict:
    record, paper = _record(context), printed_part(context, "record")
    counts = {"rows": len(record.data), "interpolated": record.interpolated[record.rings].sum()}
    depths = {"first_depth": record.depth.min(), "step": record.step}
    comparisons = [compare(name, ours, paper[name], EXACT) for name, ours in counts.items()]
    comparisons += [compare(name, ours, paper[name], printed(2)) for name, ours in depths.items()]
    return _judge([*comparisons, _same_record(context)], figures={"Figure 2.3": record.plot})


def _order(context: Context) -> Verdict:
    orders, order = _searched(context).orders, printed_part(context, "var")["order"]
    comparisons = [compare(name, orders[name].idxmin(), order, EXACT) for name in ("aic", "bic")]
    return _judge([*comparisons, _same_record(context)], tables={"Our criteria": orders})


def _table_2_1(context: Context) -> Verdict:
    fit, theirs = _searched(context).var, printed_part(context, "var")["pvalues"]
    ours, shown = fit.pvalues.T.to_numpy(), np.isfinite(theirs)
    largest = ours[~shown].max(initial=0)
    comparisons = [
        _var_coefficients(context, fit),
        compare("p-values", ours[shown], theirs[shown], printed(4)),
        claim("the other p-values are below 0.0001", largest < 1e-4, f"up to {largest:.1e}"),
    ]
    return _judge(comparisons, tables={"Our Table 2.1": var_table(fit)})


def _errors(fit: ri.VARResult | ri.TVARResult, paper: Printed) -> list[Comparison]:
    """The chapter does not give the divisor of its mean squares: the nearest of three is taken."""
    resid, theirs = fit.resid.to_numpy(), paper["mean_square_errors"]
    readings = {
        "over the rows": np.mean(resid**2, axis=0),
        "as variances": resid.var(axis=0, ddof=1),
        "over the degrees of freedom": np.diag(fit.error_covariance),
    }
    nearest = min(readings, key=lambda name: np.abs(readings[name] - theirs).max())
    above = np.triu_indices(resid.shape[1], 1)
    pvalues = fit.error_correlation_pvalues.to_numpy()[above]
    correlations = fit.error_correlations.to_numpy()[above]
    return [
        compare(f"mean square errors, {nearest}", readings[nearest], theirs, printed(4)),
        compare("correlations", correlations, paper["correlations"], printed(4)),
        compare("their p-values", pvalues, paper["correlation_pvalues"], printed(4)),
    ]


def _table_2_2(context: Context) -> Verdict:
    analysis = _searched(context)
    return _judge(
        _errors(analysis.var, printed_part(context, "var")),
        tables={"Our Table 2.2": error_table(analysis.var)},
        figures={"Figure 2.4": analysis.plot_var},
    )


def _functions(context: Context) -> Verdict:
    message = "The chapter gives no kernel, bandwidth or values for these curves."
    if _DATA not in context.data:
        return Verdict(
            "not-checkable",
            f"{message} With --data {_DATA}=FILE ours are drawn.",
            finding="not-stated",
        )
    draw = _searched(context).plot_coefficient_functions
    figures = {f"Figure 2.{5 + j}": partial(draw, name) for j, name in enumerate(SERIES[:2])}
    return Verdict(
        "not-checkable",
        f"{message} Ours are drawn, to set beside them.",
        figures=figures,
        finding="not-stated",
    )


def _thresholds(context: Context) -> Verdict:
    """The rows' regimes are compared: a threshold's value depends on where its ties go."""
    searched, (given, ties) = _searched(context), _at_printed_thresholds(context)
    fits = {"printed": given.vmtar, "searched": searched.vmtar}
    table = pd.DataFrame(
        {name: [*fit.thresholds, fit.ssr] for name, fit in fits.items()},
        index=["lower", "upper", "sum of squares"],
    )
    moved = np.sum(searched.vmtar.regime != given.vmtar.regime)
    return _judge(
        [compare("rows in another regime", moved, 0, EXACT), _same_record(context)],
        note=ties,
        tables={"Thresholds": table},
        figures={"Figure 2.7": searched.plot_search},
    )


def _table_2_3(context: Context) -> Verdict:
    (analysis, ties), paper = _at_printed_thresholds(context), printed_part(context, "vmtar")
    fit, decimals = analysis.vmtar, paper["share_decimals"]
    comparisons = [
        _vmtar_coefficients(context, fit),
        compare("standard errors", by_equation(fit.bse), paper["standard_errors"], printed(3)),
        compare("shares", 100 * fit.regime_shares, paper["shares"], printed(decimals)),
    ]
    return _judge(comparisons, note=ties, tables={"Our Table 2.3": vmtar_table(fit)})


def _table_2_4(context: Context) -> Verdict:
    analysis, ties = _at_printed_thresholds(context)
    return _judge(
        _errors(analysis.vmtar, printed_part(context, "vmtar")),
        note=ties,
        tables={"Our Table 2.4": error_table(analysis.vmtar)},
        figures={"Figure 2.8": analysis.plot},
    )
