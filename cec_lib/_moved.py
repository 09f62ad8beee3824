"""Where released names have moved to. Programs and pickles that use the old paths go on working."""

import sys
from importlib import import_module

# Paths are from cec_lib. "old": "new" moves a whole module, and "old:Name": "new:Name" moves one name.
MOVED = {
    "_commit": "theory.commit",
    "_draws": "_support.draws",
    "_inputs": "_support.inputs",
    "_plain": "simulation.plain",
    "_schedule": "_support.schedule",
    "_statespace": "_support.statespace",
    "_tape": "simulation.tape",
    "_units": "_support.units",
    "_workers": "simulation.workers",
    "baselines._data": "_support.holding",
    "baselines._determinant": "baselines._shared",
    "baselines._explore": "baselines._greedy",
    "baselines._holding": "baselines._shared",
    "baselines._solver": "_support.solver",
    "diagnosis": "theory.diagnosis",
    "diagnosis:stabilizer_from_model": "system:stabilizer_from_model",
    "run": "simulation.results",
    "simulation:Engine": "simulation.plain:PlainEngine",
    "simulation:EngineName": "simulation.single:EngineName",
    "simulation:check_pair": "simulation.single:check_pair",
    "simulation:choose_engine": "simulation.single:choose_engine",
    "simulation:draw_blocks": "simulation.single:draw_blocks",
    "simulation:play": "simulation.single:play",
    "simulation:simulate": "simulation.single:simulate",
    "study": "simulation.results",
    "sweep": "simulation.many",
    "tuned:TunedCEC": "policy:TunedCEC",
}


def install() -> None:
    """Make each old path a second name for what has moved. A module's row must come before its names'."""
    for old, new in MOVED.items():
        (old_module, _, old_name), (module, _, name) = old.partition(":"), new.partition(":")
        home = import_module(f"cec_lib.{module}")
        if name:
            setattr(import_module(f"cec_lib.{old_module}"), old_name, getattr(home, name))
        else:
            sys.modules[f"cec_lib.{old_module}"] = home
