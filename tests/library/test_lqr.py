"""The equations of a known system, against closed forms and python-control."""

import control
import numpy as np
import pytest

import cec_lib as cec
from tests.library.examples import Constant, awkward


@pytest.mark.parametrize(
    ("a", "b", "q", "r"), [(1.2, 1, 1, 1), (-3, 0.2, 5, 0.1), (0.5, -2, 1, 7), (1.2, 1, 0, 1)]
)
def test_the_scalar_solution_is_the_larger_root_of_a_quadratic(a, b, q, r):
    p = max(np.roots([b * b, r - a * a * r - q * b * b, -q * r]))
    best = cec.solve_lqr(a, b, q, r)
    np.testing.assert_allclose([best.P.item(), best.K.item()], [p, -a * b * p / (r + b * b * p)], rtol=1e-9)


@pytest.mark.parametrize(("d_x", "d_u"), [(3, 2), (2, 3), (6, 1), (12, 4)])
def test_python_control_agrees_up_to_the_sign_of_the_gain(d_x, d_u):
    s = awkward(0, d_x, d_u)
    K, P, _ = control.dlqr(s.A, s.B, s.Q, s.R)
    best = cec.solve_lqr(s.A, s.B, s.Q, s.R)
    np.testing.assert_allclose(best.K, -K, atol=1e-8)
    np.testing.assert_allclose(best.P, P, rtol=1e-8)


def test_the_lyapunov_solution_is_the_papers_series():
    M, N = np.array([[0.5, 2], [0, -0.3]]), np.array([[2, 1], [1, 3]])
    powers = [np.linalg.matrix_power(M, k) for k in range(80)]
    np.testing.assert_allclose(cec.solve_lyapunov(M, N), sum(power.T @ N @ power for power in powers))


def test_the_cost_of_a_gain():
    scalar = cec.System(1.2, 2, Q=3, R=5, stabilizer=-0.4, noise_cov=7)
    assert scalar.cost(-0.4) == pytest.approx(7 * (3 + 5 * 0.16) / (1 - 0.4**2))
    assert scalar.cost(0) == scalar.cost(-0.1) == np.inf

    system = awkward(1, coloured=True)
    assert system.cost(system.optimal.K) == pytest.approx(system.optimal_cost)
    run = cec.simulate(system, Constant(system.stabilizer), 20_000)
    assert run.regret[-1] / run.T + system.optimal_cost == pytest.approx(
        system.cost(system.stabilizer), rel=0.08
    )
