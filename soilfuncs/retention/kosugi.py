"""Kosugi (1996): pore radii with a lognormal distribution."""

from dataclasses import dataclass

import numpy as np
from scipy.special import log_ndtr, ndtr, ndtri

from ..checks import Array
from ..conductivity.theories import Theory
from .curve import Model
from .parameters import parameter


@dataclass(frozen=True)
class Kosugi(Model):
    """Se = Q(ln(h / h_m) / sigma), with Q the upper tail of the normal distribution."""

    h_m: float = parameter(length=1)
    sigma: float = parameter(starts=(0.15, 0.5, 1.5, 4), bounds=(0.005, 100))

    key = "kosugi"
    label = "Kosugi"
    steps = ({"sigma": 0.05}, {"sigma": 0.005})

    def _log_saturation(self, h: Array) -> Array:
        return log_ndtr(np.log(self.h_m / h) / self.sigma)

    def _head(self, se: Array) -> Array:
        return self.h_m * np.exp(-self.sigma * ndtri(se))

    def _slope(self, h: Array) -> Array:
        x = np.log(h / self.h_m) / self.sigma
        return np.exp(-x * (x / 2 + self.sigma)) / (np.sqrt(2 * np.pi) * self.sigma * self.h_m)

    def _pore_fraction(self, se: Array, theory: Theory) -> Array:
        if theory.paired:
            return super()._pore_fraction(se, theory)
        return ndtr(ndtri(se) - theory.power * self.sigma)
