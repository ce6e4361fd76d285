"""The scaling of Corey, Corey and Brooks (1965): when one draining medium is a model of another."""

import math
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from .checks import Array, InputError, positive, within
from .retention import BrooksCorey

SQUARE_MICRON = 1e-8  # cm²
LOW_ETA, HIGH_ETA = (3, 8), 15  # the ranges for which the paper says how closely eta must match
STRICT, LOOSE = 0.05, 0.20


@dataclass(frozen=True)
class Medium:
    """A medium with its liquid. `h_b` is P_b / (rho g) and `k_sat` is K rho g / mu, in one unit of length."""

    eta: float
    h_b: float
    k_sat: float
    effective_porosity: float
    s_r: float = 0.0

    def __post_init__(self) -> None:
        for name in ("eta", "h_b", "k_sat", "effective_porosity"):
            positive(name, getattr(self, name))
        within("effective_porosity", self.effective_porosity, 0, 1)
        if not 0 <= self.s_r < 1:
            raise InputError(f"s_r must be at least 0 and below 1, not {self.s_r:g}")

    @classmethod
    def from_curve(cls, curve: BrooksCorey, k_sat: float, theory: str = "burdine") -> Self:
        """The medium of a Brooks-Corey curve, with the eta that a conductivity theory gives it."""
        if not isinstance(curve, BrooksCorey):
            raise InputError(f"a BrooksCorey curve is needed, not {type(curve).__name__}")
        step = 1 / (1 + curve.lam)  # in ln h; short, so that the K of a steep curve does not underflow
        eta = -math.log(curve.conductivity(curve.h_b * math.exp(step), 1.0, theory)) / step
        return cls(eta, curve.h_b, k_sat, curve.theta_s - curve.theta_r, curve.theta_r / curve.theta_s)

    def unit(self, quantity: str) -> float:
        """The standard unit of a quantity (eqs 36 and 38-43)."""
        units = {
            "pressure": self.h_b,
            "length": self.h_b,
            "time": self.h_b * self.effective_porosity / self.k_sat,
            "flux": self.k_sat,
            "outflow": self.h_b * self.effective_porosity,
            "conductivity": self.k_sat,
            "saturation": 1 - self.s_r,
        }
        if quantity not in units:
            raise InputError(f"unknown quantity {quantity!r}; choose from {', '.join(units)}")
        return units[quantity]

    def scale(self, quantity: str, values: ArrayLike) -> Array:
        """The paper's dotted variable, from a measured one."""
        values = within(quantity, values, -math.inf)
        return (values - self.s_r * (quantity == "saturation")) / self.unit(quantity)

    def unscale(self, quantity: str, values: ArrayLike) -> Array:
        """The inverse of `scale`."""
        values = within(quantity, values, -math.inf)
        return values * self.unit(quantity) + self.s_r * (quantity == "saturation")


def effective_porosity(porosity: ArrayLike, s_r: ArrayLike) -> Array:
    """The drainable part of the bulk volume (eq 44)."""
    return (1 - within("s_r", s_r, 0, 1)) * within("porosity", porosity, 0, 1)


def porosity(bulk_density: ArrayLike, particle_density: ArrayLike) -> Array:
    """Eq 48."""
    ratio = positive("bulk_density", bulk_density) / positive("particle_density", particle_density)
    return 1 - within("bulk_density / particle_density", ratio, 0, 1)


def conductivity(permeability: ArrayLike, viscosity: ArrayLike) -> Array:
    """K rho g / mu in cm/s, from a permeability in square microns and `viscosity` = mu / (rho g) in cm s."""
    return within("permeability", permeability) * SQUARE_MICRON / positive("viscosity", viscosity)


def permeability(flux: ArrayLike, gradient: ArrayLike, viscosity: ArrayLike) -> Array:
    """Eq 47: square microns, from a steady flux in cm/s and `viscosity` = mu / (rho g) in cm s."""
    return within("flux", flux) / positive("gradient", gradient) / conductivity(1.0, viscosity)


class PowerLaw(NamedTuple):
    """K_e = k up to the bubbling pressure p_b, and k (p_b / P_c)^eta above it (eq 35)."""

    eta: float
    p_b: float
    k: float

    def permeability(self, pressure: ArrayLike) -> Array:
        return self.k * np.maximum(within("pressure", pressure) / self.p_b, 1) ** -self.eta


def fit_permeability(pressure: ArrayLike, k_e: ArrayLike) -> PowerLaw:
    """Appendix I: a level plateau, a least-squares line on log axes, and P_b where the two meet.

    The paper does not say which points it gave to each. Here the plateau is those within 5% of the largest
    K_e, and the line those below half the plateau; the rounded shoulder between them is left out.
    """
    pressure, k_e = within("pressure", pressure), positive("permeability", k_e)
    if pressure.ndim != 1 or pressure.shape != k_e.shape or not k_e.size:
        raise InputError("pressure and permeability must be lists of the same length, and not empty")
    k = k_e[k_e >= 0.95 * k_e.max()].mean()
    falling = k_e < k / 2
    if np.unique(pressure[falling]).size < 2:
        raise InputError("eta needs two pressures at which the permeability is below half of its maximum")
    slope, intercept = np.polyfit(
        np.log(positive("pressure", pressure[falling])), np.log(k_e[falling] / k), 1
    )
    if slope > -1e-6:
        raise InputError("the permeability must fall as the capillary pressure rises")
    return PowerLaw(float(-slope), float(np.exp(-intercept / slope)), float(k))


class ModelDesign(NamedTuple):
    """How to build and read a model. Each ratio is field over model."""

    length: float
    length_ratio: float
    time_ratio: float
    eta_mismatch: float  # as a fraction of the field's eta
    close_enough: bool | None  # None: the paper's advice does not cover the case


def design_model(field: Medium, model: Medium, length: float) -> ModelDesign:
    """Scale a field problem of size `length` to a model medium (eqs 37-39).

    The paper advises matching eta within 5% from 3 to 8, and within 20% above 15. Between those ranges, a
    match that meets both limits passes and one that meets neither fails.
    """
    mismatch = abs(model.eta / field.eta - 1)
    passes = LOOSE if field.eta > HIGH_ETA else STRICT if field.eta >= LOW_ETA[0] else 0.0
    fails = LOOSE if field.eta > LOW_ETA[1] else STRICT
    rounded = round(mismatch, 12)  # exactly on a limit is within it
    length_ratio = field.unit("length") / model.unit("length")
    return ModelDesign(
        length=float(positive("length", length)) / length_ratio,
        length_ratio=length_ratio,
        time_ratio=field.unit("time") / model.unit("time"),
        eta_mismatch=mismatch,
        close_enough=True if rounded <= passes else False if rounded > fails else None,
    )
