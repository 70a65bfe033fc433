import math
import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import suppress
from functools import partial

import numpy as np
import pytest

import refimpl as ri
from refimpl.parallel import check_count, map_tasks
from refimpl.parallel.workers import local_cluster


def make_task():
    """Defined in a function, so that it travels by value to workers that cannot import tests."""

    def task(number, rng):
        from threadpoolctl import threadpool_info

        matrix = rng.standard_normal((20, 20))
        threads = max(each["num_threads"] for each in threadpool_info()) if number < 4 else 1
        return {"product": matrix @ matrix, "task": number, "threads": threads, "pid": os.getpid()}

    return task


def run(count=70, **options):
    results = list(map_tasks(make_task(), count, seed=3, **options))
    assert [each["task"] for each in results] == list(range(count))
    assert all(each["threads"] == 1 for each in results)
    return b"".join(each["product"].tobytes() for each in results), {int(r["pid"]) for r in results}


def test_local_workers_give_the_same_bytes():
    serial, _ = run()
    pooled, pids = run(jobs=2)
    assert pooled == serial
    assert os.getpid() not in pids
    assert serial.startswith(run(5)[0])


def test_blas_has_one_thread_during_a_task_only():
    from threadpoolctl import threadpool_info, threadpool_limits

    with threadpool_limits(2):
        before = threadpool_info()
        run(2)
        assert threadpool_info()[: len(before)] == before


def test_a_real_cluster_gives_the_same_bytes_and_stays_on_loopback(tmp_path):
    distributed, psutil = pytest.importorskip("distributed"), pytest.importorskip("psutil")
    serial, _ = run()
    with local_cluster(2) as cluster, distributed.Client(cluster, set_as_default=False) as client:
        workers = set(client.run(os.getpid).values())
        for options in ({"dask": client}, {"dask": cluster.scheduler_address}):
            assert run(**options) == (serial, workers)
        assert run(dask=client, checkpoint=tmp_path, settings={})[0] == serial
        assert len(list(tmp_path.glob("*/*.npz"))) == 70
        hosts = {
            connection.laddr.ip
            for pid in (os.getpid(), *workers)
            for connection in psutil.Process(pid).net_connections()
            if connection.status == "LISTEN"
        }
        assert hosts == {"127.0.0.1"}
        routes = cluster.scheduler.http_application.applications
        assert not any("bokeh" in type(each).__module__ for each in routes)
    with pytest.raises(ri.RefimplError, match="client is closed"):
        run(dask=client)


def test_a_local_cluster_of_one_worker_is_really_used():
    pytest.importorskip("distributed")
    results, pids = run(4, dask="local")
    assert results == run(4)[0]
    assert os.getpid() not in pids


def test_a_scheduler_that_does_not_answer_is_named():
    pytest.importorskip("distributed")
    import dask

    with socket.socket() as ours, dask.config.set({"distributed.comm.timeouts.connect": "0.2s"}):
        ours.bind(("127.0.0.1", 0))
        with pytest.raises(ri.RefimplError, match="cannot reach a Dask scheduler"):
            run(dask=f"tcp://127.0.0.1:{ours.getsockname()[1]}")


def test_missing_dask_is_named_with_its_command(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(ri.RefimplError, match=r"pip install .*\[dask\]"):
        run(dask="local")


@pytest.mark.parametrize("jobs", [1, 2])
def test_tasks_are_made_only_as_results_are_taken(jobs):
    class Counting:
        made = 0

        def __len__(self):
            return 10**6

        def __getitem__(self, number):
            self.made += 1
            return number

    tasks = Counting()
    results = map_tasks(make_task(), tasks, jobs=jobs)
    assert [next(results)["task"] for _ in range(100)] == list(range(100))
    results.close()
    assert tasks.made <= 100 + 32 * jobs


def test_a_workers_error_and_its_death_reach_the_caller():
    def refuse(number, rng):
        raise ri.RefimplError("no such day")

    with pytest.raises(ri.RefimplError, match="no such day"):
        list(map_tasks(refuse, 3, jobs=2))
    with pytest.raises(ri.RefimplError, match="a worker died"):
        list(map_tasks(lambda number, rng: os._exit(1), 3, jobs=2))


def test_the_bar_counts_every_task(capsys):
    run(3, progress=True, unit="day")
    assert "3/3" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (partial(map_tasks, print, 10**12, unit="subset"), "1,000,000,000,000 subsets"),
        (partial(map_tasks, print, range(10**20)), "100,000,000,000,000,000,000"),
        (partial(check_count, math.factorial(3000)), r"about 10\^9131"),
        (partial(map_tasks, print, iter([1])), "count or a sequence"),
        (partial(map_tasks, print, 3, jobs=0), "not 0"),
        (partial(map_tasks, print, 3, jobs=10**6), "at most"),
        (partial(map_tasks, print, 3, checkpoint="unused"), "needs settings"),
        (lambda: list(map_tasks(lambda number, rng: 1, 3)), "mapping"),
        (lambda: list(map_tasks(lambda number, rng: {"a": None}, 3)), "not numbers"),
        (lambda: list(map_tasks(lambda n, rng: {"a": [np.ones(1), np.ones(2)]}, 3)), "not numbers"),
    ],
)
def test_bad_requests_are_refused(call, message):
    with pytest.raises(ri.RefimplError, match=message):
        call()


STALLED = """
import os, sys, time
from pathlib import Path
from refimpl.parallel import map_tasks

def stall(number, rng):
    (Path(sys.argv[1]) / f"{os.getpid()}.pid").touch()
    time.sleep(300)

if __name__ == "__main__":
    list(map_tasks(stall, 1, jobs=2, dask=sys.argv[2] or None))
"""


@pytest.mark.skipif(os.name != "posix", reason="kills a process")
@pytest.mark.parametrize("dask", ["", "local"], ids=["local processes", "dask"])
def test_busy_and_idle_workers_end_when_their_parent_is_killed(tmp_path, dask):
    psutil = pytest.importorskip("psutil")
    if dask:
        pytest.importorskip("distributed")

    def running(process):
        with suppress(psutil.NoSuchProcess):
            return process.is_running() and process.status() != psutil.STATUS_ZOMBIE

    (script := tmp_path / "stalled.py").write_text(STALLED)
    parent = subprocess.Popen([sys.executable, script, tmp_path, dask], start_new_session=True)
    try:
        deadline = time.monotonic() + 100
        while not (started := list(tmp_path.glob("*.pid"))):
            assert parent.poll() is None and time.monotonic() < deadline
            time.sleep(0.05)
        children = psutil.Process(parent.pid).children(recursive=True)
        assert len(children) >= 2 and int(started[0].stem) in {each.pid for each in children}
        parent.kill()
        parent.wait()
        deadline = time.monotonic() + 30
        while any(map(running, children)):
            assert time.monotonic() < deadline
            time.sleep(0.05)
    finally:
        with suppress(ProcessLookupError):
            os.killpg(parent.pid, signal.SIGKILL)
