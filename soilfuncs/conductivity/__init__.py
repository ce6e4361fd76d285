"""Conductivity predicted from a retention curve."""

from .theories import THEORIES, DivergenceError, Theory, theory_named

__all__ = ["THEORIES", "DivergenceError", "Theory", "theory_named"]
