"""The document as one HTML page that works offline."""

import json
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup
from plotly.offline import get_plotlyjs

from semicomp_core.document.blocks import is_empty
from semicomp_core.document.outline import Document
from semicomp_core.figures import browser
from semicomp_core.notices import READER, worded
from semicomp_core.runtime.escaping import isolated


def as_page(document: Document) -> str:
    environment = Environment(
        loader=FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=_for_readers,
    )
    return environment.get_template("page.html").render(
        title=document.title,
        blocks=document.blocks(),
        is_empty=is_empty,
        drawn=lambda figure: json.loads(figure.draw().to_json()),
        stem=browser.file_stem(document.name),
        script=Markup(browser.script()),
        stylesheet=Markup(f"{browser.stylesheet()}\n{browser.HUNDRED.read_text(encoding='utf-8')}"),
        plotly=Markup(get_plotlyjs()),
    )


def _for_readers(value: object) -> object:
    """Markup is left alone, since it holds scripts and a plan to be copied."""
    if isinstance(value, str) and not isinstance(value, Markup):
        return isolated(worded(value, READER))
    return value
