"""Learning to control: CEC(𝒯) of Jedra and Proutiere, and the tools to study it.

The public interface is the names in ``__all__``, here and in the modules that it lists.
"""

from . import baselines, plants, theory
from .briefing import Briefing, Controller, Policy
from .diagnosis import Diagnosis, diagnose, stabilizer_from_model
from .lqr import LQRSolution, solve_lqr, solve_lyapunov
from .policy import CEC
from .run import DivergenceWarning, Run
from .simulation import simulate
from .study import Study, Summary
from .sweep import monte_carlo
from .system import System

__all__ = [
    "CEC",
    "Briefing",
    "Controller",
    "Diagnosis",
    "DivergenceWarning",
    "LQRSolution",
    "Policy",
    "Run",
    "Study",
    "Summary",
    "System",
    "baselines",
    "diagnose",
    "monte_carlo",
    "plants",
    "simulate",
    "solve_lqr",
    "solve_lyapunov",
    "stabilizer_from_model",
    "theory",
]
