"""The steady-flow measurements of Corey, Corey and Brooks (1965): their power laws and their collapse."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..checks import Array
from ..datasets import load
from ..similitude import PowerLaw, fit_permeability

FIGURE_TABLES = {3: [9, 11, 7], 5: [1, 2], 7: [3, 4, 5, 6, 7, 8]}  # the tables of Appendix III in each figure
LEVELS = np.array([0.3, 0.1, 0.03])  # of K., which every branch spans
SYMBOLS = {"eta": "η", "p_b": "P_b", "k": "K"}


@dataclass(frozen=True)
class Branch:
    """One branch of one table. The paper scales both branches by the parameters of `drainage`."""

    table: int
    medium: str
    name: str
    pressure: Array
    k_e: Array
    printed: PowerLaw
    drainage: PowerLaw

    @property
    def fitted(self) -> PowerLaw:
        return fit_permeability(self.pressure, self.k_e)


def paper_branches() -> list[Branch]:
    """All 19. Tables 3 and 4 give the parameters of a short column, and Tables 1 and 2 of a long one."""
    short = load("corey_1965/hysteresis").set_index(["medium", "branch"])
    long = load("corey_1965/columns").assign(branch="drainage").groupby(["medium", "branch"]).first()
    groups = load("corey_1965/permeability").groupby(["table", "medium", "column", "branch"])
    branches = []
    for (table, medium, column, name), rows in groups:
        source = (short if column == "short" else long)[["eta", "p_b_cm", "k_um2"]]
        laws = (PowerLaw(*source.loc[medium, branch]) for branch in (name, "drainage"))
        branches.append(
            Branch(table, medium, name, rows["p_c_cm"].to_numpy(), rows["k_um2_corrected"].to_numpy(), *laws)
        )
    return branches


def in_figure(branches: list[Branch], figure: int, name: str | None = None) -> list[Branch]:
    """The branches of a figure's tables, or only those of drainage or of imbibition."""
    return [
        b for table in FIGURE_TABLES[figure] for b in branches if b.table == table and name in (None, b.name)
    ]


def fit_table(branches: list[Branch]) -> pd.DataFrame:
    """The printed parameters beside ours."""
    rows = []
    for b in branches:
        row: dict[str, object] = {"table": b.table, "medium": b.medium, "branch": b.name}
        for symbol, printed, fitted in zip(SYMBOLS.values(), b.printed, b.fitted, strict=True):
            row |= {f"{symbol}, paper": printed, f"{symbol}, ours": fitted}
        rows.append(row)
    return pd.DataFrame(rows)


def worst_fit(branches: list[Branch], name: str, parameter: str) -> float:
    """The largest departure of our value from the printed one, in %, over the branches of one kind."""
    ratios = [
        getattr(b.fitted, parameter) / getattr(b.printed, parameter) for b in branches if b.name == name
    ]
    return float(100 * np.abs(np.array(ratios) - 1).max())


def pressure_spread(branches: list[Branch]) -> tuple[float, float]:
    """By what % the highest pressure exceeds the lowest at the same K., before and after scaling.

    The curves are so steep that a gap in K. would mostly measure the error in the pressure.
    """
    pressures = []
    for b in branches:
        order = np.argsort(b.k_e)
        pressures.append(
            np.interp(np.log(LEVELS * b.drainage.k), np.log(b.k_e[order]), np.log(b.pressure[order]))
        )
    raw = np.array(pressures)
    scaled = raw - np.log([[b.drainage.p_b] for b in branches])
    before, after = (100 * float(np.expm1(np.ptp(logs, axis=0).max())) for logs in (raw, scaled))
    return before, after


def spread_table(branches: list[Branch]) -> pd.DataFrame:
    rows = [
        (media, name, *pressure_spread(in_figure(branches, figure, name)))
        for figure, media in ((5, "two sands"), (7, "six fractions"))
        for name in ("drainage", "imbibition")
    ]
    table = pd.DataFrame(rows, columns=["media", "branch", "raw (%)", "scaled (%)"])
    return table.set_index(["media", "branch"])


def hysteresis_table(branches: list[Branch]) -> pd.DataFrame:
    """Each parameter in imbibition over its value in drainage; eq 46 puts that of P_b at 0.6."""
    drying = {b.table: b for b in branches if b.name == "drainage"}
    rows = {
        b.medium: {
            "P_b, paper": b.printed.p_b / b.drainage.p_b,
            "P_b, ours": b.fitted.p_b / drying[b.table].fitted.p_b,
            "η, paper": b.printed.eta / b.drainage.eta,
            "K, paper": b.printed.k / b.drainage.k,
        }
        for b in branches
        if b.name == "imbibition"
    }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("medium")
