"""The wrong ports. Each is the Householder port of one operation, with one slip."""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from refimpl_validation.oracle.cases import Selection

from . import slips_of_size as size
from .port import HOUSEHOLDER, SINGLE
from .slips_of_reading import MISREADINGS
from .slips_of_rule import RULES

KINDS = {
    "Misreadings": MISREADINGS,
    "Ignored rules": RULES,
    "Fixed buffers": size.BUFFERS,
    "Blocks and their remainders": size.BLOCKS,
    "Narrow types": size.NARROW_TYPES,
    "Thinned searches and samples": size.THINNED,
    "Approximations for long series": size.APPROXIMATIONS,
    "Optimisers cut short": size.OPTIMISERS,
    "Caps": size.CAPS,
}
SLIPS = {name: slip for table in KINDS.values() for name, slip in table.items()}
# These change how many things there are, which shows as a shape.
OF_COUNT = (
    "close-candidates-merged",
    "half-rounded-down",
    "least-step",
    "repeated-knots-kept",
    "step-from-the-first-rows",
    "trim-without-slack",
    "uint8-counts",
)
# These are faults of precision, which the float32 profile is meant to excuse.
OF_PRECISION = ("float32-inside", "loose-convergence", "normal-equations", "one-pass-variance")


@dataclass(frozen=True)
class WrongPort:
    slip: str
    operation: str

    def __str__(self):
        return f"{self.operation}:{self.slip}"

    @property
    def miscounts(self):
        return self.slip in OF_COUNT or self.operation == "solar.daylight"

    @property
    def misjudges_rank(self):
        """A parametric fit with another cut-off goes wrong only in what it refuses."""
        return self.slip.startswith("cut-off-") and self.operation == "var.fit"

    def may_differ(self, reached):
        """From the correct port, on an input where that reached these slips."""
        return self.slip in reached or self.slip in ("float32-inside", "memorised")

    def functions(self, profile="float64"):
        port = SINGLE if profile == "float32" or self.slip == "float32-inside" else HOUSEHOLDER
        function = replace(port, slip=self.slip).functions()[self.operation]
        if self.slip == "memorised":
            function = _memorising(function, self.operation, profile)
        return {self.operation: function}


def _key(inputs):
    return [np.asarray(value).tolist() for value in inputs.values()]


@cache
def _memory(operation, profile):
    cases = Selection(seed=0, profile=profile, operations=operation, patterns="/fixed/").cases()
    return [(_key(case.problem.inputs), case.problem.reference.outputs) for case in cases]


def _memorising(function, operation, profile):
    """Right on every fixture and every refusal. Elsewhere it pours a stored answer into shape."""

    def recall(**inputs):
        shapes, asked, memory = function(**inputs), _key(inputs), _memory(operation, profile)
        _, stored = max(memory, key=lambda m: sum(a == b for a, b in zip(m[0], asked, strict=True)))
        return {name: np.resize(value, np.shape(shapes[name])) for name, value in stored.items()}

    return recall


def wrong_ports(profile="float64"):
    return [
        WrongPort(slip, operation)
        for slip, (_, operations) in SLIPS.items()
        for operation in operations.split()
        if profile == "float64" or (slip in MISREADINGS and slip not in OF_PRECISION)
    ]
