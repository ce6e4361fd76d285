"""The figures of Corey, Corey and Brooks (1965). A medium keeps its marker from one panel to the next."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator

from ..studies.corey_columns import Column, Outflow
from ..studies.corey_drainage import Mismatch
from ..studies.corey_permeability import Branch
from .style import BLACK, COLOURS, label, legend_above, log_axis, panels, points

SIMPLE = {"capillary tube": ("--", "eq 60"), "saturated flow": (":", "eq 52")}
SCALED_PRESSURE, SCALED_PERMEABILITY = "Scaled pressure P. (–)", "Scaled permeability K. (–)"


def collapse(columns: dict[str, Column]) -> Figure:
    """Figures 1 and 2."""
    figure, (left, right) = panels(1, 2, titles=["As measured", "Scaled"])
    for i, (name, column) in enumerate(columns.items()):
        points(left, *column.raw, i, label=label(name), markersize=3.5)
        points(right, *column.scaled, i, markersize=3.5)
    left.set(ylim=(0, None), xlabel="Time (s)", ylabel="Outflow (cm)")
    log_axis(left, "x")
    _scaled_axes(right)
    legend_above(figure)
    return figure


def simple_theories(columns: dict[str, Column], predicted: dict[str, dict[str, Outflow]]) -> Figure:
    """Figure 4."""
    figure, (ax,) = panels(height=3.7)
    for i, (name, column) in enumerate(columns.items()):
        points(ax, *column.scaled, i, label=f"{label(name, 22)}, η = {column.medium.eta:.3g}", markersize=3.5)
    # These theories know only the length, so columns of one scaled length share their lines.
    by_duration = sorted(columns, key=lambda name: columns[name].scaled.t[-1])
    longest = {round(columns[name].scaled_length, 2): name for name in by_duration}
    for theory, (line, equation) in SIMPLE.items():
        ax.plot([], [], line, color=BLACK, label=f"{theory.capitalize()} ({equation})")
        for name in longest.values():
            colour = BLACK if len(longest) == 1 else COLOURS[list(columns).index(name)]
            ax.plot(*predicted[name][theory], line, color=colour)
    _scaled_axes(ax)
    legend_above(figure, 2)
    return figure


def richards(columns: dict[str, Column], predicted: dict[str, dict[str, Outflow]]) -> Figure:
    """A panel for each column: its readings, and Richards' equation."""
    across, titles = min(len(columns), 4), [label(name, 20) for name in columns]
    figure, axes = panels(math.ceil(len(columns) / across), across, 2.5, titles, sharey=True)
    for i, (ax, (name, column)) in enumerate(zip(axes, columns.items(), strict=True)):
        points(ax, *column.scaled, i, markersize=3.5)
        ax.plot(*predicted[name]["Richards"], color=BLACK, linewidth=1.2, zorder=4)
    for i, ax in enumerate(axes):
        _scaled_axes(ax)
        ax.xaxis.set_major_locator(LogLocator(numticks=4))
        if i % across:
            ax.set_ylabel("")
    return figure


def dissimilar(branches: list[Branch]) -> Figure:
    """Figure 3."""
    figure, (ax,) = panels()
    _permeability(ax, branches, scaled=True, first_series=1)  # the markers of Figure 4
    legend_above(figure, 2)
    return figure


def permeability(branches: list[Branch]) -> Figure:
    """Figures 5 and 6, or 7 and 8."""
    figure, (left, right) = panels(1, 2, titles=["As measured", "Scaled"])
    _permeability(left, branches, scaled=False)
    _permeability(right, branches, scaled=True)
    legend_above(figure, 3 if len(branches) > 4 else 2)
    return figure


def advice(cases: list[Mismatch]) -> Figure:
    """Each prototype with its model."""
    figure, (ax,) = panels()
    for case, colour in zip(cases, COLOURS, strict=False):
        ax.plot(*case.prototype, color=colour, label=f"Prototype, η = {case.eta:g}")
        ax.plot(*case.model, "--", color=colour, label=f"Model, {case.allowed:.0%} lower")
    _scaled_axes(ax)
    figure.legend(loc="outside upper center", ncols=min(len(cases), 3))
    return figure


def _scaled_axes(ax: Axes) -> None:
    ax.set(ylim=(0, None), xlabel="Scaled time t. (–)", ylabel="Scaled outflow Q. (–)")
    log_axis(ax, "x")


def _permeability(ax: Axes, branches: list[Branch], scaled: bool, first_series: int = 0) -> None:
    """Readings, filled in imbibition, with the printed power law of each drainage branch."""
    tables = list(dict.fromkeys(b.table for b in branches))
    for b in branches:
        i, law = first_series + tables.index(b.table), b.drainage
        p_unit, k_unit = (law.p_b, law.k) if scaled else (1, 1)
        if b.name == "drainage":
            points(ax, b.pressure / p_unit, b.k_e / k_unit, i, label=f"{b.medium}, η = {law.eta:g}")
            corners = np.array([b.pressure.min(), law.p_b, b.pressure.max()])
            ax.plot(corners / p_unit, law.permeability(corners) / k_unit, color=COLOURS[i], linewidth=1)
        else:
            name = f"{b.medium}, imbibition"
            points(ax, b.pressure / p_unit, b.k_e / k_unit, i, markerfacecolor=COLOURS[i], label=name)
    ax.set_xlabel(SCALED_PRESSURE if scaled else "Capillary pressure (cm of oil)")
    ax.set_ylabel(SCALED_PERMEABILITY if scaled else "Effective permeability (μm²)")
    ax.set(xscale="log", yscale="log")
    log_axis(ax, "x")
    log_axis(ax, "y")
