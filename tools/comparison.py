"""Race CEC against the rivals, and rewrite the results in docs/comparison.md."""

import argparse
import re
import time
import warnings
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np
from tqdm import tqdm

import cec_lib as cec
from cec_lib import baselines

from ._random_plants import REPORT_SEED, random_plants

PAGE = Path(__file__).resolve().parents[1] / "docs" / "comparison.md"
SCENARIOS = {None: "A and B unknown", "B": "B known", "A": "A known"}
PLANTS = {
    "scalar": cec.plants.scalar,
    "two-state": cec.plants.two_state,
    "Laplacian": cec.plants.laplacian,
    "double integrator": cec.plants.double_integrator,
    "Boeing 747": cec.plants.boeing747,
}
RANDOM_PLANTS = 6
SELF_TUNING = {None: {}, "B": {"guard": 32}, "A": {"warm_up": 0.5, "guard": 32}}  # from tools.tune_rivals


def field(known: str | None, T: int) -> dict[str, cec.Policy]:
    """Return the entrants of one scenario."""
    entrants: dict[str, cec.Policy] = {
        "CEC": cec.CEC(known),
        "CEC, tuned": cec.CEC.tuned(known),
        "self-tuning": baselines.SelfTuning(known, **SELF_TUNING[known]),
    }
    if known is not None:
        return entrants | {"Cassel, Cohen, Koren": baselines.CasselCohenKoren(known, T)}
    return entrants | {
        "explore, then commit": baselines.ExploreThenCommit(T),
        "perturbed greedy": baselines.PerturbedGreedy(),
        "Simchowitz, Foster": baselines.SimchowitzFoster(),
        "optimism": baselines.Optimism(),
        "optimism, early probing": baselines.Optimism(early_probing=baselines.Optimism().warm_up),
        "Thompson sampling": baselines.ThompsonSampling(),
        "stabilizer alone": baselines.Fixed(),
    }


def final_excess(plants: Sequence[cec.System], policy: cec.Policy, T: int, runs: int) -> np.ndarray:
    """Return a row of runs for each plant. Plant i has seed i, whatever the policy."""
    with warnings.catch_warnings(action="ignore", category=cec.DivergenceWarning):
        studies = [cec.monte_carlo(plant, policy, T, runs, seed, [T]) for seed, plant in enumerate(plants)]
    return np.array([study.excess[:, 0] for study in studies])


def geometric_mean(values: np.ndarray) -> float:
    """Return the geometric mean."""
    return float(np.exp(np.log(values).mean()))


def mean_and_error(excess: np.ndarray) -> tuple[float, float]:
    """Return the geometric mean of the rows' means, and its standard error to first order."""
    if np.isinf(excess).any():
        return np.inf, np.inf
    means = excess.mean(axis=1)
    relative = excess.std(axis=1, ddof=1) / np.sqrt(excess.shape[1]) / means
    return geometric_mean(means), geometric_mean(means) * float(np.linalg.norm(relative)) / len(means)


def rounded(value: float, digits: int = 3) -> str:
    """Write a number to a few significant digits."""
    if not value < 1e7:
        return f"{value:.1e}" if value < np.inf else "∞"
    return f"{float(f'{value:.{digits}g}'):,.10g}"


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """Write a Markdown table with numbers in all its columns but the first."""
    lines = [header, ["---", *["--:"] * (len(header) - 1)], *rows]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def scenario(known: str | None, T: int, runs: int) -> str:
    """Race one scenario, and write its two tables."""
    groups = {name: ([make()], runs) for name, make in PLANTS.items()}
    groups["random"] = (random_plants(REPORT_SEED, RANDOM_PLANTS), max(2, runs * 2 // 5))
    results = {
        name: [final_excess(plants, policy, T, count) for plants, count in groups.values()]
        for name, policy in tqdm(field(known, T).items(), SCENARIOS[known], leave=False, disable=None)
    }
    lowest = np.min([[mean_and_error(excess)[0] for excess in row] for row in results.values()], axis=0)

    def mean(excess: np.ndarray, best: float) -> str:
        value, error = mean_and_error(excess)
        return ("**{} ± {}**" if value == best else "{} ± {}").format(rounded(value), rounded(error, 2))

    def tail(excess: np.ndarray) -> str:
        return " / ".join(rounded(geometric_mean(pick(excess, axis=1)), 2) for pick in (np.median, np.max))

    means = ([name, *map(mean, row, lowest)] for name, row in results.items())
    tails = ([name, *map(tail, row)] for name, row in results.items())
    parts = [table(["Mean ± standard error", *groups], means), table(["Median / worst run", *groups], tails)]
    return "\n\n".join([f"### {SCENARIOS[known]}", *parts])


def seconds(policies: Sequence[cec.Policy], T: int, engine: str, runs: int, rounds: int) -> np.ndarray:
    """Return each policy's least CPU time on the Laplacian plant. Taking turns evens out a busy machine."""
    plant, spent = cec.plants.laplacian(), np.empty((rounds, len(policies)))
    for turn, index in np.ndindex(spent.shape):
        began = time.process_time()
        for seed in range(runs):  # one at a time, so that no other thread or process takes a share
            cec.monte_carlo(plant, policies[index], T, 1, seed, engine=engine)
        spent[turn, index] = time.process_time() - began
    return np.maximum(spent.min(axis=0), time.get_clock_info("process_time").resolution)


def computing_cost(T: int) -> str:
    """Write each entrant's CPU time as a multiple of CEC's on the same engine."""
    entrants, short = field(None, T), max(1, T // 5)
    policies = list(entrants.values())
    spent = np.column_stack(
        [seconds(policies, T, "compiled", 4, 7), seconds(policies, short, "python", 1, 2)]
    )
    header = ["CPU time, CEC = 1", f"compiled, {T:,} steps", f"plain NumPy, {short:,} steps"]
    rows = (
        [name, *(rounded(r, 2) for r in row)] for name, row in zip(entrants, spent / spent[0], strict=True)
    )
    return f"### Computing cost\n\n{table(header, rows)}"


def results(T: int, runs: int) -> str:
    """Return the whole section."""
    method = (
        f"Excess at T = {T:,}, from {runs} runs on each named plant. The lowest mean is bold.\n"
        f"The column *random* holds geometric means over {RANDOM_PLANTS} random plants, "
        f"with {max(2, runs * 2 // 5)} runs on each."
    )
    return "\n\n".join([method, *(scenario(known, T, runs) for known in SCENARIOS), computing_cost(T)])


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(prog="python -m tools.comparison", description=__doc__)
    parser.parse_args(arguments)
    section = re.compile(r"(?<=<!-- results -->\n).*?(?=<!-- end of results -->)", re.DOTALL)
    if not section.search(PAGE.read_text(encoding="utf-8")):
        parser.error(f"{PAGE} needs the lines <!-- results --> and <!-- end of results -->. Put them back.")
    text = results(T=10_000, runs=50)
    page = section.sub(lambda _: f"\n{text}\n\n", PAGE.read_text(encoding="utf-8"))
    PAGE.write_text(page, encoding="utf-8", newline="\n")
    print(f"Rewrote the results in {PAGE}. Check that the text around them is still true.")


if __name__ == "__main__":
    main()
