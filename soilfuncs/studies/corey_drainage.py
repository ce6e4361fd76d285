"""How well drained columns collapse, how well the theories predict them, and how closely eta must match."""

from itertools import combinations
from typing import NamedTuple

import numpy as np
import pandas as pd

from .. import drainage
from ..checks import Array, within
from ..drainage.column import MAX_ETA
from ..similitude import HIGH_ETA, LOOSE, STRICT, Medium, design_model
from .corey_columns import DAY, Column, Outflow
from .series import drawable

ADVICE = {True: "close enough", False: "too far apart", None: "not covered"}
EARLY = 1.0  # the scaled time up to which a reading counts as early
TIMES = np.geomspace(0.01, 1000, 150)  # scaled, for curves that no readings go with


class Gap(NamedTuple):
    """The RMS and the largest difference between two curves. `share` is the largest, in % of the outflow."""

    rms: float
    largest: float
    share: float


def _gap(differences: Array, outflow: float) -> Gap:
    if not differences.size:
        return Gap(np.nan, np.nan, np.nan)
    largest = np.abs(differences).max()
    return Gap(np.sqrt(np.mean(differences**2)), largest, 100 * largest / outflow)


def gap(first: Outflow, second: Outflow) -> Gap:
    """At the readings of both, where they overlap. The share is of the larger final outflow."""
    t = np.union1d(first.t, second.t)
    t = t[(t >= max(first.t[0], second.t[0])) & (t <= min(first.t[-1], second.t[-1]))]
    return _gap(first.at(t) - second.at(t), max(first.q[-1], second.q[-1]))


def misfit(measured: Outflow, theory: Outflow) -> Gap:
    """At the readings. The share is of the last of them."""
    return _gap(theory.at(measured.t) - measured.q, measured.q[-1])


def theories(column: Column) -> dict[str, Outflow]:
    """The three predictions, from the column's own properties and with nothing fitted."""
    measured, length = column.scaled.t, column.scaled_length
    t = np.union1d(measured, np.geomspace(measured[0], measured[-1], 200))
    return {
        "Richards": Outflow(t, drainage.scaled_outflow(t, column.medium.eta, length)),
        "capillary tube": Outflow(t, drainage.capillary_tube(t, length)),
        "saturated flow": Outflow(t, drainage.saturated_flow(t, length)),
    }


def predictions(columns: dict[str, Column]) -> dict[str, dict[str, Outflow]]:
    return {name: theories(column) for name, column in columns.items()}


def collapse_table(columns: dict[str, Column], predicted: dict[str, dict[str, Outflow]]) -> pd.DataFrame:
    """For each pair: the paper's advice, and the gap before scaling, after it, and by Richards' equation."""
    rows = {}
    for (a, field), (b, model) in combinations(columns.items(), 2):
        scaled = gap(field.scaled, model.scaled)
        rows[f"{a} / {b}"] = {
            "advice on η": ADVICE[design_model(field.medium, model.medium, field.length).close_enough],
            "ratio of L.": field.scaled_length / model.scaled_length,
            "RMS in Q.": scaled.rms,
            "largest in Q.": scaled.largest,
            "raw (%)": gap(field.raw, model.raw).share,
            "scaled (%)": scaled.share,
            "Richards (%)": gap(predicted[a]["Richards"], predicted[b]["Richards"]).share,
        }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("prototype / model")


def theory_table(columns: dict[str, Column], predicted: dict[str, dict[str, Outflow]]) -> pd.DataFrame:
    """For each column: its last reading, the most that it could give, and each theory's RMS error in Q."""
    rows = {}
    for name, column in columns.items():
        eta, length = column.medium.eta, column.scaled_length
        rows[name] = {"η": eta, "L.": length, "last Q.": column.scaled.q[-1]}
        rows[name]["equilibrium Q."] = float(drainage.equilibrium(eta, length))
        for theory, curve in predicted[name].items():
            rows[name][f"RMS, {theory}"] = misfit(column.scaled, curve).rms
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("column")


def measured_time_ratio(field: Column, model: Column) -> float:
    """The median ratio of the clock times at which two columns reach the same Q., over the middle 80%."""
    levels = np.linspace(0.1, 0.9, 17) * min(field.scaled.q[-1], model.scaled.q[-1])
    slow, fast = (np.interp(levels, column.scaled.q, column.raw.t) for column in (field, model))
    return float(np.median(slow / fast))


def saturated_flow_excess(columns: list[Column]) -> tuple[float, float]:
    """By what % eq 52 exceeds the readings: the medians over the early ones and over the rest."""
    t = np.concatenate([column.scaled.t for column in columns])
    ratio = np.concatenate(
        [drainage.saturated_flow(c.scaled.t, c.scaled_length) / c.scaled.q for c in columns]
    )
    early, late = (100 * float(np.median(ratio[when]) - 1) for when in (t <= EARLY, t > EARLY))
    return early, late


def spread_at_equilibrium(etas: list[float], length: float) -> float:
    """The range of the final outflow over several media, in % of the largest."""
    final = drainage.equilibrium(etas, length)
    return float(100 * np.ptp(final) / final.max())


def tube_limit(length: float) -> Gap:
    """The capillary tube against Richards' equation at the solver's largest eta."""
    return gap(_richards(MAX_ETA, length), Outflow(TIMES, drainage.capillary_tube(TIMES, length)))


class Mismatch(NamedTuple):
    """A prototype, and a model whose eta is as far below, the worse direction, as the paper allows."""

    eta: float
    allowed: float
    prototype: Outflow
    model: Outflow


def mismatches(etas: list[float], length: float) -> list[Mismatch]:
    """Richards' equation for each pair. Where the paper gives no advice, its stricter limit is taken."""
    within("advice_length", length, 1.1, 20)
    cases = []
    for eta in drawable("advice_etas", within("advice_etas", etas, 2.5, 30)):
        allowed = LOOSE if eta >= HIGH_ETA else STRICT
        cases.append(Mismatch(eta, allowed, _richards(eta, length), _richards(eta * (1 - allowed), length)))
    return cases


def mismatch_table(cases: list[Mismatch]) -> pd.DataFrame:
    rows = [(case.eta, case.eta * (1 - case.allowed), *gap(case.prototype, case.model)[1:]) for case in cases]
    return pd.DataFrame(rows, columns=["prototype η", "model η", "largest gap in Q.", "of the outflow (%)"])


def _richards(eta: float, length: float) -> Outflow:
    return Outflow(TIMES, drainage.scaled_outflow(TIMES, eta, length))


def model_table(
    columns: dict[str, Column], eta: float, h_b: float, k_sat: float, effective_porosity: float, length: float
) -> pd.DataFrame:
    """Each column's medium, with its own liquid, as a model of a field soil given in cm and days."""
    field, rows = Medium(eta, h_b, k_sat, effective_porosity), {}
    for name, column in columns.items():
        design = design_model(field, column.medium, length)
        rows[name] = {
            "η": column.medium.eta,
            "off by (%)": 100 * design.eta_mismatch,
            "advice on η": ADVICE[design.close_enough],
            "model length (cm)": design.length,
            "length ratio": design.length_ratio,
            "time ratio": design.time_ratio * DAY,  # the model's clock is in seconds
        }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("model medium")
