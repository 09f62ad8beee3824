"""The tuned variant runs alike in both engines, keeps its safeguards, and pays less."""

import dataclasses

import numpy as np
import pytest

import cec_lib as cec
from tests.library.examples import ENGINES, SCENARIOS, assert_engines_agree, awkward


@pytest.mark.parametrize("known", SCENARIOS)
@pytest.mark.parametrize(("d_x", "d_u"), [(1, 1), (3, 2), (2, 3), (6, 5)])
def test_the_engines_agree(known, d_x, d_u):
    run = assert_engines_agree(awkward(0, d_x, d_u, coloured=True), cec.CEC.tuned(known), T=100)
    assert {"", "confidence"} <= set(run.held_back)


@pytest.mark.parametrize("known", SCENARIOS)
def test_the_engines_agree_with_other_options(known):
    policy = dataclasses.replace(cec.CEC.tuned(known), updates=1.2, sigma=1.3, probe_variance=1e-3, gamma=1)
    assert_engines_agree(cec.plants.boeing747(), policy, T=600)


def test_the_safeguards_still_act():
    noise = np.random.default_rng(0).standard_normal(301)
    noise[200] = 1e6
    run = cec.simulate(cec.plants.scalar(), cec.CEC.tuned(), 300, noise=noise)
    assert run.adaptive[150:200].any()
    assert set(run.held_back[201:]) == {"switch"}

    timid = dataclasses.replace(cec.CEC.tuned("B"), gamma=0.5)
    assert cec.simulate(cec.System(0.5, 0.01, Q=1e6), timid, 300).held_back[-1] == "gain cap"
    mute = dataclasses.replace(cec.CEC.tuned(), probe_variance=1e-6)
    assert cec.simulate(cec.plants.scalar(), mute, 300).held_back[-1] == "excitation"


@pytest.mark.parametrize(("known", "most"), [(None, 0.5), ("A", 1), ("B", 1)])
def test_it_pays_less_than_cec_on_plants_that_it_was_not_tuned_on(known, most):
    ratios = []
    for plant in (cec.plants.scalar(), cec.plants.double_integrator(), *map(awkward, range(4))):
        plain, tuned = (cec.monte_carlo(plant, p, 5000, 20) for p in (cec.CEC(known), cec.CEC.tuned(known)))
        ratios.append(tuned.summary().mean[-1] / plain.summary().mean[-1])
    assert np.exp(np.log(ratios).mean()) < most


@pytest.mark.parametrize(("known", "authors"), [("B", 29.8), ("A", 58)])
def test_it_beats_the_authors_scripts_on_their_plant(known, authors):
    assert (
        cec.monte_carlo(cec.plants.two_state(), cec.CEC.tuned(known), 1000, 600).summary().mean[-1] < authors
    )


def test_it_pays_a_little_less_than_its_predicted_rate():
    plant, policy = cec.plants.laplacian(), cec.CEC.tuned()
    study = cec.monte_carlo(plant, policy, 40_000, 12, times=[10_000, 40_000])
    assert 0.6 < np.diff(study.excess).mean() / 100 / cec.theory.regret_rate(plant, policy) < 1


@pytest.mark.parametrize("engine", ENGINES)
def test_it_goes_on_probing_when_its_model_says_that_probing_is_worthless(engine):
    # With no noise the fit is exact: a = 0, so L = 0. A wrong model can say the same, and must be tested.
    run = cec.simulate(
        cec.System(0, 1, stabilizer=0.5), cec.CEC.tuned(), 60, noise=np.zeros(61), engine=engine
    )
    assert run.adaptive[30:].all()
    assert np.std(run.u[30:] - run.gain_played[30:, 0] * run.x[30:]) > 0.01
