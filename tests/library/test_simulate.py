"""What a run records, and the properties that make sliders honest."""

import copy
import dataclasses

import numpy as np
import pytest
import scipy.linalg
import scipy.stats

import cec_lib as cec
from tests.library.examples import ENGINES, SCENARIOS, Constant, awkward

LAWS = ["gaussian", "rademacher", "uniform"]


@pytest.mark.parametrize("engine", ENGINES)
def test_the_record_obeys_its_definitions(engine):
    s = awkward(0, coloured=True)
    run = cec.simulate(s, cec.CEC(gamma=2), 60, engine=engine)
    x, u, P, K = run.x, run.u, s.optimal.P, s.optimal.K
    np.testing.assert_allclose(x[1:], (x @ s.A.T + u @ s.B.T + run.noise)[:-1], atol=1e-10)
    assert not np.r_[x[0], u[0], run.regret[0], run.excess[0]].any()
    cost = [a @ s.Q @ a + b @ s.R @ b - np.trace(P @ s.noise_cov) for a, b in zip(x[1:], u[1:], strict=True)]
    np.testing.assert_allclose(run.regret[1:], np.cumsum(cost))
    np.testing.assert_allclose(run.excess, np.cumsum([e @ (s.R + s.B.T @ P @ s.B) @ e for e in u - x @ K.T]))
    assert run.commit_time == np.flatnonzero(~run.adaptive)[-1] + 1 < 60
    assert cec.simulate(s, cec.CEC(gamma=0.01), 60, engine=engine).commit_time is None


@pytest.mark.parametrize("law", LAWS)
def test_one_seed_gives_every_policy_the_same_draws(law):
    system = awkward(1, coloured=True, noise_law=law)
    policies = [cec.CEC(), cec.CEC("B", 3), Constant(system.stabilizer)]
    shocks = []
    for run in (cec.simulate(system, policy, 50, seed=3) for policy in policies):
        shocks.append(run.x[1:] - (run.x @ system.A.T + run.u @ system.B.T)[:-1])
        np.testing.assert_allclose(shocks[-1], shocks[0], atol=1e-9)
    assert not np.allclose(cec.simulate(system, policies[0], 50, seed=4).noise[:-1], shocks[0])


@pytest.mark.parametrize("law", LAWS)
@pytest.mark.parametrize("engine", ENGINES)
def test_a_longer_horizon_extends_the_path_exactly(law, engine):
    system, policy = awkward(2, coloured=True, noise_law=law), cec.CEC(updates=1.5)
    short, long = (cec.simulate(system, policy, T, engine=engine) for T in (101, 300))
    for name in ("x", "u", "regret", "excess"):
        np.testing.assert_array_equal(getattr(short, name), getattr(long, name)[:102])


@pytest.mark.parametrize("known", SCENARIOS)
@pytest.mark.parametrize("law", LAWS)
@pytest.mark.parametrize("w", [1e-6, 0.3, 70])
def test_the_path_scales_with_the_noise(known, law, w):
    unit, scaled = (
        cec.simulate(awkward(3, noise_cov=v, noise_law=law), cec.CEC(known), 300) for v in (1, w**2)
    )
    np.testing.assert_array_equal(scaled.held_back, unit.held_back)
    np.testing.assert_allclose(scaled.x / w, unit.x, atol=1e-6)
    np.testing.assert_allclose(scaled.excess / w**2, unit.excess, rtol=1e-6)


@pytest.mark.parametrize("known", SCENARIOS)
def test_coloured_noise_is_learnt_on_in_white_coordinates(known):
    s = awkward(4, coloured=True)
    C, w = scipy.linalg.sqrtm(s.noise_cov), np.sqrt(np.trace(s.noise_cov) / 3)
    white = cec.System(
        np.linalg.solve(C, s.A @ C),
        np.linalg.solve(C, s.B * w),
        C @ s.Q @ C,
        w**2 * s.R,
        s.stabilizer @ C / w,
    )
    found, expected = (cec.simulate(system, cec.CEC(known), 300) for system in (s, white))
    np.testing.assert_allclose(found.x, expected.x @ C, atol=1e-6)
    np.testing.assert_allclose(found.regret, expected.regret, atol=1e-5)


@pytest.mark.parametrize(("law", "kurtosis"), [("gaussian", 0), ("rademacher", -2), ("uniform", -1.2)])
def test_the_noise_has_its_law_and_covariance(law, kurtosis):
    system = awkward(5, coloured=True, noise_law=law)
    run = cec.simulate(system, cec.CEC(updates="doubling"), 40_000)
    white = np.hstack([run.noise @ np.linalg.inv(scipy.linalg.sqrtm(system.noise_cov)), run.probe])
    np.testing.assert_allclose(white.T @ white / len(white), np.eye(5), atol=0.04)
    np.testing.assert_allclose(scipy.stats.kurtosis(white), [kurtosis] * 3 + [0] * 2, atol=0.15)


def test_a_diverging_run_says_when():
    with pytest.warns(cec.DivergenceWarning, match="diverged at t = 101"):
        run = cec.simulate(cec.plants.scalar(), Constant(0.8), 200, noise=np.eye(201)[0])
    assert run.diverged_at == 101  # x_t = 2^(t-1), and x² + u² first passes 1e60 there
    assert np.isfinite(run.x[:101]).all()
    assert np.isposinf(run.regret[101:]).all()
    assert "diverged at t = 101" in repr(run)


def test_an_input_that_is_not_finite_is_a_divergence():
    with pytest.warns(cec.DivergenceWarning, match="t = 0"):
        assert cec.simulate(cec.plants.scalar(), Constant(np.nan), 5).diverged_at == 0


def test_a_students_policy_gets_its_briefing_and_is_recorded():
    @dataclasses.dataclass
    class Mine:
        known = "B"
        t: int = -1

        def start(self, briefing):
            assert briefing.A is None
            self.briefing, self.t = briefing, -1
            return self

        def act(self, x):
            self.t += 1
            return -x[0] / self.briefing.B.item() + (self.briefing.probe(self.t) if self.t % 2 else 0)

        def report(self):
            return {"adaptive": self.t > 2, "K": -1, "held_back": "" if self.t > 2 else "my own reason"}

    run = cec.simulate(cec.plants.scalar(), Mine(), 9)
    np.testing.assert_allclose((run.u + run.x)[1::2], run.probe[1::2])
    assert (run.commit_time, run.held_back[2], run.K[5, 0, 0], run.A_hat) == (3, "my own reason", -1, None)


def test_a_copy_that_is_changed_in_place_is_simulated_as_it_now_is():
    plant = copy.deepcopy(cec.plants.scalar())
    cec.simulate(plant, cec.CEC(), 10)
    plant.A[:] = 0.9
    run = cec.simulate(plant, cec.CEC(), 10)
    np.testing.assert_allclose(run.x[1:], 0.9 * run.x[:-1] + run.u[:-1] + run.noise[:-1])
