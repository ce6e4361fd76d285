"""Units as laboratories spell them, and their factors to cm, volume fractions, cm/day and g/cm³.

Each `*_unit` function returns None for a spelling that it does not know.
"""

import math
import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from .checks import Array

CM_PER_PA = 100 / (1000 * 9.80665)  # water of 1000 kg/m³ under standard gravity

LENGTHS = {
    "cm centimeter centimetre centimeters centimetres см cmca cca": 1.0,
    "mm millimeter millimetre millimeters millimetres мм": 0.1,
    "m meter metre meters metres м mca": 100.0,
    "dm": 10.0,
    "um μm": 1e-4,
    "in inch inches": 2.54,
    "ft foot feet": 30.48,
}
PASCALS = {
    "pa pascal pascals па n/m2": 1.0,
    "hpa hectopascal hectopascals mbar mbars millibar millibars mb гпа": 1e2,
    "kpa kilopascal kilopascals cbar centibar centibars cb кпа kn/m2 j/kg jkg-1 jkg": 1e3,
    "mpa megapascal megapascals мпа": 1e6,
    "bar bars bares бар": 1e5,
    "atm atmosphere atmospheres атм": 101325.0,
    "psi": 6894.757,
    "mmhg torr": 133.3224,
    "cmhg": 1333.224,
    "inhg inchhg incheshg": 3386.389,
    "kgf/cm2 kg/cm2": 98066.5,
}
DAYS = {
    "s sec secs second seconds seg с сек": 1 / 86400,
    "min mins minute minutes мин": 1 / 1440,
    "h hr hrs hour hours std hora heure uur ч": 1 / 24,
    "d day days tag dia j jour dag giorno сут": 1.0,
    "y yr year a": 365.25,
}
DENSITIES = {"g/cm3 g/cc g/ml mg/m3 t/m3 kg/dm3 kg/l г/см3": 1.0, "kg/m3 g/l g/dm3 кг/м3": 1e-3}

# A water unit is a product of these parts. Each may fix the basis, the scale, or both.
WATER_PARTS: list[tuple[str, str | None, float | None]] = [
    (r"(cm3|m3|mm3|dm3|ml|cc|l|cm|mm|m|см3|м3)/?\1|cm3/?cm-3|m3/?m-3|(cm|mm|m) ?\2-1", "volume", 1.0),
    (r"(cm3|ml)/100(cm3|ml)|mm/dm|cm/m", "volume", 0.01),
    (r"mm/m|l/m3", "volume", 0.001),
    (r"‰", None, 0.001),
    (r"g/?100g(-1)?", "mass", 0.01),
    (r"(?<!k)g/?kg(-1)?", "mass", 0.001),
    (r"(kg|mg|g|кг|г)/?\1(-1)?", "mass", 1.0),
    (r"percent(age)?|prozent|pct|perc|%", None, 0.01),
    (r"fraction|frac|decimal|dimensionless|unitless|ratio(?!n)", None, 1.0),
    (r"saturation|sat", "saturation", None),
    (r"vol/?vol|v/?v|volumetric|volumen?|vol|obj|об|til|tf|theta|v$|^v", "volume", None),
    (
        r"dry(basis|weight|mass|wt)|wt/?wt|w/?w|p/p|gravimetric|grav|mass[ae]?|masa|weight|gew|peso|vikt|вес|масс?"
        r"|db|wt|ma|w$|^w|^m$",
        "mass",
        None,
    ),
    (r"by|of|dry|soil|water|basis", None, None),
]


@dataclass(frozen=True)
class Unit:
    """A value v in this unit is factor·v in ours, or factor·base^v if the unit is a logarithm."""

    factor: float
    base: float | None = None

    def convert(self, values: ArrayLike) -> Array:
        array = np.asarray(values, dtype=float)
        with np.errstate(over="ignore"):
            return self.factor * (self.base**array if self.base else array)


@dataclass(frozen=True)
class WaterUnit:
    """`basis` is "volume", "mass" or "saturation". "%" leaves the basis open and "v/v" the factor."""

    basis: str | None = None
    factor: float | None = None


