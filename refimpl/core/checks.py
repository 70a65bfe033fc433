"""Checks of options. Each returns the value in its plain form, or raises RefimplError."""

import math
from collections.abc import Collection, Iterable
from numbers import Integral, Real
from typing import Any

import numpy as np

from refimpl.core.errors import RefimplError
from refimpl.core.types import Seed

TRENDS = ("none", "constant")
# For the models that can have a time trend beside the intercept.
TIME_TRENDS = (*TRENDS, "linear")
_LONGEST_LIST = 100_000


def check_integer(value: Any, name: str, *, minimum: int = 0, maximum: int | None = None) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise RefimplError(f"{name} must be a whole number, not {value!r}")
    if int(value) < minimum:
        raise RefimplError(f"{name} must be at least {minimum}, not {value}")
    if maximum is not None and int(value) > maximum:
        raise RefimplError(f"{name} must be at most {maximum:,}, not {value:,}")
    return int(value)


def check_number(
    value: Any, name: str, *, above: float = -math.inf, below: float = math.inf
) -> float:
    """A finite number strictly between the two bounds."""
    if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
        raise RefimplError(f"{name} must be a finite number, not {value!r}")
    if not above < float(value) < below:
        bounds = [f"above {above:g}"] * (above > -math.inf)
        bounds += [f"below {below:g}"] * (below < math.inf)
        raise RefimplError(f"{name} must be {' and '.join(bounds)}, not {value}")
    return float(value)


def check_level(value: Any) -> float:
    """The coverage of a band or an interval."""
    return check_number(value, "level", above=0, below=1)


def check_tail_share(value: Any, name: str) -> float:
    """The share of a sample that is set aside at each end, which may be none."""
    if not 0 <= check_number(value, name) < 0.5:
        raise RefimplError(f"{name} must be at least 0 and below 0.5, not {value}")
    return float(value)


def check_flag(value: Any, name: str) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise RefimplError(f"{name} must be True or False, not {value!r}")
    return bool(value)


def check_choice(value: Any, name: str, choices: Collection[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise RefimplError(f"{name} must be one of {', '.join(map(repr, choices))}, not {value!r}")
    return value


def check_candidates(value: Any, name: str, *, minimum: int = 0) -> tuple[int, ...]:
    """One whole number or several to search over, in increasing order."""
    if isinstance(value, str) or not isinstance(value, Iterable) or getattr(value, "ndim", 1) == 0:
        return (check_integer(value, name, minimum=minimum),)
    numbers: set[int] = set()
    for each in value:
        number = check_integer(each, name, minimum=minimum)
        if number in numbers:
            raise RefimplError(f"{name} holds {number} twice")
        if len(numbers) == _LONGEST_LIST:
            raise RefimplError(f"{name} holds more than {_LONGEST_LIST:,} values")
        numbers.add(number)
    if not numbers:
        raise RefimplError(f"{name} is empty")
    return tuple(sorted(numbers))


def check_lags(value: Any, name: str = "lags", *, minimum: int = 1) -> tuple[int, ...]:
    """A list of lags in increasing order. A number p stands for minimum, ..., p."""
    if isinstance(value, Integral):
        last = check_integer(value, name, minimum=minimum, maximum=_LONGEST_LIST)
        return tuple(range(minimum, last + 1))
    return check_candidates(value, name, minimum=minimum)


def check_sample(observations: int, lost: int, coefficients: int) -> None:
    """Require more rows than coefficients once the first ``lost`` have gone to lags."""
    if observations - lost <= coefficients:
        raise RefimplError(
            f"the series is too short: it has {observations} observations, and {coefficients} "
            f"coefficients after {lost} lost to lags need at least {lost + coefficients + 1}"
        )


def generator(seed: Seed) -> np.random.Generator:
    """The only source of randomness. None draws fresh entropy."""
    if seed is None or isinstance(seed, np.random.Generator):
        return np.random.default_rng(seed)
    return np.random.default_rng(check_integer(seed, "seed"))
