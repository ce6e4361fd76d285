"""Time the drainage and absorption solvers, and set the second beside the `fronts` package."""

from collections.abc import Callable
from functools import partial

import fronts
import fronts.D
import numpy as np
from scipy.integrate import solve_ivp
from scipy.optimize import brentq
from timing import seconds

from soilfuncs.absorption import scaled_sorptivity
from soilfuncs.drainage import scaled_outflow

TIMES = np.geomspace(0.01, 1000, 100)
ACCURACY = 1e-6
# `fronts` has no tension-saturated zone, so both solve the problem with the inlet at air entry.
SHARED = [(2, 0.2), (0.5, 0.5), (4, 0.8)]  # n and the initial saturation


def reference(n: float, se_initial: float) -> float:
    """The sorptivity by shooting at a very tight tolerance, with code from neither package."""

    def rates(position: float, state: np.ndarray) -> tuple[float, float]:
        slope = -state[1] * n / max(state[0], se_initial / 2) ** (2 + 1 / n)
        return slope, position / 2 * slope

    def miss(sorptivity: float) -> float:
        far = solve_ivp(rates, (0, 20), [1, sorptivity / 2], "LSODA", rtol=1e-13, atol=1e-14)
        return far.y[0, -1] - se_initial

    return brentq(miss, 1e-3, 2, xtol=1e-13)


def by_fronts(diffusivity: Callable, se_initial: float, method: str, itol: float) -> float:
    return float(fronts.solve(diffusivity, i=se_initial, b=1, itol=itol, method=method).sorptivity())


def best_of_fronts(n: float, se_initial: float, truth: float) -> tuple[float, float, str]:
    """Its time, error and settings: the fastest that meet `ACCURACY`, or else the most accurate."""
    diffusivity, runs = fronts.D.brooks_and_corey(n=n), []
    for method in ("implicit", "explicit"):
        for itol in 10.0 ** -np.arange(3, 10):
            call = partial(by_fronts, diffusivity, se_initial, method, itol)
            try:
                error = abs(call() - truth)
            except RuntimeError:  # it cannot reach this tolerance
                break
            runs.append((seconds(call, 3), error, f"{method}, itol {itol:.0e}"))
            if error <= ACCURACY:
                break
    return min(runs, key=lambda run: (max(run[1], ACCURACY), run[0]))


def main() -> None:
    print("| task | soilfuncs | its error | fronts | its error | speed-up | goal |")
    print("| --- | --- | --- | --- | --- | --- | --- |")
    for eta, length in [(9.7, 3.75), (30, 20)]:
        ours = seconds(partial(scaled_outflow, TIMES, eta, length))
        print(f"| drainage curve, eta {eta}, length {length} | {ours:.2f} s | | | | | under 1 s |")
    ours = seconds(partial(scaled_sorptivity, 2, 0.2), 50)
    print(f"| exact sorptivity, n 2, Se 0.2 | {1e3 * ours:.1f} ms | | | | | under 20 ms |")
    for n, se_initial in SHARED:
        truth, call = reference(n, se_initial), partial(scaled_sorptivity, n, se_initial, inlet_suction=1)
        ours = seconds(call, 50)
        theirs, error, settings = best_of_fronts(n, se_initial, truth)
        print(
            f"| sorptivity from air entry, n {n}, Se {se_initial} | {1e3 * ours:.1f} ms "
            f"| {abs(call() - truth):.0e} | {1e3 * theirs:.0f} ms ({settings}) | {error:.0e} "
            f"| {theirs / ours:.0f}× | at least 10× |"
        )
