"""Conductivity predicted from a retention curve."""

from .absolute import absolute_conductivity
from .agreement import deviation, matched
from .classes import class_conductivity, class_sum
from .matching import matching_factors
from .theories import THEORIES, DivergenceError, Theory, theory_named

__all__ = [
    "THEORIES",
    "DivergenceError",
    "Theory",
    "absolute_conductivity",
    "class_conductivity",
    "class_sum",
    "deviation",
    "matched",
    "matching_factors",
    "theory_named",
]
