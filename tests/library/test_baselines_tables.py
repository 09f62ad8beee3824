"""The arithmetic and the page of `python -m tools.comparison`."""

import numpy as np
import pytest
import scipy.stats

import cec_lib as cec
from tools import comparison, tune_rivals


def test_the_standard_error_matches_the_spread_of_repeats():
    rng = np.random.default_rng(0)
    repeats = rng.exponential([[1], [30], [900]], (2000, 3, 50))
    values, errors = np.transpose([comparison.mean_and_error(excess) for excess in repeats])
    assert values.mean() == pytest.approx(30, rel=0.03)
    assert errors.mean() == pytest.approx(values.std(), rel=0.1)
    one_plant = repeats[0, :1]
    assert comparison.mean_and_error(one_plant) == pytest.approx(
        (one_plant.mean(), scipy.stats.sem(one_plant[0]))
    )
    assert comparison.mean_and_error(np.array([[1, np.inf]])) == (np.inf, np.inf)


def test_the_race_uses_the_rivals_that_the_search_reports_on():
    raced = [
        policy for known in comparison.SCENARIOS for policy in comparison.field(known, tune_rivals.T).values()
    ]
    assert all(rival in raced for rival, _ in tune_rivals.SEARCHES)


def test_the_command_rewrites_the_results_and_nothing_else(tmp_path, monkeypatch):
    page, results = tmp_path / "page.md", comparison.results
    page.write_text("é\n<!-- results -->\nstale\n<!-- end of results -->\nafter\n", encoding="utf-8")
    monkeypatch.setattr(comparison, "PAGE", page)
    monkeypatch.setattr(comparison, "RANDOM_PLANTS", 1)
    monkeypatch.setattr(comparison, "PLANTS", {"scalar": cec.plants.scalar})
    monkeypatch.setattr(comparison, "results", lambda T, runs: results(50, 3))
    comparison.main([])
    text = page.read_text(encoding="utf-8")
    assert text.startswith("é\n<!-- results -->\n") and text.endswith("<!-- end of results -->\nafter\n")
    mean = cec.monte_carlo(cec.plants.scalar(), cec.baselines.Fixed(), 50, 3).excess[:, -1].mean()
    assert "stale" not in text and f"{mean:.3g} ± " in text.split("| stabilizer alone |")[1].split("|")[0]
