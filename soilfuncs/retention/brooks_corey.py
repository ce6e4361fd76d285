"""Brooks and Corey (1964), as in Su (1976), eq 2-1."""

from dataclasses import dataclass

import numpy as np

from ..checks import Array
from ..conductivity.theories import Theory
from .curve import Model
from .parameters import parameter


@dataclass(frozen=True)
class BrooksCorey(Model):
    """Se = (h_b / h)^lam above the air-entry suction h_b, and 1 below it."""

    h_b: float = parameter(length=1)
    lam: float = parameter(starts=(0.08, 0.3, 1, 4), bounds=(1e-4, 200))

    key = "bc"
    label = "Brooks-Corey"
    steps = ({"lam": 20},)
    kinked = True

    def _log_saturation(self, h: Array) -> Array:
        return self.lam * np.log(self.h_b / np.maximum(h, self.h_b))

    def _head(self, se: Array) -> Array:
        return self.h_b * se ** (-1 / self.lam)

    def _slope(self, h: Array) -> Array:
        return self.lam * self.saturation(h) / np.maximum(h, self.h_b) * (h >= self.h_b)

    def _pore_fraction(self, se: Array, theory: Theory) -> Array:
        """Gives Mualem (1976), eq 16, and Su (1976), eq 2-21."""
        return se ** (1 + theory.paired + theory.power / self.lam)
