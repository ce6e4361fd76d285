"""Families of scaled Su-Brooks curves, and the numbers that Su reads from their figures."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from ..checks import Array, InputError
from ..retention import SuBrooks
from ..retention.affinity import scaled
from ..retention.hysteresis import entrapment
from .su import DataSet

Family = dict[str, SuBrooks]


def medium(m: float, b_over_a: float) -> SuBrooks:
    """The scaled curve that all affine media with these two parameters share."""
    return scaled(SuBrooks(0, 1, 1, m, b_over_a))


def scalable(curves: Family) -> tuple[Family, list[str]]:
    """The curves that have an inflection to scale by, and a sentence for each of the others."""
    kept, left_out = {}, []
    for name, curve in curves.items():
        try:
            curve.inflection()
            kept[name] = curve
        except InputError as error:
            left_out.append(f"{name} is left out, because {error}.")
    return kept, left_out


def family(m_values: list[float], ratios: list[float], varied: str) -> tuple[Family, list[str]]:
    """Scaled curves named by the parameter that varies, "m" or "b/a", and sentences as from `scalable`."""
    pairs = [(m, ratio) for m in m_values for ratio in ratios]
    curves, left_out = scalable(
        {f"{varied} = {m if varied == 'm' else r:g}": SuBrooks(0, 1, 1, m, r) for m, r in pairs}
    )
    if not curves:
        raise InputError(left_out[0] if left_out else f"the list of {varied} is empty")
    return {name: scaled(curve) for name, curve in curves.items()}, left_out


def peak(density: Callable[[Array], Array]) -> tuple[float, float]:
    """Where a density of a scaled variable is highest, and its value there."""
    x = np.arange(1, 30_000) / 10_000
    y = density(x)
    return float(x[y.argmax()]), float(y.max())


def area(density: Callable[[Array], Array], low: float = 1e-9, high: float = 1e12) -> float:
    x = np.geomspace(low, high, 20_001)
    return float(np.trapezoid(density(x) * x, np.log(x)))


def permeability_exponent(curve: SuBrooks) -> float:
    """The power of S. that gives the curve's k. at S. = 1/2."""
    return float(np.log(curve.relative_conductivity(0.5, "burdine")) / np.log(0.5))


def widest_gap(first: SuBrooks, second: SuBrooks) -> float:
    """The largest difference in k. between two curves."""
    se = np.linspace(0, 1, 2001)
    return float(
        np.abs(first.relative_conductivity(se, "burdine") - second.relative_conductivity(se, "burdine")).max()
    )


def share_steeper(first: SuBrooks, second: SuBrooks) -> float:
    """The share of saturations at which the first D. curve is steeper, on a log axis or a linear one."""
    se = np.linspace(0.005, 0.995, 199)
    d = np.array([curve.diffusivity(se, 1, "burdine") for curve in (first, second)])
    return max(float(np.mean(np.greater(*np.diff(values)))) for values in (np.log(d), d))


def crossing(first: SuBrooks, second: SuBrooks) -> float:
    """The driest S. at which two scaled retention curves meet."""
    se = np.linspace(0.01, 0.99, 981)
    return float(se[np.flatnonzero(np.diff(np.sign(first.head(se) - second.head(se))))[0]])


def loops(sets: dict[str, DataSet], curves: Family) -> dict[str, tuple[SuBrooks, SuBrooks, float]]:
    """For each soil with both branches: the two curves and the driest suction, scaled by the drainage P_i."""
    found = {}
    for soil in dict.fromkeys(data.soil for data in sets.values()):
        keys = [key for key, data in sets.items() if data.soil == soil and key in curves]
        if len(keys) == 2:
            dry, wet = sorted(keys, key=lambda key: sets[key].branch in ("imbibition", "wetting"))
            h_i = curves[dry].inflection()[0]
            drainage, imbibition = scaled(curves[dry]), scaled(curves[wet], h_i)
            p = np.geomspace(1e-3, 1, 100) * max(sets[key].h.max() for key in keys) / h_i
            if (drainage.saturation(p) > imbibition.saturation(p)).any():
                found[soil] = drainage, imbibition, p[-1]
    return found


def loop_table(found: dict[str, tuple[SuBrooks, SuBrooks, float]]) -> pd.DataFrame:
    rows = {}
    for soil, (drainage, imbibition, driest) in found.items():
        loop = entrapment(drainage, imbibition, driest)
        rows[soil] = {
            "P. at C": loop.h,
            "P. at the imbibition peak": peak(imbibition.capacity)[0],
            "air FG": loop.volume,
            "area EFG": loop.energy_to_trap,
            "area AFG": loop.energy_released,
        }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("soil")
