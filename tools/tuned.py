"""Measure CEC.tuned against CEC on plants that it was not tuned on, and rewrite docs/tuned.md."""

import argparse
import re
from pathlib import Path

import numpy as np
from tqdm import tqdm

import cec_lib as cec

from ._random_plants import REPORT_SEED, random_plants

PAGE = Path(__file__).resolve().parents[1] / "docs" / "tuned.md"
SCENARIOS = {None: "A and B unknown", "B": "B known", "A": "A known"}
T = 10_000


def varied_plant(family: int, index: int) -> cec.System:
    """Draw up to six states, with varied scales, costs and stabilizers. Families 1 to 3 were tuned on."""
    rng = np.random.default_rng([family, index])
    while True:
        d_x = int(rng.integers(1, 7))
        d_u = int(rng.integers(1, min(d_x + 1, 4) + 1))
        A = rng.normal(size=(d_x, d_x))
        A *= rng.uniform(0.6, 1.3) / np.abs(np.linalg.eigvals(A)).max()
        if rng.random() < 0.25:  # a finely sampled plant
            A = np.eye(d_x) + 0.15 * A
        B = rng.normal(size=(d_x, d_u)) * 10 ** rng.uniform(-0.7, 0.4)
        Q, R = 10 ** rng.choice([0, 0, 1, -0.5]), 10 ** rng.choice([0, 0, 0, 1, -1.0])
        try:
            if rng.integers(3) < 2:
                design = A, B, Q, R * rng.choice([5, 30, 100])
            else:
                design = A + 0.1 * rng.normal(size=A.shape), B * (1 + 0.3 * rng.normal(size=B.shape)), Q, R
            plant = cec.System(A, B, Q, R, cec.solve_lqr(*design).K)
        except ValueError:
            continue
        if plant.optimal_cost < 1000 * Q:
            return plant


def compare(plant: cec.System, known: str | None, runs: int, T: int = T) -> np.ndarray:
    """Return the final excess of CEC and of the tuned CEC, under the same noise. Shape (2, runs)."""
    policies = cec.CEC(known), cec.CEC.tuned(known)
    return np.array([cec.monte_carlo(plant, policy, T, runs, 1, [T]).excess[:, 0] for policy in policies])


def ratio(pair: np.ndarray) -> tuple[float, float]:
    """Return the ratio of the two means, and its standard error by the delta method."""
    relative = pair / pair.mean(axis=1, keepdims=True)
    value = pair[1].mean() / pair[0].mean()
    return value, value * np.std(relative[1] - relative[0], ddof=1) / np.sqrt(pair.shape[1])


def held_out_table(runs: int) -> list[str]:
    """Return the ratios over the two families of random plants."""
    families = {
        "varied": [varied_plant(REPORT_SEED, index) for index in range(24)],
        "plain": random_plants(REPORT_SEED, 12),
    }
    lines = ["| Scenario | Plants | Geometric mean | Worst plant | Above 1 | Above 1.1 |", "|---" * 6 + "|"]
    for known, label in SCENARIOS.items():
        for name, plants in families.items():
            values, errors = np.array([ratio(compare(p, known, runs)) for p in tqdm(plants, leave=False)]).T
            mean, worst = np.exp(np.log(values).mean()), values.argmax()
            error = mean * np.linalg.norm(errors / values) / len(plants)
            lines.append(
                f"| {label} | {len(plants)} {name} | {mean:.3f} ± {error:.3f} "
                f"| {values[worst]:.2f} ± {errors[worst]:.2f} | {sum(values > 1)} | {sum(values > 1.1)} |"
            )
    return lines


def named_table(runs: int) -> list[str]:
    """Return the ratios on the course's plants."""
    plants = {
        "scalar": cec.plants.scalar(),
        "double integrator": cec.plants.double_integrator(),
        "two-state (tuned on)": cec.plants.two_state(),
        "Laplacian (tuned on)": cec.plants.laplacian(),
        "Boeing 747 (tuned on)": cec.plants.boeing747(),
    }
    lines = [f"| Plant | {' | '.join(SCENARIOS.values())} |", "|---" * 4 + "|"]
    for name, plant in plants.items():
        cells = ["{:.2f} ± {:.2f}".format(*ratio(compare(plant, known, runs))) for known in SCENARIOS]
        lines.append(f"| {name} | {' | '.join(cells)} |")
    return lines


def authors_table(runs: int) -> list[str]:
    """Return the mean excess in the setting of the authors' scripts."""
    lines = ["| Two-state plant, T = 1,000 | CEC | Tuned |", "|---" * 3 + "|"]
    for known in ("B", "A"):
        pair = compare(cec.plants.two_state(), known, runs, 1000)
        cells = [f"{row.mean():.1f} ± {row.std(ddof=1) / np.sqrt(runs):.1f}" for row in pair]
        lines.append(f"| {SCENARIOS[known]} | {' | '.join(cells)} |")
    return lines


def main() -> None:
    """Rewrite the text between the page's two markers."""
    argparse.ArgumentParser(description=__doc__).parse_args()
    tables = "\n\n".join(
        "\n".join(lines) for lines in (held_out_table(40), named_table(200), authors_table(4000))
    )
    text = PAGE.read_text(encoding="utf-8")
    text = re.sub(r"(?s)(<!-- results -->).*(<!-- end -->)", rf"\1\n\n{tables}\n\n\2", text)
    PAGE.write_text(text, encoding="utf-8", newline="\n")
    print(tables)


if __name__ == "__main__":
    main()
