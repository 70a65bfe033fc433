"""The spline transfer function with ARMA noise. The river-flow study, equations (2) and (5)."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any, Self

import numpy as np
import pandas as pd

from refimpl.core.checks import (
    check_candidates,
    check_choice,
    check_flag,
    check_sample,
    check_tail_share,
)
from refimpl.core.criteria import CRITERIA, log_variance
from refimpl.core.errors import CollinearityError, RefimplError
from refimpl.core.inputs import as_vector, check_varies
from refimpl.core.least_squares import check_full_rank, least_squares
from refimpl.core.types import Data, Matrix, Vector
from refimpl.linear.autoregression import order_scores
from refimpl.plain.arma import conditional_least_squares
from refimpl.plain.regression import information_criterion, two_sided_pvalues
from refimpl.plain.transfer import alternating_least_squares, most_knots, percentile_knots
from refimpl.transfer.additive import Spline, additive_design
from refimpl.transfer.breaks import optimised_knots
from refimpl.transfer.noise import checked_covariance_root, evaluate
from refimpl.transfer.result import TransferResult
from refimpl.transfer.specification import TransferSpecification

METHODS = ("joint", "alternating")


class TransferFunction(TransferSpecification):
    """``y[t] = c + Σ f(input[t-lag]) + e[t]``: each f a line or a spline, and e ARMA noise.

    A term is one input at one lag, and is called like "temp.L0". Where an option is a mapping
    by term, an input's name stands for all of its terms.

    Parameters
    ----------
    y : array_like or Series
        Oldest first.
    inputs : array_like, Series or DataFrame
        A column for each input. A forecast takes their future values as ``inputs=``.
    lags : int, list of int, or a mapping of those by input
        A number p means the lags 0 to p.
    splines : bool or list of str
        The inputs or terms whose effect is a spline. The others are linear.
    degree : int, or a mapping by term
        Of the splines.
    interior_knots : int, list of float, or a mapping of those by term
        How many knots to put at equally spaced percentiles, or their positions. A spline that a
        mapping leaves out has degree 1, or one knot.
    ar_order, ma_order : int
        Of the noise. The moving average enters with a plus sign.
    trend : {"constant", "none"}
    input_ar_order : int, or a mapping by input
        The order of the autoregression that forecasts an input whose future is not given.
    input_trend : {"constant", "none"}, or a mapping by input
        Whether that autoregression has an intercept.
    missing : {"refuse", "skip"}
        "skip" fits the rows that read no missing value. The noise starts afresh after each hole.
    """

    def fit(
        self,
        *,
        method: str = "joint",
        optimise_knots: bool = False,
        trim: float = 0.05,
        fixed: Data | None = None,
    ) -> TransferResult:
        """Minimise the squared white noise, equation (4).

        Parameters
        ----------
        method : {"joint", "alternating"}
            Levenberg-Marquardt steps in all the coefficients, or the study's own algorithm.
        optimise_knots : bool
            First move the knots, among the observed values, to lower the sum of squares. The
            standard errors and the criteria take the knots that are found as given.
        trim : float
            The least share of the rows that a moved knot leaves on each side.
        fixed : array_like, optional
            Every coefficient, in the order of ``params``: evaluate there, and estimate nothing.
        """
        if check_choice(method, "method", METHODS) == "alternating" and self.has_holes:
            raise RefimplError('method="alternating" needs every value: use "joint" to skip holes')
        trim = check_tail_share(trim, "trim")
        response, arguments, orders = self.response, self.arguments, (self.ar_order, self.ma_order)
        splines, times = self._splines(arguments), self._gaps
        design = self._design(arguments, splines)
        if check_flag(optimise_knots, "optimise_knots"):
            if fixed is not None:
                raise RefimplError("fixed coefficients belong to fixed knots: drop optimise_knots")
            splines = optimised_knots(
                response, arguments, splines, self.trend, *orders, trim, times
            )
            design = self._design(arguments, splines)

        names = self._names(splines) + [f"ar.L{lag + 1}" for lag in range(self.ar_order)]
        names += [f"ma.L{lag + 1}" for lag in range(self.ma_order)]
        if fixed is None:
            check_sample(len(response), self.ar_order, len(names))
            if method == "joint":
                fit = conditional_least_squares(response, design, *orders, times)
            else:
                fit = alternating_least_squares(response, design, *orders)
            root = checked_covariance_root(fit, response, design, names, times)
        else:
            fit = evaluate(as_vector(fixed, "fixed"), response, design, self.ar_order, names, times)
            root = np.zeros((len(names), len(names)))
        covariance = root @ root.T
        params, bse = np.r_[fit.coefficients, fit.ar, fit.ma], np.sqrt(np.diag(covariance))
        return TransferResult(
            model=self,
            method=method,
            resid=self.label(fit.noise, self.data.index[self._noise_times(self.ar_order)]),
            params=pd.Series(params, index=names),
            bse=pd.Series(bse, index=names),
            pvalues=pd.Series(two_sided_pvalues(params, bse, len(fit.noise) - len(names)), names),
            covariance=pd.DataFrame(covariance, index=names, columns=names),
            covariance_root=root,
            splines=tuple(splines),
            converged=fit.converged,
            knot_trim=trim if optimise_knots else None,
        )

    def select(
        self,
        *,
        criterion: str = "bic",
        degree: int | Iterable[int] = (1, 2, 3),
        interior_knots: int | Iterable[int] | None = None,
        with_noise: bool = False,
    ) -> TransferResult:
        """Choose the splines, then the AR order, as the river-flow study does in section 4.

        One degree and one count of percentile knots serve all the splines. The AR order, from 0
        to this model's ``ar_order``, is chosen on the least-squares residuals of the winner.
        The scores are in the fit's ``selection`` and ``ar_selection``.

        Parameters
        ----------
        criterion : {"aic", "aicc", "bic"}
        degree, interior_knots : int or list of int
            The candidates. By default the count runs from 1 to ``5 n^(1 / (2 degree + 3))``.
            One that is collinear, or too large for the sample, scores infinity.
        with_noise : bool
            Score each candidate by its white noise under this model's ARMA orders. The default
            is the ordinary least-squares fit, which takes correlated noise for detail.
        """
        check_choice(criterion, "criterion", CRITERIA)
        orders = (self.ar_order, self.ma_order) if check_flag(with_noise, "with_noise") else (0, 0)
        counts = (
            () if interior_knots is None else check_candidates(interior_knots, "interior_knots")
        )
        grid = [
            (power, count)
            for power in check_candidates(degree, "degree", minimum=1)
            for count in counts or range(1, most_knots(len(self.response), power) + 1)
        ]
        grid = grid if self.degree else grid[:1]
        models = [self._varied(degree=power, interior_knots=count) for power, count in grid]
        scores = [model._score(criterion, *orders) for model in models]
        best = models[int(np.argmin(scores))]
        # Where no candidate can be fitted, this raises the first one's cause.
        white = best._varied(ar_order=0, ma_order=0).fit()
        errors = white._with_holes(white._resid_matrix)[:, 0]
        ar_scores = order_scores(errors, self.ar_order, "none", criterion)
        index = pd.MultiIndex.from_tuples(grid, names=["degree", "interior_knots"])
        return replace(
            best._varied(ar_order=int(np.argmin(ar_scores))).fit(),
            selection=pd.DataFrame({criterion: scores}, index=index) if self.degree else None,
            ar_selection=pd.DataFrame({criterion: ar_scores}).rename_axis("ar_order"),
        )

    def _varied(self, **changes: Any) -> Self:
        return type(self)(self.data, self.inputs, **{**self.specification, **changes})

    def _score(self, criterion: str, ar_order: int, ma_order: int) -> float:
        arguments = self.arguments
        splines = self._splines(arguments)
        count = len(self._names(splines)) + ar_order + ma_order
        if count >= len(self._noise_times(ar_order)):
            return np.inf
        design = additive_design(arguments, splines, self.trend)
        try:
            noise = least_squares(design, self.response).resid
        except CollinearityError:
            return np.inf
        if ar_order + ma_order:
            noise = conditional_least_squares(
                self.response, design, ar_order, ma_order, self._gaps
            ).noise
        return information_criterion(criterion, log_variance(noise), len(noise), count)

    def _splines(self, arguments: Matrix) -> list[Spline]:
        check_sample(len(self.data), self.memory, 1)
        return [
            Spline(self.degree.get(term.name, 1), self._knots(term.name, x))
            for term, x in zip(self.terms, arguments.T, strict=True)
        ]

    def _knots(self, name: str, x: Vector) -> Vector:
        check_varies(x, f"the term {name}")
        knots = self.interior_knots.get(name, [])
        if isinstance(knots, int):
            return percentile_knots(x, knots)
        if not all(x.min() < knot < x.max() for knot in knots):
            raise RefimplError(
                f"the knots of {name} must lie inside its range, {x.min():g} to {x.max():g}"
            )
        return np.array(knots, dtype=float)

    def _names(self, splines: Sequence[Spline]) -> list[str]:
        pairs = zip(self.terms, splines, strict=True)
        names = [name for term, spline in pairs for name in spline.names(term.name)]
        return ["const"] * (self.trend == "constant") + names

    def _design(self, arguments: Matrix, splines: Sequence[Spline]) -> Matrix:
        """The design, once it is known that it can be fitted."""
        names, arma = self._names(splines), self.ar_order + self.ma_order
        check_sample(len(self.data), self.memory + self.ar_order, len(names) + arma)
        if (rows := len(self._noise_times(self.ar_order))) <= len(names) + arma:
            raise RefimplError(
                f"the holes leave {rows} rows whose lags and whose noise's lags are all there, and "
                f"{len(names) + arma} coefficients need more: lower ar_order, or use fewer lags"
            )
        design = additive_design(arguments, splines, self.trend)
        # The last corner of this factor is the length of the least-squares residuals.
        triangle = np.asarray(np.linalg.qr(np.column_stack([design, self.response]), mode="r"))
        check_full_rank(triangle[:, :-1], names)
        if arma and abs(triangle[-1, -1]) <= 1e-13 * np.linalg.norm(self.response):
            raise RefimplError("the inputs explain y exactly, and leave no noise to model")
        return design
