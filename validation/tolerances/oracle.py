"""How far the oracle lets a candidate stray from the reference, and why."""

import math
from dataclasses import dataclass

# A stable algorithm answers exactly for inputs that are off by some multiple of the rounding
# unit, which grows with the length of its sums. A hundred covers the catalogue's few hundred
# rows. Normal equations lose a further factor of the condition number, 1e4 on the graded cases.
SAFETY = 100.0
# Past so many rows it grows in proportion: in a sum of nearly equal terms the roundings do not
# cancel. On 70,001 rows far from zero LAPACK's QR needs up to 1e4, and normal equations over 1e7.
SAFE_ROWS = 365
# The largest response to four random directions is seldom far below the typical one.
TRIALS = 4
# Where it is, an element is given this share of the median response in its array.
LEAST_SHARE = 0.1
# An exact 0, such as the residual of a row that is fitted alone, can survive seven trials in eight
# and be a rounding error in the rest. So many are made before a port is failed on one.
TRIALS_AT_ZERO = 48
# Where conditioning leaves fewer than four digits, a real mistake could hide in the margin.
WIDEST = 1e-4
# Parameters within 1e-4 of an optimum move the objective by about the square of that. Ten times
# more is no longer the same optimum, or is not the objective at all.
BETTER = 1e-7
# An optimiser's output is noisy by design, and its tolerance is past the cap already. It can be
# judged while that tolerance is this many times the noise.
HEADROOM = 10.0
# A move of so many rounding steps takes a point well clear of an edge, and leaves slopes alone.
ASIDE = 2.0**20
# An element that rounding moves by this share of itself is noise, such as the log determinant of a
# singular matrix. Another order of sums may as well make it NaN or infinite.
NOISE = 1e-3
# By output, errors that never count. As a correlation nears 1 its p-value vanishes, and its digits
# hang on the correlation's last bit, which a few trials may happen not to move. The bound is what
# a closed form is allowed beside a p-value of 1.
NEGLIGIBLE = {"correlation_pvalues": 1e-12}

_DOUBLE = 2.0**-52


@dataclass(frozen=True)
class Profile:
    """The precision that a candidate works in."""

    name: str
    epsilon: float
    # Single precision has no digits to spare for elements far below the largest.
    least_floor: float

    def scaled(self, relative: float) -> float:
        """The tolerance that keeps the same share of this precision's digits."""
        return float(relative ** (math.log(self.epsilon) / math.log(_DOUBLE)))


FLOAT64 = Profile("float64", _DOUBLE, 0.0)
FLOAT32 = Profile("float32", 2.0**-23, 0.1)
PROFILES = {profile.name: profile for profile in (FLOAT64, FLOAT32)}
