"""The earlier functions that Su (1976) reviews in chapter II."""

from dataclasses import dataclass

import numpy as np
from scipy.special import betainc, ndtr, ndtri

from ..checks import Array, InputError
from ..conductivity.theories import DivergenceError, Theory
from .curve import Model, softplus
from .parameters import parameter


@dataclass(frozen=True)
class Brutsaert(Model):
    """Brutsaert (1966), Su's eq 2-4: Se = 1 / (1 + (h / h_50)^power). His a and c merge into h_50."""

    h_50: float = parameter(length=1)
    power: float = parameter(starts=(0.4, 1, 3, 10), bounds=(0.01, 200))

    key = "brutsaert"
    label = "Brutsaert"
    historic = True

    def _log_saturation(self, h: Array) -> Array:
        return -softplus(self.power * np.log(h / self.h_50))

    def _head(self, se: Array) -> Array:
        return self.h_50 * ((1 - se) / se) ** (1 / self.power)

    def _slope(self, h: Array) -> Array:
        drained, q = 1 / (1 + (h / self.h_50) ** -self.power), 1 / self.power
        return self.power / self.h_50 * self.saturation(h) ** (1 + q) * drained ** (1 - q)

    def _pore_fraction(self, se: Array, theory: Theory) -> Array:
        if theory.paired:
            return super()._pore_fraction(se, theory)
        if self.power <= theory.power:
            raise DivergenceError(theory, f"power > {theory.power}, and power is {self.power:.4g}")
        return betainc(1 + theory.power / self.power, 1 - theory.power / self.power, se)


@dataclass(frozen=True)
class King(Model):
    """King (1965), Su's eq 2-2: theta = theta_s (cosh(x + epsilon) - gamma) / (cosh(x + epsilon) + gamma).

    Here x = (h_0 / h)^decay, so King's beta is -decay. His gamma follows from theta_r, the limit at x = 0.
    """

    h_0: float = parameter(length=1)
    decay: float = parameter(starts=(0.3, 1, 3, 8), bounds=(0.01, 200))
    epsilon: float = parameter(closed=True, starts=(0.03, 1), bounds=(1e-6, 20))

    key = "king"
    label = "King"
    historic = True
    separable = False

    @property
    def _base(self) -> float:
        """cosh(epsilon) + gamma."""
        return 2 * np.cosh(self.epsilon) * self.theta_s / (self.theta_s + self.theta_r)

    def _odds(self, x: Array) -> Array:
        """Se / (1 - Se) = (cosh(x + epsilon) - cosh(epsilon)) / (cosh(epsilon) + gamma)."""
        return 2 * np.sinh(x / 2 + self.epsilon) * np.sinh(x / 2) / self._base

    def _log_saturation(self, h: Array) -> Array:
        return -np.log1p(1 / self._odds((self.h_0 / h) ** self.decay))

    def _head(self, se: Array) -> Array:
        """Eq 2-3, arranged so that nothing cancels in dry soil."""
        inside = (se > 0) & (se < 1)
        rise = self._base * np.where(inside, se / (1 - se), 1)
        sinh = np.sinh(self.epsilon)
        growth = rise * (rise + 2 * np.cosh(self.epsilon))
        x = np.log1p((rise + growth / (np.sqrt(sinh**2 + growth) + sinh)) / np.exp(self.epsilon))
        return np.select([inside, se == 1], [self.h_0 * x ** (-1 / self.decay), 0], np.inf)

    def _slope(self, h: Array) -> Array:
        x = np.minimum((self.h_0 / h) ** self.decay, 600)  # the slope is 0 to rounding long before
        dx_dh = self.decay / self.h_0 * x ** (1 + 1 / self.decay)
        return np.sinh(x + self.epsilon) / self._base / (1 + self._odds(x)) ** 2 * dx_dh


@dataclass(frozen=True)
class Laliberte(Model):
    """Laliberte (1969), Su's eqs 2-6 and 2-8: (1 + erf xi) / 2, with xi = 1 / (h / h_l + offset) - beta.

    Retention data cannot part his alpha and gamma from P_b, so h_l = alpha P_b and offset = gamma / alpha.
    The expression is stretched to run from exactly theta_s at h = 0 to theta_r at infinity.
    """

    h_l: float = parameter(length=1)
    offset: float = parameter(low=-100, starts=(-0.6, -0.2, 0.1, 0.5), bounds=(-50, 50))
    beta: float = parameter(closed=True, starts=(0.3, 1, 2, 4), bounds=(1e-3, 100))

    key = "laliberte"
    label = "Laliberte"
    historic = True

    def __post_init__(self) -> None:
        super().__post_init__()
        if not self._span > 0:
            raise InputError("offset and beta are so large that the curve has no range of water content")

    def _z(self, h: Array | float) -> Array:
        """sqrt(2) xi; a negative offset makes an air-entry suction, below which xi is infinite."""
        return np.sqrt(2) * (1 / np.maximum(h / self.h_l + self.offset, 1e-300) - self.beta)

    @property
    def _span(self) -> Array:
        return ndtr(self._z(0)) - ndtr(self._z(np.inf))

    def _log_saturation(self, h: Array) -> Array:
        z = self._z(h)
        se = np.maximum(ndtr(z) - ndtr(self._z(np.inf)), 0) / self._span
        # Close to h = 0 the difference of two erfs is lost to rounding, and the midpoint rule is exact.
        close = (self.offset > 0) & (h < 1e-6 * self.h_l * self.offset**2)
        near = np.where(close, h, 0)
        drained = np.where(close, near * self._slope(near / 2), (ndtr(-z) - ndtr(-self._z(0))) / self._span)
        return np.where(se < 0.5, np.log(se), np.log1p(-np.clip(drained, 0, 1)))

    def _head(self, se: Array) -> Array:
        below, above = ndtr(self._z(np.inf)) + se * self._span, ndtr(-self._z(0)) + (1 - se) * self._span
        xi = np.where(below < 0.5, ndtri(below), -ndtri(above)) / np.sqrt(2)
        h = np.maximum(self.h_l * (1 / np.maximum(xi + self.beta, 0) - self.offset), 0)
        return np.select([se == 1, se == 0], [max(-self.offset, 0) * self.h_l, np.inf], h)

    def _slope(self, h: Array) -> Array:
        u = np.maximum(h / self.h_l + self.offset, 1e-100)
        return np.exp(-((1 / u - self.beta) ** 2)) / (np.sqrt(np.pi) * u**2 * self.h_l * self._span)
