"""Our first-order prediction of the constant in CEC's regret. It is a heuristic, not a theorem."""

import math
from collections.abc import Iterator

import numpy as np

from .._support.inputs import Array
from .._support.units import Units, root
from ..lqr import solve_lqr, solve_lyapunov
from ..policy import CEC, TunedCEC
from ..system import System

_MOST_EXACT, _DRAWS = 2500, 400  # each of these terms costs a Lyapunov equation


def regret_rate(system: System, policy: CEC) -> float:
    """Predict c, where the expected regret grows as c √T (neither matrix known) or c ln T (one known).

    The paper gives these rates without constants. This one comes from treating the estimate's error as small
    and Gaussian, and the learnt gain as played; lesson 07 derives it. It says nothing of the regret before
    that holds. It follows the policy's `sigma`, `probe_variance` and growth ratio of update times.
    Where the probing is slight it is too high, since changes of the gain excite too. For the tuned variant
    it is a yardstick: what plain least squares would pay with the cheapest probing. That variant pays less.
    Above 2,500 unknown entries the sum behind c ln T is sampled, with a standard error of at most 7%.

    Returns
    -------
    float
        Infinite where the regret grows faster than the scenario's rate: with A known and K* K*ᵀ singular,
        and with neither matrix known and no probing.
    """
    if not isinstance(policy, CEC):
        raise ValueError(f"regret_rate predicts the regret of CEC only; got {policy!r}.")
    ratio, units = _growth_ratio(policy), Units(system.noise_cov)
    told = units.briefing(system.briefing(), None)
    A, B = units.dynamics(system.A, system.B)
    best = solve_lqr(A, B, told.Q, told.R)
    P, K, (d_x, d_u) = best.P, best.K, B.shape
    L, H = A + B @ K, told.R + B.T @ P @ B
    W = told.noise_cov  # I, unless the noise is singular
    Sigma, noise = solve_lyapunov(L.T, W), root(W)

    def price(dA: Array, dB: Array) -> float:
        """Return the extra cost per step of a small error in the model."""
        dL = dA + dB @ K
        dP = solve_lyapunov(L, dL.T @ P @ L + L.T @ P @ dL)
        dK = -np.linalg.solve(H, dB.T @ P @ L + B.T @ (P @ dL + dP @ L))
        return float(np.trace(H @ dK @ Sigma @ dK.T))

    if policy.known is None:
        scale, lag = policy.probe_variance * policy.sigma**2, (1 + math.sqrt(ratio)) / 2
        if not scale:
            return math.inf
        m = np.trace(W @ P @ L @ Sigma @ L.T @ P)  # price(-E K, E), summed over E, is m tr H⁻¹
        if isinstance(policy, TunedCEC):
            share = math.sqrt(policy.probe_variance)  # of the cheapest probing
            return float(units.w**2 * d_u * np.sqrt(2 * abs(m)) * (share + lag / share))
        variance = scale * math.sqrt(d_x)
        return float(
            units.w**2 * (2 * variance * np.trace(H) + lag * m * np.trace(np.linalg.inv(H)) / variance)
        )
    if policy.known == "B":
        spread = root(np.linalg.pinv(Sigma, 1e-14, hermitian=True).astype(float))
        rate = sum(price(noise @ E @ spread, 0 * B) for E in _errors(d_x, d_x))
    elif has_full_row_rank(K):
        spread = root(np.linalg.pinv(K @ Sigma @ K.T, 1e-15, hermitian=True).astype(float))
        rate = sum(price(0 * A, noise @ E @ spread) for E in _errors(d_x, d_u))
    else:
        return math.inf
    return units.w**2 * rate * ((ratio - 1) / math.log(ratio) if ratio > 1 else 1)


def has_full_row_rank(K: Array) -> bool:
    """Say whether K Kᵀ is positive definite, as the rate with A known needs."""
    return bool(np.linalg.matrix_rank(K, 1e-7 * np.linalg.norm(K, 2)) == len(K))


def _errors(rows: int, columns: int) -> Iterator[Array]:
    """Yield matrices over which a quadratic form sums to its mean at a standard normal matrix."""
    if rows * columns <= _MOST_EXACT:
        yield from (np.eye(1, rows * columns, k).reshape(rows, columns) for k in range(rows * columns))
    else:  # Hutchinson's estimator of a trace
        rng = np.random.default_rng(0)
        yield from (rng.choice([-1, 1], (rows, columns)) / _DRAWS**0.5 for _ in range(_DRAWS))


def _growth_ratio(policy: CEC) -> float:
    if isinstance(policy.updates, float):
        return policy.updates
    if policy.updates == "every" or isinstance(policy.updates, range):
        return 1.0
    if policy.updates == "doubling":
        return 2.0
    raise ValueError(
        'A list of update times ends, so it has no rate. Use "every", "doubling" or a growth ratio.'
    )
