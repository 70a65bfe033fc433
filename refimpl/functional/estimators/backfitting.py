"""Spline-backfitted smoothing, SBLL and SBK. Patrick, Harvill and Sims (2015), section 2.

Tuned from ``plain.backfitting.sbll`` and ``plain.backfitting.vector_sbll``.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from refimpl.core.errors import RefimplError
from refimpl.core.kernels import Kernel, get_kernel
from refimpl.core.types import Integers, Mask, Matrix, Vector
from refimpl.functional.estimators.bandwidths import rule_of_thumb
from refimpl.functional.estimators.smoother import Smoother
from refimpl.functional.tuned.kernel_windows import doubtful_rows
from refimpl.functional.tuned.sample import Sample
from refimpl.functional.tuned.second_stage import smooth_terms
from refimpl.functional.tuned.windows import Estimates, regress_windows
from refimpl.plain import backfitting
from refimpl.plain.backfitting import SBLL_BINS, Bins
from refimpl.plain.bases import interval_of


@dataclass(frozen=True, eq=False)
class Pilot:
    """The constant spline. ``knots`` has both ends, and ``bins`` the bin of each row."""

    knots: Vector
    bins: Integers
    estimates: Estimates

    @property
    def values(self) -> Matrix:
        """At each row's u: (row, term)."""
        return self.estimates.coefficients[self.bins, :, 0]


@dataclass(frozen=True, kw_only=True, eq=False)
class TermSmoother(Smoother):
    """Each term smoothed alone, from its column of ``pseudo_responses`` and its own bandwidth."""

    pseudo_responses: Matrix
    bandwidths: Vector
    kernel: Kernel
    degree: int

    several_responses = False

    def refit(self, sample: Sample) -> Self:
        raise RefimplError("an oracle smoother cannot be refitted without the true functions")

    @cached_property
    def _terms(self) -> Sample:
        return replace(self.sample, response=self.pseudo_responses)

    def _doubtful(self) -> Mask:
        by_term = [
            doubtful_rows(self._terms, slice(term, term + 1), bandwidth, self.degree)
            for term, bandwidth in enumerate(self.bandwidths)
        ]
        return np.asarray(np.any(by_term, axis=0))

    def _at(self, points: Matrix, resid: Matrix | None) -> Estimates:
        settings = self.bandwidths, self.kernel, self.degree
        return smooth_terms(self._terms, points[:, 0], *settings, resid)


@dataclass(frozen=True, kw_only=True, eq=False)
class BackfittedSmoother(TermSmoother):
    """The pseudo-responses come from the pilot."""

    pilot: Pilot
    sequential: bool
    bins: Bins = SBLL_BINS

    def refit(self, sample: Sample) -> Any:
        return backfitted_smoother(
            sample,
            bandwidth=self.bandwidths,
            kernel=self.kernel.name,
            degree=self.degree,
            sequential=self.sequential,
            bins=self.bins,
        )


@dataclass(frozen=True, kw_only=True, eq=False)
class VectorSmoother(Smoother):
    """Each equation backfitted by itself. A term's rank is its lowest in any equation."""

    equations: tuple[BackfittedSmoother, ...]

    several_responses = False

    def refit(self, sample: Sample) -> Self:
        pairs = zip(self.equations, _by_equation(sample), strict=True)
        return replace(self, sample=sample, equations=tuple(fit.refit(own) for fit, own in pairs))

    def _doubtful(self) -> Mask:
        return np.asarray(np.any([fit._doubtful() for fit in self.equations], axis=0))

    def _at(self, points: Matrix, resid: Matrix | None) -> Estimates:
        parts = [
            fit._at(points, None if resid is None else resid[:, [number]])
            for number, fit in enumerate(self.equations)
        ]
        errors = [part.standard_errors for part in parts if part.standard_errors is not None]
        return Estimates(
            np.concatenate([part.coefficients for part in parts], axis=-1),
            np.min([part.rank for part in parts], axis=0),
            parts[0].columns,
            np.concatenate(errors, axis=-1) if errors else None,
        )


def spline_pilot(sample: Sample, bins: Bins = SBLL_BINS) -> Pilot:
    """Equation (2). The bins do not overlap, so it is a separate regression in each."""
    u = sample.sorted_u[0]
    knots = backfitting.pilot_knots(u, sample.regressors.shape[1], bins)
    edges = np.concatenate([[0], u.searchsorted(knots[1:-1]), [len(u)]])
    response = sample.sort(sample.response)
    estimates = regress_windows(response, sample.sorted_regressors, edges[:-1], edges[1:])
    return Pilot(knots, interval_of(sample.u[:, 0], knots), estimates.unscaled(sample.scale))


