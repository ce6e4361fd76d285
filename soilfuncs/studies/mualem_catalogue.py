"""The few of Mualem's (1976) 45 soils whose readings can be had, beside what he prints for them."""

import pandas as pd

from .. import datasets
from .mualem import MODELS, Soil, printed_soils

# UNSODA's code, and the soil of Table 1 that comes from the same publication.
SAME_PUBLICATION = {
    "4870": "3302",
    "4922": "3305",
    "4923": "3305",
    "4920": "3306",
    "4921": "3306",
    "4940": "4106",
    "4881": "4147",
}


def catalogue_soils(printed_tail: bool = True) -> list[tuple[str, Soil]]:
    """The four soils of his catalogue, each with its index. The tail is Table 1's, or else Appendix 2's."""
    names = printed_soils()["name"].str.split(" (", regex=False).str[0]
    return [
        (index, _soil(f"{index} {names[index]}", readings, index, printed_tail))
        for index, readings in datasets.mualem_catalogue().groupby("sample")
    ]


def same_publication_soils(unsoda: pd.DataFrame, printed_tail: bool = True) -> list[tuple[str, Soil]]:
    """UNSODA's readings from the publications behind five more. They are not the readings that he used."""
    return [
        (index, _soil(f"{index} (UNSODA {code})", unsoda[unsoda["sample"] == code], index, printed_tail))
        for code, index in SAME_PUBLICATION.items()
    ]


def _soil(name: str, readings: pd.DataFrame, index: str, printed_tail: bool) -> Soil:
    tail = printed_soils().loc[index, ["theta_r", "lam"]].to_dict() if printed_tail else {}
    return Soil.from_readings(name, readings, **tail)


def beside_table_3(soils: list[tuple[str, Soil]]) -> pd.DataFrame:
    """Computed D with the printed value in brackets, and the largest gap between the two."""
    printed, rows = printed_soils(), {}
    for index, soil in soils:
        computed, stated = pd.Series(soil.deviations()), printed.loc[index, list(MODELS)]
        cells = {model: f"{computed[model]:.2f} ({stated[model]:.2f})" for model in MODELS}
        rows[soil.name] = cells | {"largest gap": float((computed - stated).abs().max())}
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("soil")


def beside_table_1(soils: list[tuple[str, Soil]]) -> pd.DataFrame:
    """Each curve's driest reading and tail, with the printed value in brackets."""
    printed, rows = printed_soils(), {}
    for index, soil in soils:
        curve, stated = soil.curve, printed.loc[index]
        rows[soil.name] = {
            "driest θ": f"{curve.water_contents[-1]:.3f} ({stated['theta_min']:.3f})",
            "θᵣ": f"{curve.theta_r:.2f} ({stated['theta_r']:.2f})",
            "λ": f"{curve.lam:.2f} ({stated['lam']:.2f})",
        }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("soil")