def fold(text: str) -> str:
    """Lower case, without accents, superscripts or typographic dashes."""
    if text.isascii():
        return text.lower()
    decomposed = unicodedata.normalize("NFKD", re.sub("[−–—‐‑⁻]", "-", text)).casefold()
    return unicodedata.normalize("NFC", re.sub("[\u0300-\u036f]", "", decomposed)).translate(_PLAIN)


def head_unit(text: str) -> Unit | None:
    """A unit of suction, head or potential, to cm of water."""
    base, name = _logarithm(_squeeze(text))
    name = name.strip("-")
    if name == "pf":
        return Unit(1.0, 10.0)
    if base and not name:
        return None
    name = re.sub(r"(?<=.)(of)?(h2o|h20|water(column)?|ws|wc|wk|vp|d?'?eau|ce|(de)?agua|водст)$", "", name)
    factor = _HEADS.get(re.sub("(of)?(mercury|hg)$", "hg", name))
    return Unit(factor, base) if factor else None


def is_length(text: str) -> bool:
    """Whether a unit is a bare length, which a depth or a height has as well as a suction."""
    return _squeeze(text) in _LENGTHS


def is_time(text: str) -> bool:
    return _squeeze(text) in _DAYS.keys() - {"a", "j"}  # alone, these two are names


def k_unit(text: str) -> Unit | None:
    """A unit of conductivity, such as "m s-1", "10^-4 cm/s" or "log10 cm/d", to cm/day."""
    base, name = _logarithm(_squeeze(text))
    if text.strip() == "mD" or not (match := _SPEED.fullmatch(name)):  # millidarcy, not m/d
        return None
    return Unit(10.0 ** int(match[1] or 0) * _LENGTHS[match[2]] / _DAYS[match[3]], base)


@lru_cache(maxsize=4096)
def water_unit(text: str) -> WaterUnit | None:
    """A unit of water content, such as "cm3/cm3", "Vol.-%", "g/kg" or "saturation"."""
    name = _squeeze(text)
    if name == "mm":  # a depth of water, not m/m
        return None
    if name in ("-", "1", "/", "0-1"):
        return WaterUnit(None, 1.0)
    bases, factors = set(), set()
    for pattern, basis, factor in WATER_PARTS:
        name, found = re.subn(pattern, "-", name, count=1 if basis or factor else 0)
        if found:
            bases.add(basis)
            factors.add(factor)
            name = name.strip("-/")
    bases.discard(None)
    factors.discard(None)
    if name or len(bases) > 1 or not (bases or factors):
        return None
    return WaterUnit(bases.pop() if bases else None, min(filter(None, factors), default=None))


def density_unit(text: str) -> Unit | None:
    """A unit of bulk density, to g/cm³."""
    factor = _DENSITIES.get(re.sub("[-/]", "", _squeeze(text)))
    return Unit(factor) if factor else None


@lru_cache(maxsize=4096)
def _squeeze(text: str) -> str:
    return re.sub(r"[\s_.,·⋅∙*^$\\(){}\[\]]", "", re.sub(r"(?<![a-z])per(?![a-z]| cent)", "/", fold(text)))


def _logarithm(name: str) -> tuple[float | None, str]:
    match = re.match("log10|log|lg|ln", name)
    return (math.e if match[0] == "ln" else 10.0, name[match.end() :]) if match else (None, name)


def _spellings(table: dict[str, float], scale: float = 1.0) -> dict[str, float]:
    return {name: factor * scale for names, factor in table.items() for name in names.split()}


_PLAIN = str.maketrans("łıøđ⁄∕", "liod//")
_LENGTHS, _DAYS = _spellings(LENGTHS), _spellings(DAYS)
_HEADS = _LENGTHS | _spellings(PASCALS, CM_PER_PA)
_DENSITIES = {name.replace("/", ""): factor for name, factor in _spellings(DENSITIES).items()}
_SPEED = re.compile(rf"(?:[x×]?(?:10|1e)(-\d\d?))?({'|'.join(_LENGTHS)})/?({'|'.join(_DAYS)})(?:-?1)?")
