"""Figures in one style. `style` serves every notebook; each paper has modules of its own."""

from .style import BLACK, COLOURS, GREY, LINES, MARKERS, label, legend_above, log_axis, panels, points

__all__ = [
    "BLACK",
    "COLOURS",
    "GREY",
    "LINES",
    "MARKERS",
    "label",
    "legend_above",
    "log_axis",
    "panels",
    "points",
]
