"""The papers' printed numbers, and other people's data."""

from .outside import fetch, missing, mualem_catalogue, unsoda, unsoda_soils
from .printed import load, names

__all__ = ["fetch", "load", "missing", "mualem_catalogue", "names", "unsoda", "unsoda_soils"]
