"""Run the rivals and the tuned CEC: decisions in Python, and the stretches between them in a compiled loop.

The loop plays ahead under the gain that the controller holds. The controller then says how many of those
steps it would have played, and the rest are thrown away. So no decision is missed or moved.
"""

from functools import cache
from typing import Any

import numpy as np

from .._support.holding import Holder
from .._support.inputs import Array
from .._support.solver import Solver
from .._support.units import Units, transform
from ..briefing import Policy
from ..lqr import LQRSolution
from ..simulation.plain import PlainEngine, PlainRun
from ..simulation.tape import BLOW_UP, Tape
from ..system import System
from . import riccati
from .compiler import entry
from .matrices import Workspace


def _roll(plant: Array, gain: Array, eta: Array, probing: Array, y: Array) -> int:
    """Fill the rows y = (x, u) from the first x. Return how many steps pass before the run diverges."""
    d_u, d_x = gain.shape
    for t in range(len(eta)):
        energy = 0.0
        for i in range(d_u):
            u = probing[t, i]
            for j in range(d_x):
                u += gain[i, j] * y[t, j]
            y[t, d_x + i] = u
        for j in range(d_x + d_u):
            energy += y[t, j] ** 2
        if not energy <= BLOW_UP:
            return t
        for i in range(d_x):
            x = eta[t, i]
            for j in range(d_x + d_u):
                x += plant[i, j] * y[t, j]
            y[t + 1, i] = x
    return len(eta)


def _solve(w: Any, d_x: int, d_u: int, lyapunov: bool) -> Any:
    return riccati.lyapunov(w, 1e-14) if lyapunov else riccati.solve_riccati(w, d_x, d_u, False)


@cache
def _compiled() -> tuple[Any, Any]:
    """Return `_roll` and `_solve`, compiled. Python's share of the time leaves unrolling nothing to gain."""
    w = Workspace(riccati.NAMES, 1, {}, unroll=False)
    return entry(_roll, (np.zeros((2, 2)),) * 5), entry(_solve, (w, 1, 1, False))


class CompiledSolver(Solver):
    """The same solver, on the engine's routines."""

    def __init__(self, Q: Array, R: Array) -> None:
        super().__init__(Q, R)
        self.d_u, self.scale = len(R), R.trace() / len(R)
        costs = {"I": np.eye(self.d_x), "Q": Q / self.scale, "R": R / self.scale}
        self.w = Workspace(riccati.NAMES, max(self.d_x, self.d_u), costs, unroll=False)

    def lqr(self, model: Array) -> LQRSolution | None:
        w, d_x, d_u = self.w, self.d_x, self.d_u
        w["A"], w["B"] = model[:, :d_x], model[:, d_x:]
        if not _compiled()[1](w, d_x, d_u, False):
            return None
        return LQRSolution(self.scale * w["P"][:d_x, :d_x], w["K"][:d_u, :d_x].copy())

    def covariance(self, L: Array, W: Array | None = None) -> Array:
        w, d_x = self.w, self.d_x
        w["L"], w["S"] = L.T, np.eye(d_x) if W is None else W
        _compiled()[1](w, d_x, self.d_u, True)
        return w["S"][:d_x, :d_x].copy()


class StretchEngine(PlainEngine):
    """Runs a policy whose controller is a `Holder`."""

    block = 4096

    def __init__(self, system: System, policy: Policy) -> None:
        super().__init__(system, policy)
        self.roll = _compiled()[0]

    def start(self, tape: Tape, seed: tuple[int, int]) -> "StretchRun":
        return StretchRun(self, tape, seed)


class StretchRun(PlainRun):
    """One run. A stretch is played in the units in which the controller works."""

    def __init__(self, engine: StretchEngine, tape: Tape, seed: tuple[int, int]) -> None:
        super().__init__(engine, tape, seed)
        self.engine = engine
        self.holder: Holder = self.controller.unwrapped()
        self.holder.solver = CompiledSolver(self.holder.solver.Q, self.holder.solver.R)
        self.inside: Units = self.controller.units()
        self.plant = np.hstack(self.inside.dynamics(self.system.A, self.system.B))

    def play(self, t: int, x: Array, u: Array, eta: Array, xi: Array) -> int:
        """Play a stretch, or else one ordinary step, in which the controller may decide."""
        ahead = int(min(self.holder.until - t, len(eta), 64 + t // 2))  # more would often be thrown away
        steps = self.stretch(x, u, eta[:ahead], xi[:ahead]) if ahead > 0 else 0
        return steps or super().play(t, x, u, eta, xi)

    def stretch(self, x: Array, u: Array, eta: Array, xi: Array) -> int:
        """Fill in u and x for as many rows of the noise as the controller holds its gain."""
        holder, units, d_x = self.holder, self.inside, self.system.d_x
        y = np.empty((len(eta) + 1, d_x + self.system.d_u))
        y[0, :d_x] = units.whiten @ x[0]
        white = eta if units.trivial else transform(units.whiten, eta)
        arrays = (np.array(M, order="C") for M in (self.plant, holder.gain, white, holder.probing(xi)))
        steps = holder.absorb(y[: self.engine.roll(*arrays, y)])
        states = y[1 : steps + 1, :d_x]
        x[1 : steps + 1] = states if units.trivial else transform(units.colour, states)
        u[:steps] = units.w * y[:steps, d_x:]
        return steps
