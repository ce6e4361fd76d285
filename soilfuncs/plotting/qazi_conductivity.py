"""Qazi's (1970) conductivities: the area under 1/P², the three routes, and what they are sensitive to."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..studies import qazi_comparison
from ..studies.qazi_routes import ROUTES, Predictions, shared_range
from ..studies.qazi_soils import Soil
from .qazi_style import WATER, branch_panels, by_branch, colour, grid, readings
from .style import COLOURS, GREY, label, legend_above, log_axis, panels, points

CLASSES = (4, 6, 8, 12, 16, 24, 32, 48, 64, 96, 128, 256)
DASHES = dict(zip(ROUTES, ("-", "--", ":"), strict=True))


def areas(soils: list[Soil], predictions: Predictions) -> Figure:
    """Figs 44-46. The wetting curves span decades, so the axis is logarithmic."""
    figure, cases = grid(by_branch(soils), "saturation S (–)", "1/P² (1/cm²)")
    for ax, soil, branch in cases:
        for method in soil.methods(branch):
            p, shade = predictions[soil.name, method, branch], colour(method)
            h = p.readings["h"].where(p.readings["h"] >= p.two_piece.h_s)
            readings(ax, soil, (method, branch), p.readings["theta"] / soil.porosity, h**-2.0)
            theta = np.linspace(p.polygon.water_contents[-1], soil.porosity, 200)
            for curve, dashes in ((p.two_piece, "--"), (p.line, ":")):
                ax.plot(theta / soil.porosity, curve.head(theta) ** -2.0, dashes, color=shade, linewidth=1.2)
        ax.plot([], [], "--", color=GREY, label="eqs 68 and 69")
        ax.plot([], [], ":", color=GREY, label="eq 68 alone")
        log_axis(ax, "y")
    legend_above(figure, 4)
    return figure


def conductivities(soils: list[Soil], predictions: Predictions) -> Figure:
    """Figs 49-52: each route's matched curve, and whatever was measured."""
    figure, cases = grid(by_branch(soils), WATER, "conductivity K (cm/day)")
    for ax, soil, branch in cases:
        for method in soil.methods(branch):
            p = predictions[soil.name, method, branch]
            theta = np.linspace(min(p.driest, p.comparable["theta"].min()), soil.porosity, 120)
            for route, dashes in DASHES.items():
                ax.plot(theta, p.matched(route, theta), dashes, color=colour(method), linewidth=1.3)
            ax.plot([], [], color=colour(method), linewidth=5, label=method)
        if (soil.measured["branch"] == branch).any():
            points(ax, p.measured["theta"], p.measured["k"], label="measured")
        if any(other.relative for other in soils):
            ax.set_ylabel("relative conductivity (–)" if soil.relative else "conductivity K (cm/day)")
        log_axis(ax, "y")
    _route_key(figure.axes[-1])
    legend_above(figure, 6)
    return figure


def method_ratios(predictions: Predictions) -> Figure:
    """Dynamic over static K at equal water content."""
    pairs = {(pair[0].soil.name, pair[0].branch): pair for pair in qazi_comparison.method_pairs(predictions)}
    cases = [(dynamic.soil, dynamic.branch) for dynamic, _ in pairs.values()]
    figure, placed = branch_panels(cases, WATER, "dynamic K / static K (–)")
    for ax, soil, branch, series in placed:
        pair = pairs[soil.name, branch]
        for route, dashes in DASHES.items():
            ax.plot(shared_range(*pair), qazi_comparison.ratio(*pair, route), dashes, color=COLOURS[series])
        ax.plot([], [], color=COLOURS[series], linewidth=5, label=label(soil.name, 18))
    for ax in figure.axes:
        ax.axhline(1, color=GREY, linewidth=0.6)
        ax.locator_params(axis="x", nbins=5)
    ratios = np.concatenate([ax.dataLim.intervaly for ax in figure.axes])
    ax.set_ylim(min(0.45, ratios.min() / 1.2), max(2.6, ratios.max() * 1.2))
    log_axis(ax, "y")
    _route_key(ax)
    legend_above(figure, 2)
    return figure


def sensitivities(predictions: Predictions) -> Figure:
    """The effect of the number of classes and of the suction at saturation, a line for each curve."""
    titles = ["Class sum at saturation", "Burdine's K halfway along the readings"]
    figure, (by_classes, by_suction) = panels(1, 2, 2.9, titles)
    for p in predictions.values():
        suctions = p.polygon.suctions[0] * np.geomspace(0.01, 1, 9)
        dashes, name = "-" if p.branch == "drying" else "--", f"{p.method}, {p.branch}"
        for ax, x, y in (
            (by_classes, CLASSES, qazi_comparison.class_effect(p, CLASSES)),
            (by_suction, suctions, qazi_comparison.suction_effect(p, suctions)),
        ):
            ax.plot(x, y, dashes, color=colour(p.method), linewidth=1, label=name)
    many = qazi_comparison.MANY_CLASSES
    by_classes.set(xlabel="number of classes n", ylabel=f"K / K with {many} classes (–)")
    by_suction.set(xlabel="suction at saturation Pₛ (cm)", ylabel="K / K of this run (–)")
    log_axis(by_classes, "x")
    log_axis(by_suction, "x")
    log_axis(by_suction, "y")
    legend_above(figure)
    return figure


def _route_key(ax: Axes) -> None:
    for route, dashes in DASHES.items():
        ax.plot([], [], dashes, color=GREY, label=route)
