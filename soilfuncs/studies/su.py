"""Su's Appendix D as curves, and the comparisons that his notebooks make."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np
import pandas as pd

from ..checks import Array, InputError
from ..conductivity import DivergenceError
from ..datasets import load
from ..fitting import fit_many
from ..retention import MODELS, Curve, SuBrooks

RESCALED = ("3B imbibition", "3C imbibition")  # the same readings as 3A and 3D, on another base


@dataclass(frozen=True)
class DataSet:
    """One branch of one soil."""

    soil: str
    branch: str
    h: Array
    water: Array
    head_label: str
    water_label: str
    maximum: float | None = None  # S_m, where the thesis gives it
    printed: SuBrooks | None = None
    forced: Array | None = None  # the suctions of Su's four points, where they are known


def printed_parameters() -> pd.DataFrame:
    """A row for each data set: the printed value of each parameter, or else the restored one."""
    table = load("su_1976/fitted_parameters")
    values = table.assign(value=table["printed"].fillna(table["restored"]))
    return values.pivot(index="data_set", columns="parameter", values="value")


def thesis_data() -> dict[str, DataSet]:
    """Every legible data set, by figure and branch, such as "4A drainage"."""
    parameters, four, sets = printed_parameters(), load("su_1976/four_points"), {}
    for key, rows in load("su_1976/retention").groupby("data_set", sort=False):
        p, first = parameters.loc[key], rows.iloc[0]
        forced = rows[rows["h"].isin(four.loc[four["data_set"] == key, "h"])]
        if np.isnan(p["a"]):
            printed = SuBrooks.through_points(forced["h"], forced["saturation"], p["S_m"])
        else:
            printed = SuBrooks(p["S_r"], p["S_m"], p["P_f"], p["m"], p["b"] / p["a"])
        sets[key] = DataSet(
            soil=first["soil"],
            branch=first["branch"],
            h=rows["h"].to_numpy(),
            water=rows["saturation"].to_numpy(),
            head_label=f"Capillary pressure ({first['head_unit']})",
            water_label=f"{first['water'].capitalize()} (–)",
            maximum=p["S_m"],
            printed=printed,
            forced=forced["h"].to_numpy() if len(forced) else None,
        )
    return sets


def user_data(table: pd.DataFrame) -> dict[str, DataSet]:
    """The same for a table from `read`."""
    water = "Saturation (–)" if table.attrs.get("water") == "saturation" else "Water content (cm³/cm³)"
    groups = table.dropna(subset=["h", "theta"]).groupby(["sample", "branch"], sort=False)
    if not len(groups):
        raise InputError("the file has no reading with both a suction and a water content")
    return {
        f"{sample} {branch}": DataSet(
            sample, branch, rows["h"].to_numpy(), rows["theta"].to_numpy(), "Suction (cm)", water
        )
        for (sample, branch), rows in groups
    }


def fit_sets(sets: dict[str, DataSet], models: list[str]) -> pd.DataFrame:
    """A row of `fit_many` for each model and data set. As in the thesis, S_m is held where it is known."""
    fits = []
    for maximum in dict.fromkeys(data.maximum for data in sets.values()):
        alike = {key: data for key, data in sets.items() if data.maximum == maximum}
        table = pd.concat(pd.DataFrame({"sample": k, "h": d.h, "theta": d.water}) for k, d in alike.items())
        fits += [
            fit_many(table, model, {"theta_s": maximum} if maximum else None, progress=False)
            for model in models
        ]
    found = pd.concat(fits).set_index(["model", "sample"]).sort_index()
    if (found["status"] == "failed").all():
        raise InputError(f"no curve can be fitted: {found['message'].iloc[0]}")
    return found


def least_squares_curves(fits: pd.DataFrame) -> dict[str, SuBrooks]:
    rows = fits.loc["su"].dropna(subset="rmse")
    return {key: SuBrooks(*row[list(SuBrooks.parameters())]) for key, row in rows.iterrows()}


def rmse(curve: Curve, data: DataSet) -> float:
    return float(np.sqrt(np.mean((curve.theta(data.h) - data.water) ** 2)))


def parameter_table(sets: dict[str, DataSet], fits: pd.DataFrame) -> pd.DataFrame:
    """Su's parameters, and under them ours with their standard errors."""
    symbols, rows = {"theta_r": "S_r", "h_f": "P_f", "m": "m", "b_over_a": "b/a"}, []
    for key, data in sets.items():
        ours = fits.loc["su", key]
        found = {symbol: _estimate(ours[name], ours[f"{name}_se"], name) for name, symbol in symbols.items()}
        found |= {"RMSE": ours["rmse"]}
        if data.printed:
            his = {symbol: getattr(data.printed, name) for name, symbol in symbols.items()}
            his |= {"RMSE": rmse(data.printed, data)}
            rows += [{"data set": key, "soil": data.soil, "by": "Su"} | his, {"by": "us"} | found]
        else:
            rows.append({"data set": key} | found | {"note": ours["message"]})
    return pd.DataFrame(rows)


