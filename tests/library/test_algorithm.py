"""CEC does what the paper says, in both engines."""

import dataclasses
import gc
import pickle
import types

import numpy as np
import pytest

import cec_lib as cec
from tests.library import naive
from tests.library.examples import ENGINES, SCENARIOS, awkward

T = 70
SCHEDULES = [
    ("every", range(T + 1)),
    ("doubling", {1, 2, 4, 8, 16, 32, 64}),
    (1.5, {1, 2, 3, 5, 8, 12, 18, 27, 41, 62}),
    ([40, 9, 0, 23], {9, 23, 40}),
]


@pytest.mark.parametrize("known", SCENARIOS)
@pytest.mark.parametrize(("updates", "times"), SCHEDULES)
@pytest.mark.parametrize(("d_x", "d_u", "gamma", "sigma"), [(3, 2, 1.0, 1.0), (2, 3, 1.7, 0.8)])
def test_both_engines_follow_the_naive_transcription(known, updates, times, d_x, d_u, gamma, sigma):
    system, rng = awkward(1, d_x, d_u), np.random.default_rng(len(times))
    eta, xi = rng.standard_normal((T + 1, d_x)), rng.standard_normal((T + 1, d_u))
    x, u, adaptive = naive.run(system, known, gamma, sigma, times, eta, xi)
    assert adaptive.any()
    for engine in ENGINES:
        run = cec.simulate(
            system, cec.CEC(known, gamma, sigma, updates), T, noise=eta, probe=xi, engine=engine
        )
        np.testing.assert_array_equal(run.adaptive, adaptive)
        np.testing.assert_allclose(np.hstack([run.x, run.u]), np.hstack([x, u]), rtol=1e-6, atol=1e-6)


@pytest.mark.parametrize("known", SCENARIOS)
def test_the_recorded_estimates_use_the_papers_windows(known):
    system = awkward(2)
    run = cec.simulate(system, cec.CEC(known), 30)
    for t in (1, 2, 3, 9, 30):
        A, B = naive.estimate(system.A, system.B, known, run.x, run.u, t)
        np.testing.assert_allclose(np.hstack([run.A_hat[t], run.B_hat[t]]), np.hstack([A, B]), atol=1e-8)


def test_the_switch_changes_only_outside_its_thresholds():
    policy, kept = cec.CEC("B", gamma=0.35, updates="doubling"), set()
    for seed in range(40):
        run = cec.simulate(cec.plants.scalar(), policy, 300, seed)
        t, energy = run.times[1:], np.cumsum(run.x[1:] ** 2)
        below, above, now, before = energy < t**1.175, energy > t**1.35, run.switch[1:], run.switch[:-1]
        assert now[below].all()
        assert not now[above].any()
        np.testing.assert_array_equal(now[~below & ~above], before[~below & ~above])
        kept |= set(now[~below & ~above].tolist())
    assert kept == {False, True}


def test_held_back_names_the_first_test_that_fails():
    seen = set()
    for seed in range(30):
        run = cec.simulate(cec.plants.scalar(), cec.CEC("A"), 40, seed)
        gram = np.cumsum(run.u**2)
        for t in range(1, 41):
            fails = {
                "switch": not run.switch[t],
                "riccati": run.B_hat[t].item() == 0,
                "gain cap": run.K[t].item() ** 2 > t,
                "excitation": gram[t - 1] < t**0.5,
            }
            assert run.held_back[t] == next((name for name in fails if fails[name]), "")
        np.testing.assert_array_equal(run.adaptive, run.held_back == "")
        seen |= set(run.held_back)
    assert seen == {"start", "switch", "riccati", "gain cap", "excitation", ""}


def test_each_option_changes_its_own_part():
    def runs(**options):
        return [
            cec.simulate(cec.plants.scalar(), cec.CEC(gamma=0.6, **options), 80, seed) for seed in range(25)
        ]

    def reasons(**options):
        return {reason for run in runs(**options) for reason in run.held_back}

    assert reasons() - reasons(switch="off") == {"switch"}
    assert reasons() - reasons(gain_cap=False) == {"gain cap"}
    assert reasons() - reasons(excitation_test=False) == {"excitation"}
    t = np.arange(1.0, 81)
    for run in runs(switch="single"):
        np.testing.assert_array_equal(run.switch[1:], np.cumsum(run.x[1:] ** 2) < t**1.3)
    for run in runs(switch="single", thresholds="log"):
        np.testing.assert_array_equal(run.switch[1:], np.cumsum(run.x[1:] ** 2) < t * np.log(t))
    np.testing.assert_allclose(cec.CEC(thresholds="log").g(t), t * np.log(t) ** 2)
    for run in runs(probe_variance=0.09):
        added = (run.u - run.gain_played[:, 0] * run.x)[1:, 0]
        np.testing.assert_allclose(added, 0.3 * t**-0.25 * run.probe[1:, 0], atol=1e-9)


@pytest.mark.parametrize("known", SCENARIOS)
def test_a_loop_of_ones_own_matches_simulate(known):
    system, policy = awkward(3, coloured=True), cec.CEC(known, gamma=2)
    run = cec.simulate(system, policy, 40, seed=5)
    briefing = system.briefing(known, seed=5)
    for _ in range(2):  # neither the policy nor the briefing is used up
        controller, x = policy.start(briefing), np.zeros(3)
        for t in range(41):
            u = controller.act(x)
            np.testing.assert_allclose(u, run.u[t], atol=1e-6)
            x[:] = system.A @ x + system.B @ u + run.noise[t]  # the caller may reuse its arrays
            u[:] = np.nan
        np.testing.assert_allclose(controller.report()["K"], run.K[-1], atol=1e-6)


def reachable_arrays(root):
    seen, waiting = set(), [root]
    while waiting:
        item = waiting.pop()
        if id(item) not in seen and not isinstance(item, type | types.ModuleType | types.FunctionType):
            seen.add(id(item))
            assert not isinstance(item, cec.System)
            if isinstance(item, np.ndarray):
                yield item
                waiting.append(item.base)
            waiting += gc.get_referents(item)


@pytest.mark.parametrize("known", SCENARIOS)
def test_the_controller_reaches_neither_the_unknown_matrices_nor_the_horizon(known):
    system, started = awkward(4), []

    class Watched(cec.CEC):
        def start(self, briefing):
            started.append((briefing, super().start(briefing)))
            return started[0][1]

    cec.simulate(system, Watched(known), 36)
    arrays = list(reachable_arrays(started))
    for name in "AB":
        M = getattr(system, name)
        assert any(a.shape == M.shape and np.allclose(a, M) for a in arrays) == (name == known)
    assert not any(37 in a.shape for a in arrays)


def test_the_controllers_memory_does_not_grow():
    controller, rng = cec.CEC(updates="doubling").start(awkward(0).briefing()), np.random.default_rng(0)
    sizes = []
    for steps in (20, 500):
        for _ in range(steps):
            controller.act(rng.standard_normal(3))
        sizes.append(sum(array.nbytes for array in reachable_arrays(controller)))
    assert sizes[1] <= 1.1 * sizes[0]


def test_a_policy_is_an_immutable_value():
    times = [1, 5, 9]
    policy = cec.CEC(updates=times)
    times.append(12)
    assert policy == pickle.loads(pickle.dumps(policy)) == cec.CEC(updates=np.array([9.0, 5, 1]))
    assert repr(dataclasses.replace(policy, gamma=2)) == "CEC(gamma=2.0, updates=(1, 5, 9))"
    with pytest.raises(dataclasses.FrozenInstanceError):
        policy.gamma = 3
