"""Least-squares estimates of retention and conductivity parameters."""

from .many import curve_of, fit_many
from .single import FitResult, fit

__all__ = ["FitResult", "curve_of", "fit", "fit_many"]
