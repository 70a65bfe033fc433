"""The three models of Sims (2017), section 2.4, on one record."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from refimpl.base import HypothesisTest, Result, Summary
from refimpl.core.checks import check_choice, check_integer
from refimpl.core.criteria import CRITERIA
from refimpl.core.errors import RefimplError
from refimpl.core.summary import Summarised
from refimpl.core.types import Data, Seed
from refimpl.functional import VFCAR, LocalResult
from refimpl.linear import VAR, VARResult
from refimpl.speleothem.record import Record
from refimpl.speleothem.tables import error_table, var_table, vmtar_table
from refimpl.threshold import TVAR, TVARResult

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Analysis(Summarised):
    """The chapter's fits, of the centred series. Add ``record.means`` for the measured scale.

    Attributes
    ----------
    record : Record
    orders : DataFrame
        The criteria of each order of the VAR, on one sample.
    var : VARResult
        Of the isotopes and the ring counts.
    vfcar, vmtar : LocalResult, TVARResult
        Of the isotopes, with coefficients that depend on the momentum of the ring counts.
    """

    record: Record
    orders: pd.DataFrame
    var: VARResult
    vfcar: LocalResult
    vmtar: TVARResult

    @property
    def mean_square_errors(self) -> pd.DataFrame:
        """Each isotope's and their sum, "overall", with the VMTAR's reduction in per cent.

        A sum of squares is divided by the rows less the equation's coefficients.
        """
        isotopes = self.record.isotopes
        variances = {
            name: np.diag(fit.error_covariance)[: len(isotopes)]
            for name, fit in (("VAR", self.var), ("VMTAR", self.vmtar))
        }
        table = pd.DataFrame(
            {name: [*each, each.sum()] for name, each in variances.items()},
            index=[*isotopes, "overall"],
        )
        table["reduction (%)"] = 100 * (1 - table["VMTAR"] / table["VAR"])
        return table

    def linearity_test(
        self,
        *,
        replications: int = 499,
        seed: Seed = None,
        indices: Any = None,
        progress: bool = False,
    ) -> HypothesisTest:
        """Test three regimes against one, in the isotopes' own autoregression.

        The bootstrap repeats the search for thresholds, and so allows for what a search gains
        by chance. The options are those of :meth:`refimpl.TVAR.sup_lr_test`.
        """
        return self.vmtar.model.sup_lr_test(
            1,
            3,
            replications=replications,
            seed=seed,
            indices=indices,
            search=self.vmtar.search or "exhaustive",
            progress=progress,
        )

    def summary(self) -> Summary:
        """The record, the choices made, and Tables 2.1 to 2.4."""
        record, vmtar = self.record, self.vmtar.summary()
        best = ", ".join(f"{name} {self.orders[name].idxmin()}" for name in self.orders)
        depth = record.depth
        facts = {
            "Rows": f"{len(depth)}, oldest first",
            "Depth": f"{depth.iloc[0]:g} up to {depth.iloc[-1]:g}, step {record.step:.4g}",
            "VAR order": f"{self.var.model.memory} (lowest criterion: {best})",
            "Momentum": f"z = {self.vmtar.model.state}",
            "VFCAR bandwidth": float(np.ravel(self.vfcar.bandwidth)[0]),
            "Thresholds": vmtar.facts["Thresholds"],
        }
        series = pd.DataFrame({"mean": record.means, "interpolated": record.interpolated.sum()})
        errors = "mean square errors (diagonal) and error correlations (p-values)"
        tables = {
            "Series, each centred on its mean": series,
            "Criteria of the VAR's order": self.orders,
            "Table 2.1: VAR coefficients (p-values), a row for each equation": var_table(self.var),
            f"Table 2.2: VAR {errors}": error_table(self.var),
            "VMTAR regimes": vmtar.tables["Regimes"],
            "Table 2.3: VMTAR coefficients (standard errors); * p < 0.01, † p < 0.05": vmtar_table(
                self.vmtar
            ),
            f"Table 2.4: VMTAR {errors}": error_table(self.vmtar),
            "Mean square errors": self.mean_square_errors,
        }
        notes = [
            *record.notes,
            *(f"VFCAR: {note}" for note in self.vfcar.summary().notes),
            *self._search_notes(),
            *vmtar.notes,
            "The errors are in-sample, and a search for thresholds lowers them even in a linear "
            "series. linearity_test() allows for that.",
        ]
        return Summary("Speleothem record: VAR, VFCAR and VMTAR", facts, tables, notes)

    def plot_var(self) -> "Figure":
        """Draw the VAR's fitted values over the record: Figure 2.4."""
        return self._plot_fit(self.var, f"VAR({self.var.model.memory})")

    def plot_coefficient_functions(self, isotope: Hashable, *, level: float = 0.95) -> "Figure":
        """Draw one equation of the VFCAR with robust pointwise bands: Figures 2.5 and 2.6.

        The outermost momenta are left out: a few rows fix the curve there.
        """
        from refimpl.plotting.speleothem import plot_equation

        if isotope not in self.record.isotopes:
            raise RefimplError(f"isotope must be one of {self.record.isotopes}, not {isotope!r}")
        model, method = self.vfcar.model, self.vfcar.band_method
        momenta = model.sample.u[:, 0]
        low, high = np.quantile(momenta, [0.025, 0.975], method="nearest")
        drawn = self.vfcar._drawn(np.linspace(low, high, 201), level, method)
        own = [equation == isotope for equation, _ in drawn[0].columns]
        functions, lower, upper = (each.loc[:, own].droplevel(0, axis=1) for each in drawn)
        return plot_equation(
            functions,
            lower,
            upper,
            momenta[(low <= momenta) & (momenta <= high)],
            self.vmtar.thresholds,
            isotope=isotope,
            level=level,
            method=method,
            columns=max(len(self.record.isotopes), 2),
        )

    def plot_search(self) -> "Figure":
        """Draw the momentum by depth and in order, and the sum of squares: Figure 2.7."""
        from refimpl.plotting.speleothem import depth_label

        depth, momentum = self.record.depth, self.vmtar.threshold_values
        by_depth = momentum.set_axis(depth[momentum.index].to_numpy()).rename("momentum")
        figure = replace(self.vmtar, threshold_values=by_depth).plot_search()
        figure.axes[0].set_xlabel(depth_label(depth))
        return figure

    def plot(self) -> "Figure":
        """Draw the VMTAR's fitted values over the isotopes: Figure 2.8."""
        return self._plot_fit(self.vmtar, "VMTAR")

    def figures(self) -> dict[str, "Figure"]:
        """Figures 2.3 to 2.8, in the chapter's order, under names that suit files."""
        functions = {
            f"vfcar-{number}": self.plot_coefficient_functions(isotope)
            for number, isotope in enumerate(self.record.isotopes, 1)
        }
        first = {"record": self.record.plot(), "var": self.plot_var()}
        return {**first, **functions, "search": self.plot_search(), "vmtar": self.plot()}

    def _plot_fit(self, fit: Result, name: str) -> "Figure":
        """Draw the series of a fit, with its fitted values on the measured scale."""
        from refimpl.plotting.speleothem import plot_record

        record, centred = self.record, pd.DataFrame(fit.fittedvalues)
        columns = [each for each in (record.rings, *record.isotopes) if each in centred]
        fitted = centred[columns] + record.means[columns]
        return plot_record(record.depth, record.data[columns], record.interpolated, fitted, name)

    def _search_notes(self) -> list[str]:
        profile = self.vmtar.profile
        if (
            self.vmtar.search != "exhaustive"
            or profile is None
            or np.isfinite(profile).sum().max() > 1
        ):
            return []
        return ["The momentum takes so few values that these thresholds were the only choice."]


