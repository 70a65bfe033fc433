"""Where tasks run: this process, local processes or a Dask cluster."""

import logging
import os
import threading
import time
from collections.abc import Iterable, Iterator
from concurrent.futures import BrokenExecutor
from contextlib import ExitStack, contextmanager, suppress
from functools import cache, partial
from importlib import import_module
from pickle import PicklingError
from typing import Any

from joblib import Parallel, cpu_count, parallel_config
from joblib.parallel import LokyBackend
from threadpoolctl import ThreadpoolController

from refimpl.core.checks import check_integer
from refimpl.core.errors import RefimplError

MOST_JOBS = 1024
_LOOPBACK = "127.0.0.1"
_WATCH_SECONDS = 0.5


class Workers:
    """A checked request for workers. None is started before :meth:`start`."""

    def __init__(self, jobs: int, dask: Any) -> None:
        if check_integer(jobs, "jobs", minimum=-1, maximum=MOST_JOBS) == 0:
            raise RefimplError("jobs must be a number of workers, or -1 for all cores, not 0")
        self.jobs = cpu_count() if jobs == -1 else int(jobs)
        self.dask = dask
        if dask is not None and not (isinstance(dask, str | _distributed().Client) and dask):
            raise RefimplError(
                f'dask must be "local", a scheduler\'s address or a Client, not {dask!r}'
            )

    @contextmanager
    def start(self, *, singly: bool) -> Iterator[tuple[Any, int]]:
        """A ``joblib.Parallel``, or None for this process alone, and the number of workers.

        ``singly`` sends tasks one by one, so that none that has finished waits for its batch.
        """
        if self.dask is None and self.jobs == 1:
            yield None, 1
            return
        with ExitStack() as stack:
            backend: dict[str, Any] = {"backend": _Tethered(), "inner_max_num_threads": 1}
            width = self.jobs
            if self.dask is not None:
                client = self._client(stack)
                backend = {"backend": "dask", "client": client}
                width = sum(client.nthreads().values())
                if width == 1:
                    # joblib would run the tasks in this process, though it is given a cluster.
                    yield partial(_in_turn, client), 1
                    return
            width = max(width, 2)
            with parallel_config(**backend):
                parallel = Parallel(
                    n_jobs=width,
                    return_as="generator_unordered",
                    batch_size=1 if singly else "auto",
                    max_nbytes=None,
                )
            try:
                yield stack.enter_context(parallel), width
            except BrokenExecutor as error:
                raise RefimplError(
                    f"a worker died, perhaps for want of memory: try fewer jobs. {error}"
                ) from error
            except PicklingError as error:
                raise RefimplError("the function and its tasks must be picklable") from error

    def _client(self, stack: ExitStack) -> Any:
        distributed = _distributed()
        if not isinstance(self.dask, str):
            if self.dask.status != "running":
                raise RefimplError(f"the Dask client is {self.dask.status}")
            return self.dask
        target = (
            stack.enter_context(local_cluster(self.jobs)) if self.dask == "local" else self.dask
        )
        try:
            return stack.enter_context(distributed.Client(target, set_as_default=False))
        except (OSError, ValueError) as error:
            raise RefimplError(f"cannot reach a Dask scheduler at {self.dask}: {error}") from error


class _Tethered(LokyBackend):
    """joblib's workers, which would otherwise work on, and then idle, after a kill."""

    def configure(self, *arguments: Any, **options: Any) -> Any:
        if os.name == "posix":
            options |= {"initializer": _end_with, "initargs": (os.getpid(),)}
        return super().configure(*arguments, **options)


def _end_with(owner: int) -> None:
    """In a worker: leave once the process that asked for it is gone."""
    parent = os.getppid()

    def watch() -> None:
        # An orphan gets another parent. Signal 0 finds an owner that died before this began.
        with suppress(OSError):
            while os.getppid() == parent:
                os.kill(owner, 0)
                time.sleep(_WATCH_SECONDS)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def local_cluster(jobs: int) -> Any:
    """Single-threaded Dask workers that nothing beyond this machine can reach."""
    # Dask serves health checks over HTTP even without a dashboard, so that is bound too.
    quiet = {"dashboard": False, "dashboard_address": f"{_LOOPBACK}:0"}
    return _distributed().LocalCluster(
        n_workers=jobs,
        threads_per_worker=1,
        host=_LOOPBACK,
        dashboard_address=None,
        worker_dashboard_address=f"{_LOOPBACK}:0",
        scheduler_kwargs=quiet,
        silence_logs=logging.ERROR,
    )


def _in_turn(client: Any, calls: Iterable[Any]) -> Iterator[Any]:
    for function, arguments, _ in calls:
        yield client.submit(partial(function, *arguments), pure=False).result()


def _distributed() -> Any:
    try:
        return import_module("distributed")
    except ImportError as error:
        raise RefimplError('dask= needs Dask. In a clone: pip install ".[dask]"') from error


_LOCK = threading.Lock()
_LIMITS: list[Any] = []


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """Fix the order in which matrix products round.

    The limit belongs to the process, so where tasks share one the last to finish lifts it.
    """
    with _LOCK:
        _LIMITS.append(None if _LIMITS else _controller().limit(limits=1))
    try:
        yield
    finally:
        with _LOCK:
            if (limit := _LIMITS.pop()) is not None:
                limit.restore_original_limits()


@cache
def _controller() -> ThreadpoolController:
    # SciPy brings a BLAS of its own, and a controller knows only those that are loaded.
    import_module("scipy.linalg")
    return ThreadpoolController()
