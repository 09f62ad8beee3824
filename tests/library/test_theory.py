"""The paper's identities and inequalities hold on random systems, and the predicted rates are right."""

import dataclasses

import numpy as np
import pytest
import scipy.linalg
import scipy.stats

import cec_lib as cec
from cec_lib import theory
from tests.library.examples import SCENARIOS, Constant, awkward

SHAPES = [(1, 1), (3, 2), (2, 3), (5, 2)]


def unit(rng, shape):
    M = rng.standard_normal(shape)
    return M / np.linalg.norm(M, 2)


def test_the_constants_of_a_scalar_plant():
    system = cec.System(1.2, 2, stabilizer=-0.15)
    p, k = system.optimal.P.item(), system.optimal.K.item()
    expected = (p, 2, 1, 2, 1 / (1 - 0.9), 1 / (1 - abs(1.2 + 2 * k)), abs(k))
    np.testing.assert_allclose(dataclasses.astuple(theory.constants(system)), expected)
    assert theory.constants(awkward(0, 2, 3)).mu_star == 0


def test_the_transient_sum():
    assert theory.transient_sum([[0, 7], [0, 0]]) == 8
    assert theory.transient_sum(-0.999) == pytest.approx(1000)
    assert theory.transient_sum(1) == np.inf


@pytest.mark.parametrize("seed", range(10))
def test_perturbed_products_stay_under_their_bound(seed):
    system, rng = awkward(seed), np.random.default_rng(seed)
    M, epsilon, product = system.A + system.B @ system.stabilizer, 10 ** rng.uniform(-3, 0), np.eye(3)
    for bound in theory.product_bound(M, epsilon, range(30)):
        assert np.linalg.norm(product, 2) <= bound
        product = (M + epsilon * unit(rng, M.shape)) @ product
    assert theory.product_bound(0.6, 0.1, 2) == pytest.approx(1.25 * (0.125 + 0.6) ** 2)


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("seed", range(5))
def test_the_riccati_bounds_hold_inside_their_radius(shape, seed):
    s, rng = awkward(seed, *shape, Q=1.5, R=1), np.random.default_rng(seed)
    error = 0.99 / (54 * np.linalg.norm(s.optimal.P, 2) ** 5)
    found = theory.perturbation(s, s.A + error * unit(rng, s.A.shape), s.B + error * unit(rng, s.B.shape))
    assert found.unmet == ()
    assert found.error == pytest.approx(0.99 * found.radius, rel=1e-3)
    assert np.all(np.less_equal(found.actual, found.bound))


def test_a_perturbation_reports_the_truth_and_the_conditions_that_fail():
    s = awkward(0, Q=0.5)
    found, wrong = theory.perturbation(s, s.A + 0.03, s.B), cec.solve_lqr(s.A + 0.03, s.B, s.Q, s.R)
    gap, L = wrong.K - s.optimal.K, s.A + s.B @ wrong.K
    P = scipy.linalg.solve_discrete_lyapunov(L.T, s.Q + wrong.K.T @ s.R @ wrong.K)
    expected = [wrong.P, s.B @ gap, scipy.linalg.sqrtm(s.R) @ gap, P - s.optimal.P, P]
    np.testing.assert_allclose(found.actual, [np.linalg.norm(M, 2) for M in expected])
    assert found.unmet == ("Q ⪰ I", "R = I", "an error below the radius")
    assert theory.perturbation(cec.plants.scalar(), 1.2, -1).actual[3:] == (np.inf, np.inf)


@pytest.mark.parametrize("known", SCENARIOS)
@pytest.mark.parametrize("shape", SHAPES)
def test_the_regret_terms_add_up_on_every_path(known, shape):
    run = cec.simulate(awkward(1, *shape, coloured=True), cec.CEC(known), 500)
    terms = theory.regret_terms(run)
    total = terms.drift + terms.suboptimality + terms.probing + terms.boundary + terms.fluctuation
    np.testing.assert_allclose(total, run.regret, atol=1e-6)
    assert np.diff(terms.suboptimality).min() > -1e-9
    assert (terms.probing[-1] < 1e-9) == (known == "B")


