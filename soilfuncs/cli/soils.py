"""The commands for a user's own soil."""

from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

from . import options as opt
from .console import tell
from .options import Format, Target


def fit(
    file: opt.File,
    model: opt.ModelName = "vg",
    fix: opt.Fix = None,
    format: Annotated[Format, Option(help="How to print the result.")] = Format.table,
    report: Annotated[Path | None, Option(metavar="DIR", help="Also write the full report there.")] = None,
    sample: opt.Sample = None,
    weights: opt.Weights = None,
    theory: opt.TheoryName = "mualem",
    joint: opt.Joint = False,
    k_sat: opt.KSat = None,
    head_unit: opt.HeadUnit = None,
    water_unit: opt.WaterUnit = None,
    k_unit: opt.KUnit = None,
    bulk_density: opt.BulkDensity = None,
    sheet: opt.Sheet = None,
    columns: opt.Columns = None,
) -> None:
    """Fit retention curves, and conductivity if measured, to a file."""
    from .. import export
    from ..fitting import fit_soils
    from . import steps

    reading = {"head_unit": head_unit, "water_unit": water_unit, "k_unit": k_unit}
    options: dict[str, Any] = reading | {"bulk_density": bulk_density, "sheet": sheet, "columns": columns}
    fixed = steps.assignments(fix) | ({} if k_sat is None else {"k_sat": k_sat})
    fits = fit_soils(steps.read_file(file, sample, options), model, fixed, weights, theory, joint)
    complete = steps.tell_failures(fits)
    if format == Format.csv:
        tell(f"note: fitted with {fits.attrs['weights']} weights; lengths are in cm and times in days")
        fits = fits.drop(columns=fits.filter(regex="_(low|high)$").columns)
    writers = {"table": export.as_text, "csv": export.as_csv, "json": export.as_json}
    typer.echo(writers[format](fits), nl=False)
    if report:
        options |= {"sample": sample[0] if sample else None, "weights": weights, "fixed": fixed or None}
        complete &= steps.write_report(
            report, options | {"data_file": file, "model": model, "theory": theory, "joint": joint}
        )
    if not complete:
        raise typer.Exit(1)


def export(
    file: opt.File,
    to: Annotated[Target, Option(help="HYDRUS's material block or Mater.in, SWAP's table, or the curve.")],
    model: opt.ModelName = "vg",
    sample: opt.Sample = None,
    k_sat: opt.KSat = None,
    branch: Annotated[
        str | None, Option(metavar="B", help="drying or wetting. Default: drying, if there.")
    ] = None,
    suctions: Annotated[str | None, Option(metavar="H,H,...", help="For --to csv, in cm.")] = None,
    fix: opt.Fix = None,
    weights: opt.Weights = None,
    theory: opt.TheoryName = "mualem",
    joint: opt.Joint = False,
    head_unit: opt.HeadUnit = None,
    water_unit: opt.WaterUnit = None,
    k_unit: opt.KUnit = None,
    bulk_density: opt.BulkDensity = None,
    sheet: opt.Sheet = None,
    columns: opt.Columns = None,
) -> None:
    """Fit a file and print the curve as input for a flow model."""
    from .. import export as formats
    from ..checks import InputError
    from ..export.results import printable
    from ..fitting import fit_soils
    from . import steps

    if model == "all":
        raise InputError("export takes one model; `soilfuncs fit --model all` ranks them")
    if suctions is not None and to != Target.CSV:
        raise InputError("--suctions goes with --to csv; the other tables choose their own rows")
    reading = {"head_unit": head_unit, "water_unit": water_unit, "k_unit": k_unit}
    table = steps.read_file(
        file, sample, reading | {"bulk_density": bulk_density, "sheet": sheet, "columns": columns}
    )
    if to != Target.CSV:
        formats.require_volumes(table.attrs)
    if branch or to != Target.CSV:
        table = steps.one_branch(table, branch)
    fixed = steps.assignments(fix) | ({} if k_sat is None else {"k_sat": k_sat})
    fits = fit_soils(table, model, fixed, weights, theory, joint)
    complete = steps.tell_failures(fits)
    soils = formats.materials(fits, table.attrs.get("k_sat"))

    if to == Target.CSV:
        at = (
            {}
            if suctions is None
            else {"h": [steps.number("--suctions", text) for text in suctions.split(",")]}
        )
        text = formats.curve_csv(*soils, water=table.attrs["water"], **at)
    elif to == Target.SWAP:
        if len(soils) > 1:
            raise InputError(f"a SWAP table holds one soil, and there are {len(soils)}: choose with --sample")
        text = formats.swap(soils[0])
    else:
        text = formats.hydrus(*soils) if to == Target.HYDRUS else formats.hydrus_table(*soils)
    for row in fits[fits["status"] == "warning"].itertuples():
        tell(f"warning: {printable(row.sample)}: {row.message}")
    for number, soil in enumerate(soils if to != Target.CSV else [], 1):
        tell(f"note: material {number} is {printable(soil.name)} ({soil.branch}): {soil.basis()}")
    tell("note: units are cm and days")
    if to == Target.HYDRUS_TABLE:
        tell("note: end block B of SELECTOR.IN with these lines:")
        tell(formats.hydrus_table_selector(*soils).rstrip())
    typer.echo(text, nl=False)
    if not complete:
        raise typer.Exit(1)


def convert(
    model: Annotated[str, Argument(metavar="MODEL", help="The model that you have.")],
    parameters: Annotated[list[str], Argument(metavar="NAME=VALUE...", help="All its parameters, in cm.")],
    to: Annotated[str, Option(metavar="MODEL", help="The model that you want.")],
) -> None:
    """Turn one model's parameters into another's, without the data."""
    from ..checks import InputError
    from ..export.results import units
    from ..fitting import conversion
    from ..retention import model_named
    from . import steps

    source, values = model_named(model), steps.assignments(parameters)
    if set(values) != set(source.parameters()):
        raise InputError(f"{source.label} needs exactly these parameters: {', '.join(source.parameters())}")
    curve = source(**values)
    closest, h = conversion.convert(curve, to), conversion.conversion_suctions(curve)
    for name in closest.parameters():
        typer.echo(f"{name:<9} {getattr(closest, name):<11.5g} {units(to, {})[name]}")
    gap = abs(closest.theta(h) - curve.theta(h)).max()
    tell(f"note: from {h[0]:.3g} to {h[-1]:.3g} cm the water contents differ by at most {gap:.2g}")
