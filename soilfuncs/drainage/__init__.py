"""Outflow from a column that starts full and drains to a water table at its base."""

from ..convergence import ConvergenceError
from .column import equilibrium, final_outflow, outflow, scaled_outflow
from .simple import capillary_tube, saturated_flow

__all__ = [
    "ConvergenceError",
    "capillary_tube",
    "equilibrium",
    "final_outflow",
    "outflow",
    "saturated_flow",
    "scaled_outflow",
]
