"""Input for HYDRUS-1D and SWAP, and a plain table of the curve. Units are cm and days."""

from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..checks import InputError, within
from ..conductivity import theory_named
from ..retention import BrooksCorey, Durner, Kosugi, VanGenuchten
from .lookup import lookup_table
from .material import Material
from .results import as_csv

HYDRUS_MATERIALS, HYDRUS_ROWS = 20, 100
SWAP_ROWS, SWAP_LARGEST_K = 300, 10_000
SUCTIONS = (0, 1, 3, 10, 30, 60, 100, 330, 1000, 3000, 15_000)


def hydrus(*materials: Material) -> str:
    """The end of block B of SELECTOR.IN, with a row for each material."""
    models, rows = zip(*map(_hydrus_row, _for_hydrus(materials)), strict=True)
    if len(set(models)) > 1:
        raise InputError("HYDRUS takes one retention model for all its materials")
    return _selector(models[0], "thr ths Alfa n Ks l" + " w2 Alfa2 n2" * (models[0] == 5), rows)


def hydrus_table(*materials: Material) -> str:
    """Mater.in, for any curve and theory. SELECTOR.IN then needs `hydrus_table_selector`."""
    lines = ["iCap", "0"]
    for material in _for_hydrus(materials):
        table = lookup_table(material, HYDRUS_ROWS)
        lines += ["NTab", str(len(table)), "theta h K", *_lines((theta, -h, k) for h, theta, k in table)]
    return "\n".join(lines) + "\n"


def hydrus_table_selector(*materials: Material) -> str:
    """The end of block B of SELECTOR.IN that makes HYDRUS read Mater.in."""
    return _selector(
        10, "thr ths Ks", [(m.curve.theta_r, m.curve.theta_s, m.saturated_conductivity()) for m in materials]
    )


def swap(material: Material) -> str:
    """One layer's table for SWSOPHY = 1: dry to wet, ending at saturation."""
    if (k_sat := material.saturated_conductivity()) > SWAP_LARGEST_K:
        raise InputError(f"SWAP takes no conductivity above {SWAP_LARGEST_K} cm/day, and k_sat is {k_sat:g}")
    rows = [(-h, theta, k) for h, theta, k in lookup_table(material, SWAP_ROWS)[::-1]]
    rows.append((0, material.curve.theta_s, k_sat))
    return "\n".join(["headtab thetatab conductab", *_lines(rows, ".6e")]) + "\n"


def curve_csv(*materials: Material, h: ArrayLike = SUCTIONS, water: str = "theta") -> str:
    """The curves at the suctions `h`. Conductivity is relative only, where k_sat is not known."""
    h, tables = np.atleast_1d(within("suction h", h)), []
    for material in materials:
        curve, k_r = material.curve, material.relative_conductivity(h)
        columns = {"sample": material.name, "branch": material.branch, "h_cm": h, water: curve.theta(h)}
        columns |= {"k_cm_per_day": material.k_sat * k_r} if material.k_sat else {"k_r": k_r}
        tables.append(pd.DataFrame(columns | {"capacity_per_cm": curve.capacity(h)}))
    return as_csv(pd.concat(tables))


def _for_hydrus(materials: Sequence[Material]) -> Sequence[Material]:
    if not 1 <= len(materials) <= HYDRUS_MATERIALS:
        raise InputError(
            f"HYDRUS takes 1 to {HYDRUS_MATERIALS} materials, not {len(materials)}: choose with --sample"
        )
    return materials


def _hydrus_row(material: Material) -> tuple[int, list[float]]:
    """HYDRUS's number for the model, and its row of values."""
    theory, exponent = theory_named(material.theory), material.exponent
    match material.curve, theory.name:
        case BrooksCorey() as c, _:
            # HYDRUS has K_r = Se^(l + 2 + 2 / lam) whatever the theory, so Burdine's is l = 1.
            power = exponent + theory.outer * (1 + theory.paired + theory.power / c.lam)
            model, shape, exponent = 2, [1 / c.h_b, c.lam], round(power - 2 - 2 / c.lam, 12)
        case VanGenuchten() as c, "mualem":
            model, shape = 0, [c.alpha, c.n]
        case Kosugi() as c, "mualem":
            model, shape = 4, [c.h_m, c.sigma]
        case Durner() as c, "mualem":
            model, shape = 5, [c.alpha1, c.n1, c.w2, c.alpha2, c.n2]
        case other, _:
            raise InputError(
                f"HYDRUS has no formula for the {getattr(other, 'label', 'measured')} curve with the "
                f"{theory.name} theory: export it as a table, with --to hydrus-table"
            )
    levels = [material.curve.theta_r, material.curve.theta_s]
    return model, [*levels, *shape[:2], material.saturated_conductivity(), exponent, *shape[2:]]


def _selector(model: int, header: str, rows: Iterable[Iterable[float]]) -> str:
    return "\n".join(["hTab1 hTabN", "1e-6 1e4", "iModel iHyst", f"{model} 0", header, *_lines(rows)]) + "\n"


def _lines(rows: Iterable[Iterable[float]], spec: str = ".7g") -> list[str]:
    return [" ".join(format(value, "z" + spec) for value in row) for row in rows]
