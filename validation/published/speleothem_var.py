"""Whether the printed numbers of the chapter's record and VAR(1) agree with each other.

The record is not public, so none of these is a refit.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy import special
from scipy.linalg import solve_discrete_lyapunov

from refimpl.core.types import Array, Matrix, Vector
from refimpl.plain.regression import two_sided_pvalues
from refimpl_validation.case import Case, Context, Headline, KnownDifference, Verdict, judge
from refimpl_validation.compare import Comparison, claim, compare
from refimpl_validation.published.speleothem_printed import (
    HALF_UNIT,
    SERIES,
    Printed,
    check,
    covariance,
    printed_part,
    rounding_error,
    stationary_covariance,
)
from refimpl_validation.tolerances import (
    EXACT,
    PINNED,
    from_rounding,
    from_rounding_and_ends,
)


def cases() -> Iterator[Case]:
    yield check(
        "var1-overall",
        "Section 2.4.1",
        "The VAR(1)'s overall mean square error is 0.2636.",
        _overall,
    )
    yield check("var1-fit", "Section 2.4.1", "The VAR(1) fits d13C better than d18O.", _explained)


def implied_standard_errors(slopes: Matrix, errors: Matrix, rows: int) -> Matrix:
    """Those of least squares, if the regressors' covariance is the model's stationary one.

    They do not change with the scale of ``errors``, so its divisor need not be known.
    """
    precision = np.linalg.inv(stationary_covariance(slopes, errors))
    return np.sqrt(np.outer(np.diag(errors), np.diag(precision)) / (rows - len(slopes)))


def end_effect(slopes: Matrix, errors: Matrix, rows: int) -> Vector:
    """The relative standard deviation of each regressor's true standard error about the implied.

    Least squares makes the regressors' covariance S solve S = Φ S Φ' + Σ + (aa' - bb')/n exactly,
    where a and b are the record's first and last rows. With g column j of Γ⁻¹ and
    M = Φ' M Φ + gg', element jj of S⁻¹ moves by (b'Mb - a'Ma)/n. For independent Gaussian a and b
    that has variance 4 tr(MΓMΓ)/n², and a square root halves a relative error.
    """
    stationary = stationary_covariance(slopes, errors)
    spread = []
    for j, column in enumerate(np.linalg.inv(stationary)):
        weighted = solve_discrete_lyapunov(slopes.T, np.outer(column, column)) @ stationary
        spread.append(np.sqrt(np.trace(weighted @ weighted)) / (rows * column[j]))
    return np.array(spread)


def table_2_1(context: Context) -> Verdict:
    """Its p-values against the standard errors that its coefficients and Table 2.2 imply."""
    var, rows = printed_part(context, "var"), int(printed_part(context, "record")["rows"]) - 1
    slopes, shown, df = var["coefficients"], np.isfinite(var["pvalues"]), rows - len(SERIES)

    def from_pvalues(slopes: Matrix, pvalues: Vector) -> Array:
        return np.abs(slopes[shown] / special.stdtrit(df, pvalues / 2))

    def ratios(slopes: Matrix, pvalues: Vector, variances: Vector, correlations: Vector) -> Array:
        implied = implied_standard_errors(slopes, covariance(variances, correlations), rows)
        return implied[shown] / from_pvalues(slopes, pvalues)

    inputs = slopes, var["pvalues"][shown], var["mean_square_errors"], var["correlations"]
    ends = np.broadcast_to(end_effect(slopes, var.covariance, rows), slopes.shape)[shown]
    ratio = ratios(*inputs)
    tolerance = from_rounding_and_ends(rounding_error(ratios, *inputs), ends)
    implied = implied_standard_errors(slopes, var.covariance, rows)
    largest = two_sided_pvalues(slopes, implied, df)[~shown].max()
    table = pd.DataFrame(
        {
            "from the p-value": from_pvalues(*inputs[:2]),
            "from the model": implied[shown],
            "difference (%)": 100 * (ratio - 1),
            "allowed (%)": 100 * tolerance.absolute,
        },
        index=[f"{SERIES[i]} on {SERIES[j]}" for i, j in np.argwhere(shown)],
    )
    within = f"{np.abs(ratio - 1).max():.1%}"
    headline = Headline(
        "Speleothem VAR(1) (dissertation, Table 2.1)",
        [
            "The record is not public, so nothing is refitted: --data speleothem=FILE would do so.",
            f"The printed p-values and the printed model give standard errors within {within}.",
        ],
    )
    return judge(
        [
            compare("equation (2.6)", var["equation_2_6"], slopes, EXACT),
            compare("ratios of the standard errors", ratio, np.ones(len(ratio)), tolerance),
            claim("the other p-values are below 0.0001", largest < 1e-4, f"up to {largest:.0e}"),
        ],
        note=f"Its p-values imply standard errors within {within} of those that its coefficients "
        "and Table 2.2 imply. A refit needs the record.",
        finding="consistent",
        headline=headline,
        tables={f"Standard errors at {rows} rows": table},
    )


def correlation_pvalues(model: Printed, rows: int) -> Comparison:
    """The printed p-values against the t tests of the printed correlations."""

    def pvalues(correlations: Vector) -> Array:
        errors = np.sqrt((1 - correlations**2) / (rows - 2))
        return two_sided_pvalues(correlations, errors, rows - 2)

    given = model["correlations"]
    margin = from_rounding(rounding_error(pvalues, given) + HALF_UNIT)
    return compare(f"p-values at {rows} rows", pvalues(given), model["correlation_pvalues"], margin)


def _overall_error(model: Printed) -> Comparison:
    total = model["mean_square_errors"][:2].sum()
    return compare("overall error", total, model["overall"], from_rounding(3 * HALF_UNIT))


def _overall(context: Context) -> Verdict:
    var, vmtar = printed_part(context, "var"), printed_part(context, "vmtar")
    total = var["mean_square_errors"][:2].sum()
    cause = (
        "The VMTAR's overall error is the sum of its two isotopes'. For the VAR(1), Table 2.2 "
        f"makes that sum {total:.4f}."
    )
    pins = [compare("the sum", total, 0.2629, PINNED), _overall_error(vmtar)]
    return judge([_overall_error(var)], known=KnownDifference(cause, pins), finding="misprint")


def _explained(context: Context) -> Verdict:
    var = printed_part(context, "var")
    variances = np.diag(stationary_covariance(var["coefficients"], var.covariance))
    carbon, oxygen, _ = 1 - var["mean_square_errors"] / variances
    note = f"The printed model explains {carbon:.0%} of d13C's variance and {oxygen:.0%} of d18O's."
    better = claim("d13C is fitted better", carbon > oxygen, note)
    return judge([better], note=note, finding="consistent")
