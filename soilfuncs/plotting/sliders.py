"""Sliders that move a fitted curve over its data, in JupyterLab."""

import io
from dataclasses import replace

import ipywidgets as widgets
import numpy as np

from ..checks import InputError
from ..retention.parameters import Parameter
from ..studies.soil import Branch
from .soil import readings, suctions, water_label
from .style import GREY, legend_above, panels


def sliders(branch: Branch) -> widgets.HBox:
    """A slider for each parameter, beside a plot that follows them."""
    rows, best = branch.rows.dropna(subset=["h", "theta"]), branch.result.curve
    h = suctions(rows["h"])
    figure, (ax,) = panels()
    ax.plot(h, best.theta(h), color=GREY, linestyle=":", label="Least squares")
    (line,) = ax.plot(h, best.theta(h), label="Yours")
    readings(ax, rows, rows["theta"], h, label="Measured")
    ax.set(ylabel=water_label(rows), ylim=(0, None))
    legend_above(figure)
    controls = {name: _slider(name, spec, getattr(best, name)) for name, spec in best.parameters().items()}
    image, status = widgets.Image(format="png"), widgets.Label()

    def redraw(_: object = None) -> None:
        try:
            curve = replace(best, **{name: control.value for name, control in controls.items()})
        except InputError as error:
            status.value = str(error)
            return
        rmse = np.sqrt(np.mean((curve.theta(rows["h"]) - rows["theta"]) ** 2))
        status.value = f"RMSE {rmse:.4f}; the fit has {branch.result.rmse:.4f}"
        line.set_ydata(curve.theta(h))
        figure.savefig(png := io.BytesIO(), format="png", dpi=90)
        image.value = png.getvalue()

    for control in controls.values():
        control.observe(redraw, "value")
    redraw()
    return widgets.HBox([widgets.VBox([*controls.values(), status]), image])


def _slider(name: str, spec: Parameter, value: float) -> widgets.Widget:
    """Over the whole domain if that is bounded, and otherwise a factor of ten to either side."""
    common = {
        "value": value,
        "description": f"{name} ({spec.unit})".removesuffix(" (-)"),
        "readout_format": ".4g",
        "style": {"description_width": "7em"},
    }
    if spec.high < np.inf or value <= 0:
        low, high = (spec.low, spec.high) if spec.high < np.inf else (value - 1, value + 1)
        return widgets.FloatSlider(min=low, max=high, step=0.001, **common)
    low, high = np.log10(
        spec.low + (value - spec.low) * np.array([0.1, 10]) if spec.low > 0 else [value / 10, value * 10]
    )
    return widgets.FloatLogSlider(min=low, max=high, step=(high - low) / 400, **common)
