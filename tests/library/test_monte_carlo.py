"""Studies: their statistics, their independence of the workers, and reference values."""

import _thread
import dataclasses
import multiprocessing
import os
import signal
import threading
import time
import tracemalloc
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import psutil
import pytest
import scipy.stats

import cec_lib as cec
from cec_lib.simulation import progress, workers
from tests.library.examples import Constant, awkward

SYSTEM = awkward(0, coloured=True)


def assert_identical(found, expected):
    for field in dataclasses.fields(expected):
        np.testing.assert_array_equal(
            getattr(found, field.name), getattr(expected, field.name), err_msg=field.name
        )


@pytest.mark.parametrize(("engine", "T"), [("compiled", 9000), ("python", 300)])
def test_each_row_is_a_run_of_simulate(engine, T):
    policy = cec.CEC(updates=1.4)
    study = cec.monte_carlo(SYSTEM, policy, T, 3, seed=7, times=[T - 1, 0, 17], engine=engine)
    t = [0, 17, T - 1]
    np.testing.assert_array_equal(study.times, t)
    for i, seed in enumerate([7, (7, 1), (7, 2)]):
        run = cec.simulate(SYSTEM, policy, T, seed, engine=engine)
        for name in ("regret", "excess", "adaptive"):
            np.testing.assert_array_equal(getattr(study, name)[i], getattr(run, name)[t])
        error = np.concatenate([run.A_hat[t] - SYSTEM.A, run.B_hat[t] - SYSTEM.B], axis=2)
        np.testing.assert_allclose(study.squared_error[i], (error**2).sum(axis=(1, 2)))
        assert study.commit_time[i] == run.commit_time


def test_the_summary_matches_scipy():
    study = cec.monte_carlo(SYSTEM, cec.CEC(), 500, 21)
    assert (study.times[0], study.times[-1]) == (1, 500)
    summary, ranked = study.summary("regret", band=(0.25, 0.9)), np.sort(study.regret, axis=0)
    np.testing.assert_allclose(summary.mean, scipy.stats.tmean(study.regret, axis=0))
    np.testing.assert_allclose(summary.stderr, scipy.stats.sem(study.regret))
    np.testing.assert_allclose([summary.low, summary.median, summary.high], ranked[[5, 10, 18]])


def test_the_mean_regret_is_the_mean_excess_plus_two_end_terms():
    system, T = awkward(1), 30
    study = cec.monte_carlo(system, Constant(system.stabilizer), T, 400, times=[T])
    L, covariance = system.A + system.B @ system.stabilizer, np.eye(3)
    for _ in range(T):
        covariance = L @ covariance @ L.T + np.eye(3)
    gap = (study.regret - study.excess)[:, 0]
    assert gap.mean() == pytest.approx(
        np.trace(system.optimal.P @ (np.eye(3) - covariance)), abs=4 * scipy.stats.sem(gap)
    )
    assert study.squared_error is None


def test_diverged_runs_are_counted_and_kept():
    class Gambler:
        def start(self, briefing):
            return Constant(9 if briefing.rng().random() < 0.25 else -1)

    with pytest.warns(cec.DivergenceWarning, match=r"of 40 runs diverged.*seed=\(0, \d+\)"):
        study = cec.monte_carlo(cec.plants.scalar(), Gambler(), 60, 40)
    summary = study.summary(band=(0, 1))
    assert 0 < study.diverged == np.isinf(study.excess[:, -1]).sum() < 20
    assert summary.mean[-1] == summary.stderr[-1] == summary.high[-1] == np.inf
    assert np.isfinite([summary.median[-1], summary.mean[0]]).all()
    assert f"{study.diverged} diverged" in repr(study)


def test_results_are_identical_whatever_the_threads_or_processes(monkeypatch):
    arguments = SYSTEM, cec.CEC("A"), 400, 13
    expected = cec.monte_carlo(*arguments)
    for cores in (1, 5):
        monkeypatch.setattr(workers, "cores", lambda cores=cores: cores)
        assert_identical(cec.monte_carlo(*arguments), expected)
    for pool in (ThreadPoolExecutor(3), ProcessPoolExecutor(1, multiprocessing.get_context("spawn"))):
        with pool:
            assert_identical(cec.monte_carlo(*arguments, executor=pool), expected)


@pytest.mark.filterwarnings("ignore::DeprecationWarning:distributed")
def test_results_are_identical_on_a_dask_cluster():
    distributed = pytest.importorskip("distributed", reason="install the dask extra")
    jobs = [(SYSTEM, policy, 200, 6) for policy in (cec.CEC(), cec.CEC.tuned())]
    expected = [cec.monte_carlo(*job) for job in jobs]
    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with distributed.LocalCluster(**options) as cluster, distributed.Client(cluster) as client:
        for job, study in zip(jobs, expected, strict=True):
            assert_identical(cec.monte_carlo(*job, executor=client.get_executor()), study)


