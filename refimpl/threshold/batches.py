"""The sup statistic of one regime against two, for many bootstrap series at once.

Tuned from ``plain.threshold.curve`` and ``plain.threshold_tests.sup_statistic``. In an
orthonormal basis of the linear fit, what a threshold gains is a function of running sums of
products. Those square the condition number, so they answer only where they keep enough digits.
"""

from collections.abc import Sequence

import numpy as np

from refimpl.core.types import Array, Mask, Matrix, Vector
from refimpl.plain.threshold import fewest_rows
from refimpl.threshold.sample import Sample

# The running sums of a batch: at most so many, and about so many where a series needs fewer.
_MOST_VALUES, _USUAL_VALUES = 2**22, 2**17
# A pivot below this has under ten digits left.
_SOUND = 1e-5
# What must be left of a column after those before it, to be well clear of the rank cut-off.
_INDEPENDENT = 1e-6
# Gains closer than this share of the sum of squares may be in the wrong order.
_DISTINCT = 1e-9


def batch_size(sample: Sample) -> int:
    """How many series like this to take together. It is 0 if even one needs too much memory."""
    rows, count = sample.regressors.shape
    values = rows * count * (count + sample.response.shape[1])
    return max(_USUAL_VALUES // values, 1) if values <= _MOST_VALUES else 0


def sup_statistics(samples: Sequence[Sequence[Sample]], kind: str, trim: float) -> Vector:
    """Of each series, given as a sample for each delay. NaN leaves it to the search."""
    first = samples[0][0].with_regimes(2)
    own, (rows, m) = list(first.columns[0]), first.regressors.shape
    p, order = len(own), [*own, *first.common]
    regressors = np.array([each[0].regressors for each in samples])[:, :, order]
    q, r = np.linalg.qr(np.dstack([regressors, np.array([each[0].response for each in samples])]))
    sure = (np.einsum("bjj->bj", r) ** 2 > _INDEPENDENT**2 * np.sum(r**2, axis=1)).all(axis=1)
    root = r[:, m:, m:]  # Of the linear fit's residual cross-products.

    fewest = max(fewest_rows(trim, rows), p + 1)
    states = np.array([[sample.state for sample in each] for each in samples]).transpose(1, 0, 2)
    by_delay, valid, sound = zip(*(_effects(q, z, p, m, fewest) for z in states), strict=True)
    effects = np.concatenate(by_delay, axis=-1)
    gains = np.sum(np.einsum("jibc,bik->jkbc", effects, root) ** 2, axis=(0, 1))
    gains = np.where(np.hstack(valid), gains, -np.inf)
    best, gain, total = gains.argmax(axis=1), gains.max(axis=1), np.sum(root**2, axis=(1, 2))

    # The shares that the best threshold explains of the residuals' canonical directions.
    chosen = effects[:, :, np.arange(len(best)), best].transpose(2, 0, 1)
    shares = np.linalg.svd(chosen, compute_uv=False) ** 2
    alone = np.sum(gains >= (gain - _DISTINCT * total)[:, None], axis=1) == 1
    sure &= np.all(sound, axis=0) & alone & np.isfinite(gain) & (shares[:, 0] < 1 - _SOUND)
    statistics = np.full(len(samples), np.nan)
    if kind == "F":
        statistics[sure] = rows * gain[sure] / (total - gain)[sure]
    else:
        statistics[sure] = -rows * np.log1p(-shares[sure]).sum(axis=1)
    return statistics


def _effects(q: Array, states: Matrix, p: int, m: int, fewest: int) -> tuple[Array, Mask, Mask]:
    """The residuals' coordinates along what each cut adds: (regressor, equation, series, cut).

    The first p columns of ``q`` span a regime's own regressors, the first m all of them, and the
    rest the residuals. Also which cuts fall between distinct values, and which series are sound.
    """
    order, rows = np.argsort(states, axis=1), states.shape[1]
    valid = np.diff(np.take_along_axis(states, order, axis=1))[:, fewest - 1 : rows - fewest] > 0
    arranged = np.ascontiguousarray(q[np.arange(len(q))[:, None], order].transpose(2, 0, 1))
    sums = np.cumsum(arranged[:p, None] * arranged, axis=-1)[..., fewest - 1 : rows - fewest]
    added = sums[:, :p] - np.einsum("imbc,jmbc->ijbc", sums[:, :m], sums[:, :m])
    table = np.concatenate([added, sums[:, m:]], axis=1)

    sound = np.ones(valid.shape, dtype=bool)
    for j in range(p):  # Cholesky's elimination.
        sound &= table[j, j] > _SOUND
        table[j, j:] /= np.sqrt(np.where(sound, table[j, j], np.inf))
        table[j + 1 :, j + 1 :] -= table[j, j + 1 : p, None] * table[j, j + 1 :]
    return table[:, p:], valid, np.asarray((sound | ~valid).all(axis=1))
