"""Compile the engine and fill its cache."""

from .. import CEC, baselines, plants, simulate

for policy in (CEC(), CEC.tuned(), baselines.Fixed()):
    simulate(plants.scalar(), policy, 1)
