"""Numbers as stated to cm, volume fractions and cm/day, with a check that they could be true."""

import re

import numpy as np
import pandas as pd

from .. import units
from ..checks import Array, InputError
from .grid import Index, Mask
from .labels import PARSERS, UNITS, Label
from .options import ADVICE, RELATIVE, Options
from .report import Report, quote
from .roles import QUANTITIES, NoCurve
from .stacks import Stack

DRIEST = 1e8  # cm; oven-dry soil is at about 1e7
NEAR_ZERO = 30.0  # cm of the wrong sign that ponding or a sensor's offset explains
NO_WATER = (-99, -99.9, -9, -9.9, -9.99, -1, 999, 9999, 99999)


def suction(stack: Stack, sample: Index, options: Options, report: Report) -> Array:
    h = np.full(len(stack.values), np.nan)
    for item, chosen in stack.by_unit():
        values = stack.values[chosen]
        name = _unit_name(stack, item, options, report) or _assume_cm(stack, item, chosen, report)
        unit = _known(name, item)
        if item.base and not unit.base and not (options.head_unit and abs(values).max() > 8):
            unit, name = units.Unit(unit.factor, item.base), f"the logarithm of {name}"
        if name.lower() == "pf" and values.max() <= 0 and np.median(values) < -1:
            values = -values
            report.note("Negative pF values were made positive.")
        if unit.base:
            values = np.where(values <= -9, np.nan, values)  # a mark for no value
        h[chosen] = unit.convert(values)
        if (wrong := abs(h) > DRIEST).any():
            raise InputError(
                f"{stack.first(wrong)} is drier than oven-dry soil, read as {name}; check {ADVICE['h']}"
            )
        if unit != units.Unit(1.0):
            report.note(f"Suction was converted from {name} to cm.")
    return _positive(stack, h, sample, report)


def _unit_name(stack: Stack, item: Label, options: Options, report: Report) -> str:
    """The option beats the header, but one option cannot stand for the several units that a table states."""
    parse, given = PARSERS[role := item.role or ""], options.unit(role)
    if given and parse(item.unit) not in (None, parse(given)):
        if len({parse(other.unit) for other in stack.labels} - {None}) > 1:
            report.warn(
                f"The table states several units of {QUANTITIES[role]}, and these were used as stated."
            )
            return item.unit
        report.note(f"{quote(item.text)} was read as {given}, as the option says.")
    return given or item.unit


def _assume_cm(stack: Stack, item: Label, chosen: Mask, report: Report) -> str:
    unsure = re.search(r"(?i)\w[\W_]+(psi|in)$", item.text) and not item.base  # a unit, or ψ, or a word
    if unsure or (item.rest and not item.rest.isdigit() and len(stack.labels) == 1):
        raise InputError(f"column {quote(item.text)} may state a unit that is not known; give {ADVICE['h']}")
    if abs(stack.values[chosen]).max() <= 7 and not item.base:
        raise InputError(
            f"the suction in {quote(item.text)} has no unit, and is nowhere above 7, so it could be pF, bar, "
            f"m or MPa; give {ADVICE['h']}"
        )
    report.warn("The suction has no unit and was taken as cm; --head-unit changes that.")
    return "cm"


def _known(name: str, item: Label) -> units.Unit:
    if (unit := UNITS[item.role or ""](name)) is None:
        raise InputError(_unknown(name, item))
    return unit


def _unknown(name: str, item: Label) -> str:
    return f"unknown unit {quote(name)} in column {quote(item.text)}; give {ADVICE[item.role or '']}"


def _positive(stack: Stack, h: Array, sample: Index, report: Report) -> Array:
    """Each sample's driest point shows which sign means suction."""
    if not (h < 0).any():
        return abs(h)
    grouped = pd.Series(h).groupby(sample)
    flip = (-grouped.transform("min") > grouped.transform("max")).to_numpy()
    if flip.any():
        report.note("Negative heads or potentials were read as suction.")
    h = np.where(flip, -h, h)
    if (wrong := h < -NEAR_ZERO).any():
        raise InputError(
            f"{stack.first(wrong)} has the opposite sign to the other suctions; correct or remove it"
        )
    if (ponded := h < 0).any():
        report.warn(f"Small heads of the opposite sign were taken as zero suction: {stack.where(ponded)}.")
    return np.where(h <= 0, 0.0, h)