def analyse(
    record: Record,
    lags: int = 2,
    *,
    var_lags: int | None = None,
    max_var_lags: int = 6,
    criterion: str = "aic",
    delay: int = 1,
    momentum: int = 1,
    bandwidth: float | str = "rule-of-thumb",
    kernel: str = "gaussian",
    thresholds: Data | None = None,
    trim: float = 0.1,
    search: str = "exhaustive",
) -> Analysis:
    """Fit a VAR, an exploratory VFCAR and a three-regime VMTAR. Sims (2017), section 2.4.

    Parameters
    ----------
    record : Record
        From :func:`read_record` or :func:`prepare_record`.
    lags : int
        The order of the VFCAR and the VMTAR.
    var_lags : int, optional
        The order of the VAR. By default the best from 1 to ``max_var_lags``.
    max_var_lags : int
    criterion : {"aic", "aicc", "bic"}
    delay, momentum : int
        The coefficients depend on ``rings[t-delay] - rings[t-delay-momentum]``.
    bandwidth, kernel
        As for :meth:`refimpl.VFCAR.fit_local_linear`. Counts take few values, and between those
        a compact kernel's window can be empty: hence the Gaussian.
    thresholds : pair of float, optional
        Searched for by default. A momentum equal to a threshold goes to the regime below it.
    trim : float
        The least share of the rows in a regime. The chapter's smallest has 11%.
    search : {"exhaustive", "sequential"}
    """
    if not isinstance(record, Record):
        raise RefimplError("record must come from read_record() or prepare_record()")
    check_choice(criterion, "criterion", CRITERIA)
    orders = var_orders(record, check_integer(max_var_lags, "max_var_lags", minimum=1))
    if var_lags is None:
        var_lags = int(orders[criterion].idxmin())
    var = VAR(record.centred, check_integer(var_lags, "var_lags", minimum=1), trend="none").fit()

    # The counts stay uncentred: their differences are then exact, and equal momenta stay equal.
    isotopes, rings = record.centred[record.isotopes], record.data[record.rings]
    shared: dict[str, Any] = {"delay": delay, "momentum": momentum, "trend": "none"}
    vmtar = TVAR(isotopes, lags, regimes=3, threshold_variable=rings, trim=trim, **shared)
    vfcar = VFCAR(isotopes, lags, functional_variable=rings, **shared)
    return Analysis(
        record=record,
        orders=orders,
        var=var,
        vmtar=vmtar.fit(thresholds=thresholds, search=search),
        vfcar=vfcar.fit_local_linear(bandwidth=bandwidth, kernel=kernel),
    )


def var_orders(record: Record, most: int) -> pd.DataFrame:
    """Every criterion of the VAR's orders 1 to ``most``."""
    model = VAR(record.centred, most, trend="none")
    return pd.concat([model.select(criterion=name).selection for name in CRITERIA], axis=1).loc[1:]
