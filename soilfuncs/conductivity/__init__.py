"""Conductivity predicted from a retention curve."""

from .agreement import deviation, matched
from .classes import class_conductivity, class_sum
from .theories import THEORIES, DivergenceError, Theory, theory_named

__all__ = [
    "THEORIES",
    "DivergenceError",
    "Theory",
    "class_conductivity",
    "class_sum",
    "deviation",
    "matched",
    "theory_named",
]
