"""The manual's examples run, its links lead somewhere, and its verdict counts are the recorded ones."""

import re
import shlex
import shutil
from pathlib import Path

import pandas as pd
import pytest
from typer.testing import CliRunner

from soilfuncs.cli import app
from soilfuncs.resources import VERDICTS
from soilfuncs.retention import MODELS

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")), *sorted(ROOT.glob("data/**/*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S)


def pages_with(language):
    pages = [page for page in PAGES if blocks(page, language)]
    return pytest.mark.parametrize("page", pages, ids=lambda page: page.name)


@pytest.fixture
def elsewhere(tmp_path, monkeypatch):
    """A folder with the examples only. A model that a page defines is forgotten afterwards."""
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    ours = set(MODELS)
    yield
    for key in set(MODELS) - ours:
        del MODELS[key]


@pages_with("python")
def test_python_examples_run(page, elsewhere):
    exec(compile("\n".join(blocks(page, "python")), page.name, "exec"), {"__name__": __name__})


@pages_with("console")
def test_commands_print_what_the_page_shows(page, elsewhere):
    for example in re.split(r"^\$ soilfuncs ", "".join(blocks(page, "console")), flags=re.M)[1:]:
        command, *shown = example.splitlines()
        result = CliRunner().invoke(app, shlex.split(command, comments=True), catch_exceptions=False)
        assert result.exit_code == 0, result.stderr
        assert not [line for line in shown if line != "..." and line not in result.output.splitlines()]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_to_files(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text(encoding="utf-8"))
    assert not [target for target in targets if not (page.parent / target).exists()]


@pytest.mark.parametrize("record", sorted(ROOT.glob("data/*/claims.csv")), ids=lambda path: path.parent.name)
def test_the_readme_counts_the_recorded_verdicts(record):
    counts = pd.read_csv(record)["verdict"].value_counts()
    lines = (ROOT / "README.md").read_text(encoding="utf-8").splitlines()
    (row,) = [line for line in lines if line.startswith(f"| {record.parent.name.split('_')[0].title()}")]
    assert f"| {' | '.join(str(counts.get(verdict, 0)) for verdict in VERDICTS)} |" in row
