"""What the user says about a file, checked before the file is opened."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from ..checks import InputError
from .labels import MEASURED, PARSERS

Columns = str | Mapping[str, str | int | Sequence[str | int] | None]
ROLES = ("h", "theta", "k", "sample", "branch", "weight", "bulk_density", "k_sat")
RELATIVE = ("relative", "rel", "kr", "k_r", "-")

ADVICE = {
    "h": "--head-unit (cm, mm, m, Pa, hPa, mbar, kPa, MPa, bar, J/kg or pF)",
    "water": "--water-unit (fraction, percent, saturation, g/g or mass%)",
    "k": "--k-unit (such as cm/day, m/s, mm/h, 'log10 cm/day' or relative)",
}


@dataclass(frozen=True)
class Options:
    head_unit: str | None = None
    water_unit: str | None = None
    k_unit: str | None = None
    bulk_density: float | None = None
    columns: dict[str, list[str]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for role in MEASURED:
            if (unit := self.unit(role)) is None or (role == "k" and str(unit).lower() in RELATIVE):
                continue
            if not (isinstance(unit, str) and PARSERS[role](unit)):
                raise InputError(f"unknown unit {unit!r} for {ADVICE[role]}")
        if self.bulk_density is not None:
            try:
                plausible = 0 < float(self.bulk_density) <= 3
            except (TypeError, ValueError):
                plausible = False
            if not plausible:
                raise InputError(
                    f"--bulk-density is in g/cm³, above 0 and up to 3, not {self.bulk_density!r}"
                )

    def unit(self, role: str) -> str | None:
        return {"h": self.head_unit, "water": self.water_unit, "k": self.k_unit}[role]


def parse_columns(columns: Columns | None) -> dict[str, list[str]]:
    """ "h=A,sample=B+C" or a dict, as names by role. A name keeps its + until the headers are known."""
    if isinstance(columns, str):
        pairs = [part.partition("=") for part in re.split(r",\s*(?=\w+\s*=)", columns.strip().rstrip(","))]
        if not all(equals for _, equals, _ in pairs):
            raise InputError(f"--columns takes h=NAME,theta=NAME,k=NAME,sample=NAME+NAME, not {columns!r}")
        columns = {role: name for role, _, name in pairs}
    if not isinstance(columns, Mapping | None):
        raise InputError(f"columns must be a dict or a string, not {type(columns).__name__}")
    chosen = {}
    for key, given in (columns or {}).items():
        if (role := str(key).strip().lower()) not in ROLES:
            raise InputError(f"--columns has no role {key!r}; the roles are {', '.join(ROLES)}")
        listed = given if isinstance(given, list | tuple) else [given]
        chosen[role] = [str(name).strip() for name in listed if name is not None and str(name).strip()]
    return chosen
