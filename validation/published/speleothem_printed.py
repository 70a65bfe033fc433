"""The numbers of Sims (2017), chapter 2, and what the speleothem checks share."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.linalg import solve_discrete_lyapunov

from refimpl.core.types import Array, Mask, Matrix
from refimpl_validation.case import Check, Context, Verdict

SERIES = ["d13C", "d18O", "rings"]
# The tables print four decimals; Table 2.3 prints three.
HALF_UNIT, HALF_UNIT_2_3 = 5e-5, 5e-4


def check(
    name: str,
    item: str,
    statement: str,
    run: Callable[[Context], Verdict],
    *,
    needs: str = "",
    without_data: Callable[[Context], Verdict] | None = None,
) -> Check:
    return Check(
        id=f"speleothem/{name}",
        method="Speleothem study",
        evidence="published",
        run=run,
        fixtures=["published/speleothem"],
        paper="Dissertation",
        item=item,
        statement=statement,
        needs=needs,
        without_data=without_data,
    )


@dataclass(frozen=True, eq=False)
class Printed:
    """One model's part of the fixture. A key gives an array, with NaN for "< 0.0001"."""

    content: dict[str, Any]

    def __getitem__(self, key: str) -> Array:
        return np.array(self.content[key], dtype=float)

    @property
    def covariance(self) -> Matrix:
        return covariance(self["mean_square_errors"], self["correlations"])

    @property
    def equations(self) -> Array:
        """The VMTAR's equations, with "4844" read as 0.4844."""
        values = self["equations"]
        return np.where(np.abs(values) >= 1000, values / 1e4, values)

    @property
    def disputed(self) -> Mask:
        """Where the VMTAR's equations and Table 2.3 cannot be roundings of one number."""
        return np.abs(self.equations - self["coefficients"]) > HALF_UNIT + HALF_UNIT_2_3


def printed_part(context: Context, name: str) -> Printed:
    """The part "record", "var" or "vmtar"."""
    return Printed(context.fixtures.published("speleothem")[name])


def covariance(variances: Array, correlations: Array) -> Matrix:
    """The error covariance that a table in the layout of Table 2.2 stands for."""
    above = np.zeros((len(variances), len(variances)))
    above[np.triu_indices_from(above, 1)] = correlations
    return (above + above.T + np.eye(len(above))) * np.sqrt(np.outer(variances, variances))


def stationary_covariance(slopes: Matrix, errors: Matrix) -> Matrix:
    """The Γ of a VAR(1), which solves Γ = Φ Γ Φ' + Σ."""
    return np.asarray(solve_discrete_lyapunov(slopes, errors))


def rounding_error(function: Callable[..., Any], *inputs: Array, half: float = HALF_UNIT) -> Array:
    """How far a function can move, to first order, as its printed inputs move by half a unit."""
    centre = np.asarray(function(*inputs))
    total = np.zeros(centre.shape)
    for which, values in enumerate(inputs):
        for position in np.ndindex(values.shape):
            moved = values.copy()
            moved[position] += half
            total += np.abs(function(*inputs[:which], moved, *inputs[which + 1 :]) - centre)
    return total


def by_equation(table: Any) -> Array:
    """A VMTAR fit's ``params`` or ``bse`` in the layout of Table 2.3: (regime, equation, term)."""
    return np.asarray(table).reshape(3, -1, 2).transpose(0, 2, 1)
