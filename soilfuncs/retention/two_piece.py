"""Qazi's (1970) curve in two pieces: Brooks and Corey's line, and a wet end that bends away from it."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from ..checks import Array, InputError, positive, within
from ..conductivity.theories import Theory
from .brooks_corey import BrooksCorey
from .curve import Curve

JOINS = np.arange(1, 200) / 200  # the effective saturations at which `fitted` tries the join


@dataclass(frozen=True)
class TwoPieceCurve(Curve):
    """`line` above the suction `h_i` (eq 68), and below it, down to `h_s` at saturation (eq 69),

    1 / h² = exp(-c ((1 - S) / (1 - S_i))^d) / h_s², with c = ln(h_i² / h_s²).

    The pieces meet: S_i is the line's saturation at `h_i`. Qazi found d = 0.4 by trial.
    """

    line: BrooksCorey
    h_i: float
    h_s: float
    d: float = 0.4

    def __post_init__(self) -> None:
        positive("d", self.d)
        if positive("h_i", self.h_i) <= max(float(positive("h_s", self.h_s)), self.line.h_b):
            raise InputError(
                f"h_i ({self.h_i:g}) must be above h_s ({self.h_s:g}) and the line's h_b ({self.line.h_b:g})"
            )
        vars(self).update(theta_r=self.line.theta_r, theta_s=self.line.theta_s)

    @classmethod
    def fitted(cls, line: BrooksCorey, h: ArrayLike, theta: ArrayLike, h_s: float, d: float = 0.4) -> Self:
        """The curve whose join gives the least squared error in ln h at the readings."""
        log_h = np.log(positive("suction h", h))
        if np.shape(theta) != log_h.shape or not log_h.size:
            raise InputError("h and theta must be lists of one length, and not empty")
        theta = within("water content", theta, np.nextafter(line.theta_r, 1), line.theta_s)
        joins = line.head(line.theta_at(JOINS))
        usable = joins > positive("h_s", h_s)
        if not usable.any():
            raise InputError(f"h_s ({h_s:g}) must be below a suction at which the line still holds water")
        h_i, drained = joins[usable, None], 1 - JOINS[usable, None]
        heads = _head(line.effective(theta), line, h_i, drained, h_s, float(positive("d", d)))
        return cls(line, h_i[((np.log(heads) - log_h) ** 2).sum(1).argmin()].item(), h_s, d)

    @property
    def _drained(self) -> Array:
        """1 - Se at the join."""
        return -np.expm1(self.line._log_saturation(np.array(self.h_i)))

    def _progress(self, h: Array) -> Array:
        """((1 - S) / (1 - S_i))^d, which by eq 69 is linear in ln h."""
        return np.log(np.clip(h, self.h_s, self.h_i) / self.h_s) / np.log(self.h_i / self.h_s)

    def _log_saturation(self, h: Array) -> Array:
        wet = np.log1p(-self._drained * self._progress(h) ** (1 / self.d))
        return np.where(h < self.h_i, wet, self.line._log_saturation(h))

    def _head(self, se: Array) -> Array:
        return _head(se, self.line, self.h_i, self._drained, self.h_s, self.d)

    def _slope(self, h: Array) -> Array:
        rate = self._drained / (self.d * np.log(self.h_i / self.h_s) * np.maximum(h, self.h_s))
        wet = np.where(h < self.h_s, 0.0, rate * self._progress(h) ** (1 / self.d - 1))
        return np.where(h < self.h_i, wet, self.line._slope(h))

    def _pore_fraction(self, se: Array, theory: Theory) -> Array:
        """Asking for the join too makes the quadrature break its panels at the corner there."""
        return super()._pore_fraction(np.append(se, 1 - self._drained), theory)[:-1].reshape(se.shape)


def _head(se: Array, line: BrooksCorey, h_i: Array | float, drained: Array, h_s: float, d: float) -> Array:
    """Eqs 68 and 69 solved for h, for one join or for a column of them."""
    share = (1 - se) / drained
    return np.where(share < 1, h_s * (h_i / h_s) ** (np.minimum(share, 1) ** d), line._head(se))
