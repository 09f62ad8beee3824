"""Compile the engine and fill its cache."""

from .. import CEC, plants, simulate

simulate(plants.scalar(), CEC(), 1)
