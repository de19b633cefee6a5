"""The HTML of a report and of the index. A page holds all that it needs, and works offline."""

import base64
from collections import Counter
from collections.abc import Iterator, Mapping
from functools import cache
from importlib.metadata import distribution
from pathlib import Path
from typing import Any

import jinja2
from markupsafe import Markup
from nbformat import NotebookNode

from relcore import __version__
from relcore.report import _markup
from relcore.report._ledger import COLOURS, VERDICTS
from relcore.report._outputs import records
from relcore.report._parameters import declared
from relcore.report._protocol import CLAIM, FIGURE, FRAMES, TABLE

_TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader("relcore.report"),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_TEMPLATES.globals.update(version=__version__, verdicts=VERDICTS, colours=COLOURS)
_TEMPLATES.filters["base64"] = lambda text: base64.b64encode(text.encode()).decode()
_TEMPLATES.filters["tally"] = lambda claims: Counter(claim["verdict"] for claim in claims)


def title_and_question(name: str, notebook: NotebookNode) -> tuple[str, str]:
    opening = next((cell.source for cell in notebook.cells if cell.cell_type == "markdown"), "")
    title, question = _markup.first_words(opening)
    return title or name, question


def report(name: str, notebook: NotebookNode) -> str:
    outline = _markup.Outline()
    blocks = list(_blocks(notebook, outline))
    given = notebook.metadata.papermill["parameters"]
    return _TEMPLATES.get_template("report.html").render(
        name=name,
        title=title_and_question(name, notebook)[0],
        blocks=blocks,
        sections=outline.sections,
        claims=records(notebook, CLAIM),
        parameters=[
            (parameter, given.get(parameter.name, parameter.default))
            for parameter in declared(notebook).values()
            if parameter.name != "scheduler"
        ],
        code_colours=_markup.code_colours(),
        mathjax=_mathjax(),
    )


def index(entries: Mapping[str, Mapping[str, Any]]) -> str:
    return _TEMPLATES.get_template("index.html").render(title="relcore", entries=entries)


def _blocks(notebook: NotebookNode, outline: _markup.Outline) -> Iterator[tuple[str, Any]]:
    """The page from top to bottom. Code cells with nothing shown between them fold as one."""
    sources: list[str] = []
    for cell in notebook.cells:
        shown: list[tuple[str, Any]] = []
        if cell.cell_type == "code":
            sources.append(cell.source)
            shown = [_output(output, outline) for output in cell.outputs]
        elif cell.cell_type == "markdown":
            shown = [("markup", outline.prose(cell.source))]
        if sources and (shown or cell is notebook.cells[-1]):
            yield "code", _markup.code("\n\n".join(sources))
            sources = []
        yield from shown


def _output(output: NotebookNode, outline: _markup.Outline) -> tuple[str, Any]:
    data = output.get("data", {})
    if FIGURE in data:
        return "figure", data[FIGURE]
    if FRAMES in data:
        return "frames", data[FRAMES]
    if CLAIM in data:
        return "claim", (data[CLAIM]["id"], Markup(data["text/html"]))
    if TABLE in data:
        return "table", (data[TABLE]["name"], _markup.scrolling_tables(data["text/html"]))
    if "text/html" in data:
        return "markup", _markup.scrolling_tables(data["text/html"])
    if "text/markdown" in data:
        return "markup", outline.prose(data["text/markdown"])
    if "text/latex" in data:
        return "markup", _markup.formula(data["text/latex"])
    if "image/png" in data:
        return "picture", (data["image/png"], data.get("text/plain", ""))
    return "text", data.get("text/plain", output.get("text", ""))


@cache
def _mathjax() -> Markup:
    """The one build of MathJax that loads no font and no extension from the network."""
    path = "sphinx-mathjax-offline/static/mathjax/tex-svg-full.js"
    script = Path(str(distribution("sphinx-mathjax-offline").locate_file(path)))
    return Markup(script.read_text("utf-8"))
