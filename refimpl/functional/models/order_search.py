"""Choose an autoregression's order, delay and bandwidth together.

Tuned from ``plain.functional.selection_scores``.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd
from tqdm import tqdm

from refimpl.core.checks import check_sample
from refimpl.core.errors import RefimplError
from refimpl.core.inputs import check_varies
from refimpl.core.types import Matrix
from refimpl.functional.estimators.designs import LagDesign
from refimpl.functional.models.bandwidth_search import Candidates, Estimator, Search
from refimpl.plain.regression import first_lowest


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

    lowest = np.array([each.table["score"].min() for each in scored.values()])
    order, delay = list(scored)[first_lowest(lowest)]
    table = pd.concat({key: each.table for key, each in scored.items()}, names=["order", "delay"])
    return design.lags[:order], delay, scored[order, delay], table
