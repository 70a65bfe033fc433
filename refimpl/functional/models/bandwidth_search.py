"""Read a caller's choice of kernel estimator and bandwidth, and cross-validate it."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from refimpl.core.checks import check_choice, check_integer
from refimpl.core.errors import RefimplError
from refimpl.core.inputs import as_array, as_matrix
from refimpl.core.kernels import get_kernel
from refimpl.core.types import Array, Data, Matrix, Vector
from refimpl.functional.estimators.backfitting import (
    backfitted_across,
    backfitted_smoother,
    vector_smoother,
)
from refimpl.functional.estimators.bandwidths import DEFAULT_FOLDS, cross_validate, default_grid
from refimpl.functional.estimators.local import local_across, local_smoother
from refimpl.functional.estimators.smoother import Smoother
from refimpl.functional.tuned.sample import Sample
from refimpl.plain.backfitting import SBLL_BINS, Bins
from refimpl.plain.regression import first_lowest, rank

RULES = ("rule-of-thumb", "cross-validation")
# The square of a distance in bandwidths must stay within float64.
_SMALLEST_BANDWIDTH = 1e-80


@dataclass(frozen=True)
class Search:
    """The options of a cross-validation. None takes the default."""

    grid: Data | None = None
    folds: int | None = None
    fold_size: int | None = None


@dataclass(frozen=True, eq=False)
class Candidates:
    """A cross-validated grid, a row or a matrix for each candidate, and the table of its scores."""

    grid: Matrix
    table: pd.DataFrame

    @property
    def best(self) -> Vector:
        return np.asarray(self.grid[first_lowest(self.table["score"].to_numpy())])

    @property
    def warnings(self) -> tuple[str, ...]:
        # A matrix is as large as its window's volume.
        matrices = self.grid.ndim == 3
        sizes = np.linalg.slogdet(self.grid)[1][:, None] if matrices else self.grid
        best = sizes[first_lowest(self.table["score"].to_numpy())]
        for word, edge in (("smallest", sizes.min(axis=0)), ("largest", sizes.max(axis=0))):
            if ((best == edge) & (np.ptp(sizes, axis=0) > 0)).any():
                shown = "a matrix" if matrices else ", ".join(f"{each:.5g}" for each in best)
                hint = ", or the coefficients are nearly linear" * (word == "largest")
                return (
                    f"the chosen bandwidth, {shown}, is the {word} of its grid: a better one may "
                    f"lie beyond that edge{hint}",
                )
        return ()


@dataclass(frozen=True, kw_only=True)
class Estimator:
    """A kernel estimator, short of its bandwidth."""

    kernel: str
    degree: int
    backfitted: bool = False
    sequential: bool = False
    bins: Bins = SBLL_BINS
    vector: bool = False

    def fit(self, sample: Sample, bandwidth: Vector | None) -> Smoother:
        backfit = vector_smoother if self.vector else backfitted_smoother
        make = backfit if self.backfitted else local_smoother
        return make(sample, bandwidth=bandwidth, **self._options)

    def tune(
        self, sample: Sample, bandwidth: Any, search: Search
    ) -> tuple[Smoother, Candidates | None]:
        """Fit with the bandwidth as given, or as the named rule chooses it."""
        rule = (
            check_choice(bandwidth, "bandwidth, if not a number,", RULES)
            if isinstance(bandwidth, str)
            else None
        )
        if rule == "cross-validation":
            candidates = self.score(sample, search)
            return self.fit(sample, candidates.best), candidates
        if any(option is not None for option in vars(search).values()):
            raise RefimplError('grid, folds and fold_size need bandwidth="cross-validation"')
        if rule:
            return self.fit(sample, None), None
        if bandwidth is None or isinstance(bandwidth, bool):
            raise RefimplError(f"bandwidth must be a number or one of {RULES}, not {bandwidth!r}")
        given = np.atleast_1d(as_array(bandwidth, "bandwidth"))
        if self.vector and given.ndim == 2:
            shape = sample.regressors.shape[1], sample.response.shape[1]
            if given.shape != shape:
                raise RefimplError(
                    f"a table of bandwidths must have shape {shape}, (term, equation), "
                    f"not {given.shape}"
                )
            return self.fit(sample, self._checked(given.T, sample, "bandwidth")), None
        return self.fit(sample, self._checked(given[None], sample, "bandwidth")[0]), None

    def score(self, sample: Sample, search: Search) -> Candidates:
        if search.grid is None:
            grid = default_grid(sample, get_kernel(self.kernel))
        else:
            grid = as_array(search.grid, "grid")
            grid = grid if grid.ndim == 3 and grid.size else as_matrix(search.grid, "grid")
            grid = self._checked(grid, sample, "each row of grid")
        folds, size = DEFAULT_FOLDS if search.folds is None else search.folds, search.fold_size
        scores = cross_validate(
            sample,
            partial(backfitted_across if self.backfitted else local_across, **self._options),
            grid,
            folds=check_integer(folds, "folds", minimum=1),
            fold_size=None if size is None else check_integer(size, "fold_size", minimum=1),
        )
        names = [f"bandwidth{number + 1}" for number in range(grid.shape[1])]
        if grid.ndim == 3:
            index = pd.RangeIndex(len(grid), name="matrix")
        elif len(names) == 1:
            index = pd.Index(grid[:, 0], name="bandwidth")
        else:
            index = pd.MultiIndex.from_arrays(list(grid.T), names=names)
        columns = {"score": scores.score, "empty_windows": scores.empty}
        return Candidates(grid, pd.DataFrame(columns, index=index))

    @property
    def _options(self) -> dict[str, Any]:
        extra = {"sequential": self.sequential, "bins": self.bins} if self.backfitted else {}
        return {"kernel": self.kernel, "degree": self.degree, **extra}

    def _checked(self, rows: Array, sample: Sample, name: str) -> Matrix:
        count = sample.regressors.shape[1] if self.backfitted else sample.u.shape[1]
        takes_matrix = count > 1 and not self.backfitted
        if takes_matrix and rows.shape[1:] == (count, count):
            for matrix in rows:
                _check_regular(matrix)
            return rows
        if rows.ndim != 2 or rows.shape[1] not in (1, count):
            each = "term" if self.backfitted else "functional variable"
            raise RefimplError(
                f"{name} must be one number, or one for each {each} ({count})"
                + f", or a {count} by {count} matrix" * takes_matrix
            )
        if rows.min() < _SMALLEST_BANDWIDTH:
            bound = "positive" if rows.min() <= 0 else f"at least {_SMALLEST_BANDWIDTH:g}"
            raise RefimplError(f"a bandwidth must be {bound}, not {rows.min():g}")
        return rows


def _check_regular(matrix: Matrix) -> None:
    """Each row is in the units of its own functional variable, so each is scaled by itself."""
    sizes = np.abs(matrix).max(axis=1, keepdims=True)
    if sizes.min() < _SMALLEST_BANDWIDTH or rank(matrix / sizes) < len(matrix):
        raise RefimplError(f"a bandwidth matrix must not be singular, as {matrix.tolist()} is")
