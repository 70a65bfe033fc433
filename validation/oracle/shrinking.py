"""Find a smaller input that fails in the same way, in rows and in every other dimension."""

import time
import warnings
from collections import defaultdict
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial

import numpy as np

from refimpl_validation.case import Verdict
from refimpl_validation.operation import Values
from refimpl_validation.oracle.candidate import Candidate
from refimpl_validation.oracle.cases import OracleCase
from refimpl_validation.oracle.judgement import judge_answer
from refimpl_validation.oracle.problem import Problem
from refimpl_validation.oracle.protocol import Answer
from refimpl_validation.sizes import all_sizes

ATTEMPTS = 60
SECONDS = 3.0
LARGE_SECONDS = 30.0

# Where the reference is slower than this, conditioning is probed for the last find alone.
_PROBED_SECONDS = 0.02
_CONFIRMATIONS = 3

# An input, and an axis of it. An integer has no axis: it is a size itself.
Extent = tuple[str, int | None]


def shrink(
    candidate: Candidate,
    problem: Problem,
    answer: Answer,
    verdict: Verdict,
    case: OracleCase | None = None,
) -> tuple[Problem, Verdict]:
    """The smallest failing problem that was found in the time, which may be the given one."""
    search = _Search(candidate, problem, answer, verdict)
    with suppress(_OutOfTimeError):
        if case is not None and case.kind == "large":
            _redraw(search, case)
        # A sweep of the rows is dear, and fewer lags or series leave room for fewer rows.
        _cut_rows(search, ATTEMPTS // 6)
        _cut_others(search)
        _cut_rows(search, ATTEMPTS)
    return search.smallest()


def row_inputs(problem: Problem) -> tuple[list[str], int]:
    """The inputs that have a row for each of the sample's, and how many that is."""
    lengths = {
        name: len(problem.inputs[name])
        for name, declared in problem.operation.inputs.items()
        if declared.rows and problem.inputs[name] is not None
    }
    count = next(iter(lengths.values()), 0)
    return [name for name, length in lengths.items() if length == count], count


class _OutOfTimeError(Exception):
    pass


class _Search:
    def __init__(self, candidate: Candidate, problem: Problem, answer: Answer, verdict: Verdict):
        self._candidate, self._first, self._verdict = candidate, problem, verdict
        self._kind, self._found = answer.kind, [(problem, answer)]
        self._deadline = time.monotonic() + (LARGE_SECONDS if problem.large else SECONDS)

    @property
    def problem(self) -> Problem:
        return self._found[-1][0]

    def fails(self, make: Callable[[], Values]) -> bool:
        """Whether these inputs fail as the first did. If so, the search goes on from them."""
        if time.monotonic() > self._deadline:
            raise _OutOfTimeError
        first = self._first
        try:
            with warnings.catch_warnings(action="ignore"):
                smaller = Problem(first.operation, make(), first.profile, large=first.large)
        except ValueError:
            return False
        if smaller.defect:
            return False
        reply = self._candidate.attempt(smaller, aside=True)
        if reply.late or (reply.kind == "fault" and self._kind != "fault"):
            raise _OutOfTimeError
        slow = smaller.reference.seconds > _PROBED_SECONDS and first.large
        if reply.kind != self._kind or not self._alike(
            judge_answer(smaller.unprobed() if slow else smaller, reply)
        ):
            return False
        self._found.append((smaller, reply))
        return True

    def smallest(self) -> tuple[Problem, Verdict]:
        for problem, reply in self._found[1:][::-1][:_CONFIRMATIONS]:
            if self._alike(verdict := judge_answer(problem, reply)):
                return problem, verdict
        return self._first, self._verdict

    def _alike(self, found: Verdict) -> bool:
        """Only in what failed before: a tiny sample can go wrong for reasons of its own."""
        before, after = (
            {each.quantity for each in verdict.comparisons if not each.agrees}
            for verdict in (self._verdict, found)
        )
        return found.status == "fail" and (not before or (bool(after) and after <= before))


def _least(search: _Search, size: int, make: Callable[[int], Values]) -> int:
    """The least size that still fails, if all above it do.

    Small sizes are cheap, and a port's limit tends to be a power of two. So the sizes just past
    those come first, then the one just below the first to fail, and only then bisection.
    """
    low = 0
    for trial in [1, *(2**power + 1 for power in range(size.bit_length()))]:
        if trial >= size:
            break
        low, size = (low, trial) if search.fails(partial(make, trial)) else (trial, size)
    trial = size - 1
    while size - low > 1:
        low, size = (low, trial) if search.fails(partial(make, trial)) else (trial, size)
        trial = (low + size) // 2
    return size


def _redraw(search: _Search, case: OracleCase) -> None:
    """Draw a large case again at smaller sizes, which keeps inputs that depend on each other."""
    sizes, settings = all_sizes()[case.operation], case.settings

    def drawn(name: str, size: int) -> Values:
        return sizes.draw(case.generator(), **{**settings, name: size})

    others = [name for name in settings if name in sizes.dimensions and name != "rows"]
    for name in [*others, "rows"]:
        size = settings.get(name, search.problem.sizes[name])
        settings[name] = _least(search, size, partial(drawn, name))


def _cut_rows(search: _Search, attempts: int) -> None:
    """Cut ever smaller blocks of rows."""
    names, count = row_inputs(search.problem)

    def without(rows: slice) -> Values:
        inputs = search.problem.inputs
        return {**inputs, **{name: np.delete(inputs[name], rows, axis=0) for name in names}}

    block = count // 2
    while block:
        end = count
        while end >= block and count > block:
            if (attempts := attempts - 1) < 0:
                return
            count -= block * search.fails(partial(without, slice(end - block, end)))
            end -= block
        block //= 2


def _cut_others(search: _Search) -> None:
    """Keep the start of each other axis, and lower each integer. Equal ones first go together."""
    alike = defaultdict(list)
    for extent, size in _extents(search.problem).items():
        alike[size].append(extent)
    together = [group for group in alike.values() if len(group) > 1]
    for group in [*together, *([extent] for extent in _extents(search.problem))]:
        size = min(_extents(search.problem).get(extent, 1) for extent in group)
        _least(search, size, partial(_cut, search.problem.inputs, group))


def _extents(problem: Problem) -> dict[Extent, int]:
    rows, _ = row_inputs(problem)
    extents: dict[Extent, int] = {}
    for name, value in problem.inputs.items():
        if type(value) is int:
            extents[name, None] = value
        extents |= {(name, axis): size for axis, size in enumerate(np.shape(value))}
    return {
        (name, axis): size
        for (name, axis), size in extents.items()
        if size > 1 and not (name in rows and axis == 0)
    }


def _cut(inputs: Values, group: Sequence[Extent], size: int) -> Values:
    cut = dict(inputs)
    for name, axis in group:
        cut[name] = size if axis is None else np.take(cut[name], range(size), axis=axis)
    return cut
