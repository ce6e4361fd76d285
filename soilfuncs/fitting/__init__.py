"""Least-squares estimates of retention and conductivity parameters."""

from .conductivity import ConductivityFit, fit_conductivity
from .conversion import convert
from .many import curve_of, fit_many
from .single import FitResult, fit
from .soils import fit_soil, fit_soil_conductivity, fit_soils

__all__ = [
    "ConductivityFit",
    "FitResult",
    "convert",
    "curve_of",
    "fit",
    "fit_conductivity",
    "fit_many",
    "fit_soil",
    "fit_soil_conductivity",
    "fit_soils",
]