def water(
    stack: Stack, sample: Index, density: Array, options: Options, report: Report
) -> tuple[Array, set[str]]:
    """Volume fractions or saturations, and which of the two they are."""
    theta, kinds = np.full(len(stack.values), np.nan), set()
    given = units.water_unit(options.water_unit or "") or units.WaterUnit()
    for item, chosen in stack.by_unit():
        stated = units.water_unit(item.unit) or units.WaterUnit()
        if item.unit and stated == units.WaterUnit() and not options.water_unit:
            raise NoCurve(_unknown(item.unit, item))  # a sheet of weighings may have "water (g)"
        if not (chosen := chosen & ~np.isin(stack.values, NO_WATER)).any():
            continue
        basis = given.basis or item.basis or stated.basis
        factor = given.factor or _scale(stack, item, chosen, stated.factor, basis, report)
        theta[chosen] = stack.values[chosen] * factor
        if factor != 1:
            report.note(f"Water content was divided by {1 / factor:g}.")
        if basis == "mass":
            if (lacking := chosen & np.isnan(density)).any():
                if lacking.sum() == chosen.sum():
                    raise InputError(f"{quote(item.text)} is water by mass, so give --bulk-density in g/cm³")
                report.warn(f"There is no bulk density for {stack.where(lacking)}; see --bulk-density.")
            theta[chosen] *= density[chosen]
            report.note("Water content by mass was multiplied by the bulk density.")
        elif basis == "saturation":
            report.note("The water column is a degree of saturation, and stays one.")
        elif options.bulk_density or (basis is None and not np.isnan(density).all()):
            report.warn(
                f"{quote(item.text)} was taken as by volume, and the bulk density was not used; "
                "if it is by mass, give --water-unit g/g or mass%."
            )
        elif basis is None:
            report.note("Water content was taken as by volume.")
        kinds.add("saturation" if basis == "saturation" else "theta")
    if (outside := (theta < 0) | (theta > 1)).any():
        far = (theta < -0.05) | (theta > 1.1)
        if set(np.unique(sample[far])) >= set(np.unique(sample[~np.isnan(theta)])):
            raise InputError(
                f"{stack.first(far)} gives a water content of {theta[far][0]:.3g}, outside 0 to 1; "
                f"correct it, or give {ADVICE['water']}"
            )
        report.warn(f"Water content is outside 0 to 1 in {stack.where(outside)}.")
    return theta, kinds


def _scale(
    stack: Stack, item: Label, chosen: Mask, stated: float | None, basis: str | None, report: Report
) -> float:
    values = stack.values[chosen]
    if stated == 0.01 and 0 < values.max() <= 1 and not item.in_cell:
        if stack.body.separator:
            raise InputError(
                f"{quote(item.text)} says percent, but no value is above 1; "
                "give --water-unit fraction or percent"
            )
        report.warn(f"{quote(item.text)} says percent but holds fractions, as cells formatted as % do.")
        return 1.0
    if stated:
        return stated
    is_percent = (values > 1.5).mean() > 0.25 and values.max() > (5 if basis == "mass" else 1.5)
    if not is_percent:
        return 1.0
    report.warn("Water content has no unit and values above 1, so was taken as percent; see --water-unit.")
    return 0.01


def conductivity(stack: Stack, options: Options, report: Report) -> tuple[Array, set[str]]:
    """Conductivities in cm/day or relative ones, and which of the two they are."""
    k, kinds = np.full(len(stack.values), np.nan), set()
    for item, chosen in stack.by_unit():
        chosen = chosen & (stack.values != -99)
        name = _unit_name(stack, item, options, report) or (item.rest if "/" in item.rest else "")
        if not name and not item.base and not item.basis and 0.99 <= stack.values[chosen].max(initial=0) <= 1:
            report.warn(
                f"{quote(item.text)} has no unit and rises to 1, so was taken as relative; see --k-unit."
            )
            name = "relative"
        if name.lower() in RELATIVE or (item.basis == "relative" and not options.k_unit):
            unit, kind = units.Unit(0.01 if item.unit == "%" else 1.0), "relative"
            report.note("Conductivity is relative to its saturated value, and stays so.")
        else:
            if not name:
                report.warn(f"{quote(item.text)} has no unit and was taken as cm/day; --k-unit changes that.")
            unit, kind = _known(name or "cm/d", item), "cm/day"
        unit = units.Unit(unit.factor, unit.base or item.base)
        k[chosen] = unit.convert(stack.values[chosen])
        if (k[chosen] < 0).sum() > chosen.sum() / 4 or np.isinf(k).any():
            wrong = (k < 0) | np.isinf(k)
            raise InputError(f"{stack.first(wrong)} cannot be a conductivity; check {ADVICE['k']}")
        if unit != units.Unit(1.0):
            report.note(
                f"{quote(item.text)} was converted to {kind if kind == 'cm/day' else 'a plain ratio'}."
            )
        kinds.add(kind)
    if (negative := k < 0).any():
        report.warn(f"Negative conductivities were left out: {stack.where(negative)}.")
    return np.where(negative, np.nan, k), kinds
