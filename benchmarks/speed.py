"""`fit_many` and `fit` beside unsatfit and pedon."""

import warnings
from collections.abc import Callable
from functools import partial

import curves
import numpy as np
import pandas as pd
import pedon
import unsatfit
from timing import seconds

import soilfuncs as sf

Points = tuple[np.ndarray, ...]
TURNS = 10


def by_unsatfit(model: str, h: np.ndarray, theta: np.ndarray) -> sf.Curve:
    """Its own route to a fit with no starting guess. The result is unchecked: theta_s may be above 1."""
    fit = unsatfit.Fit()
    fit.swrc = (h, theta)
    theta_s, theta_r, scale, shape, *_ = getattr(fit, f"get_wrf_{model}")()
    values = {"alpha": scale, "n": 1 / (1 - shape)} if model == "vg" else {"h_b": scale, "lam": shape}
    return sf.retention.MODELS[model]._many({"theta_r": theta_r, "theta_s": theta_s} | values)


def by_pedon(h: np.ndarray, theta: np.ndarray, k: np.ndarray) -> object:
    try:
        return pedon.SoilSample(h=h, theta=theta, k=k).fit(pedon.Genuchten)
    except ValueError:  # its default bounds do not suit every soil
        return None


def with_conductivity(h: np.ndarray, theta: np.ndarray, k: np.ndarray) -> object:
    return sf.fit_conductivity(sf.fit(h, theta), k, h)


def loop(fit: Callable, samples: list[Points]) -> tuple[float, list]:
    found: list = []
    return seconds(lambda: found.extend(fit(*sample) for sample in samples), 1, warm=False), found


def race(table: pd.DataFrame, samples: list[Points], model: str) -> tuple[np.ndarray, list, list]:
    """The seconds that `fit_many`, `fit` and unsatfit take for all samples, and the results of the last two.

    They take turns, so that a machine whose speed drifts slows them alike.
    """
    times, ours, theirs, size = np.zeros(3), [], [], -(-len(samples) // TURNS)
    for turn in range(TURNS):
        part = samples[turn * size : (turn + 1) * size]
        many = seconds(partial(sf.fit_many, table, model, progress=False), 1, warm=turn == 0)
        single, own = loop(partial(sf.fit, model=model), part)
        peer, other = loop(partial(by_unsatfit, model), part)
        times, ours, theirs = times + np.array([many / TURNS, single, peer]), ours + own, theirs + other
    return times, ours, theirs


def main() -> None:
    warnings.simplefilter("ignore")
    table = curves.unsoda()
    samples = [
        (rows["h"].to_numpy(), rows["theta"].to_numpy()) for _, rows in table.groupby("sample", sort=False)
    ]
    print(
        f"| {len(samples)} UNSODA curves | fit_many | fit, each | unsatfit | fit_many is faster by | ", end=""
    )
    print("unsatfit's RMSE over 1% above ours | its theta_s above 1 |\n" + "| --- " * 7 + "|")
    for model in ("vg", "bc"):
        (many, single, theirs), ours, fitted = race(table, samples, model)
        errors = [
            c.theta_r + (c.theta_s - c.theta_r) * c.saturation(h) - theta
            for c, (h, theta) in zip(fitted, samples, strict=True)
        ]
        worse = sum(
            np.sqrt(np.mean(e**2)) > 1.01 * fit.rmse + 1e-7 for e, fit in zip(errors, ours, strict=True)
        )
        print(
            f"| {model} | {many:.3f} s | {1e3 * single / len(samples):.1f} ms "
            f"| {theirs:.1f} s, {1e3 * theirs / len(samples):.1f} ms each | {theirs / many:.0f}× "
            f"| {worse} | {sum(curve.theta_s > 1 for curve in fitted)} |"
        )

    # pedon fits only with a conductivity at every point, so both get those of our own fitted curve.
    full = [(h, theta, sf.fit(h, theta).curve.conductivity(h, 30).clip(1e-30)) for h, theta in samples[::7]]
    full = [sample for sample in full if by_pedon(*sample)]
    print(f"\n| {len(full)} that pedon can fit, van Genuchten | each |\n| --- | --- |")
    fitters = {"fit": lambda h, theta, k: sf.fit(h, theta), "fit and fit_conductivity": with_conductivity}
    for name, fit in (fitters | {"pedon": by_pedon}).items():
        print(f"| {name} | {1e3 * loop(fit, full)[0] / len(full):.1f} ms |")
