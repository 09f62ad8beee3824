"""Coordinates in which the noise has unit covariance, as the paper assumes."""

import copy
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..briefing import Briefing
from . import inputs
from .inputs import Array


def root(M: Array) -> Array:
    """Return the symmetric square root of a positive semidefinite matrix."""
    values, vectors = np.linalg.eigh(M)
    return np.asarray((vectors * np.sqrt(np.maximum(values, 0))) @ vectors.T)


def transform(M: Array, rows: Array) -> Array:
    """Apply M to each row. Unlike a BLAS product, it rounds a row alike in a block of any length."""
    return np.asarray(np.einsum("ij,tj->ti", M, rows))


class Units:
    """The change to W^(-1/2) x and u / w, where W is the noise covariance and w² = tr W / d_x.

    A singular W has no such inverse. The state is then divided by w too, and the noise keeps its shape.
    """

    def __init__(self, noise_cov: Array) -> None:
        eye = np.eye(len(noise_cov))
        self.w = float(np.sqrt(np.trace(noise_cov) / len(eye))) or 1.0
        self.trivial = np.array_equal(noise_cov, eye)
        # The roots come from the correlations, so that a state in tiny units is not lost in round-off.
        correlation, sizes = inputs.unit_diagonal(noise_cov)
        values, vectors = np.linalg.eigh(correlation)
        real = values > 1e-14 * values[-1]
        self.singular = not real.all()
        self.noise = sizes[:, None] * (vectors * np.sqrt(values * real)) @ vectors.T  # times its transpose, W
        if self.singular:
            self.colour, self.whiten = self.w * eye, eye / self.w
        else:
            left, _, right = np.linalg.svd(self.noise)
            turn = left @ right  # the polar factor: without it, what is left is the symmetric root
            self.colour = self.noise = self.noise @ turn.T
            self.whiten = turn @ (vectors / np.sqrt(values)) @ vectors.T / sizes

    def dynamics(self, A: Array, B: Array) -> tuple[Array, Array]:
        """Return the plant in the new coordinates."""
        return self.whiten @ A @ self.colour, self.whiten @ B * self.w

    def gain(self, K: Array) -> Array:
        """Return a gain in the new coordinates."""
        return K @ self.colour / self.w

    def briefing(self, briefing: Briefing, known: str | None) -> Briefing:
        """Return the briefing in the new coordinates, with the matrices named in `known` only."""
        scaled = copy.copy(briefing)
        scaled.stabilizer = self.gain(briefing.stabilizer)
        Q = self.colour.T @ briefing.Q @ self.colour / self.w**2  # both costs are divided by w²
        scaled.Q = (Q + Q.T) / 2
        scaled.noise_cov = briefing.noise_cov / self.w**2 if self.singular else np.eye(briefing.d_x)
        A, B = (getattr(briefing, name) if name in (known or "") else None for name in "AB")
        scaled.A = None if A is None else self.whiten @ A @ self.colour
        scaled.B = None if B is None else self.whiten @ B * self.w
        return scaled

    def restore(self, name: str, value: Any) -> Any:
        """Return a gain or an estimate, or a stack of them, in the plant's coordinates."""
        if name == "K":
            return self.w * value @ self.whiten
        if name == "A_hat":
            return self.colour @ value @ self.whiten
        if name == "B_hat":
            return self.colour @ value / self.w
        return value


class Rescaled:
    """A controller for any noise covariance, around one that is written for unit noise.

    It can be pickled or copied between any two steps, and the copy carries on exactly as it would.
    """

    def __init__(
        self, start: Callable[[Briefing], Any], briefing: Briefing, known: str | None, whiten: bool = True
    ) -> None:
        self._units = Units(briefing.noise_cov if whiten else np.eye(briefing.d_x))
        told = self._units.briefing(briefing, known)
        if not whiten:  # the controller inside needs no help with units
            told.noise_cov = briefing.noise_cov
        self._inner = start(told)

    def act(self, x: ArrayLike, applied: ArrayLike | None = None) -> Array:
        """Return the input for the next state in turn.

        `applied` is the last input as the actuator really applied it, if that differs from what was returned.
        """
        units, told = self._units, self._inner.briefing
        state = inputs.vector("The state x", x, told.d_x, "state")
        if applied is not None:
            last = inputs.vector("applied", applied, told.d_u, "input")
            if self._inner.t >= 0:  # before the first state there was no step to learn from
                self._inner.amend(last / units.w)
        return np.asarray(units.w * self._inner.act(units.whiten @ state))

    def report(self) -> dict[str, Any]:
        """Describe the step just taken, with the keys listed in `Controller`."""
        return {name: self._units.restore(name, value) for name, value in self._inner.report().items()}

    def unwrapped(self) -> Any:
        """Return the controller inside. It is for the engines."""
        return self._inner

    def units(self) -> Units:
        """Return the units in which the controller inside works."""
        return self._units

    def __copy__(self) -> "Rescaled":
        """Copy deeply: two controllers that shared their sums would spoil each other's estimates."""
        return copy.deepcopy(self)
