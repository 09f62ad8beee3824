"""System.from_statespace, against closed forms and the packages' own discretisations."""

import subprocess
import sys

import numpy as np
import pytest
from scipy import signal

import cec_lib as cec

A = np.array(
    [[-0.5, 2.0, 0.0], [0.0, -0.3, 1.0], [-0.1, 0.0, -0.8]]
)  # stable in both kinds of time, once halved
B = np.array([[1.0, 0.0], [0.3, -1.0], [0.0, 2.0]])
C, D = np.ones((1, 3)), np.zeros((1, 2))
build = cec.System.from_statespace


@pytest.fixture
def control():
    return pytest.importorskip("control")


def test_a_held_force_moves_a_mass_by_half_dt_squared():
    mass = signal.StateSpace([[0, 1], [0, 0]], [[0], [1]], [[1, 0]], [[0]])
    system = build(mass, 0.2, stabilizer=[-1, -2], Q=3, R=2, noise_cov=0.01, noise_law="uniform")
    np.testing.assert_allclose(system.A, [[1, 0.2], [0, 1]], atol=1e-15)
    np.testing.assert_allclose(system.B, [[0.02], [0.2]])
    assert (system.Q[1, 1], system.R[0, 0], system.noise_cov[0, 0], system.noise_law) == (
        3,
        2,
        0.01,
        "uniform",
    )


def test_continuous_models_match_python_control(control):
    expected = control.ss(A, B, C, D).sample(0.3, "zoh")
    for model in (control.ss(A, B, C, D), signal.StateSpace(A, B, C, D), signal.lti(A, B, C, D)):
        system = build(model, dt=0.3)
        np.testing.assert_allclose(system.A, expected.A, atol=1e-14)
        np.testing.assert_allclose(system.B, expected.B, atol=1e-14)


@pytest.mark.parametrize(
    ("own", "dt"), [(0.3, None), (0.3, 0.1 + 0.2), (True, None), (True, 0.5), (True, True)]
)
def test_discrete_models_are_kept_as_they_are(control, own, dt):
    for model in (control.ss(A / 2, B, C, D, own), signal.StateSpace(A / 2, B, C, D, dt=own)):
        system = build(model, dt)
        assert np.array_equal(system.A, A / 2)
        assert np.array_equal(system.B, B)


@pytest.mark.parametrize(
    ("make", "dt", "message"),
    [
        (lambda ct: ct.ss(A, B, C, D), None, "continuous, so it needs dt"),
        (lambda ct: signal.StateSpace(A, B, C, D), None, "continuous, so it needs dt"),
        (lambda ct: ct.ss(A, B, C, D), 0, "dt must be a positive"),
        (lambda ct: ct.ss(A, B, C, D), True, "dt must be a positive"),
        (lambda ct: ct.ss(A, B, C, D, None), 0.1, "could be continuous or discrete"),
        (lambda ct: ct.ss(A / 2, B, C, D, 0.1), 0.2, "already discrete, with steps of 0.1"),
        (lambda ct: signal.StateSpace(A / 2, B, C, D, dt=1), 0.2, "already discrete"),
        (lambda ct: ct.ss(A / 2, B, C, D, True), -1, "dt must be a positive"),
        (lambda ct: ct.tf([1], [1, 2]), 0.1, "transfer function"),
        (lambda ct: signal.TransferFunction([1], [1, 2]), 0.1, "transfer function"),
        (lambda ct: signal.ZerosPolesGain([], [-2], 1), 0.1, "transfer function"),
        (lambda ct: ct.nlsys(lambda t, x, u, p: -x, None, states=1, inputs=1), 0.1, "Linearise"),
        (lambda ct: (A, B, C, D), 0.1, "got a tuple"),
        (
            lambda ct: signal.StateSpace(np.zeros((0, 0)), np.zeros((0, 1)), np.zeros((1, 0)), 1),
            0.1,
            "no states",
        ),
        (lambda ct: ct.ss(5, 1, 1, 0), 1000, "overflows"),
        (lambda ct: ct.ss(5, 1, 1, 0), 0.1, "needs a stabilizer"),
    ],
)
def test_refusals_name_the_cause(control, make, dt, message):
    with pytest.raises(ValueError, match=message):
        build(make(control), dt)


def test_python_control_is_not_needed():
    code = (
        "import sys; sys.modules['control'] = None; import cec_lib, scipy.signal;"
        "print(cec_lib.System.from_statespace(scipy.signal.StateSpace(-1, 1, 1, 0), 1).A.round(3))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[[0.368]]"
