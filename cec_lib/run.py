"""The record of one simulated run."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ._inputs import Array
from .briefing import Policy
from .system import System


class DivergenceWarning(RuntimeWarning):
    """A state or an input passed 10³⁰ times the size of the noise, or an input was not finite."""


@dataclass(frozen=True, eq=False, repr=False)
class Run:
    """What :func:`simulate` records. Every array has T + 1 rows, and row t is time t.

    Attributes
    ----------
    system, policy
        What was run.
    x, u : (T + 1, d_x) and (T + 1, d_u) arrays
        States and inputs.
    noise, probe : (T + 1, d_x) and (T + 1, d_u) arrays
        The draws: ``x[t + 1] = A x[t] + B u[t] + noise[t]``, and the standard normal probing before the
        policy scales it.
    regret : (T + 1,) array
        The cost of steps 1 to t, minus t J*.
    excess : (T + 1,) array
        The sum over steps 1 to t of ‖u - K* x‖² in the norm of H = R + BᵀP*B. Its mean is that of the
        regret up to two end terms, and it is far less noisy.
    adaptive : (T + 1,) bool array
        Whether the learnt gain was played. All False for a controller that does not report it.
    held_back : (T + 1,) str array or None
        The first test that kept the learnt gain from being played: "start" (t = 0), "switch", "riccati"
        (the estimate has no stabilising solution), "gain cap", "excitation", or the tuned variant's
        "confidence". "" where it was played.
    switch : (T + 1,) bool array or None
        The hysteresis switch ℓ_t.
    K : (T + 1, d_u, d_x) array or None
        The latest learnt gain K_t, played or not.
    A_hat, B_hat : (T + 1, d_x, d_x) and (T + 1, d_x, d_u) arrays or None
        The estimates at the latest update; a known matrix stands as it is. These five fields are None
        if the controller does not report them.
    commit_time : int or None
        The time from which the learnt gain was played without a break up to T. A longer run can still
        fall back. None if it was not played at T.
    diverged_at : int or None
        When the run diverged. From then on the regret and excess are infinite and the other floats NaN.
    """

    system: System
    policy: Policy
    x: Array
    u: Array
    noise: Array
    probe: Array
    regret: Array
    excess: Array
    adaptive: NDArray[np.bool_]
    commit_time: int | None
    diverged_at: int | None
    held_back: NDArray[np.str_] | None = None
    switch: NDArray[np.bool_] | None = None
    K: Array | None = None
    A_hat: Array | None = None
    B_hat: Array | None = None

    @property
    def T(self) -> int:
        """The horizon."""
        return len(self.x) - 1

    @property
    def times(self) -> NDArray[np.int64]:
        """The times 0, 1, ..., T."""
        return np.arange(len(self.x))

    @property
    def gain_played(self) -> Array:
        """The gain in use at each time: K_t or the stabilizer, and 0 at t = 0. Shape (T + 1, d_u, d_x)."""
        if self.K is None:
            raise ValueError('This run has no gains. Give the controller a report() with "K" and "adaptive".')
        played = np.where(self.adaptive[:, None, None], self.K, self.system.stabilizer)
        played[0] = 0
        return played

    def __repr__(self) -> str:
        if self.diverged_at is not None:
            return f"<Run: T = {self.T:,}, diverged at t = {self.diverged_at:,}>"
        commit = "not committed" if self.commit_time is None else f"committed at t = {self.commit_time:,}"
        return f"<Run: T = {self.T:,}, regret {self.regret[-1]:.4g}, excess {self.excess[-1]:.4g}, {commit}>"
