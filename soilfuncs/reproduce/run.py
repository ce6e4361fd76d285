"""A run: the notebooks in parallel, then their pages, the ledger and the gallery."""

import csv
import io
import json
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from ..checks import InputError
from ..files import write_atomically
from ..resources import CLAIM_COLUMNS
from .catalogue import Notebook, notebooks
from .execute import Outcome, execute

# Text that shows a file to be from an earlier run.
MARKS = {".ipynb": '"papermill": {', ".html": 'content="soilfuncs"', ".csv": ",".join(CLAIM_COLUMNS)}


def reproduce(
    names: Sequence[str] = (),
    out: Path | str = "build",
    parameters: Mapping[str, Any] | None = None,
    jobs: int | None = None,
) -> list[Outcome]:
    """Execute notebooks and write everything under `out`. One that fails does not stop the others.

    A parameter goes to each notebook that has it; text is read as on the command line. If no notebook can
    use its input, the `InputError` is raised and no page is written.
    """
    from concurrent.futures import ThreadPoolExecutor, as_completed

    from tqdm import tqdm

    chosen, out = notebooks(*names), Path(out)
    settings = _settings(chosen, parameters or {})
    _protect_inputs(chosen, out, (parameters or {}).get("data_file"))
    out.mkdir(parents=True, exist_ok=True)

    pool = ThreadPoolExecutor(jobs or os.cpu_count())
    try:
        futures = [pool.submit(_run_one, notebook, settings[notebook.name], out) for notebook in chosen]
        for _ in tqdm(as_completed(futures), total=len(futures), unit="notebook", leave=False, disable=None):
            pass
    finally:
        pool.shutdown(cancel_futures=True)
    outcomes = [future.result() for future in futures]
    if all(outcome.status == "refused" for outcome in outcomes):
        raise InputError(outcomes[0].message)
    _write_summary(outcomes, out)
    return outcomes


def _settings(chosen: list[Notebook], parameters: Mapping[str, Any]) -> dict[str, dict[str, Any]]:
    valid = {name: None for notebook in chosen for name in notebook.parameters}
    for name in parameters:
        if name not in valid:
            raise InputError(f"unknown parameter {name!r}; the valid ones are {', '.join(valid)}")
    if (data_file := parameters.get("data_file")) is not None and not Path(data_file).is_file():
        raise InputError(f"data_file not found: {data_file}")
    return {
        notebook.name: {
            name: notebook.parse(name, str(value)) if isinstance(value, str | Path) else value
            for name, value in parameters.items()
            if name in notebook.parameters
        }
        for notebook in chosen
    }


def _protect_inputs(chosen: list[Notebook], out: Path, data_file: str | None) -> None:
    """Refuse to write over an input, or over a page, notebook or ledger that no run wrote."""
    inputs = {Path(path).resolve() for path in [data_file, *(notebook.path for notebook in chosen)] if path}
    names = [notebook.name + suffix for notebook in chosen for suffix in (".ipynb", ".html")]
    for target in (out / name for name in ["claims.csv", "index.html", *names]):
        ours = not target.exists() or MARKS[target.suffix].encode() in target.read_bytes()
        if target.resolve() in inputs or not ours:
            raise InputError(f"the run would overwrite {target}; choose another folder")


def _run_one(notebook: Notebook, parameters: dict[str, Any], out: Path) -> Outcome:
    if notebook.needs_outside_data:
        from ..datasets.outside import missing

        if missing():
            return Outcome(notebook, "skipped", "it needs outside data; run `soilfuncs fetch` to get it")
    outcome = execute(notebook, parameters, out / "figures")
    if outcome.document and outcome.status != "refused":
        from .pages import notebook_page

        write_atomically(out / notebook.path.name, json.dumps(outcome.document, indent=1))
        write_atomically(out / f"{notebook.name}.html", notebook_page(outcome))
    return outcome


def _write_summary(outcomes: list[Outcome], out: Path) -> None:
    from .pages import gallery

    claims = io.StringIO()
    writer = csv.DictWriter(claims, CLAIM_COLUMNS, lineterminator="\n")
    writer.writeheader()
    writer.writerows(row for outcome in outcomes for row in outcome.claims)
    write_atomically(out / "claims.csv", claims.getvalue())
    write_atomically(out / "index.html", gallery(outcomes))
