"""HTML pages that need no network: equations become MathML, and there are no scripts."""

import platform
import re
from collections import Counter
from importlib.metadata import version

from jinja2 import Environment, PackageLoader
from latex2mathml.converter import convert
from markupsafe import Markup
from nbconvert.filters import strip_ansi
from nbconvert.filters.markdown_mistune import IPythonRenderer, MarkdownWithMath
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

from ..resources import VERDICTS
from .execute import Outcome

PACKAGES = ["soilfuncs", "numpy", "scipy", "pandas", "matplotlib", "papermill", "nbconvert"]


class MathMLRenderer(IPythonRenderer):
    def block_math(self, body: str) -> str:
        return convert(_spaced(body), display="block")

    def inline_math(self, body: str) -> str:
        return convert(_spaced(body))

    def latex_environment(self, name: str, body: str) -> str:
        return self.block_math(rf"\begin{{{name}}}{body}\end{{{name}}}")


def _spaced(latex: str) -> str:
    """The thin spaces around a function's name, which TeX adds and browsers do not."""
    return re.sub(r"\\(ln|log|exp|cosh|sinh)(?![a-z_^])", r"\\,\g<0>\\,", latex)


def markdown(source: str) -> Markup:
    return Markup(
        MarkdownWithMath(renderer=MathMLRenderer(escape=False, exclude_anchor_links=True)).render(source)
    )


def python(source: str) -> Markup:
    return Markup(highlight(source, PythonLexer(), HtmlFormatter()))


def tally(claims: list[dict[str, str]]) -> dict[str, int]:
    counts = Counter(claim["verdict"] for claim in claims)
    return {verdict: counts[verdict] for verdict in VERDICTS}


TEMPLATES = Environment(
    loader=PackageLoader(__package__), autoescape=True, trim_blocks=True, lstrip_blocks=True
)
TEMPLATES.filters.update(markdown=markdown, python=python, strip_ansi=strip_ansi, tally=tally)
TEMPLATES.globals["code_style"] = Markup(HtmlFormatter().get_style_defs(".highlight"))


def notebook_page(outcome: Outcome) -> str:
    return TEMPLATES.get_template("notebook.html").render(outcome=outcome)


def gallery(outcomes: list[Outcome]) -> str:
    versions = {"Python": platform.python_version()} | {name: version(name) for name in PACKAGES}
    claims = [claim for outcome in outcomes for claim in outcome.claims]
    return TEMPLATES.get_template("index.html").render(outcomes=outcomes, claims=claims, versions=versions)
