"""The options that `fit` and `export` share."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

Format = StrEnum("Format", "table csv json")


class Target(StrEnum):
    HYDRUS = "hydrus"
    HYDRUS_TABLE = "hydrus-table"
    SWAP = "swap"
    CSV = "csv"


File = Annotated[Path, Argument(metavar="FILE", help="Text, CSV or a workbook, as the laboratory wrote it.")]
ModelName = Annotated[
    str, Option("--model", metavar="M", help="vg, bc, su, kosugi, durner, or all to rank them by AICc.")
]
Fix = Annotated[
    list[str] | None, Option(metavar="NAME=VALUE", help="Hold a parameter, k_sat and tortuosity too.")
]
Sample = Annotated[list[str] | None, Option(metavar="S", help="Only this sample; may be repeated.")]
Weights = Annotated[
    str | None, Option(metavar="W", help="equal (the default), or relative to water content.")
]
TheoryName = Annotated[str, Option("--theory", metavar="T", help="For conductivity: mualem, burdine, ...")]
Joint = Annotated[bool, Option("--joint", help="Fit retention and conductivity together.")]
KSat = Annotated[float | None, Option(metavar="K", help="Saturated conductivity in cm/day.")]
HeadUnit = Annotated[str | None, Option(metavar="UNIT", help="cm, m, hPa, kPa, MPa, bar, pF, ...")]
WaterUnit = Annotated[str | None, Option(metavar="UNIT", help="fraction, percent, saturation, g/g, ...")]
KUnit = Annotated[str | None, Option(metavar="UNIT", help="Of the file's conductivities: cm/day, m/s, ...")]
BulkDensity = Annotated[float | None, Option(metavar="RHO", help="In g/cm3, for water contents by mass.")]
Sheet = Annotated[str | None, Option(metavar="NAME", help="The sheet of a workbook.")]
Columns = Annotated[str | None, Option(metavar="ROLES", help="h=NAME,theta=NAME,k=NAME,sample=NAME+NAME")]
