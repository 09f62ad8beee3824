"""The tuned variant runs alike in both engines, keeps its safeguards, and pays less."""

import dataclasses

import numpy as np
import pytest

import cec_lib as cec
from tests.library.examples import SCENARIOS, assert_engines_agree, awkward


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


def test_its_predicted_rate_is_met():
    plant, policy = cec.plants.laplacian(), cec.CEC.tuned()
    study = cec.monte_carlo(plant, policy, 40_000, 12, times=[10_000, 40_000])
    assert np.diff(study.excess).mean() / 100 == pytest.approx(cec.theory.regret_rate(plant, policy), rel=0.2)


def test_a_model_that_calls_for_no_probing_cannot_confirm_itself():
    # Under the stabilizer, a = 0 and b = 1 fit this plant's closed loop, and would make probing worthless.
    plant = cec.System(1.2, -0.5, stabilizer=0.8)
    study = cec.monte_carlo(plant, cec.CEC.tuned(), 2000, 400, times=[2000])
    assert study.squared_error.max() < 1
