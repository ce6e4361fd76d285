"""The look that all figures share. Importing this module sets it in matplotlib."""

from string import ascii_lowercase
from typing import Any, Literal

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler
from matplotlib.ticker import FuncFormatter, LogLocator, NullLocator
from numpy.typing import ArrayLike

# Okabe and Ito's palette, which readers with any common colour blindness can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
BLACK, GREY = "#222222", "#8A8A8A"
MARKERS = ("o", "s", "^", "D", "v", "P", "X")
LINES = ("-", "--", "-.", ":", (0, (5, 1, 1, 1, 1, 1)), (0, (7, 2)), (0, (1, 3)))
WIDTH = 8.4  # inches: every figure is this wide or less, so type has one size on the page
SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")

mpl.rcParams.update(
    {
        "font.size": 9.5,
        "axes.titlesize": 9.5,
        "axes.titlelocation": "left",
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.prop_cycle": cycler(color=COLOURS),
        "legend.frameon": False,
        "legend.fontsize": 9,
        "lines.linewidth": 1.5,
        "lines.markersize": 4.5,
    }
)


def panels(
    rows: int = 1, columns: int = 1, height: float = 3.1, titles: list[str] | None = None, **options: Any
) -> tuple[Figure, list[Axes]]:
    """A figure and a flat list of its axes, each `height` inches tall.

    With `titles`, panels are lettered, and any beyond the last title are removed.
    """
    figure = Figure(
        figsize=(WIDTH if columns > 1 else 0.7 * WIDTH, rows * height + 0.3), layout="constrained"
    )
    axes = list(figure.subplots(rows, columns, squeeze=False, **options).flat)
    if titles is None:
        return figure, axes
    for i, (ax, title) in enumerate(zip(axes, titles, strict=False)):
        letter = f"({ascii_lowercase[i % 26]}) " if len(titles) > 1 else ""
        ax.set_title(letter + title, y=1.0)  # a set height spares matplotlib a slow search for one
    for ax in axes[len(titles) :]:
        ax.remove()
    return figure, axes[: len(titles)]


def points(ax: Axes, x: ArrayLike, y: ArrayLike, series: int | None = None, **options: Any) -> None:
    """Measurements, as open markers: black, or in the colour and shape of a numbered series."""
    colour = BLACK if series is None else COLOURS[series % len(COLOURS)]
    marker = MARKERS[(series or 0) % len(MARKERS)]
    defaults: dict[str, Any] = {
        "linestyle": "none",
        "marker": marker,
        "color": colour,
        "markerfacecolor": "white",
        "zorder": 3,
    }
    ax.plot(x, y, **(defaults | options))


def log_axis(ax: Axes, which: Literal["x", "y"]) -> None:
    """Make an axis logarithmic, after its data and limits are set. Plain-text ticks draw much faster."""
    ax.set(**{f"{which}scale": "log"})
    axis = ax.xaxis if which == "x" else ax.yaxis
    low, high = sorted(axis.get_view_interval())
    steps = (1.0,) if high > 150 * low else (1.0, 2.0, 5.0) if high > 5 * low else (1, 1.5, 2, 3, 4, 5, 6, 8)
    plain = (low > 5e-4 and high < 2e4) or len(steps) > 1

    def tick(value: float, _: int) -> str:
        return f"{value:g}" if plain else "10" + str(int(f"{value:e}".split("e")[1])).translate(SUPERSCRIPTS)

    axis.set_major_locator(LogLocator(subs=steps, numticks=7))
    axis.set_major_formatter(FuncFormatter(tick))
    axis.set_minor_locator(NullLocator())


def legend_above(figure: Figure, columns: int = 4) -> None:
    """One legend for all panels, outside them so that it covers no data."""
    entries: dict[str, Any] = {}
    for ax in figure.axes:
        handles, labels = ax.get_legend_handles_labels()
        entries.update(zip(labels, handles, strict=True))
    figure.legend(list(entries.values()), list(entries), loc="outside upper center", ncols=columns)


def label(name: object, width: int = 36) -> str:
    """A user's text, safe as a title or legend entry: never parsed as mathematics, hidden or overlong."""
    text = " ".join(str(name).split())
    text = text if len(text) <= width else text[: width - 1] + "…"
    return (" " if text.startswith("_") else "") + text.replace("$", r"\$")
