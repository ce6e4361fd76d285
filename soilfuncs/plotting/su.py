"""Su's figures of measured soils. As in the thesis, capillary pressure runs up the page."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from ..retention import SuBrooks
from ..studies.su import DataSet
from .style import BLACK, COLOURS, GREY, label, legend_above, log_axis, panels, points

WETTING = ("imbibition", "wetting")


def definitions(curve: SuBrooks) -> Figure:
    """Figure 1: the matching point and the true inflection point, with the ranges that each sets."""
    figure, axes = panels(1, 2, 3.3, ["The matching point", "The true inflection point"], sharey=True)
    h = np.linspace(0, 4, 300) * curve.h_f
    marks = [(curve.h_f, curve.theta_r + curve.a, "f", "ab"), (*curve.inflection(), "i", "AB")]
    for ax, (pressure, saturation, index, ranges) in zip(axes, marks, strict=True):
        ax.plot(curve.theta(h), h / curve.h_f)
        ax.vlines([curve.theta_r, saturation, curve.theta_s], 0, 4, GREY, ":", linewidth=1)
        points(ax, saturation, pressure / curve.h_f, markerfacecolor=BLACK)
        where = (saturation, pressure / curve.h_f)
        ax.annotate(f"($S_{index}$, $P_{index}$)", where, (-5, -12), textcoords="offset points", ha="right")
        edges = [0, curve.theta_r, saturation, curve.theta_s]
        for left, right, name in zip(edges, edges[1:], ["$S_r$", *ranges], strict=False):
            ax.annotate(
                "", (left, 4.1), (right, 4.1), arrowprops={"arrowstyle": "<->", "shrinkA": 0, "shrinkB": 0}
            )
            ax.text((left + right) / 2, 4.2, name, ha="center", va="bottom", style="italic")
        ax.set(xlim=(0, 1.02), ylim=(0, 4.6), xlabel="Saturation (–)")
    axes[0].set_ylabel("$P / P_f$ (–)")
    return figure


def retention(groups: list[list[str]], sets: dict[str, DataSet], ours: dict[str, SuBrooks]) -> Figure:
    """A panel for each group of data sets."""
    titles = [label(sets[keys[0]].soil) for keys in groups]
    figure, axes = panels((len(groups) + 1) // 2, min(len(groups), 2), titles=titles)
    for ax, keys in zip(axes, groups, strict=True):
        _branches(ax, {key: sets[key] for key in keys}, ours)
    legend_above(figure, 4 if len(groups) > 1 else 2)
    return figure


def permeability(
    key: str, data: DataSet, ours: SuBrooks, water: ArrayLike, k_r: ArrayLike, theory: str
) -> Figure:
    """Figure 6: a retention curve, and the relative permeability that it predicts."""
    figure, (left, right) = panels(1, 2, titles=[label(data.soil), "Relative permeability"])
    _branches(left, {key: data}, {key: ours})
    se = np.linspace(0.01, 1, 300)
    for curve, colour, line in ((data.printed, COLOURS[0], "-"), (ours, COLOURS[1], "--")):
        if curve:
            right.plot(
                curve.theta_at(se), curve.relative_conductivity(se, theory), color=colour, linestyle=line
            )
    points(right, water, k_r)
    right.set(xlim=left.get_xlim(), ylim=(np.min(k_r) / 10, 1.5), xlabel=data.water_label)
    right.set_ylabel("Relative permeability (–)")
    log_axis(right, "y")
    legend_above(figure)
    return figure


def _branches(ax: Axes, sets: dict[str, DataSet], ours: dict[str, SuBrooks]) -> None:
    measured = np.concatenate([data.h for data in sets.values()])
    top = 1.12 * measured.max()
    wide = measured.max() > 30 * np.median(measured) or top > 1000
    bottom = measured[measured > 0].min() / 3 if wide else 0
    h = np.geomspace(bottom, top, 400) if wide else top * np.linspace(0, 1, 400) ** 2
    for key, data in sets.items():
        marker = "^" if data.branch in WETTING else "o"
        points(
            ax,
            data.water,
            np.maximum(data.h, bottom),
            marker=marker,
            label=f"Measured, {data.branch}",
            clip_on=False,
        )
        if data.forced is not None and key.startswith("9"):
            four = np.isin(data.h, data.forced)
            points(ax, data.water[four], data.h[four], markerfacecolor=BLACK, label="Su's four points")
        if data.printed:
            ax.plot(data.printed.theta(h), h, color=COLOURS[0], label="Su's curve")
        if key in ours:
            ax.plot(ours[key].theta(h), h, color=COLOURS[1], linestyle="--", label="Least squares")
        ax.set(xlabel=data.water_label, ylabel=data.head_label)
    ax.set(xlim=(0, 1.03 if data.printed else None), ylim=(bottom, top))
    if wide:
        log_axis(ax, "y")
