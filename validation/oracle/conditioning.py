"""How far each output moves when the inputs move by a rounding error.

Only a slope, or the reference's own rounding, may widen a tolerance. A jump, as when a point leaves
a knot or the edge of a window, is exactly what tells ``<`` from ``<=``. So a trial that flips a
discrete output is disregarded, and a change counts only as far as it recurs a short way off, where
no point is on an edge any more.
"""

import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from refimpl.core.types import Array
from refimpl_validation.operation import Operation, Values
from refimpl_validation.tolerances import CLOSED_FORM, Tolerance
from refimpl_validation.tolerances.oracle import (
    ASIDE,
    FLOAT64,
    LEAST_SHARE,
    SAFETY,
    TRIALS,
    TRIALS_AT_ZERO,
    Profile,
)


def run_quietly(operation: Operation, inputs: Values) -> Values:
    """The reference's outputs, whatever the caller's warning filters say."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return operation.run(inputs)


def is_discrete(tolerance: Tolerance) -> bool:
    return tolerance.relative == 0 and not np.any(tolerance.absolute)


def element_scale(value: Array, tolerance: Tolerance, profile: Profile) -> Array:
    """What an element's error is relative to: its size, or a share of the largest one's."""
    size = np.abs(np.where(np.isfinite(value), value, 0.0))
    return np.maximum(size, max(tolerance.floor, profile.least_floor) * size.max(initial=0.0))


def usual_margin(value: Array, tolerance: Tolerance, profile: Profile) -> Array:
    """The error that each element is allowed on well-conditioned input."""
    scale = element_scale(value, tolerance, profile)
    underflow = float(np.finfo(profile.name).tiny)
    return tolerance.absolute + np.maximum(profile.scaled(tolerance.relative) * scale, underflow)


def drift(inputs: Values, step: float) -> float:
    """How far a chosen data value, such as a threshold, can move and still be the same choice."""
    arrays = [np.abs(value) for value in inputs.values() if _is_float(value) and np.ndim(value)]
    sizes = [each.max(initial=0.0, where=np.isfinite(each)) for each in arrays]
    return float(4 * step * max(sizes, default=0.0))


def perturbed(inputs: Values, names: Sequence[str], step: float, trial: int) -> Values:
    """The named arrays, each value moved by a random share of ``step`` times itself.

    Values of equal size move together, in whichever array they stand, and not at all if they
    also stand in an input that stays. The direction depends on the trial and not on the step.
    """
    sizes = {name: np.abs(np.ravel(value)) for name, value in inputs.items() if _is_float(value)}
    levels = np.unique(np.concatenate([sizes[name] for name in names]))
    shares = np.random.default_rng(trial).uniform(-1, 1, len(levels))
    for name in sizes.keys() - set(names):
        shares[np.isin(levels, sizes[name])] = 0.0
    moved = dict(inputs)
    for name in names:
        value = inputs[name]
        share = shares[np.searchsorted(levels, np.abs(value))]
        moved[name] = value + np.where(np.isfinite(value), value, 0.0) * step * share
    return moved


def sensitivity(operation: Operation, inputs: Values, outputs: Values, profile: Profile) -> Values:
    """The largest change of each element over the trials, less any jump."""
    changes = _response(operation, inputs, outputs, profile)
    if profile is FLOAT64:
        return changes
    # Moved inputs miss what rounds on the way, which shows only at the reference's own precision.
    # That scales to a shorter one, unless it is the noise of an iteration.
    own = _response(operation, inputs, outputs, FLOAT64)
    return {
        name: np.maximum(change, own[name] * profile.epsilon / FLOAT64.epsilon)
        if operation.outputs[name].tolerance is CLOSED_FORM
        else change
        for name, change in changes.items()
    }


def rare_rounding(operation: Operation, inputs: Values, outputs: Values) -> Values:
    """The largest change of each element over many trials, in double precision."""
    probe, names = _Probe(operation, inputs, outputs), _arrays(inputs)
    return _largest(probe.trials(names, 2 * FLOAT64.epsilon, TRIALS_AT_ZERO), outputs)


def near_and_far(
    operation: Operation, inputs: Values, outputs: Values, step: float
) -> Iterator[tuple[Values | None, Values | None]]:
    """The outputs after a minute move and after a whole step the same way, for several ways.

    A point exactly on an edge leaves it in both. Only one that is close to an edge parts them.
    """
    probe, names = _Probe(operation, inputs, outputs), _arrays(inputs)
    for trial in range(TRIALS if names else 0):
        for way in (step, -step):
            near, far = (perturbed(inputs, names, size, trial) for size in (way / ASIDE, way))
            yield probe.outputs_at(near), probe.outputs_at(far)


def _arrays(inputs: Values) -> list[str]:
    return [name for name, v in inputs.items() if _is_float(v) and np.ndim(v) and np.size(v)]


def _response(operation: Operation, inputs: Values, outputs: Values, profile: Profile) -> Values:
    step = 2 * profile.epsilon
    here, names = _Probe(operation, inputs, outputs), _arrays(inputs)
    trials = here.trials(names, step)
    # With a point on an edge few trials are left, or none, and only those aside can tell.
    complete = len(trials) == TRIALS
    changes = _largest(trials, outputs)
    usual = {
        name: usual_margin(value, operation.outputs[name].tolerance, profile)
        for name, value in outputs.items()
    }
    if not names or (complete and all(np.all(SAFETY * changes[n] <= usual[n]) for n in outputs)):
        return changes
    # Double precision has no finer step, and a far coarser one than single's is no small change.
    fine = step if profile is FLOAT64 else step / ASIDE
    aside = perturbed(inputs, names, fine * ASIDE, TRIALS)
    there = here.outputs_at(aside)
    recurring = [] if there is None else _Probe(operation, aside, there).trials(names, fine)
    limits = {name: each * step / fine for name, each in _largest(recurring, outputs).items()}
    return {
        name: _levelled(np.minimum(changes[name], limit) if complete else limit)
        for name, limit in limits.items()
    }


def _levelled(change: Array) -> Array:
    """Changes come in whole rounding units, so among many elements one shows none by chance."""
    if not change.size:
        return change
    return np.maximum(change, LEAST_SHARE * np.quantile(change, 0.5, method="lower"))


def _largest(trials: Sequence[Values], outputs: Values) -> Values:
    return {
        name: np.max([np.zeros_like(value), *(trial[name] for trial in trials)], axis=0)
        for name, value in outputs.items()
    }


def _is_float(value: object) -> bool:
    return np.asarray(value).dtype.kind == "f"


@dataclass(frozen=True, eq=False)
class _Probe:
    operation: Operation
    inputs: Values
    outputs: Values

    def trials(self, names: Sequence[str], step: float, count: int = TRIALS) -> list[Values]:
        found = (self.trial(names, step, number) for number in range(count if names else 0))
        return [changes for changes in found if changes is not None]

    def trial(self, names: Sequence[str], step: float, number: int) -> Values | None:
        """Each output's change, or None if something discrete has flipped."""
        moved = self.outputs_at(perturbed(self.inputs, names, step, number))
        if moved is None:
            return None
        changes = {}
        for name, before in self.outputs.items():
            after, finite = moved[name], np.isfinite(before)
            if (np.isfinite(after) != finite).any():
                return None
            change = np.abs(np.where(finite, after, 0.0) - np.where(finite, before, 0.0))
            if is_discrete(self.operation.outputs[name].tolerance):
                counts = (before == np.round(before)) & (after == np.round(after))
                if (change > np.where(counts, 0.0, drift(self.inputs, step))).any():
                    return None
                change = np.zeros_like(change)
            changes[name] = change
        return changes

    def outputs_at(self, inputs: Values) -> Values | None:
        """The reference's outputs on other inputs, if it gives the same ones in the same shapes."""
        try:
            moved = run_quietly(self.operation, inputs)
        except (ValueError, ArithmeticError):
            return None
        ours, theirs = ({name: each[name].shape for name in each} for each in (self.outputs, moved))
        return moved if ours == theirs else None
