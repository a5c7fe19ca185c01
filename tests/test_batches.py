import os
import socket

import pytest

from stockbook import InputError, batches
from stockbook.depletion.scenarios import Scenario, replicate

CALLS = [(Scenario(steps=6), number, 1) for number in range(3)]


@pytest.fixture(autouse=True)
def _no_inherited_scheduler(monkeypatch):
    monkeypatch.delenv(batches.SCHEDULER_VARIABLE, raising=False)


@pytest.fixture(scope="module")
def one_job():
    with pytest.MonkeyPatch.context() as patch:
        patch.delenv(batches.SCHEDULER_VARIABLE, raising=False)
        patch.setenv(batches.JOBS_VARIABLE, "1")
        return batches.run(replicate, CALLS)


def test_two_jobs_give_the_same_numbers(one_job, monkeypatch):
    monkeypatch.setenv(batches.JOBS_VARIABLE, "2")
    assert os.getpid() not in batches.run(os.getpid, [(), ()])
    assert batches.run(replicate, CALLS) == one_job
    assert one_job[0] != one_job[1]


def test_a_dask_cluster_gives_the_same_numbers(one_job, monkeypatch):
    distributed = pytest.importorskip("distributed")
    loopback = {
        "host": "127.0.0.1",
        "dashboard_address": None,
        # With no dashboard the scheduler still serves a health page, by default on all interfaces.
        "scheduler_kwargs": {"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    }
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, **loopback) as cluster:
        monkeypatch.setenv(batches.SCHEDULER_VARIABLE, cluster.scheduler_address)
        workers = {worker.pid for worker in cluster.workers.values()}
        assert set(batches.run(os.getpid, [(), ()])) <= workers
        assert batches.run(replicate, CALLS) == one_job


def test_a_scheduler_that_does_not_answer_is_named(monkeypatch):
    pytest.importorskip("distributed")
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        monkeypatch.setenv(batches.SCHEDULER_VARIABLE, address)
        with pytest.raises(InputError, match=f"no Dask scheduler answers at {address}"):
            batches.run(replicate, CALLS)


def test_the_cache_keeps_the_order_and_runs_only_what_is_new(one_job, tmp_path, monkeypatch):
    monkeypatch.setenv(batches.JOBS_VARIABLE, "1")
    assert batches.cached(tmp_path, replicate, *CALLS[1]) == one_job[1]
    (entry,) = batches.fits_folder(tmp_path).glob("*.pickle")
    written = entry.stat().st_mtime_ns
    assert batches.run(replicate, CALLS, tmp_path) == one_job
    assert entry.stat().st_mtime_ns == written
    assert len(list(entry.parent.glob("*.pickle"))) == len(CALLS)
