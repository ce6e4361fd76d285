"""Executing one notebook with papermill."""

import os
import sys
import tempfile
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ..resources import FIGURES_VARIABLE
from .catalogue import Notebook


@dataclass(frozen=True)
class Outcome:
    notebook: Notebook
    status: str  # "done", "skipped", "failed", or "refused" if its input could not be used
    message: str = ""
    parameters: dict[str, Any] = field(default_factory=dict)
    document: Any = None  # the executed notebook, as far as it got

    @property
    def outputs(self) -> list[Any]:
        cells = self.document.cells if self.document else []
        return [output for cell in cells for output in cell.get("outputs", [])]

    @property
    def claims(self) -> list[dict[str, str]]:
        return [row for output in self.outputs for row in output.get("metadata", {}).get("ledger", [])]

    @property
    def figures(self) -> dict[str, str]:
        """Each figure's name and caption."""
        marks = [output.get("metadata", {}) for output in self.outputs]
        return {mark["figure"]: mark["image/png"]["alt"] for mark in marks if "figure" in mark}


def execute(notebook: Notebook, parameters: dict[str, Any], figures: Path) -> Outcome:
    import nbformat
    import papermill

    with tempfile.TemporaryDirectory() as scratch:
        target, status, message = Path(scratch, "executed.ipynb"), "done", ""
        try:
            papermill.execute_notebook(
                nbformat.read(notebook.path, as_version=4),
                target,
                parameters,
                kernel_name="python3",
                language="python",
                progress_bar=False,
                request_save_on_cell_execute=False,
                kernel_manager_class=_this_interpreter({FIGURES_VARIABLE: str(figures.resolve())}),
                # A kernel logs the interrupt that precedes its shutdown as an error.
                extra_arguments=["--HistoryManager.enabled=False", "--log-level=CRITICAL"],
            )
        except papermill.PapermillExecutionError as error:
            if error.ename in ("InputError", "DivergenceError"):
                status, message = "refused", notebook.reworded(error.evalue)
            else:
                status, message = "failed", f"{error.ename}: {error.evalue}"
        except RuntimeError as error:  # the kernel died or did not start
            status, message = "failed", str(error)
        document = nbformat.read(target, as_version=4) if target.exists() else None
    if document:
        document.metadata.papermill.update(input_path=notebook.path.name, output_path=notebook.path.name)
    return Outcome(notebook, status, message, parameters, document)


def _this_interpreter(variables: dict[str, str]) -> type:
    """A kernel manager that ignores the installed kernels, which may belong to other environments."""
    from jupyter_client.kernelspec import KernelSpec
    from jupyter_client.manager import AsyncKernelManager

    # The notebooks run side by side, so threads within each would only compete.
    threads = {"OMP_NUM_THREADS": os.environ.get("OMP_NUM_THREADS", "1")}
    command = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
    escaped = {name: value.replace("$", "$$") for name, value in variables.items()}
    spec = KernelSpec(argv=command, env=threads | escaped, language="python")

    class Manager(AsyncKernelManager):
        @property
        def kernel_spec(self) -> KernelSpec:
            return spec

    return Manager
