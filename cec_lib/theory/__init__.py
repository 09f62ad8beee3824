"""The paper's constants, bounds and identities as numbers, and our heuristic for the regret's constant."""

from .bounds import Constants, Perturbation, constants, perturbation, product_bound, transient_sum
from .decompositions import GramSplit, RegretTerms, gram_split, regret_terms
from .rates import regret_rate

__all__ = [
    "Constants",
    "GramSplit",
    "Perturbation",
    "RegretTerms",
    "constants",
    "gram_split",
    "perturbation",
    "product_bound",
    "regret_rate",
    "regret_terms",
    "transient_sum",
]
