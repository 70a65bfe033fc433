"""Rewrite fixtures from R. Nothing else writes one."""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits
from tqdm import tqdm

from refimpl.core.errors import RefimplError
from refimpl_validation.case import RCase
from refimpl_validation.fixtures import FixtureError, FixtureStore
from refimpl_validation.operation import Values
from refimpl_validation.r import bridge
from refimpl_validation.runner import ask_r

# Of an input's largest value. Processors round sin, tanh and log10 differently, and the simulated
# series carry that on.
_ROUNDING = 1e-12


def record(cases: Sequence[RCase], store: FixtureStore, *, progress: bool = False) -> Counter[str]:
    """Ask R about every case, and only then write, so an error in R changes no file.

    Returns the number of cases left as they were, by the missing package that is the cause.
    """
    bridge.connect()
    answers = []
    skipped: Counter[str] = Counter()
    with threadpool_limits(1):
        for case in tqdm(cases, unit="case", leave=False, disable=not progress):
            try:
                answers.append(ask_r(replace(case, data=partial(steady_data, case, store))))
            except bridge.MissingPackageError as error:
                skipped[str(error)] += 1
            except RefimplError as error:
                raise RefimplError(f"{case.id}: {error}. No fixture was changed") from error
    for answer in answers:
        store.record(answer)
    return skipped


def steady_data(case: RCase, store: FixtureStore) -> Values:
    """The case's arrays, but as recorded before wherever they differ from that by rounding alone.

    The earlier recording is the store's, or else the bundled one.
    """
    data = {name: value for name, value in case.data().items() if name not in case.options}
    for source in (store, FixtureStore()):
        with suppress(FixtureError):
            before = source.recorded(case.id)["inputs"]
            if all(_is_rounding_apart(data[name], before.get(name)) for name in data):
                return {name: before.get(name) for name in data}
    return data


def _is_rounding_apart(built: Any, recorded: Any) -> bool:
    new, old = np.asarray(built), np.asarray(recorded)
    if new.shape != old.shape or new.dtype.kind != "f" or old.dtype.kind != "f":
        return bool(np.array_equal(new, old))
    size = np.abs(old[np.isfinite(old)]).max(initial=0)
    return bool(np.allclose(new, old, rtol=0, atol=_ROUNDING * size, equal_nan=True))
