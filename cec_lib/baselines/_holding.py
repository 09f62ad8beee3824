"""What all the rivals share: they decide now and then, and hold a gain in between."""

import math
from abc import ABC, abstractmethod
from dataclasses import fields
from typing import Any

import numpy as np

from .. import _inputs
from .._inputs import Array
from .._units import Rescaled
from ..briefing import Briefing, require
from ._data import Data
from ._solver import Solver


class Holder(ABC):
    """A controller for unit noise that plays ``gain @ x + scale * probe`` until it has to decide again."""

    def __init__(self, briefing: Briefing) -> None:
        self.briefing, self.data = briefing, Data(briefing)
        self.solver = Solver(briefing.Q, briefing.R)
        self.gain, self.scale, self.adaptive = briefing.stabilizer, 0.0, False
        self.until: float = 0  # it decides at this time,
        self.limit = math.inf  # or sooner if ‖x‖² passes this while the learnt gain is played
        self.K = np.zeros(briefing.stabilizer.shape)  # the latest learnt gain, played or not
        self.model: Array | None = None  # the latest estimate of [A B]
        self.t, self.y = -1, np.zeros(briefing.d_x + briefing.d_u)

    @abstractmethod
    def decide(self, x: Array) -> None:
        """Set `gain`, `scale`, `adaptive` and `until` at the time `t`, whose state is x."""

    def patience(self, y: Array) -> int:
        """Return how many of these regressors can be added before the data call for a decision."""
        return len(y)

    def act(self, x: Array) -> Array:
        """Return u_t for the state x_t."""
        due = self.t + 1 >= self.until or not self.quiet_steps(self.y[None], x[None])
        self.t += 1
        if self.t > 0:
            self.data.add(self.y[None], x[None])
        if due:
            self.decide(x)
        u = self.gain @ x
        if self.t > 0 and self.scale:  # step 0 is not in the regret, so probing there would be free
            u = u + self.scale * self.briefing.probe(self.t)
        self.y = np.concatenate([x, u])
        return u

    def quiet_steps(self, y: Array, x: Array) -> int:
        """Count the next states x, which the regressors y led to, that pass before one forces a decision."""
        if not self.adaptive:
            return len(y)
        large = np.flatnonzero(np.einsum("ti,ti->t", x, x) > self.limit)
        return self.patience(y[: large[0]] if len(large) else y)

    def absorb(self, rows: Array) -> int:
        """Take in rows (x, u) played ahead under the present gain. Return how many `act` would play."""
        y, x = np.concatenate([self.y[None], rows]), rows[:, : self.briefing.d_x]
        steps = self.quiet_steps(y[:-1], x)
        self.data.add(y[:steps], x[:steps])
        self.t, self.y = self.t + steps, y[steps].copy()
        return steps

    def report(self) -> dict[str, Any]:
        """Describe the step just taken."""
        report: dict[str, Any] = {"adaptive": self.adaptive, "K": self.K}
        if self.model is not None:
            d_x = self.briefing.d_x
            report |= {"A_hat": self.model[:, :d_x], "B_hat": self.model[:, d_x:]}
        return report


class Learner(Holder):
    """A holder with a warm-up and a guard. `plan` is all that differs between the rivals."""

    def __init__(self, briefing: Briefing, warm_up: float, guard: float | None) -> None:
        super().__init__(briefing)
        self.warm_up_steps, self.guard = math.ceil(warm_up), guard
        self.model = self.data.fit()

    @abstractmethod
    def plan(self) -> None:
        """Begin an epoch, by calling `play` or `warm_up`."""

    def decide(self, x: Array) -> None:
        if self.t == 0:
            self.warm_up()
        elif self.adaptive and x @ x > self.limit:
            self.retreat()
        else:
            if self.guard is not None and self.limit == math.inf:
                energy = float(np.trace(self.data.gram[: len(x), : len(x)])) / self.t
                self.limit = self.guard * max(energy, len(x))  # the noise alone gives d_x
            self.plan()

    def retreat(self) -> None:
        """Answer a state that has passed the limit."""
        self.limit *= 2
        self.warm_up()

    def warm_up(self, until: float | None = None) -> None:
        """Play the stabilizer, by default for as long as at the start. Probe, unless B is known."""
        self.gain, self.adaptive = self.briefing.stabilizer, False
        self.scale = 1.0 if self.briefing.B is None else 0.0
        self.until = max(self.t, 1) + self.warm_up_steps if until is None else until

    def play(self, model: Array, until: float, scale: float = 0.0) -> None:
        """Play the optimal gain of a model, or warm up again if it has none."""
        solution = self.solver.lqr(model)
        if solution is None:
            self.warm_up()
        else:
            self.gain = self.K = solution.K
            self.scale, self.adaptive, self.until = scale, True, until

    def estimate(self) -> Array:
        """Fit the data, and keep the fit for `report`."""
        self.model = self.data.fit()
        return self.model


class Rival(ABC):
    """The base of the rivals' recipes, which are frozen dataclasses."""

    @abstractmethod
    def _controller(self, briefing: Briefing, original: Briefing) -> Holder:
        """Return a controller for `briefing`, which is `original` in units of the noise."""

    def start(self, briefing: Briefing) -> Rescaled:
        """Return a new controller, with ``act(x) -> u`` and ``report()``, for a loop of your own."""
        known = getattr(self, "known", None)
        return Rescaled(lambda scaled: self._controller(scaled, briefing), require(briefing, known), known)

    def _check(self, *positive: str, or_zero: tuple[str, ...] = ()) -> None:
        """Refuse bad settings. Every learner has a guard."""
        settings = vars(self)
        for name in (*positive, *or_zero):
            settings[name] = _inputs.positive(name, settings[name], or_zero=name in or_zero)
        if settings["guard"] is not None:
            settings["guard"] = _inputs.positive("guard, unless it is None,", settings["guard"])

    def __repr__(self) -> str:
        recipe: Any = self
        changed = [
            f"{field.name}={value!r:.60}"
            for field in fields(recipe)
            if isinstance(value := getattr(self, field.name), np.ndarray) or value != field.default
        ]
        return f"{type(self).__name__}({', '.join(changed)})"
