"""Choose an autoregression's order, delay and bandwidth together.

Tuned from ``plain.functional.selection_scores``.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd
from tqdm import tqdm

from refimpl.core.checks import check_sample
from refimpl.core.errors import RefimplError
from refimpl.core.inputs import check_varies
from refimpl.core.types import Matrix, Vector
from refimpl.functional.estimators.designs import LagDesign
from refimpl.functional.estimators.smoother import Smoother
from refimpl.functional.models.bandwidth_search import Candidates, Estimator, Search
from refimpl.plain.regression import RANK_CUTOFF, column_scale, first_lowest

Scored = dict[tuple[int, int], Candidates]


def search_orders(
    design: LagDesign,
    values: Matrix,
    delays: Sequence[int],
    estimator: Estimator,
    search: Search,
    *,
    progress: bool = False,
) -> tuple[Sequence[int], int, Candidates, pd.DataFrame]:
    """The best lags and delay, their cross-validated bandwidths, and every candidate's score.

    All are scored on the rows that the longest lag and the longest delay leave, and at which none
    reads a hole. Among equal scores the lowest order wins, then the shortest delay.
    """
    first, *others = design.states
    designs = {
        (order, delay): replace(
            design, lags=design.lags[:order], states=[replace(first, delay=delay), *others]
        )
        for order, delay in product(range(1, len(design.lags) + 1), delays)
    }
    lost = max(each.memory for each in designs.values())
    check_sample(len(values), lost, len(design.lags) * values.shape[1] + len(design.exog_terms))
    rows = {key: each.rows(values)[lost - each.memory :] for key, each in designs.items()}
    holes = np.any([each.holes for each in rows.values()], axis=0)
    if holes.all():
        raise RefimplError("the holes leave no row that every order and delay can use")

    scored = {}
    for (order, delay), each in tqdm(designs.items(), leave=False, disable=not progress):
        sample = rows[order, delay].without(holes)
        check_varies(sample.u[:, 0], f"the functional variable {each.states[0]}")
        scored[order, delay] = estimator.score(sample, search)

    scored = _without_interpolants(
        scored, lambda key, h: estimator.fit(designs[key].sample(values), h)
    )
    order, delay = _best(scored)
    table = pd.concat({key: each.table for key, each in scored.items()}, names=["order", "delay"])
    return design.lags[:order], delay, scored[order, delay], table


def _best(scored: Scored) -> tuple[int, int]:
    lowest = np.array([each.table["score"].min() for each in scored.values()])
    return list(scored)[first_lowest(lowest)]


def _without_interpolants(
    scored: Scored, fit: Callable[[tuple[int, int], Vector], Smoother]
) -> Scored:
    """Give an infinite score to each winner in turn that interpolates, unless all do.

    A window with too few rows predicts near zero, which can win on a series that is mostly noise.
    """
    left = {key: replace(each, table=each.table.copy()) for key, each in scored.items()}
    while np.isfinite(scores := left[key := _best(left)].table["score"].to_numpy(copy=True)).any():
        if not _interpolates(fit(key, left[key].best)):
            return left
        scores[first_lowest(scores)] = np.inf
        left[key].table["score"] = scores
    return scored


def _interpolates(fit: Smoother) -> bool:
    """Whether most windows are deficient, and would leave any response a singular covariance.

    The response is tried backwards, since a series without noise is fitted exactly by right.
    """
    if fit.sparse_rows[0].mean() <= 0.5:
        return False
    backwards = replace(fit.sample, response=fit.sample.response[::-1])
    resid = fit.refit(backwards).resid / column_scale(backwards.response)
    singular = np.linalg.svd(resid, compute_uv=False)
    return bool(singular[-1] <= RANK_CUTOFF * np.sqrt(len(fit.sample)))
