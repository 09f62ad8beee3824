import numpy as np
import scipy.linalg
import scipy.optimize

IDS = [
    "07-fixed-policy",
    "07-which-rate",
    "07-drift",
    "07-scalar-constants",
    "07-shaped-probing",
    "07-order-the-identity",
]


def rates(**changed):
    return {"first": "log", "second": "sqrt", "third": "sqrt", "fourth": "linear"} | changed


def drift_with(weight=lambda R: R, credited=lambda t: t - 1, valued=lambda t: t):
    def drift(A, B, Q, R, x, K, P):
        total = 0
        for t in range(1, len(x)):
            u = K[t] @ x[t]
            aim = A @ x[t] + B @ u
            total += x[t] @ (Q - P[credited(t)]) @ x[t] + u @ weight(R) @ u + aim @ P[valued(t)] @ aim
        return total

    return drift


def drift_at_once(A, B, Q, R, x, K, P):
    L = A + B @ K
    one_step = Q + K.swapaxes(1, 2) @ R @ K + L.swapaxes(1, 2) @ P @ L
    return np.einsum("ti,tij,tj", x[1:], one_step[1:] - P[:-1], x[1:])


def probing_with(choose, transpose=np.array):
    def best_probing(A, B, Q, R):
        P = scipy.linalg.solve_discrete_are(A, B, Q, R)
        H = R + B.T @ P @ B
        L = A - B @ np.linalg.solve(H, B.T @ P @ A)
        Sigma = scipy.linalg.solve_discrete_lyapunov(transpose(L), np.eye(len(A)))
        return choose(H, np.trace(P @ L @ Sigma @ L.T @ P))

    return best_probing


def closed_form(H, m):
    return np.linalg.solve(H, np.eye(len(H))) * (m / 2) ** 0.5


def by_search(H, m):
    def covariance(entries):
        return entries.reshape(H.shape) @ entries.reshape(H.shape).T

    def constant(entries):
        V = covariance(entries)
        return 2 * np.trace(H @ V) + m * np.trace(np.linalg.inv(V @ H))

    return covariance(scipy.optimize.minimize(constant, np.eye(len(H)).ravel()).x)


RIGHT = {
    "07-fixed-policy": [(1 + 8 * 0.16) * 2 / 0.96 + 8 * 0.25 - 2],
    "07-which-rate": [rates(), rates(first="Log")],
    "07-drift": [drift_with(), drift_at_once],
    "07-scalar-constants": [{"c_B": 2.78, "c_A": 0.444}],
    "07-shaped-probing": [probing_with(closed_form), probing_with(by_search)],
    "07-order-the-identity": ["bfecga", "becfga"],
}

WRONG = {
    "07-fixed-policy": [
        (16 * (0.15**2 * (1 + 2 * 0.25) / 0.96 + 0.25), "what drives the state to be"),
        (16 * (0.15**2 / 0.96 + 0.25), "shakes the state"),
        (8 * (0.15**2 * 2 / 0.96 + 0.25), "not by R alone"),
        (16 * (0.15**2 * (1 + 4 * 0.25**2) / 0.96 + 0.25**2), "Do not square"),
    ],
    "07-which-rate": [
        (rates(first="sqrt"), "regressor is the state"),
        (rates(third="log"), "rank of A"),
        (rates(fourth="sqrt"), "fades"),
    ],
    "07-drift": [
        (drift_with(weight=lambda R: np.eye(len(R))), "hides when R = I"),
        (drift_with(credited=lambda t: t), "gain is fixed"),
        (drift_with(valued=lambda t: t - 1), "Only the matrix that you subtract"),
    ],
    "07-scalar-constants": [
        ({"c_B": 16 * (2 * 2 / 16) ** 2, "c_A": 4 / 9}, "p held fixed"),
        ({"c_B": 25 / 9 / (1 - 0.25), "c_A": 4 / 9}, "cancels"),
        ({"c_B": 25 / 9, "c_A": 16 / 24**2}, "Divide by it"),
    ],
    "07-shaped-probing": [
        (probing_with(lambda H, m: np.sqrt(m) * np.linalg.inv(H)), "too large"),
        (probing_with(lambda H, m: m / 2 * np.linalg.inv(H)), "square root"),
        (probing_with(closed_form, np.transpose), "transposed equation"),
        (
            probing_with(lambda H, m: np.eye(len(H)) * (m * np.linalg.inv(H).trace() / 2 / H.trace()) ** 0.5),
            "multiple of the identity",
        ),
    ],
    "07-order-the-identity": [("ebcgda", "not independent"), ("ebcgaf", "mean zero")],
}
