"""All that a flow model needs to know about a soil."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..checks import Array, InputError, positive
from ..conductivity import theory_named
from ..fitting import curve_of
from ..retention import Curve


@dataclass(frozen=True)
class Material:
    """A retention curve in cm, with k_sat in cm/day if it is known, and a theory for K below saturation."""

    curve: Curve
    k_sat: float | None = None
    theory: str = "mualem"
    tortuosity: float | None = None
    name: str = ""
    branch: str = "drying"
    k_sat_source: str = "as given"

    def __post_init__(self) -> None:
        theory_named(self.theory)
        if self.k_sat is not None:
            positive("k_sat", self.k_sat)

    @property
    def exponent(self) -> float:
        """The tortuosity exponent in use."""
        return theory_named(self.theory).tortuosity if self.tortuosity is None else self.tortuosity

    def basis(self) -> str:
        """What the conductivity rests on, in words."""
        k_sat = "is not known" if self.k_sat is None else f"is {self.k_sat:.3g} cm/day, {self.k_sat_source}"
        return f"k_sat {k_sat}; the tortuosity exponent is {self.exponent:.3g}"

    def relative_conductivity(self, h: ArrayLike) -> Array:
        return self.curve.relative_conductivity(self.curve.saturation(h), self.theory, self.tortuosity)

    def saturated_conductivity(self) -> float:
        if self.k_sat is None:
            whose = f" for {self.name!r}" if self.name else ""
            raise InputError(f"no saturated conductivity is known{whose}: give k_sat (--k-sat) in cm/day")
        return self.k_sat


def require_volumes(attrs: Mapping[str, Any]) -> None:
    if attrs["water"] == "saturation":
        raise InputError("flow needs water content by volume: multiply the saturations by the porosity")


def materials(fits: pd.DataFrame, measured_k_sat: dict[str, float] | None = None) -> list[Material]:
    """A material for each successful row of `fit_soils`.

    k_sat is the first known of: the fixed one, the one fitted to absolute conductivities, the measured one.
    """
    fixed, found = fits.attrs["fixed"], []
    for row in fits[fits["status"] != "failed"].to_dict("records"):
        fitted = {name: row[name] for name in ("k_sat", "tortuosity") if np.isfinite(row.get(name, np.nan))}
        if fits.attrs["k"] == "relative":
            fitted.pop("k_sat", None)
        known = {"k_sat": (measured_k_sat or {}).get(row["sample"])} | fitted | fixed
        source = "as given" if "k_sat" in fixed else "fitted to K" if "k_sat" in fitted else "as measured"
        found.append(
            Material(
                curve_of(row),
                known["k_sat"],
                fits.attrs["theory"],
                known.get("tortuosity"),
                row["sample"],
                row["branch"],
                source,
            )
        )
    return found
