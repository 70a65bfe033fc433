"""One input to one operation: what the reference answers, and how far a candidate may stray."""

import copy
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from refimpl.core.errors import RefimplError
from refimpl.core.types import Array
from refimpl_validation.operation import Operation, Values
from refimpl_validation.oracle import cache
from refimpl_validation.oracle.conditioning import (
    drift,
    element_scale,
    is_discrete,
    near_and_far,
    rare_rounding,
    run_quietly,
    sensitivity,
    usual_margin,
)
from refimpl_validation.oracle.protocol import Answer
from refimpl_validation.sizes import all_sizes
from refimpl_validation.tolerances.oracle import (
    BETTER,
    FLOAT64,
    HEADROOM,
    NEGLIGIBLE,
    NOISE,
    PROFILES,
    SAFE_ROWS,
    SAFETY,
    WIDEST,
    Profile,
)

# No case of the quick check holds so many numbers.
SMALL = 20_000


@dataclass(frozen=True, eq=False)
class Margin:
    """How far below and above its expected value each element may lie.

    Where conditioning would widen it past the cap, the output cannot be judged. ``noise`` marks
    the elements of which the reference itself has hardly a digit.
    """

    below: Array
    above: Array
    judgeable: bool
    noise: Array


class Problem:
    """The inputs are completed with their defaults, and rounded to the profile's precision.

    A ``large`` problem's conditioning is probed only for an answer outside the usual margin. What
    the reference says of a ``stored`` one is kept on disk.
    """

    def __init__(
        self,
        operation: Operation,
        inputs: Values,
        profile: Profile,
        *,
        must_refuse: bool = False,
        large: bool = False,
        stored: bool = False,
    ):
        self.operation, self.profile, self.must_refuse = operation, profile, must_refuse
        self.large, self._stored = large, stored
        self.inputs: Values = {
            name: representable(value, profile)
            for name, value in operation.complete(inputs).items()
        }

    def sibling(self, operation: Operation, inputs: Values) -> "Problem":
        """Another problem on the same data, which is treated as this one is."""
        return Problem(operation, inputs, self.profile, large=self.large, stored=self._stored)

    def unprobed(self) -> "Problem":
        """The same, taken to be well-conditioned. A failure on it is only a suspicion."""
        other = copy.copy(self)
        other.sensitivity, other.needs_double = {}, False
        return other

    @cached_property
    def reference(self) -> Answer:
        def timed() -> Values:
            started = time.perf_counter()
            outputs = run_quietly(self.operation, self.inputs)
            return {**outputs, ".seconds": time.perf_counter() - started}

        try:
            outputs = self._once("outputs", timed)
        except RefimplError as error:
            return Answer("refused", text=str(error))
        except Exception as error:
            return Answer("error", text=f"{type(error).__name__}: {error}")
        seconds = float(outputs.pop(".seconds"))
        return Answer("outputs", outputs, seconds=seconds)

    def _once(self, question: str, compute: Callable[[], Values]) -> Values:
        if not self._stored:
            return compute()
        question = f"{question} of {self.operation.name} in {self.profile.name}"
        return cache.remembered(question, self.inputs, compute)

    @property
    def numbers(self) -> int:
        """How many there are in the request and in the reference's answer."""
        return count_numbers(self.inputs) + count_numbers(self.reference.outputs)

    @property
    def sizes(self) -> dict[str, int]:
        """In each of the operation's dimensions. Input that must be refused has none."""
        sizes = all_sizes().get(self.operation.name)
        if sizes is None or self.must_refuse:
            return {}
        return {"rows": 0} | sizes.measure(self.inputs)

    @property
    def defect(self) -> str:
        """Why the reference gives nothing to judge by; as a rule, empty."""
        answer = self.reference
        if answer.kind == ("refused" if self.must_refuse else "outputs"):
            return ""
        if answer.kind == "outputs":
            return "the reference itself accepts this input"
        verb = "refuses" if answer.kind == "refused" else "fails on"
        return f"the reference itself {verb} this input: {answer.text}"

    @cached_property
    def sensitivity(self) -> Values:
        return self._once(
            "sensitivity",
            lambda: sensitivity(self.operation, self.inputs, self.reference.outputs, self.profile),
        )

    @cached_property
    def _rare_rounding(self) -> Values:
        return rare_rounding(self.operation, self.inputs, self.reference.outputs)

    @cached_property
    def needs_double(self) -> bool:
        """Whether an edge or a tie is closer than the profile can resolve, yet not exactly met."""
        if self.profile is FLOAT64:
            return False
        step = 2 * self.profile.epsilon
        pairs = near_and_far(self.operation, self.inputs, self.reference.outputs, step)
        return any(self._differ(near, far) for near, far in pairs)

    def _differ(self, near: Values | None, far: Values | None) -> bool:
        if near is None or far is None:
            return near is not far
        for name, value in near.items():
            margin = self.margin(name, value)
            with np.errstate(invalid="ignore"):
                close = np.abs(far[name] - value) <= margin.above
            close |= (far[name] == value) | (np.isnan(far[name]) & np.isnan(value))
            if margin.judgeable and not close.all():
                return True
        return False

    def margin(self, name: str, expected: Array, *, probe: bool = True) -> Margin:
        """Around the reference's value, or around its value for another choice in a tie.

        Without ``probe`` it is the margin of well-conditioned input, which is never wider.
        """
        tolerance, profile = self.operation.outputs[name].tolerance, self.profile
        scale = element_scale(expected, tolerance, profile)
        if is_discrete(tolerance):
            # A chosen value may be a sum of inputs, which single precision rounds. A count is not.
            step = 0.0 if profile is FLOAT64 else 2 * profile.epsilon
            rounding = np.where(expected == np.round(expected), 0.0, drift(self.inputs, step))
            return Margin(rounding, rounding, True, np.zeros(expected.shape, bool))
        change = (self.sensitivity if probe else {}).get(name, np.zeros(()))
        if change.shape != expected.shape:
            change = change.max(initial=0.0)
        usual = usual_margin(expected, tolerance, profile)
        usual = np.maximum(usual, profile.scaled(NEGLIGIBLE.get(name, 0.0)))
        cap = np.maximum(usual, profile.scaled(WIDEST) * np.where(scale > 0, scale, 1.0))
        rows = max((len(each) for each in self.inputs.values() if np.ndim(each)), default=0)
        safety = SAFETY * max(rows / SAFE_ROWS, 1)
        worse = np.clip(safety * change, usual, cap)
        # A one-sided tolerance excuses a weaker optimiser than ours. Here ours is the truth.
        better = np.maximum(worse, profile.scaled(BETTER) * scale)
        return Margin(
            better if tolerance.side == "at most" else worse,
            better if tolerance.side == "at least" else worse,
            bool(np.all((safety * change <= cap) | (HEADROOM * change <= usual))),
            (change > NOISE * scale) & (scale > 0) & np.isfinite(expected),
        )

    def margin_at_zeros(self, name: str, value: Array, expected: Array) -> Margin:
        """The margin after many more trials, if the value strays a little and at exact 0s alone."""
        margin, tolerance = self.margin(name, expected), self.operation.outputs[name].tolerance
        cap = WIDEST * element_scale(expected, tolerance, self.profile)
        stray = (value < expected - margin.below) | (value > expected + margin.above)
        slight = (expected == 0) & (np.abs(value) <= cap)
        if self.numbers > SMALL or is_discrete(tolerance) or not slight[stray].all():
            return margin
        change = self._rare_rounding.get(name, np.zeros(0))
        if change.shape != expected.shape:
            return margin
        # A change past the cap is a jump, which widens nothing.
        wider = np.where(slight & (SAFETY * change <= cap), SAFETY * change, 0.0)
        below, above = np.maximum(margin.below, wider), np.maximum(margin.above, wider)
        return replace(margin, below=below, above=above)


def count_numbers(values: Values) -> int:
    return sum(map(np.size, values.values()))


def representable(value: object, profile: Profile) -> object:
    """Floats rounded to the profile's precision, but still held as float64."""
    array = np.asarray(value)
    if profile is FLOAT64 or array.dtype.kind != "f":
        return value
    with np.errstate(over="ignore"):
        rounded = array.astype(profile.name).astype(float)
    return rounded if isinstance(value, np.ndarray) else rounded.item()


def profile_named(name: str) -> Profile:
    if name not in PROFILES:
        raise RefimplError(f"profile must be {' or '.join(map(repr, PROFILES))}, not {name!r}")
    return PROFILES[name]
