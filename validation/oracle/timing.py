"""Time a candidate beside the reference at growing sizes. Only a right answer has a time."""

import statistics
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from refimpl_validation.case import Status
from refimpl_validation.operation import Values
from refimpl_validation.oracle.candidate import Candidate
from refimpl_validation.oracle.judgement import judge_answer
from refimpl_validation.oracle.problem import Problem, profile_named
from refimpl_validation.oracle.stand_ins import StandIns, settings_like
from refimpl_validation.sizes import Sizes

_RUNGS = 5
_FEWEST_ROWS = 200


@dataclass(frozen=True)
class Timing:
    """One operation at one size: the seconds of each repeat, if every answer was right.

    With ``round_trip``, the candidate's seconds include the reading and writing of JSON.
    """

    operation: str
    size: int
    status: Status
    message: str = ""
    reference_seconds: Sequence[float] = ()
    candidate_seconds: Sequence[float] = ()
    round_trip: bool = False

    @property
    def ratios(self) -> list[float]:
        """The reference's time over the candidate's, for each repeat."""
        pairs = zip(self.reference_seconds, self.candidate_seconds, strict=True)
        return [ours / max(theirs, 1e-9) for ours, theirs in pairs]

    @property
    def speed(self) -> float | None:
        return statistics.median(self.ratios) if self.ratios else None


@dataclass(frozen=True, kw_only=True)
class Stopwatch:
    """The candidate must have been entered. An empty ``ladder`` rises to the largest case."""

    candidate: Candidate
    dimension: str
    ladder: Sequence[int]
    repeats: int
    seed: int
    profile: str

    def timings(self, sizes: Sizes) -> Iterator[Timing]:
        """In growing order, until an answer is wrong."""
        largest = max(sizes.large.values(), key=lambda each: each.get(self.dimension, 0))
        # Its sizes and what bounds its cost, but ordinary data and the plainest options.
        wanted = {*sizes.dimensions, *sizes.kept} - {"data"}
        settings = {name: value for name, value in largest.items() if name in wanted}
        name = sizes.operation.name
        # Finding an input that it accepts also warms both sides up, and lets a compiler run.
        if model := StandIns(self.candidate).model(name, self.seed, self.profile):
            settings = {**settings_like(sizes, model), **settings}
        for size in self.ladder or self._rungs(settings.get(self.dimension, 1)):
            timing = self._timing(sizes, {**settings, self.dimension: size})
            yield timing
            if timing.status == "fail":
                return

    def _rungs(self, top: int) -> list[int]:
        bottom = min(top, _FEWEST_ROWS) if self.dimension == "rows" else 1
        between = (int(float(f"{size:.2g}")) for size in np.geomspace(bottom, top, _RUNGS)[:-1])
        return sorted({*between, top})

    def _timing(self, sizes: Sizes, settings: Values) -> Timing:
        name, size = sizes.operation.name, settings[self.dimension]
        ours, theirs, round_trip = [], [], False
        # New data each time, so that a candidate gains nothing by remembering an answer.
        for repeat in range(self.repeats):
            try:
                inputs = sizes.draw(np.random.default_rng([self.seed, size, repeat]), **settings)
            except ValueError:
                return Timing(name, size, "skipped", "there is no input of this size")
            problem = Problem(sizes.operation, inputs, profile_named(self.profile), large=True)
            if problem.defect:
                return Timing(name, size, "skipped", problem.defect)
            answer = self.candidate.attempt(problem)
            verdict = judge_answer(problem, answer)
            if verdict.status != "pass":
                return Timing(name, size, verdict.status, verdict.message)
            ours.append(problem.reference.seconds)
            theirs.append(answer.seconds)
            round_trip |= answer.round_trip
        return Timing(name, size, "pass", "", ours, theirs, round_trip)
