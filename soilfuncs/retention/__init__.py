"""Retention curves: water content against suction."""

from . import affinity, hysteresis
from .brooks_corey import BrooksCorey
from .curve import MODELS, Curve, Model, model_named
from .durner import Durner
from .farrell_larson import FarrellLarson
from .kosugi import Kosugi
from .measured import MeasuredCurve
from .reviewed import Brutsaert, King, Laliberte
from .su_brooks import SuBrooks
from .van_genuchten import VanGenuchten

__all__ = [
    "MODELS",
    "BrooksCorey",
    "Brutsaert",
    "Curve",
    "Durner",
    "FarrellLarson",
    "King",
    "Kosugi",
    "Laliberte",
    "MeasuredCurve",
    "Model",
    "SuBrooks",
    "VanGenuchten",
    "affinity",
    "hysteresis",
    "model_named",
]
