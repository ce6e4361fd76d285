"""What every committed notebook must be."""

import nbformat
import papermill
import pytest

from soilfuncs.reproduce import notebooks

each_notebook = pytest.mark.parametrize("notebook", notebooks(), ids=lambda notebook: notebook.name)


@each_notebook
def test_papermill_finds_the_same_parameters(notebook):
    assert list(papermill.inspect_notebook(notebook.path)) == list(notebook.parameters)
    assert all(setting.comment for setting in notebook.parameters.values())


@each_notebook
def test_it_was_executed_from_top_to_bottom_with_no_warning(notebook):
    cells = [
        cell
        for cell in nbformat.read(notebook.path, as_version=4).cells
        if cell.cell_type == "code" and "skip-execution" not in cell.metadata.get("tags", [])
    ]
    assert [cell.execution_count for cell in cells] == list(range(1, len(cells) + 1))
    outputs = [output for cell in cells for output in cell.outputs]
    assert not [o for o in outputs if o.output_type == "error" or o.get("name") == "stderr"]
