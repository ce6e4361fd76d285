"""What a notebook shows: figures with captions, tables, and what was read from a user's file."""

import base64
import html
import io
import os
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pandas as pd
from IPython.display import display
from matplotlib.figure import Figure

from .checks import InputError, InputWarning
from .convergence import ConvergenceError
from .datasets.selection import choose_samples
from .files import write_atomically
from .resources import FIGURES_VARIABLE

DPI = 150
READING_OPTIONS = ("head_unit", "water_unit", "k_unit", "bulk_density", "sheet", "columns")

# A sample's name may be in a script that the font lacks; the tables still show it.
warnings.filterwarnings("ignore", "Glyph .* missing from")


def show(figure: Figure, name: str, caption: str) -> None:
    """Display a figure and its plain-text caption. In a run, also save it as `name`.png and `name`.pdf."""
    png = io.BytesIO()
    figure.set_dpi(DPI)
    if layout := figure.get_layout_engine():  # once, and not again for each format
        layout.execute(figure)
        figure.set_layout_engine(None)
    figure.savefig(png, format="png", dpi=DPI, metadata={"Software": None})
    if folder := os.environ.get(FIGURES_VARIABLE):
        pdf = io.BytesIO()
        figure.savefig(pdf, format="pdf", metadata={"CreationDate": None})
        write_atomically(Path(folder, f"{name}.png"), png.getvalue())
        write_atomically(Path(folder, f"{name}.pdf"), pdf.getvalue())
    image = {"image/png": base64.b64encode(png.getvalue()).decode(), "text/plain": name}
    size = {"width": round(figure.get_figwidth() * 100), "alt": caption}
    display(image, raw=True, metadata={"image/png": size, "figure": name})
    _show_html(f'<p class="caption"><em>{html.escape(caption)}</em></p>', caption)


def say(text: str) -> None:
    """Display a computed sentence, as plain text."""
    _show_html(f"<p>{html.escape(text)}</p>", text)


def show_text(text: str) -> None:
    """Display text to be copied, as it is."""
    _show_html(f"<pre>{html.escape(text)}</pre>", text)


@contextmanager
def if_possible(part: str) -> Iterator[None]:
    """Where the data does not allow a part of a report, say why and go on."""
    try:
        yield
    except (InputError, ConvergenceError) as cause:
        say(f"{part} is left out: {cause}.")


def show_table(
    table: pd.DataFrame, digits: int = 3, formats: dict[str, str] | None = None, **metadata: Any
) -> None:
    """Display a table to `digits` significant figures, or by a format such as ".2f" for a named column."""

    def text(value: Any, column: Any) -> str:
        if pd.isna(value):
            return ""
        if not isinstance(value, float):
            return str(value)
        spec = (formats or {}).get(column)
        return format(value, "z" + spec) if spec else significant(value, digits)

    if table.index.names != [None] or not pd.api.types.is_integer_dtype(table.index):
        table = table.reset_index(names=[name or "" for name in table.index.names])
    cells = pd.DataFrame({column: [text(value, column) for value in table[column]] for column in table})
    with pd.option_context("display.max_colwidth", None):
        _show_html(cells.to_html(index=False, border=0), cells.to_csv(index=False, sep="|"), **metadata)


def significant(value: float, digits: int = 3) -> str:
    """A number to so many significant figures, with its trailing zeros and no exponent below a million."""
    rounded = float(f"{value:.{digits}g}")
    if 10 ** (digits - 1) <= abs(rounded) < 1e6 or rounded == 0:
        return f"{rounded:z.0f}"
    return f"{rounded:#.{digits}g}"


def read_user_file(data_file: str, namespace: Mapping[str, Any], sample: object = None) -> pd.DataFrame:
    """`soilfuncs.read`, showing what was converted, assumed and dropped. `sample` keeps that sample alone.

    `namespace` holds the notebook's parameters, with the reader's options among them: pass `globals()`.
    """
    from .reading import read

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", InputWarning)
        table = read(data_file, **{name: namespace[name] for name in READING_OPTIONS})
    lines = [f"Warning: {line}" for line in table.attrs["warnings"]] + table.attrs["notes"]
    items = "".join(f"<li>{html.escape(line)}</li>" for line in lines)
    _show_html(f"<p>Read {html.escape(Path(data_file).name)}.</p><ul>{items}</ul>", "\n".join(lines))
    return table if sample is None else choose_samples(table, [str(sample)])


def _show_html(markup: str, text: str, **metadata: Any) -> None:
    # These classes keep JupyterLab from reading a "$" in a sample's name as mathematics.
    markup = f'<div class="tex2jax_ignore mathjax_ignore">{markup}</div>'
    display({"text/html": markup, "text/plain": text}, raw=True, metadata=metadata)
