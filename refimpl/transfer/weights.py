"""Linear transfer-function weights: a first look at which lags matter."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import pandas as pd

from refimpl.core.inference import normal_quantile
from refimpl.core.types import Data
from refimpl.transfer.model import TransferFunction

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class TransferWeights:
    """The weight of each input at each lag.

    Attributes
    ----------
    table : DataFrame
        By input and lag: ``weight``, ``se``, and ``band``, the half-width of the band about zero.
    """

    table: pd.DataFrame
    level: float

    @property
    def significant(self) -> dict[str, list[int]]:
        """Each input's lags whose weight lies outside the band, as ``lags=`` takes them."""
        outside = self.table["weight"].abs() > self.table["band"]
        return {
            name: [int(lag) for _, lag in rows.index[rows]]
            for name, rows in outside.groupby(level="input", sort=False)
        }

    def plot(self) -> "Figure":
        """Draw the weights against the lags, as in Figure 2 of the river-flow study."""
        from refimpl.plotting.transfer import plot_weights

        return plot_weights(self.table, self.level)

    def __repr__(self) -> str:
        return f"Linear transfer-function weights, {100 * self.level:g}% band\n{self.table}"


def transfer_weights(
    y: Data,
    inputs: Data,
    lags: int | Iterable[int] | Mapping[Any, Any] = 10,
    *,
    ar_order: int = 1,
    level: float = 0.95,
    missing: str = "refuse",
) -> TransferWeights:
    """Regress y on many lags of its inputs, with AR noise. The river-flow study, section 4.

    Parameters
    ----------
    y, inputs, lags, ar_order, missing
        As in :class:`TransferFunction`. Every term is linear.
    level : float
        The coverage of the normal band about zero.
    """
    quantile = normal_quantile(level)
    fit = TransferFunction(y, inputs, lags, splines=False, ar_order=ar_order, missing=missing).fit()
    terms = [(term.series, term.lag) for term in fit.model.terms]
    weight, se = (each.to_numpy()[1 : 1 + len(terms)] for each in (fit.params, fit.bse))
    index = pd.MultiIndex.from_tuples(terms, names=["input", "lag"])
    table = pd.DataFrame({"weight": weight, "se": se, "band": quantile * se}, index)
    return TransferWeights(table=table, level=level)
