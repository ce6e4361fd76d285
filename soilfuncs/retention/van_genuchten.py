"""Van Genuchten (1980), with m = 1 - 1/n."""

from dataclasses import dataclass

import numpy as np
from scipy.special import betainc

from ..checks import Array
from ..conductivity.theories import DivergenceError, Theory
from .curve import Model, softplus
from .parameters import parameter


@dataclass(frozen=True)
class VanGenuchten(Model):
    """Se = [1 + (alpha h)^n]^-m."""

    alpha: float = parameter(length=-1)
    n: float = parameter(low=1, starts=(1.1, 1.5, 3, 10), bounds=(1.0001, 200))

    key = "vg"
    label = "van Genuchten"
    steps = ({"n": 30}, {"n": 200})

    @property
    def m(self) -> float:
        return 1 - 1 / self.n

    def _log_saturation(self, h: Array) -> Array:
        return -self.m * softplus(self.n * np.log(self.alpha * h))

    def _head(self, se: Array) -> Array:
        return se ** (-1 / (self.n - 1)) * np.abs(np.expm1(np.log(se) / self.m)) ** (1 / self.n) / self.alpha

    def _slope(self, h: Array) -> Array:
        drained = 1 / (1 + (self.alpha * h) ** -self.n)  # 1 - Se^(1/m)
        return self.alpha * (self.n - 1) * drained**self.m * self.saturation(h) ** (1 + 1 / (self.n - 1))

    def _pore_fraction(self, se: Array, theory: Theory) -> Array:
        if theory.paired:
            return super()._pore_fraction(se, theory)
        if self.n <= theory.power:
            raise DivergenceError(theory, f"n > {theory.power}, and n is {self.n:.4g}")
        return betainc(self.m + theory.power / self.n, 1 - theory.power / self.n, se ** (1 / self.m))
