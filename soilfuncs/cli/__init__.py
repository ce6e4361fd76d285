"""The `soilfuncs` command. Libraries are imported inside the commands, so that it starts at once."""

import typer

from . import papers, soils
from .console import handled

app = typer.Typer(
    help="Classic publications on water in unsaturated soil, made executable.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
)
app.command(cls=papers.WithPairs)(handled(papers.reproduce))
app.command("list")(handled(papers.list_notebooks))
app.command("notebooks")(handled(papers.copy))
app.command()(handled(papers.fetch))
app.command()(handled(soils.fit))
app.command()(handled(soils.export))
app.command()(handled(soils.convert))
