"""Whether the printed numbers of the chapter's VMTAR agree with each other.

The record is not public, so none of these is a refit.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from refimpl.core.types import Array, Mask, Vector
from refimpl.plain.regression import two_sided_pvalues
from refimpl_validation.case import Case, Context, KnownDifference, Verdict, judge
from refimpl_validation.compare import Comparison, claim, compare
from refimpl_validation.published.speleothem_printed import (
    HALF_UNIT,
    HALF_UNIT_2_3,
    Printed,
    check,
    printed_part,
    rounding_error,
)
from refimpl_validation.published.speleothem_var import correlation_pvalues
from refimpl_validation.tolerances import EXACT, PINNED, from_rounding, printed

# The rows that the p-values and the shares fit, and the coefficients of one equation.
ROWS, _COEFFICIENTS = 191, 12
# The lengths of the record that are tried.
_LENGTHS = range(180, 201)


def cases() -> Iterator[Case]:
    yield check(
        "record-length",
        "Sections 2.3, 2.4.2",
        "The models see 195 samples, which leave the VMTAR 193 observations.",
        _length,
    )
    yield check(
        "vmtar-marks", "Table 2.3, caption", "* marks significance at 0.01, and † at 0.05.", _marks
    )
    yield check(
        "vmtar-reductions",
        "Section 2.4.2",
        "The VMTAR lowers the error by about 12.5% for d13C, 18% for d18O and 13% overall.",
        _reductions,
    )
    yield check(
        "vmtar-terms", "Section 2.4.3", "Which lags each isotope follows in each regime.", _terms
    )


def _against_table(vmtar: Printed, *, misprint: bool) -> Comparison:
    """The one coefficient that the text prints without its decimal point, or all the others."""
    cells = (vmtar["equations"] != vmtar.equations) == misprint
    margin = from_rounding(HALF_UNIT + HALF_UNIT_2_3)
    return compare("coefficients", vmtar.equations[cells], vmtar["coefficients"][cells], margin)


def table_2_3(context: Context) -> Verdict:
    """Its coefficients against the text's equations, and its standard errors against Table 2.4."""
    vmtar = printed_part(context, "vmtar")
    both = np.concatenate([vmtar.equations[vmtar.disputed], vmtar["coefficients"][vmtar.disputed]])
    cause = (
        'One coefficient is 0.488 here and "4844" in the text, which would not round to it even as '
        "0.4844. The other 23 agree with the text, and the standard errors with Table 2.4."
    )
    pins = [
        compare("the two readings", both, [0.4844, 0.488], PINNED),
        _against_table(vmtar, misprint=False),
        _standard_errors(vmtar),
    ]
    known = KnownDifference(cause, pins)
    return judge([_against_table(vmtar, misprint=True)], known=known, finding="misprint")


def _standard_errors(vmtar: Printed) -> Comparison:
    """Both equations have the same regressors, so their errors differ by the ratio of the σ."""
    carbon, oxygen = vmtar["standard_errors"].transpose(1, 0, 2)

    def scaled(variances: Vector) -> Array:
        return carbon * np.sqrt(variances[1] / variances[0])

    variances = vmtar["mean_square_errors"]
    implied = scaled(variances)
    margin = rounding_error(scaled, variances) + HALF_UNIT_2_3 * (1 + implied / carbon)
    return compare("standard errors of d18O", implied, oxygen, from_rounding(margin))


def _pvalues(vmtar: Printed) -> Array:
    """Those of Table 2.3, at both ends of what its rounding allows."""
    size, errors = np.abs(vmtar["coefficients"]), vmtar["standard_errors"]
    shifts = (-HALF_UNIT_2_3, HALF_UNIT_2_3)
    df = ROWS - _COEFFICIENTS
    return np.array([two_sided_pvalues(size - each, errors + each, df) for each in shifts])


def _marks(context: Context) -> Verdict:
    vmtar = printed_part(context, "vmtar")
    marks, pvalues = np.array(vmtar.content["marks"]), _pvalues(vmtar)

    def wrong(strong: float, weak: float) -> Mask:
        earned = np.where(pvalues < strong, "*", np.where(pvalues < weak, "†", ""))
        return np.asarray((earned != marks).all(axis=0))

    stated = wrong(*vmtar["mark_levels"])
    table = pd.DataFrame({key: vmtar[key][stated] for key in ("coefficients", "standard_errors")})
    table["mark"], table["p-value"] = marks[stated], pvalues.mean(axis=0)[stated]
    cause = (
        f"{stated.sum()} of the {np.sum(marks != '')} marks are too strong for their standard "
        "errors. All 24 cells fit the levels 0.05 for * and 0.10 for †."
    )
    pins = [compare("wrong marks", [stated.sum(), wrong(0.05, 0.1).sum()], [4, 0], EXACT)]
    return judge(
        [compare("wrong marks", stated.sum(), 0, EXACT)],
        known=KnownDifference(cause, pins),
        tables={"The marks that do not hold": table},
        finding="misprint",
    )