def test_the_fluctuation_has_mean_zero_and_the_near_gains_are_the_lemmas():
    system = cec.plants.scalar()
    runs = [cec.simulate(system, cec.CEC(), 60, seed) for seed in range(400)]
    terms = [theory.regret_terms(run) for run in runs]
    ends = [term.fluctuation[-1] for term in terms]
    assert abs(np.mean(ends)) < 4 * scipy.stats.sem(ends)
    p, k = system.optimal.P.item(), system.optimal.K.item()
    gains, eta = runs[0].gain_played.ravel(), runs[0].noise.ravel()
    costs = np.array([system.cost(gain) for gain in gains])
    near = (abs(gains - k) < 1 / (4 * p**1.5)) & (costs <= 2 * p)
    assert near.any()
    np.testing.assert_array_equal(terms[0].near, near)
    assert terms[0].suboptimality[-1] == pytest.approx(np.sum((costs[near] - p) * eta[near] ** 2))


@pytest.mark.parametrize("known", SCENARIOS)
@pytest.mark.parametrize("shape", SHAPES)
def test_the_gram_matrix_is_above_the_papers_lower_bound(known, shape):
    system = awkward(2, *shape)
    run = cec.simulate(system, cec.CEC(known), 300)
    split = theory.gram_split(run, [1, 2, 10, 300], ridge=0.5)
    assert np.linalg.eigvalsh(split.gram - split.lower).min() > -1e-8
    y = {None: np.hstack([run.x, run.u]), "A": run.u, "B": run.x}[known]
    np.testing.assert_allclose(split.gram[2], y[:11].T @ y[:11])
    if known != "A":
        np.testing.assert_allclose(split.fresh[2, : shape[0], : shape[0]], run.noise[:10].T @ run.noise[:10])


@pytest.mark.parametrize(
    ("plant", "rates"), [("scalar", (5.90 + 0.26, 1.008, 2.515)), ("laplacian", (27.36 + 0.91, 11.16, 14.03))]
)
def test_reference_rates(plant, rates):
    found = [theory.regret_rate(getattr(cec.plants, plant)(), cec.CEC(known)) for known in SCENARIOS]
    np.testing.assert_allclose(found, rates, rtol=1e-3)


def test_the_rate_with_B_known_matches_finite_differences_of_the_cost():
    s, step = awkward(3, coloured=True), 1e-4
    Sigma = scipy.linalg.solve_discrete_lyapunov(s.A + s.B @ s.optimal.K, s.noise_cov)
    left, right = scipy.linalg.sqrtm(s.noise_cov), np.linalg.inv(scipy.linalg.sqrtm(Sigma))
    gains = [
        cec.solve_lqr(s.A + step * left @ E @ right, s.B, s.Q, s.R).K for E in np.eye(9).reshape(9, 3, 3)
    ]
    expected = sum(s.cost(K) - s.optimal_cost for K in gains) / step**2
    assert theory.regret_rate(s, cec.CEC("B")) == pytest.approx(expected, rel=2e-3)
    assert theory.regret_rate(s, cec.CEC("B", updates="doubling")) == pytest.approx(
        expected / np.log(2), rel=2e-3
    )


@pytest.mark.parametrize(
    "policy", [cec.CEC("A", updates="doubling"), cec.CEC(updates=4, probe_variance=0.1, sigma=1.2)]
)
def test_the_rate_predicts_the_slope_on_an_awkward_plant(policy):
    system = awkward(1, coloured=True)
    study = cec.monte_carlo(system, policy, 65_536, 150, times=[4096, 65_536])
    slopes = np.diff(study.excess)[:, 0] / np.diff(
        np.log(study.times) if policy.known else np.sqrt(study.times)
    )
    assert slopes.mean() == pytest.approx(theory.regret_rate(system, policy), rel=0.2)


def test_rates_that_do_not_exist():
    assert theory.regret_rate(cec.System(1.2, [1, 0.5], stabilizer=[-0.5, 0]), cec.CEC("A")) == np.inf
    assert theory.regret_rate(cec.plants.scalar(), cec.CEC(probe_variance=0)) == np.inf
    for policy, message in [(Constant(-1), "CEC only"), (cec.CEC(updates=[1, 2]), "has no rate")]:
        with pytest.raises(ValueError, match=message):
            theory.regret_rate(cec.plants.scalar(), policy)
