"""The figures of Zimmerman and Bodvarsson (1989). The exact solution is solid and theirs is dashed."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import BoundaryNorm
from matplotlib.figure import Figure

from .. import absorption
from ..absorption import scaled_profile, scaled_sorptivity
from ..retention import BrooksCorey
from ..studies.zimmerman import METHODS, N_RANGE, SATURATIONS, error
from .style import BLACK, COLOURS, GREY, LINES, legend_above, log_axis, panels

STYLES = {"exact": "-", "zimmerman": "--"}
POSITION, SATURATION, INITIAL = (
    "Similarity variable η (–)",
    "Effective saturation (–)",
    "Initial saturation (–)",
)
SUCTION = "Scaled suction |αψ| (–)"


def curves(n_values: list[float]) -> Figure:
    """Figures 1 and 2: eqs 3 and 4."""
    figure, (left, right) = panels(1, 2, titles=["Capillary pressure", "Relative permeability"])
    se, suction = np.linspace(0, 1, 200), np.r_[0, np.geomspace(1, 8, 200)]
    for n, line in zip(n_values, LINES, strict=False):
        medium = BrooksCorey(0, 1, 1, n)
        left.plot(medium.saturation(suction), suction, linestyle=line, label=f"n = {n:g}")
        right.plot(se, medium.relative_conductivity(se, "burdine"), linestyle=line)
    left.set(xlim=(0, 1.02), ylim=(0, 8), xlabel=SATURATION, ylabel=SUCTION)
    right.set(xlim=(0, 1.02), ylim=(0, 1.02), xlabel=SATURATION, ylabel="Relative permeability (–)")
    legend_above(figure, 7)
    return figure


def assumed_profile(n: float, se_initial: float) -> Figure:
    """Figure 3: eq 13, with its two widths."""
    figure, (ax,) = panels(height=2.6)
    full_zone, front = absorption.boundary_layer_widths(n, se_initial)
    positions = np.array([0, full_zone, full_zone + front, 1.3 * (full_zone + front)])
    ax.plot(positions, scaled_profile(positions, n, se_initial, "zimmerman").se, "--", clip_on=False)
    ax.vlines(positions[1:3], 0, 1.1, GREY, ":", linewidth=1)
    for left, right, name in zip(positions, positions[1:], "λδ", strict=False):
        ax.annotate(
            "", (left, 1.1), (right, 1.1), arrowprops={"arrowstyle": "<->", "shrinkA": 0, "shrinkB": 0}
        )
        ax.text((left + right) / 2, 1.12, name, ha="center", va="bottom")
    ax.set(xlim=(0, positions[-1]), ylim=(0, 1.25), yticks=[0, 0.5, 1], xlabel=POSITION, ylabel=SATURATION)
    return figure


def profiles(n: float, saturations: list[float]) -> Figure:
    """Figures 4 and 5."""
    figure, (left, right) = panels(1, 2, titles=["Capillary pressure", "Saturation"], sharex=True)
    ends = [scaled_profile(0, n, se, method) for se in saturations for method in METHODS]
    positions = np.linspace(0, 1.15 * max(end.full_zone + end.front for end in ends), 1500)
    top = 1.3 * min(max(se ** (-1 / n) if se > 0.01 else 3 for se in saturations), 8)
    for se_initial, colour in zip(saturations, COLOURS, strict=False):
        for method, line in STYLES.items():
            profile = scaled_profile(positions, n, se_initial, method)
            name = f"Initial saturation {se_initial:g}" if method == "exact" else None
            # Dry soil has infinite suction, so its line leaves through the top of the panel.
            left.plot(positions, np.minimum(profile.suction, 2 * top), line, color=colour, label=name)
            right.plot(positions, profile.se, line, color=colour)
    left.set(xlim=(0, positions[-1]), ylim=(0, top), xlabel=POSITION, ylabel=SUCTION)
    right.set(ylim=(-0.02, 1.03), xlabel=POSITION, ylabel=SATURATION)
    _name_methods(right)
    legend_above(figure, 5 if len(saturations) <= 3 else 4)
    return figure


def sorptivities(n_values: list[float]) -> Figure:
    """Figure 6, and beside it the error of eq 22 over the whole range of n."""
    figure, (left, right) = panels(1, 2, 3.4, ["Sorptivity", "Error of eq 22"])
    saturations = 1 - np.linspace(1, 0, 30) ** 2
    for n, colour in zip(n_values, COLOURS, strict=False):
        for method, line in STYLES.items():
            name = f"n = {n:g}" if method == "exact" else None
            left.plot(saturations, scaled_sorptivity(n, saturations, method), line, color=colour, label=name)
    left.set(xlim=(0, 1), ylim=(0, None), xlabel=INITIAL, ylabel="Scaled sorptivity (–)")
    _name_methods(left)

    n_grid = np.geomspace(*N_RANGE, 25)
    errors, levels = error(n_grid[:, None]), [-3, -1, 0, 1, 3, 7, 15, 30, 90]
    shades = BoundaryNorm([-90, -30, -15, -7, *levels], 256)  # as many each side, so that 0 is white
    filled = right.contourf(SATURATIONS, n_grid, errors, levels, cmap="RdBu_r", norm=shades)
    limit = right.contour(SATURATIONS, n_grid, errors, [7], colors=BLACK)
    right.set(xlabel=INITIAL, ylabel="n (–)")
    log_axis(right, "y")
    bar = figure.colorbar(filled, ax=right, label="Excess over the exact sorptivity (%)")
    bar.add_lines(limit)
    legend_above(figure, 6)
    return figure


def soil_profiles(soil: BrooksCorey, theta_initial: float, k_sat: float, hours: float) -> Figure:
    """Water content against distance at three times, each four times the last."""
    figure, (ax,) = panels(height=2.8)
    se_initial = float(soil.effective(theta_initial))
    ends = [scaled_profile(0, soil.lam, se_initial, method) for method in METHODS]
    reach = np.sqrt(k_sat * soil.h_b * hours / 24 / (soil.theta_s - soil.theta_r))  # eq 9
    x = np.linspace(0, 1.1 * reach * max(end.full_zone + end.front for end in ends), 1000)
    for time, colour in zip(hours / np.array([16, 4, 1]), COLOURS, strict=False):
        for method, line in STYLES.items():
            theta = absorption.theta_profile(soil, x, time / 24, theta_initial, k_sat, method)
            ax.plot(x, theta, line, color=colour, label=f"{time:g} h" if method == "exact" else None)
    ax.set(xlim=(0, x[-1]), xlabel="Distance from the inlet (cm)", ylabel="Water content (cm³/cm³)")
    _name_methods(ax)
    legend_above(figure, 5)
    return figure


def _name_methods(ax: Axes) -> None:
    for method, name in METHODS.items():
        ax.plot([], [], STYLES[method], color=BLACK, label=name)