def test_a_slow_policy_defined_on_the_spot_moves_to_other_processes(monkeypatch):
    home = os.getpid()

    class Roaming:
        def start(self, briefing):
            return self

        def act(self, x):
            return -x

        def report(self):
            return {"adaptive": os.getpid() != home}

    at_home = cec.monte_carlo(cec.plants.scalar(), Roaming(), 20, 6)
    monkeypatch.setattr(workers, "cores", lambda: 2)
    monkeypatch.setattr(workers, "_WORTH_PROCESSES", 0)
    abroad = cec.monte_carlo(cec.plants.scalar(), Roaming(), 20, 6)
    np.testing.assert_array_equal(abroad.excess, at_home.excess)
    assert abroad.adaptive[-1].all()
    assert not at_home.adaptive.any()


def test_a_slow_policy_that_cannot_be_pickled_stays_here_and_is_not_replayed(monkeypatch):
    class Locked:
        def __init__(self):
            self.lock, self.starts = threading.Lock(), 0

        def start(self, briefing):
            self.starts += 1
            return Constant(-1)

    monkeypatch.setattr(workers, "cores", lambda: 2)
    monkeypatch.setattr(workers, "_WORTH_PROCESSES", 0)
    policy = Locked()
    assert len(cec.monte_carlo(cec.plants.scalar(), policy, 20, 6).excess) == policy.starts == 6


@pytest.mark.parametrize("cores", [1, 2])
def test_an_interrupt_ends_endless_work_and_its_threads(cores, monkeypatch, request):
    monkeypatch.setattr(workers, "cores", lambda: cores)
    cec.simulate(SYSTEM, cec.CEC(), 1)
    before, timer = set(threading.enumerate()), threading.Timer(0.3, _thread.interrupt_main)
    if threading.current_thread() is not threading.main_thread():
        pytest.skip("only the main thread can be interrupted")
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores SIGINT
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, inherited))
    timer.start()
    with pytest.raises(KeyboardInterrupt):
        cec.monte_carlo(SYSTEM, cec.CEC(), 1e11, 4)
    timer.join()
    assert set(threading.enumerate()) <= before


@pytest.mark.filterwarnings("error::pytest.PytestUnhandledThreadExceptionWarning")
def test_an_interrupt_ends_the_worker_processes_quietly(monkeypatch, tmp_path, caplog):
    home = os.getpid()

    class Dawdling:
        def start(self, briefing):
            if os.getpid() != home:
                (tmp_path / str(os.getpid())).touch()
                time.sleep(20)
            return self

        def act(self, x):
            return -x

    def interrupt_when_both_work(progress, steps):
        if len(list(tmp_path.iterdir())) == 2:
            raise KeyboardInterrupt

    monkeypatch.setattr(workers, "cores", lambda: 2)
    monkeypatch.setattr(workers, "_WORTH_PROCESSES", 0)
    monkeypatch.setattr(progress.Progress, "add", interrupt_when_both_work)
    with pytest.raises(KeyboardInterrupt):
        cec.monte_carlo(cec.plants.scalar(), Dawdling(), 5, 200)
    assert [psutil.pid_exists(int(file.name)) for file in tmp_path.iterdir()] == [False, False]
    assert not caplog.records


def test_long_work_shows_a_bar_unless_asked_not_to(monkeypatch, capsys):
    monkeypatch.setattr(progress, "_DELAY", -1)
    for quiet in ("", "1"):
        monkeypatch.setenv("CEC_QUIET", quiet)
        cec.monte_carlo(SYSTEM, cec.CEC(), 100, 4)
        assert ("steps" in capsys.readouterr().err) == (not quiet)


def test_no_array_grows_with_the_horizon():
    cec.simulate(SYSTEM, cec.CEC(), 1)
    tracemalloc.start()
    cec.monte_carlo(SYSTEM, cec.CEC(updates="doubling"), 2e6, 1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2e6  # less than a byte a step


# The figures in these two tests are our own Monte Carlo means and standard errors, not published ones. They
# were measured once, with a prototype that is not in this repository, so they serve to catch a change.
# test_algorithm.py holds the check that a reader can follow, against the transcription in naive.py.
@pytest.mark.parametrize(
    ("plant", "known", "slope", "error"),
    [
        ("scalar", "B", 2.52, 0.05),
        ("scalar", "A", 1.01, 0.02),
        ("scalar", None, 6.20, 0.04),
        ("laplacian", "B", 14.0, 0.2),
        ("laplacian", "A", 11.0, 0.2),
        ("laplacian", None, 28.6, 0.05),
    ],
)
def test_reference_slopes(plant, known, slope, error):
    study = cec.monte_carlo(getattr(cec.plants, plant)(), cec.CEC(known), 20_000, 80, times=[2000, 20_000])
    slopes = np.diff(study.excess)[:, 0] / np.diff(np.log(study.times) if known else np.sqrt(study.times))
    assert slopes.mean() == pytest.approx(slope, abs=4 * np.hypot(error, scipy.stats.sem(slopes)))


@pytest.mark.parametrize(("known", "mean", "error"), [(None, 467, 1), ("B", 37.0, 0.4), ("A", 78, 1.4)])
def test_reference_excess_on_the_two_state_plant(known, mean, error):
    found = cec.monte_carlo(cec.plants.two_state(), cec.CEC(known), 1000, 600).summary()
    assert found.mean[-1] == pytest.approx(mean, abs=4 * np.hypot(error, found.stderr[-1]))
