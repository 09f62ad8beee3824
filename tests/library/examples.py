"""Plants with nothing symmetric about them, and policies as a student would write them."""

import numpy as np

import cec_lib as cec

SCENARIOS = [None, "A", "B"]
ENGINES = ["python", "compiled"]


def awkward(seed, d_x=3, d_u=2, coloured=False, **keywords):
    """Return a random plant with a non-symmetric A, full Q and R, and perhaps a full noise covariance."""
    rng = np.random.default_rng([seed, d_x, d_u])

    def definite(size):
        M = rng.standard_normal((size, size))
        return M @ M.T / size + 0.5 * np.eye(size)

    A, B = rng.standard_normal((d_x, d_x)), rng.standard_normal((d_x, d_u))
    A *= rng.uniform(0.7, 1.15) / np.abs(np.linalg.eigvals(A)).max()
    Q, R, W = definite(d_x), definite(d_u), 0.3 * definite(d_x)
    settings = {
        "Q": Q,
        "R": R,
        "stabilizer": cec.solve_lqr(A, B, Q, 8 * R).K,
        "noise_cov": W if coloured else None,
    }
    return cec.System(A, B, **settings | keywords)


class Constant:
    """Plays one gain, and reports nothing."""

    def __init__(self, K):
        self.K = np.atleast_2d(K)

    def start(self, briefing):
        return self

    def act(self, x):
        return self.K @ x


def assert_engines_agree(system, policy, T=60, seed=0):
    plain, fast = (cec.simulate(system, policy, T, seed, engine=name) for name in ("python", "compiled"))
    for name in ("adaptive", "switch", "held_back", "commit_time", "diverged_at"):
        np.testing.assert_array_equal(getattr(fast, name), getattr(plain, name), err_msg=name)
    for name in ("x", "u", "regret", "excess", "A_hat", "B_hat", "gain_played"):
        expected = getattr(plain, name)
        scale = np.abs(expected[np.isfinite(expected)]).max()
        np.testing.assert_allclose(
            getattr(fast, name), expected, rtol=0, atol=1e-6 * scale + 1e-20, err_msg=name
        )
    return fast
