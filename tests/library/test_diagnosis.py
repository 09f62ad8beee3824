"""stabilizer_from_model and diagnose, against closed forms and simulation."""

import dataclasses
import math

import numpy as np
import pytest

import cec_lib as cec


def skewed_plant(seed, d_x, d_u):
    """A plant with no symmetry, and noise that is correlated and far from unit size."""
    rng = np.random.default_rng(seed)
    A, B, C = rng.normal(size=(d_x, d_x)), rng.normal(size=(d_x, d_u)), rng.normal(size=(d_x, d_x))
    A *= 1.1 / np.abs(np.linalg.eigvals(A)).max()
    noise_cov = (C @ C.T + 0.3 * np.eye(d_x)) * 10 ** rng.uniform(-4, 1)
    return cec.System(A, B, stabilizer=cec.stabilizer_from_model(A, B, R=10), noise_cov=noise_cov)


def median_commit(system, known, gamma, T):
    study = cec.monte_carlo(system, cec.CEC(known, gamma, updates=1.05), T, runs=15, times=[T])
    return np.median(study.commit_time)


@pytest.mark.parametrize("seed", range(10))
def test_the_stabilizer_has_the_margin_that_it_promises(seed):
    system = skewed_plant(seed, 3, 2)
    closed_loop = system.A + system.B @ cec.stabilizer_from_model(system.A, system.B, Q=2, R=[[3, 1], [1, 2]])
    margin = 0.5 / np.linalg.norm(cec.solve_lyapunov(closed_loop, np.eye(3)), 2) ** 1.5
    errors = np.linalg.qr(np.random.default_rng(seed).normal(size=(100, 3, 3))).Q
    assert np.abs(np.linalg.eigvals(closed_loop + margin * errors)).max() < 1


def test_a_rough_model_serves_and_a_wrong_one_is_refused():
    assert cec.System(1.2, 1, stabilizer=cec.stabilizer_from_model(1.5, 0.8)).cost(-0.5) < math.inf
    with pytest.raises(ValueError, match="does not stabilise"):
        cec.System(1.2, 1, stabilizer=cec.stabilizer_from_model(1.2, 0.1))
    with pytest.raises(ValueError, match="not stabilisable"):
        cec.stabilizer_from_model(np.diag([2, 0.5]), [0, 1])


def test_the_scalar_waits_match_closed_forms():
    system = cec.System(1.3, 0.1, stabilizer=-4, noise_cov=1e-4)  # the closed loop is 0.9
    waits = cec.diagnose(system, gamma=0.5).waits
    assert waits["B"]["switch"] == math.ceil((1 / (1 - 0.81)) ** 4)
    assert waits["A"]["switch"] == math.ceil((1.01 / (1 - 0.81)) ** 4)
    assert waits["B"]["gain cap"] == math.ceil(system.optimal.K.item() ** 4)


@pytest.mark.parametrize(
    ("system", "known", "gamma", "test"),
    [
        (cec.plants.boeing747(), None, 1, "switch"),
        (cec.plants.boeing747(), "A", 1, "switch"),
        (dataclasses.replace(cec.plants.two_state(), noise_cov=np.diag([1e-2, 1e-4])), None, 0.5, "switch"),
        (dataclasses.replace(cec.plants.two_state(), noise_cov=np.diag([1e-2, 1e-4])), "A", 2, "excitation"),
        (cec.System(1.1, 0.2, stabilizer=-2.5, noise_cov=4), None, 1, "excitation"),
        (cec.System(1.1, 0.02, R=1e-4, stabilizer=-45, noise_cov=0.01), "B", 1, "gain cap"),
    ],
)
def test_the_commit_time_is_within_a_factor_two_of_the_median_run(system, known, gamma, test):
    report = cec.diagnose(system, gamma)
    predicted = report.commit_times[known]
    assert predicted == report.waits[known][test] > 100
    assert predicted / 2 < median_commit(system, known, gamma, int(3 * predicted)) < 2 * predicted


def test_on_random_plants_most_commit_times_are_close_and_none_is_much_too_short():
    ratios = []
    for seed in range(12):
        system = skewed_plant(seed, 3 + seed % 2, 2)
        for known, predicted in cec.diagnose(system, gamma=0.75).commit_times.items():
            if 100 < predicted < 2000:
                ratios.append(median_commit(system, known, 0.75, int(3 * predicted)) / predicted)
    assert len(ratios) >= 12
    assert max(ratios) < 2
    assert np.mean(np.array(ratios) > 0.5) > 2 / 3


def test_a_short_horizon_draws_a_warning_that_comes_true():
    system = skewed_plant(0, 4, 2)
    report = cec.diagnose(system, gamma=0.25, T=1e3)
    assert set(report.warnings) == {None, "A", "B"}
    assert "T = 1,000 is too short" in report.warnings[None]
    assert "Warning, B known" in repr(report)
    assert not cec.simulate(system, cec.CEC(gamma=0.25), 1000).adaptive[100:].any()
    assert not cec.diagnose(system, gamma=0.25).warnings
    assert not cec.diagnose(cec.plants.laplacian(), T=1000).warnings


def test_a_degenerate_gain_never_commits_with_A_known():
    system = cec.System(1.2, [1, 0.5], stabilizer=[-0.5, 0])
    report = cec.diagnose(system, T=10_000)
    assert report.rates["A"] == report.commit_times["A"] == math.inf
    assert list(report.warnings) == ["A"]
    assert "back to the stabilizer" in report.warnings["A"]
    assert "Theorem 3" in repr(report)
    assert median_commit(system, "A", 1, 10_000) > 9000


@pytest.mark.parametrize(
    ("change", "broken"),
    [
        ({}, set()),
        ({"noise_cov": 1e-12}, {"unit_noise"}),
        ({"noise_cov": np.diag([1, 4])}, {"unit_noise", "unit_costs"}),
        ({"R": 2}, {"unit_costs"}),
        ({"Q": [[1, 1], [1, 1]]}, {"unit_costs", "definite_Q"}),
        ({"A": [[1.02, 0], [0, 0]], "stabilizer": [[-0.3, 0], [0, 0]]}, {"full_rank_gain"}),
    ],
)
def test_each_assumption_can_fail(change, broken):
    report = cec.diagnose(dataclasses.replace(cec.plants.two_state(), **change))
    assert {name for name, holds in report.assumptions.items() if not holds} == broken
    assert repr(report).count(": no;") == len(broken)


def test_the_rates_are_the_reference_values():
    report = cec.diagnose(cec.plants.laplacian())
    assert report.rates == pytest.approx({None: 28.27, "B": 14.03, "A": 11.16}, abs=0.01)
    assert "28.3 √T" in repr(report)


@pytest.mark.parametrize("gamma", [1e-9, 1e9])
@pytest.mark.parametrize("system", [cec.System(0, 1), cec.System(0.5, 0, Q=0), cec.plants.boeing747()])
def test_extreme_cases_give_a_report(system, gamma):
    report = cec.diagnose(system, gamma, T=1)
    assert all(time >= 1 for time in report.commit_times.values())
    assert "nan" not in repr(report)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((1.2,), "must be a System"),
        ((cec.System(0.5, 1), 0), "gamma"),
        ((cec.System(0.5, 1), 1, 2.5), "T must"),
    ],
)
def test_bad_arguments_are_refused(arguments, message):
    with pytest.raises(ValueError, match=message):
        cec.diagnose(*arguments)
