"""The interface that every retention curve shares."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, fields
from functools import cache
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from ..checks import Array, InputError, positive, within
from ..conductivity import quadrature
from ..conductivity.theories import Theory, theory_named
from .parameters import WATER_CONTENT, Parameter

# h = 0 and Se = 0 are in the domain, and the formulas reach their limits there through infinity.
through_infinity = np.errstate(divide="ignore", over="ignore")


class Curve(ABC):
    """Water content against suction, and all that follows from it.

    Suction `h` is positive. Methods take scalars or arrays. A subclass gives `_log_saturation`, `_head` and
    `_slope`, and may give `_pore_fraction` in closed form.
    """

    theta_r: float
    theta_s: float

    @abstractmethod
    def _log_saturation(self, h: Array) -> Array:
        """ln Se, which keeps its precision at both the wet and the dry end."""

    @abstractmethod
    def _head(self, se: Array) -> Array:
        """The suction at Se; at Se = 1, the largest at which the soil is still full."""

    @abstractmethod
    def _slope(self, h: Array) -> Array:
        """-dSe/dh; at a kink, on its dry side."""

    def _pore_fraction(self, se: Array, theory: Theory) -> Array:
        """I(Se) / I(1), as `conductivity.theories` defines it."""
        return quadrature.pore_fraction(self._log_saturation, self._head, se, theory)

    @through_infinity
    def saturation(self, h: ArrayLike) -> Array:
        """Effective saturation Se = (theta - theta_r) / (theta_s - theta_r)."""
        return np.exp(self._log_saturation(within("suction h", h)))

    def theta(self, h: ArrayLike) -> Array:
        """Water content at suction `h`."""
        return self.theta_at(self.saturation(h))

    def theta_at(self, se: ArrayLike) -> Array:
        """Water content at an effective saturation."""
        se = within("effective saturation", se, 0, 1)
        # Rounding must not carry the result past either end.
        return np.clip(self.theta_s * se + self.theta_r * (1 - se), self.theta_r, self.theta_s)

    def effective(self, theta: ArrayLike) -> Array:
        """Effective saturation at a water content."""
        theta = within("water content", theta, self.theta_r, self.theta_s)
        return (theta - self.theta_r) / (self.theta_s - self.theta_r)

    @through_infinity
    def head(self, theta: ArrayLike) -> Array:
        """Suction at a water content: the air-entry suction, or 0, at theta_s, and infinity at theta_r."""
        return self._head(self.effective(theta))[()]

    @through_infinity
    def capacity(self, h: ArrayLike) -> Array:
        """-dtheta/dh."""
        h = within("suction h", h)
        finite = np.isfinite(h)
        return (self.theta_s - self.theta_r) * self._slope(np.where(finite, h, 1.0)) * finite

    @through_infinity
    def relative_conductivity(
        self, se: ArrayLike, theory: str = "mualem", tortuosity: float | None = None
    ) -> Array:
        """K / k_sat. `tortuosity` replaces the theory's own exponent of Se (n in Mualem 1976, eq 14)."""
        se, rule = within("effective saturation", se, 0, 1), theory_named(theory)
        exponent = rule.tortuosity if tortuosity is None else tortuosity
        if not np.isfinite(exponent):
            raise InputError(f"tortuosity must be a finite number, not {exponent}")
        pores = np.clip(self._pore_fraction(se, rule), 0, 1) ** rule.outer if rule.outer else 1.0
        flows = (se > 0) & (pores > 0)
        return np.where(flows, se, 1.0) ** exponent * pores * flows

    def conductivity(
        self, h: ArrayLike, k_sat: ArrayLike, theory: str = "mualem", tortuosity: float | None = None
    ) -> Array:
        """Conductivity at suction `h`, in the unit of `k_sat`."""
        return positive("k_sat", k_sat) * self.relative_conductivity(self.saturation(h), theory, tortuosity)

    @through_infinity
    def diffusivity(
        self, theta: ArrayLike, k_sat: ArrayLike, theory: str = "mualem", tortuosity: float | None = None
    ) -> Array:
        """K / capacity: 0 where nothing flows, and infinite at theta_s if the curve is flat there."""
        k = positive("k_sat", k_sat) * self.relative_conductivity(self.effective(theta), theory, tortuosity)
        return k / np.where(k > 0, self.capacity(self.head(theta)), 1.0)


@dataclass(frozen=True)
class Model(Curve):
    """A curve given by a formula. A subclass that sets `key` can be fitted under that name."""

    theta_r: float
    theta_s: float

    key: ClassVar[str]
    label: ClassVar[str]
    historic: ClassVar[bool] = False  # left out of a ranking of "all" models
    kinked: ClassVar[bool] = False  # has a corner at its air-entry suction
    steps: ClassVar[tuple[dict[str, float], ...]] = ()  # shapes that are nearly a step, for a fit to try
    extends: ClassVar["type[Model] | None"] = None  # a special case of it, from whose fit `_around` starts
    separable: ClassVar[bool] = True  # Se does not depend on theta_r or theta_s

    def __init_subclass__(cls) -> None:
        if "key" in vars(cls):
            MODELS[cls.key] = cls

    def __post_init__(self) -> None:
        for name, spec in self.parameters().items():
            spec.check(name, getattr(self, name))
        if self.theta_r >= self.theta_s:
            raise InputError(f"theta_r ({self.theta_r:g}) must be below theta_s ({self.theta_s:g})")

    @classmethod
    @cache
    def parameters(cls) -> dict[str, Parameter]:
        return {f.name: f.metadata.get("parameter", WATER_CONTENT) for f in fields(cls)}

    @classmethod
    def _many(cls, values: dict[str, Any]) -> Self:
        """An unchecked instance whose fields are arrays, for evaluating many curves at once."""
        instance = object.__new__(cls)
        vars(instance).update(values)
        return instance

    @classmethod
    def _around(cls, simpler: dict[str, Array], h: Array) -> tuple[dict[str, Array], list[dict[str, float]]]:
        """Starts near fits of `extends`, each with a suction to try: parameters that follow, and the rest."""
        raise NotImplementedError

    @classmethod
    def _canonical(cls, values: dict[str, Array]) -> dict[str, Array]:
        """The preferred one of several parameter sets that give the same curve."""
        return values


MODELS: dict[str, type[Model]] = {}


def model_named(key: str) -> type[Model]:
    if key not in MODELS:
        raise InputError(f"unknown model {key!r}; choose from {', '.join(MODELS)}")
    return MODELS[key]


def softplus(x: Array) -> Array:
    """ln(1 + e^x) without overflow; several times as fast as `np.logaddexp`."""
    return np.maximum(x, 0) + np.log1p(np.exp(-np.abs(x)))
