import os
import socket
import sys
import time
from dataclasses import replace

import cloudpickle
import pandas as pd
import pytest

from known_stock import stock
from stockbook import InputError
from stockbook.core import batches, workers
from stockbook.core.workers import JOBS_VARIABLE, SCHEDULER_VARIABLE, connect
from stockbook.depletion.scenarios import Scenario, replicate
from stockbook.production import fit_state_space

CALLS = [(Scenario(steps=6), number, 1) for number in range(3)]
LOOPBACK = {
    "host": "127.0.0.1",
    "dashboard_address": None,
    # With no dashboard the scheduler still serves a health page, by default on all interfaces.
    "scheduler_kwargs": {"dashboard": False, "dashboard_address": "127.0.0.1:0"},
}


@pytest.fixture(autouse=True)
def _no_inherited_scheduler(monkeypatch):
    monkeypatch.delenv(SCHEDULER_VARIABLE, raising=False)


@pytest.fixture(scope="module")
def one_job():
    with pytest.MonkeyPatch.context() as patch:
        patch.delenv(SCHEDULER_VARIABLE, raising=False)
        patch.setenv(JOBS_VARIABLE, "1")
        return batches.run(replicate, CALLS)


def test_two_jobs_give_the_same_numbers(one_job, monkeypatch):
    monkeypatch.setenv(JOBS_VARIABLE, "2")
    assert batches.run(replicate, CALLS) == one_job
    assert one_job[0] != one_job[1]


@pytest.mark.slow
def test_a_dask_cluster_gives_the_same_numbers(one_job, monkeypatch):
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, **LOOPBACK) as cluster:
        monkeypatch.setenv(SCHEDULER_VARIABLE, cluster.scheduler_address)
        workers = {worker.pid for worker in cluster.workers.values()}
        assert set(batches.run(os.getpid, [(), ()])) <= workers
        assert batches.run(replicate, CALLS) == one_job


@pytest.mark.slow
def test_a_scheduler_that_does_not_answer_is_named(monkeypatch):
    pytest.importorskip("distributed")
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        monkeypatch.setenv(SCHEDULER_VARIABLE, address)
        with pytest.raises(InputError, match=f"no Dask scheduler answers at {address}"):
            batches.run(replicate, CALLS)


def test_the_cache_keeps_the_order_and_runs_only_what_is_new(one_job, tmp_path, monkeypatch):
    monkeypatch.setenv(JOBS_VARIABLE, "1")
    assert batches.cached(tmp_path, replicate, *CALLS[1]) == one_job[1]
    (entry,) = batches.fits_folder(tmp_path).glob("*.pickle")
    written = entry.stat().st_mtime_ns
    assert batches.run(replicate, CALLS, tmp_path) == one_job
    assert entry.stat().st_mtime_ns == written
    assert len(list(entry.parent.glob("*.pickle"))) == len(CALLS)


def meet(folder, count):
    """Waits until this many processes have come."""
    (folder / str(os.getpid())).touch()
    for _ in range(20):
        if len(list(folder.iterdir())) < count:
            time.sleep(0.05)
    return os.getpid()


@pytest.mark.parametrize(("taken", "processes"), [(1, 3), (2, 2), (3, 1)])
def test_a_batch_takes_only_the_places_that_other_chapters_leave(
    tmp_path, monkeypatch, taken, processes
):
    monkeypatch.setenv(JOBS_VARIABLE, "3")
    cloudpickle.register_pickle_by_value(sys.modules[__name__])
    with workers.budget() as places:
        monkeypatch.setenv(workers.PLACES_VARIABLE, places)
        held = [workers.free_place(places) for _ in range(taken)]
        seen = set(batches.run(meet, [(tmp_path, processes)] * 100))
        assert len(seen) == processes and os.getpid() in seen and all(held)


def test_each_fit_is_stored_before_a_later_one_fails(tmp_path, monkeypatch):
    monkeypatch.setenv(JOBS_VARIABLE, "1")
    with pytest.raises(AttributeError):
        batches.run(replicate, [CALLS[0], (None, 0, 1)], tmp_path)
    assert len(list(batches.fits_folder(tmp_path).glob("*.pickle"))) == 1


def test_only_long_work_shows_its_progress(monkeypatch, capsys):
    batches.run(os.getpid, [()] * 3)
    assert not capsys.readouterr().err
    monkeypatch.setattr("stockbook.core.progress.PATIENCE", -1)
    monkeypatch.setenv(JOBS_VARIABLE, "1")
    batches.run(replicate, CALLS[:2])
    said = capsys.readouterr().err
    assert "Working: 1 of 2 fits" in said and "5 of 210 steps of the sampler" in said


def test_a_cluster_with_no_worker_is_refused(monkeypatch):
    distributed = pytest.importorskip("distributed")
    monkeypatch.setattr(workers, "PATIENCE", 0.2)
    refused = pytest.raises(InputError, match="has no worker")
    with distributed.LocalCluster(n_workers=0, **LOOPBACK) as cluster, refused:
        connect(cluster.scheduler_address)


def test_a_table_is_known_by_its_content_whatever_was_done_with_it(tmp_path):
    def entry(table):
        return batches._entry(tmp_path, replicate, (table,), {})

    table = pd.DataFrame({"date": pd.date_range("2001", periods=3), "x": [1.0, 2, 3]})
    before = entry(table)
    assert len(table[table["x"] > 1].groupby("date").sum()) == 2
    assert entry(table) == entry(table.copy()) == before
    changed = [
        table.assign(x=[1.0, 2, 4]),
        table.astype({"x": int}),
        table.rename(columns={"x": "y"}),
        table.set_axis([1, 2, 3]),
        table.rename_axis("row"),
        table[["x", "date"]],
    ]
    assert len({before, *map(entry, changed)}) == 1 + len(changed)


def test_and_so_is_a_fit(tmp_path):
    def entry(fit):
        return batches._entry(tmp_path, replicate, (fit,), {})

    fit = fit_state_space(*stock(1)[:2], draws=800)
    before = entry(fit)
    assert fit.curves.K.shape == (len(fit.draws), 1)
    assert entry(fit) == before != entry(replace(fit, curve="fox"))