def _terms(context: Context) -> Verdict:
    vmtar = printed_part(context, "vmtar")
    significant = _pvalues(vmtar).max(axis=0) < 0.05
    ours = [[np.flatnonzero(row).tolist() for row in regime] for regime in significant]
    same = ours == vmtar.content["terms_in_section_2_4_3"]
    return judge(
        [claim("the same terms", same, f"significant at 0.05: {ours}")],
        note="The lags that the text names are those that Table 2.3 makes significant at 0.05.",
        finding="consistent",
    )


def _shares_of(vmtar: Printed, rows: int) -> Comparison:
    """Whether some split of so many rows rounds to the printed shares."""
    lower, middle = np.ogrid[: rows + 1, : rows + 1]
    counts = np.stack(np.broadcast_arrays(lower, middle, rows - lower - middle), axis=-1)
    margin = printed(vmtar["share_decimals"]).absolute
    found = counts[(np.abs(100 * counts / rows - vmtar["shares"]) <= margin).all(axis=-1)]
    detail = f"the counts {found[0].tolist()}" if len(found) else "no counts give them"
    return claim(f"the shares are of {rows} rows", len(found) > 0, detail)


def _length(context: Context) -> Verdict:
    var, vmtar = printed_part(context, "var"), printed_part(context, "vmtar")

    def at(rows: int) -> dict[str, Comparison]:
        return {
            "Table 2.2's p-values": correlation_pvalues(var, rows - 1),
            "Table 2.4's p-value": correlation_pvalues(vmtar, rows - 2),
            "the regimes' shares": _shares_of(vmtar, rows - 2),
        }

    stated = at(int(printed_part(context, "record")["rows"]))
    fitting = {name: [rows for rows in _LENGTHS if at(rows)[name].agrees] for name in stated}
    cause = (
        "The p-values of Tables 2.2 and 2.4 and the regimes' shares each fit only a record of 193 "
        "samples, which leaves the VMTAR 191. We infer that two samples were left out."
    )
    pins = [compare(name, lengths, [ROWS + 2], EXACT) for name, lengths in fitting.items()]
    table = pd.DataFrame({"lengths": {name: str(lengths) for name, lengths in fitting.items()}})
    return judge(
        list(stated.values()),
        known=KnownDifference(cause, pins),
        tables={f"The lengths from {_LENGTHS[0]} to {_LENGTHS[-1]} that fit": table},
        finding="misprint",
    )


def _reduction(context: Context, which: int) -> tuple[float, Comparison]:
    """In per cent, for d13C, d18O or overall."""
    var, vmtar = printed_part(context, "var"), printed_part(context, "vmtar")
    pair = np.array([[*m["mean_square_errors"][:2], m["overall"]][which] for m in (var, vmtar)])

    def percent(errors: Vector) -> float:
        return float(100 * (1 - errors[1] / errors[0]))

    margin = rounding_error(percent, pair) + printed(vmtar["reduction_decimals"][which]).absolute
    name = f"reduction, {('d13C', 'd18O', 'overall')[which]}"
    ours = percent(pair)
    return ours, compare(name, ours, vmtar["reductions"][which], from_rounding(margin))


def _reductions(context: Context) -> Verdict:
    (_, carbon), (ours, oxygen), (_, overall) = (_reduction(context, which) for which in range(3))
    cause = f"Tables 2.2 and 2.4 give the first and the last. For d18O they give {ours:.1f}%."
    pins = [carbon, overall, compare("reduction", ours, 17.133, PINNED)]
    return judge([carbon, oxygen, overall], known=KnownDifference(cause, pins), finding="misprint")


def figure_2_7(context: Context) -> Verdict:
    """Its sums of squares against the mean square errors."""
    var, vmtar = printed_part(context, "var"), printed_part(context, "vmtar")
    rows, sums = printed_part(context, "record")["rows"], vmtar["figure_2_7_ssr"]
    # No divisor of a mean square exceeds the record's length.
    most, linear = (rows * (model["overall"] + HALF_UNIT) for model in (vmtar, var))
    divisors = sums / vmtar["overall"]
    cause = (
        f"The text reads sums of squares of {sums[0]:.1f} and {sums[1]:.1f} off it, but the "
        f"printed errors allow at most {most:.1f} for the VMTAR and {linear:.1f} for the VAR. The "
        "thresholds themselves can be checked only on the record."
    )
    return judge(
        [claim(f"at most {most:.1f}", sums.min() <= most, f"the lower is {sums.min()}")],
        known=KnownDifference(cause, [compare("rows", divisors, [400.10, 406.50], PINNED)]),
        finding="misprint",
    )