def _estimate(value: float, error: float, name: str) -> str:
    if np.isnan(value):
        return ""
    if name != "theta_r" and error > 10 * value:
        return "not determined"
    decimals = max(0, 1 - int(np.floor(np.log10(error)))) if 1e-6 < error < np.inf else 4
    return f"{value:.{decimals}f}\u00a0±\u00a0{error:.{decimals}f}"


def scores(fits: pd.DataFrame, column: str, models: list[str]) -> pd.DataFrame:
    """RMSE or AICc by data set and model, without the data sets that repeat another."""
    table = fits[column].unstack("model")[models].drop(index=list(RESCALED), errors="ignore")
    return table.rename(columns=lambda key: MODELS[key].label).rename_axis(index="data set", columns=None)


def ranking(errors: pd.DataFrame, aicc: pd.DataFrame) -> pd.DataFrame:
    """The models by mean rank in RMSE. AICc counts only the data sets where every model has one."""
    aicc = aicc[np.isfinite(aicc).all(axis=1)]
    ranks = {
        "RMSE": errors.round(6).rank(axis=1, method="min"),
        "AICc": aicc.round(2).rank(axis=1, method="min"),
    }
    table = pd.DataFrame({"median RMSE": errors.median()})
    for name, rank in ranks.items():
        table[f"mean rank, {name}"] = rank.mean()
        table[f"first by {name} (of {len(rank)})"] = (rank == 1).sum()
    return table.sort_values("mean rank, RMSE").rename_axis("model")


def four_point_choices(data: DataSet, most: int = 9) -> pd.Series:
    """The RMSE of the four-point curve for each choice of four among `most` evenly spread points.

    It is NaN where no curve passes through them. Without a printed S_m, the wettest reading serves.
    """
    maximum = data.maximum or min(data.water.max(), 1)
    usable = np.flatnonzero((data.h > 0) & (data.water < maximum))
    usable = usable[np.argsort(data.h[usable])]
    usable = usable[np.unique(np.linspace(0, len(usable) - 1, min(most, len(usable))).round().astype(int))]
    errors = []
    for four in map(list, combinations(usable, 4)):
        try:
            errors.append(rmse(SuBrooks.through_points(data.h[four], data.water[four], maximum), data))
        except InputError:
            errors.append(np.nan)
    return pd.Series(errors, dtype=float)


def has_permeability(curve: Curve, theory: str = "burdine") -> bool:
    try:
        curve.relative_conductivity(0.5, theory)
    except DivergenceError:
        return False
    return True


def four_point_table(sets: dict[str, DataSet], fits: pd.DataFrame) -> pd.DataFrame:
    """For up to 15 data sets: how often the four-point method works, and its RMSE over the least possible."""
    rows = {}
    for key in [key for key in sets if key not in RESCALED][:15]:
        ratios = four_point_choices(sets[key]) / fits.loc[("su", key), "rmse"]
        found = ratios.dropna()
        rows[key] = {"choices": len(ratios), "with a solution": len(found)}
        if len(found):
            rows[key] |= {"RMSE over ours: best": found.min(), "median": found.median(), "worst": found.max()}
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("data set")


def permeability_cases(
    table: pd.DataFrame | None, curves: dict[str, SuBrooks], theory: str
) -> dict[str, tuple[Array, Array]]:
    """Water content and relative permeability of core G-1, or of each curve in a user's table that has them.

    A user's conductivities are scaled to 1 at the wettest reading.
    """
    if table is None:
        core = load("su_1976/permeability")
        cases = {"6A drainage": (core["saturation"].to_numpy(), core["k_r"].to_numpy())}
    else:
        cases = {}
        for (sample, branch), rows in table[table["k"] > 0].groupby(["sample", "branch"], sort=False):
            if curve := curves.get(f"{sample} {branch}"):
                water = np.where(rows["theta"].isna(), curve.theta(rows["h"].fillna(0)), rows["theta"])
                cases[f"{sample} {branch}"] = water, (rows["k"] / rows["k"].iloc[water.argmax()]).to_numpy()
    return {key: case for key, case in cases.items() if has_permeability(curves[key], theory)}
