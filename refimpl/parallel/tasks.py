"""Map a function over numbered tasks."""

import os
from collections.abc import Callable, Generator, Mapping, Sequence
from contextlib import suppress
from functools import cache, partial
from numbers import Integral
from typing import Any

import numpy as np
from joblib import delayed
from tqdm import tqdm

from refimpl.core.checks import check_flag, check_integer
from refimpl.core.errors import RefimplError
from refimpl.core.types import Seed
from refimpl.parallel.checkpoint import Arrays, Checkpoint
from refimpl.parallel.workers import Workers, one_blas_thread

TaskFunction = Callable[[Any, np.random.Generator], Mapping[str, Any]]

# Ten times the largest study of the papers, which is 2,500 sensor subsets on each of 365 days.
MOST_TASKS = 10_000_000
# Results are held for one round. A longer round leaves the workers idle less often.
_ROUND_PER_WORKER = 32


def check_count(count: int, what: str = "tasks", *, most: int = MOST_TASKS) -> int:
    """Refuse a request of absurd size, before anything is built for it."""
    if check_integer(count, f"the number of {what}") > most:
        digits = int(count).bit_length() * np.log10(2)
        shown = f"{count:,}" if digits < 40 else f"about 10^{digits:.0f}"
        raise RefimplError(f"this asks for {shown} {what}, and the most is {most:,}: ask for fewer")
    return int(count)


def map_tasks(
    function: TaskFunction,
    tasks: int | Sequence[Any],
    *,
    seed: Seed = None,
    jobs: int = 1,
    dask: Any = None,
    progress: bool = False,
    checkpoint: str | os.PathLike[str] | None = None,
    settings: Mapping[str, Any] | None = None,
    unit: str = "task",
) -> Generator[Arrays, None, None]:
    """Yield ``function(task, rng)`` for each task, in order, whatever runs them.

    The options and the checkpoint's identity are checked at the call. Work starts at the first
    result asked for, and only a few dozen results a worker are held at once.

    Parameters
    ----------
    function : callable
        Picklable. It returns a mapping from names to numbers, text or arrays of them, and these
        come back as arrays. ``rng`` depends on the seed and the task's number alone.
    tasks : int or sequence
        A count, for the tasks 0, 1, ...; or anything with ``len`` and ``[number]``, whose items
        are made as they are needed and sent to one worker each.
    seed : int or numpy.random.Generator, optional
        Without one a checkpoint remembers the entropy that its first run drew.
    jobs : int
        How many local workers; -1 for one a core.
    dask : str or distributed.Client, optional
        "local" for a cluster of ``jobs`` workers on loopback, a scheduler's address, or a client.
    progress : bool
        Show a bar.
    checkpoint : path, optional
        A folder that keeps each finished task, and from which a later call resumes.
    settings : mapping
        Needed with ``checkpoint``: by name, all the data and options that the results depend on.
        Numbers, text, arrays, pandas objects, and lists, mappings and dataclasses of them.
        Add or raise a "revision" among them when the function comes to return other results.
    unit : str
        What the bar and the messages call a task.
    """
    counted: Any = tasks
    count = check_count(counted if isinstance(tasks, Integral) else _length(tasks), f"{unit}s")
    items = range(count) if isinstance(tasks, Integral) else counted
    workers = Workers(jobs, dask)
    check_flag(progress, "progress")
    if isinstance(seed, np.random.Generator):
        seed = int(seed.integers(2**63))
    chosen = None if seed is None else check_integer(seed, "seed")
    entropy: Any = np.random.SeedSequence(chosen).entropy

    store = None
    if checkpoint is not None:
        if settings is None:
            raise RefimplError("a checkpoint needs settings=: the data and options of the run")
        run = {"function": _name(function), f"number of {unit}s": count, "seed": chosen}
        store = Checkpoint.open(checkpoint, run, settings, entropy)
        entropy = store.entropy
    bar = partial(tqdm, total=count, unit=unit, leave=None, disable=not progress)
    return _stream(partial(_run_task, function, entropy), items, workers, store, bar)


def _stream(
    run_task: Callable[[int, Any], tuple[int, Arrays]],
    tasks: Sequence[Any],
    workers: Workers,
    store: Checkpoint | None,
    make_bar: Callable[[], Any],
) -> Generator[Arrays, None, None]:
    """Work in rounds. Each result is saved as it arrives, and so never waits for the consumer."""
    with workers.start(singly=store is not None) as (parallel, width), make_bar() as bar:
        size = 1 if parallel is None else _ROUND_PER_WORKER * width
        for first in range(0, len(tasks), size):
            numbers = range(first, min(first + size, len(tasks)))
            done = {n: store.load(n) for n in numbers if store is not None and store.has(n)}
            bar.update(len(done))
            waiting = [number for number in numbers if number not in done]
            if parallel is None or not waiting:
                arriving = (run_task(number, tasks[number]) for number in waiting)
            else:
                arriving = parallel(delayed(run_task)(number, tasks[number]) for number in waiting)
            for number, result in arriving:
                if store is not None:
                    store.save(number, result)
                done[number] = result
                bar.update()
            for number in numbers:
                yield done.pop(number)


@cache
def _warm_allocator() -> None:
    """Once glibc has freed a large block, it reuses the memory of smaller arrays.

    Until then it maps each afresh, which costs a new worker a quarter of its time in page faults.
    """
    np.empty(2**24, dtype=np.uint8)


def _run_task(function: TaskFunction, entropy: int, number: int, task: Any) -> tuple[int, Arrays]:
    rng = np.random.default_rng(np.random.SeedSequence(entropy, spawn_key=(number,)))
    _warm_allocator()
    with one_blas_thread():
        result = function(task, rng)
    if not isinstance(result, Mapping) or not all(isinstance(name, str) for name in result):
        raise RefimplError(f"task {number} must return a mapping from names to arrays")
    return number, {
        name: _plain(value, f"{name!r} of task {number}") for name, value in result.items()
    }


def _plain(value: Any, what: str) -> Any:
    # Copied in one layout, so that sums over it round alike from a worker and from a file.
    with suppress(ValueError):
        if not (array := np.array(value, order="C")).dtype.hasobject:
            return array
    raise RefimplError(f"{what} is not numbers or text in rows of equal length")


def _length(tasks: Any) -> int:
    if not (hasattr(tasks, "__len__") and hasattr(tasks, "__getitem__")):
        raise RefimplError(f"tasks must be a count or a sequence, not {tasks!r:.60}")
    # len() cannot return a number as large as a count of subsets can be.
    if isinstance(tasks, range):
        return max(0, -((tasks.start - tasks.stop) // tasks.step))
    return int(tasks.__len__())


def _name(function: Any) -> str:
    while isinstance(function, partial):
        function = function.func
    return str(getattr(function, "__qualname__", type(function).__qualname__))