def pseudo_responses(sample: Sample, functions: Matrix) -> Matrix:
    """``plain.backfitting.pseudo_response`` for all terms at once, a column each."""
    terms = functions * sample.regressors
    other_terms = terms.sum(axis=1, keepdims=True) - terms
    return np.asarray(sample.response - other_terms)


def backfitted_smoother(
    sample: Sample,
    *,
    bandwidth: Any = None,
    kernel: str = "quartic",
    degree: int = 1,
    sequential: bool = False,
    bins: Bins = SBLL_BINS,
) -> BackfittedSmoother:
    """SBLL for degree 1 and SBK for degree 0.

    ``bandwidth`` is a number or one for each term; by default each has its rule of thumb. In the
    ``sequential`` variant of Sims (2017), section 1.3.1, a term's kernel estimate replaces its
    pilot for the terms after it.
    """
    pilot, weights = spline_pilot(sample, bins), get_kernel(kernel)
    pseudo, bandwidths = _prepare(sample, pilot.values, bandwidth, weights, degree, sequential)
    return BackfittedSmoother(
        sample=sample,
        pseudo_responses=pseudo,
        bandwidths=bandwidths,
        kernel=weights,
        degree=degree,
        pilot=pilot,
        sequential=sequential,
        bins=bins,
    )


def vector_smoother(sample: Sample, *, bandwidth: Any = None, **options: Any) -> VectorSmoother:
    """:func:`backfitted_smoother` of each equation. Bandwidths are (equation, term), or shared."""
    samples = _by_equation(sample)
    bandwidths = bandwidth if np.ndim(bandwidth) == 2 else [bandwidth] * len(samples)
    pairs = zip(samples, bandwidths, strict=True)
    equations = tuple(backfitted_smoother(own, bandwidth=h, **options) for own, h in pairs)
    return VectorSmoother(sample=sample, equations=equations)


def oracle_smoother(
    sample: Sample,
    truth: Matrix,
    *,
    bandwidth: Any = None,
    kernel: str = "quartic",
    degree: int = 1,
) -> TermSmoother:
    """The second stage with the true functions at the observed u, (row, term), as its pilot."""
    weights = get_kernel(kernel)
    pseudo, bandwidths = _prepare(sample, truth, bandwidth, weights, degree, False)
    return TermSmoother(
        sample=sample, pseudo_responses=pseudo, bandwidths=bandwidths, kernel=weights, degree=degree
    )


def efficiency(estimate: Matrix, oracle: Matrix, truth: Matrix) -> Vector:
    """Equation (6) for each term, from the three functions at the observed u."""
    if not np.sum((estimate - truth) ** 2, axis=0).all():
        raise RefimplError("an estimate equals the truth, so its efficiency is not defined")
    return backfitting.efficiency(oracle, estimate, truth)


def backfitted_across(sample: Sample, points: Matrix, grid: Matrix, **options: Any) -> Estimates:
    """The functions at all the points for the grid's first bandwidth, then its second, and on."""
    fit = vector_smoother(sample, bandwidth=grid[0], **options)
    first, parts = fit.equations[0], []
    for bandwidths in np.broadcast_to(grid, (len(grid), len(first.bandwidths))):
        equations = tuple(replace(each, bandwidths=bandwidths) for each in fit.equations)
        other = replace(fit, equations=equations)
        parts.append((other.refit(sample) if first.sequential else other).at(points))
    return Estimates(
        np.concatenate([part.coefficients for part in parts]),
        np.concatenate([part.rank for part in parts]),
        first.degree + 1,
    )


def _by_equation(sample: Sample) -> list[Sample]:
    if sample.response.shape[1] == 1:
        return [sample]
    return [replace(sample, response=column[:, None]) for column in sample.response.T]


def _prepare(
    sample: Sample, functions: Matrix, bandwidth: Any, kernel: Kernel, degree: int, sequential: bool
) -> tuple[Matrix, Vector]:
    """The pseudo-responses, and the bandwidths that they are smoothed with."""
    terms = functions.shape[1]
    pseudo = pseudo_responses(sample, functions)
    bandwidths = np.full(terms, np.nan if bandwidth is None else bandwidth, dtype=float)
    for term in range(terms):
        alone = Sample(pseudo[:, term, None], sample.regressors[:, term, None], sample.u)
        if bandwidth is None:
            bandwidths[term] = rule_of_thumb(alone, kernel)[0]
        if sequential and term + 1 < terms:
            points, positions = np.unique(sample.u[:, 0], return_inverse=True)
            smooth = smooth_terms(alone, points, bandwidths[term, None], kernel, degree)
            change = smooth.coefficients[positions, 0] - functions[:, term, None]
            pseudo[:, term + 1 :] -= change * alone.regressors
    return pseudo, bandwidths
