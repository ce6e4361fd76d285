"""Durner (1994): two van Genuchten pore systems side by side."""

from dataclasses import dataclass

import numpy as np
from scipy.special import beta

from ..checks import Array
from ..conductivity.theories import Theory
from .curve import Model
from .parameters import parameter
from .van_genuchten import VanGenuchten


@dataclass(frozen=True)
class Durner(Model):
    """Se = (1 - w2) Se_1 + w2 Se_2. A fit puts the wider pores first."""

    alpha1: float = parameter(length=-1)
    n1: float = parameter(low=1, starts=(1.3, 2.5, 8), bounds=(1.0001, 200))
    w2: float = parameter(high=1, closed=True, starts=(0.15, 0.5, 0.85))
    alpha2: float = parameter(length=-1)
    n2: float = parameter(low=1, starts=(1.3, 2.5, 8), bounds=(1.0001, 200))

    key = "durner"
    label = "Durner"
    extends = VanGenuchten

    @property
    def _modes(self) -> list[tuple[float, VanGenuchten]]:
        return [
            (weight, VanGenuchten._many({"alpha": alpha, "n": n}))
            for weight, alpha, n in ((1 - self.w2, self.alpha1, self.n1), (self.w2, self.alpha2, self.n2))
        ]

    def _log_saturation(self, h: Array) -> Array:
        (w1, log1), (w2, log2) = ((w, mode._log_saturation(h)) for w, mode in self._modes)
        se = w1 * np.exp(log1) + w2 * np.exp(log2)
        drained = -w1 * np.expm1(log1) - w2 * np.expm1(log2)
        return np.where(se < 0.5, np.log(se), np.log1p(-np.minimum(drained, 1)))

    def _head(self, se: Array) -> Array:
        """By bisection in ln h, between the suctions at which each mode alone has this Se."""
        ends = np.log([mode._head(se) for _, mode in self._modes])
        wet, dry = np.clip(np.sort(ends, axis=0), -700, 700)
        for _ in range(64):
            middle = (wet + dry) / 2
            too_wet = self._log_saturation(np.exp(middle)) > np.log(se)
            wet, dry = np.where(too_wet, middle, wet), np.where(too_wet, dry, middle)
        return np.select([se == 1, se == 0], [0, np.inf], np.exp(dry))

    def _slope(self, h: Array) -> Array:
        return np.sum([w * mode._slope(h) for w, mode in self._modes], axis=0)

    def _pore_fraction(self, se: Array, theory: Theory) -> Array:
        if theory.paired:
            return super()._pore_fraction(se, theory)
        h, p = self._head(se), theory.power
        modes = [(w, mode) for w, mode in self._modes if w > 0]
        fractions = [mode._pore_fraction(mode.saturation(h), theory) for _, mode in modes]
        totals = [w * vg.alpha**p * vg.m * beta(vg.m + p / vg.n, 1 - p / vg.n) for w, vg in modes]
        return np.average(fractions, axis=0, weights=totals)

    @classmethod
    def _around(cls, simpler: dict[str, Array], h: Array) -> tuple[dict[str, Array], list[dict[str, float]]]:
        """A small, steep second mode at h."""
        shapes = [{"n2": n2, "w2": w2} for n2 in (10.0, 100.0) for w2 in (0.005, 0.03, 0.2)]
        return {"alpha1": simpler["alpha"], "n1": simpler["n"], "alpha2": 1 / h}, shapes

    @classmethod
    def _canonical(cls, values: dict[str, Array]) -> dict[str, Array]:
        twins = {"alpha1": "alpha2", "n1": "n2", "alpha2": "alpha1", "n2": "n1"}
        swapped = {name: values[twin] for name, twin in twins.items()} | {"w2": 1 - values["w2"]}
        swap = values["alpha1"] < values["alpha2"]
        return values | {name: np.where(swap, other, values[name]) for name, other in swapped.items()}
