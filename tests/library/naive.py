"""The paper's Algorithms 1 and 2, transcribed with no care for speed and no code from the library.

Every sum is taken afresh over the whole history. The noise has unit covariance.
"""

import numpy as np
import scipy.linalg


def outer_sum(lefts, rights, count):
    return sum((np.outer(lefts[s], rights[s]) for s in range(count)), 0 * np.outer(lefts[0], rights[0]))


def estimate(A, B, known, x, u, t):
    if known == "B":
        targets, regressors, count = [x[s + 1] - B @ u[s] for s in range(t)], x, t
    elif known == "A":
        targets, regressors, count = [x[s + 1] - A @ x[s] for s in range(t)], u, t - 1
    else:
        targets, regressors, count = x[1:], [np.r_[x[s], u[s]] for s in range(t)], t - 1
    fit = outer_sum(targets, regressors, count) @ np.linalg.pinv(
        outer_sum(regressors, regressors, count), 1e-12
    )
    return {"B": (fit, B), "A": (A, fit), None: (fit[:, : len(A)], fit[:, len(A) :])}[known]


def gain(A, B, Q, R):
    try:
        P = scipy.linalg.solve_discrete_are(A, B, Q, R)
    except np.linalg.LinAlgError:
        return None
    K = -np.linalg.inv(R + B.T @ P @ B) @ B.T @ P @ A
    return K if max(abs(np.linalg.eigvals(A + B @ K))) < 1 else None


def run(system, known, gamma, sigma, updates, eta, xi):
    """Return the states, the inputs, and whether the learnt gain was played."""
    A, B, Q, R, K0 = system.A, system.B, system.Q, system.R, system.stabilizer
    d_x, d_u = B.shape
    x, u, adaptive = [np.zeros(d_x), eta[0]], [np.zeros(d_u)], [False]
    ell, K = 0, np.zeros((d_u, d_x))
    for t in range(1, len(eta)):
        energy = sum(x[s] @ x[s] for s in range(t + 1))
        if energy > sigma**2 * d_x * t ** (1 + gamma):
            ell = 0
        elif energy < sigma**2 * d_x * t ** (1 + gamma / 2):
            ell = 1
        if t in updates:
            K = gain(*estimate(A, B, known, x, u, t), Q, R)
        safe = ell == 1 and K is not None and np.linalg.svd(K)[1][0] ** 2 <= t**gamma
        if known == "B":
            u.append(K @ x[t] if safe else K0 @ x[t])
        elif known == "A":
            safe = safe and min(np.linalg.eigvalsh(outer_sum(u, u, t))) >= np.sqrt(t)
            u.append(K @ x[t] if safe else K0 @ x[t] + xi[t])
        else:
            y = [np.r_[x[s], u[s]] for s in range(t)]
            safe = safe and min(np.linalg.eigvalsh(outer_sum(y, y, t))) >= t ** (1 / 4)
            nu = np.sqrt(np.sqrt(d_x) * sigma**2 / np.sqrt(t)) * xi[t]
            u.append((K if safe else K0) @ x[t] + nu)
        adaptive.append(bool(safe))
        x.append(A @ x[t] + B @ u[t] + eta[t])
    return np.array(x[:-1]), np.array(u), np.array(adaptive)
