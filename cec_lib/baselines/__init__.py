"""Rival policies, to race against CEC. They run in ``simulate`` and ``monte_carlo`` like any other.

These are practical versions. Each keeps the idea of its paper, and replaces constants that depend on the
unknown plant with settings. For most we had the paper's abstract, its description in Jedra and Proutiere's
appendix and some public code, but not its pseudo-code. So none is a reference implementation, and no theorem
covers any of them. Each docstring says what was checked.

The learning rivals share these rules, which are ours:

* They learn in the same units as CEC, where the noise has unit covariance. None probes at t = 0.
* They begin with a warm-up: the stabilizer, plus probing of variance 1 unless B is known. It counts in the
  regret.
* They fit by least squares with a ridge of 10⁻⁶. If the fit has no stabilising Riccati solution, they warm
  up again.
* They have a ``guard``. When ``‖x‖²`` passes ``guard`` times its mean in the first warm-up, the rival drops
  its gain, doubles that limit and warms up again. Without this, one bad gain held through an epoch would
  own the mean. ``guard=None`` removes it.

docs/comparison.md races them, and says how their defaults were chosen.
"""

from ._cassel import CasselCohenKoren
from ._fixed import Fixed, Optimal
from ._greedy import ExploreThenCommit, PerturbedGreedy, SelfTuning
from ._optimism import Optimism
from ._relaxed import OSLO, LagLQ
from ._simchowitz import SimchowitzFoster
from ._thompson import ThompsonSampling

__all__ = [
    "OSLO",
    "CasselCohenKoren",
    "ExploreThenCommit",
    "Fixed",
    "LagLQ",
    "Optimal",
    "Optimism",
    "PerturbedGreedy",
    "SelfTuning",
    "SimchowitzFoster",
    "ThompsonSampling",
]
