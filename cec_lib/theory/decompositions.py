"""The paper's two decompositions, evaluated along a run."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._support import inputs
from .._support.inputs import Array
from ..simulation.results import Run


@dataclass(frozen=True, eq=False, repr=False)
class RegretTerms:
    """The terms of the paper's regret decomposition lemma, each summed over the steps 1 to t.

    The five add up to ``run.regret`` exactly. P̃_t is the cost matrix of the gain played, K̃_t, where that
    gain is near K*, and P* elsewhere; ``P_{*,t} = Q + K̃ᵀRK̃ + (A + BK̃)ᵀ P̃_t (A + BK̃)``.

    Attributes
    ----------
    drift : (T + 1,) array
        ‖x_t‖² in ``P_{*,t} - P̃_{t-1}``: the price of changing the gain, or of one far from K*.
    suboptimality : (T + 1,) array
        ‖η_t‖² in P̃_t - P*: the price of a gain that is near K* but not equal to it.
    probing : (T + 1,) array
        The squared probing signal in R + BᵀP̃_t B.
    boundary : (T + 1,) array
        ‖x_1‖² in P̃_0 less ‖x_{t+1}‖² in P̃_t. It is not a sum.
    fluctuation : (T + 1,) array
        The terms of mean zero, which the lemma drops when it takes the expectation.
    near : (T + 1,) bool array
        The lemma's test: ‖B(K̃_t - K*)‖ < 1 / (4 ‖P*‖^1.5), and a cost matrix of norm at most 2 ‖P*‖.
    """

    drift: Array
    suboptimality: Array
    probing: Array
    boundary: Array
    fluctuation: Array
    near: NDArray[np.bool_]

    def __repr__(self) -> str:
        names = ("drift", "suboptimality", "probing", "boundary", "fluctuation")
        return f"<RegretTerms at T: {', '.join(f'{name} {getattr(self, name)[-1]:.4g}' for name in names)}>"


def regret_terms(run: Run) -> RegretTerms:
    """Split a run's regret as the paper's decomposition lemma does."""
    system, K, x, eta = run.system, _gains(run), run.x, run.noise
    B, R, best = system.B, system.R, system.optimal
    L, stage = system.A + B @ K, system.Q + K.mT @ R @ K
    size = np.linalg.norm(best.P, 2)
    near = 4 * size**1.5 * np.linalg.norm(B @ (K - best.K), 2, axis=(1, 2)) < 1
    P = np.tile(best.P, (len(K), 1, 1))
    P[near] = _lyapunov_sums(L[near], stage[near])
    near &= np.linalg.eigvalsh(np.nan_to_num(P, nan=0))[:, -1] <= 2 * size
    near &= np.isfinite(P).all(axis=(1, 2))
    P[~near] = best.P

    steered, probe = _apply(L, x), run.u - _apply(K, x)
    pushed = probe @ B.T
    x_next = steered + pushed + eta
    cross = _form(pushed + eta, P, steered) + _form(eta, P, pushed) + _form(probe, R, _apply(K, x))
    ends = _form(x_next, P, x_next)
    return RegretTerms(
        drift=_sum_from_one(_form(x, stage + L.mT @ P @ L - np.roll(P, 1, axis=0), x)),
        suboptimality=_sum_from_one(_form(eta, P - best.P, eta)),
        probing=_sum_from_one(_form(probe, R + B.T @ P @ B, probe)),
        boundary=ends[0] - ends,
        fluctuation=_sum_from_one(2 * cross + _form(eta, best.P, eta) - system.optimal_cost),
        near=near,
    )


@dataclass(frozen=True, eq=False, repr=False)
class GramSplit:
    """The paper's split y_s = z_s + M_s ξ_s of the regressors, summed over s = 1 to t at each of `times`.

    z_s is what y_s would be without the latest noise and probing, and M_s ξ_s is their fresh part.
    The paper's matrix inequality says that ``gram - lower`` is positive semidefinite.

    Attributes
    ----------
    times : (n,) int array
    gram, predictable, fresh : (n, d, d) arrays
        The sums of y yᵀ, of z zᵀ and of (Mξ)(Mξ)ᵀ.
    self_normalised : (n, d, d) array
        Sᵀ (predictable + λ I)⁻¹ S, where S is the sum of z (Mξ)ᵀ.
    lower : (n, d, d) array
        fresh - self_normalised - λ I.
    """

    times: NDArray[np.int64]
    gram: Array
    predictable: Array
    fresh: Array
    self_normalised: Array
    lower: Array

    def __repr__(self) -> str:
        true, lower = (np.linalg.eigvalsh(M[-1])[0] for M in (self.gram, self.lower))
        return (
            f"<GramSplit at t = {self.times[-1]:,}: smallest eigenvalue {true:.4g}, lower bound {lower:.4g}>"
        )


def gram_split(run: Run, times: ArrayLike, ridge: float = 1.0) -> GramSplit:
    """Evaluate the paper's lower bound on the Gram matrix at some times of a run.

    The regressor y is [x; u], x or u, as the run's policy knows neither matrix, B or A. `ridge` is λ.
    """
    K, ridge, times = _gains(run), inputs.positive("ridge", ridge), inputs.step_times("times", times)
    if times[-1] > run.T:
        raise ValueError(
            f"times reaches {times[-1]:,}, which is past the run's T = {run.T:,}. Drop those times."
        )
    expected = np.zeros_like(run.x)
    expected[1:] = run.x[1:] - run.noise[:-1]
    d_x, known = run.system.d_x, getattr(run.policy, "known", None)
    columns = {"B": slice(d_x), "A": slice(d_x, None)}.get(known or "", slice(None))
    y, z = np.hstack([run.x, run.u])[:, columns], np.hstack([expected, _apply(K, expected)])[:, columns]

    def sums(a: Array, b: Array) -> Array:
        spans = zip(np.append(0, times[:-1]) + 1, times + 1, strict=True)
        return np.cumsum([a[start:stop].T @ b[start:stop] for start, stop in spans], axis=0)

    predictable, fresh, S, V = sums(z, z), sums(y - z, y - z), sums(z, y - z), ridge * np.eye(y.shape[1])
    self_normalised = S.mT @ np.linalg.solve(predictable + V, S)
    return GramSplit(times, sums(y, y), predictable, fresh, self_normalised, fresh - self_normalised - V)


def _gains(run: Run) -> Array:
    if run.diverged_at is not None:
        raise ValueError(f"This run diverged at t = {run.diverged_at}. Simulate it again with a smaller T.")
    return run.gain_played


def _lyapunov_sums(L: Array, N: Array) -> Array:
    """Solve a stack of Lyapunov equations by doubling. An unstable L gives NaN."""
    with np.errstate(all="ignore"):
        for _ in range(35):
            N, L = N + L.mT @ N @ L, L @ L
            small = np.abs(L).max(axis=(1, 2), initial=0) < 1e-9
            if small.all():
                break
    return np.where(small[:, None, None], N, np.nan)


def _apply(M: Array, rows: Array) -> Array:
    return np.asarray(np.einsum("...ij,...j->...i", M, rows))


def _form(left: Array, M: Array, right: Array) -> Array:
    return np.asarray(np.einsum("ti,ti->t", left, _apply(M, right)))


def _sum_from_one(steps: Array) -> Array:
    return np.append(0.0, np.cumsum(steps[1:]))
