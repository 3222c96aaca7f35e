"""What draws a figure in a browser, for the dashboard and the report alike."""

import re
from functools import cache
from pathlib import Path

_HERE = Path(__file__).parent
# The style of `hundred_html`, which needs no script.
HUNDRED = _HERE / "hundred.css"


@cache
def script() -> str:
    """It defines `showFigure`, and needs Plotly's own script."""
    files = ("layout.js", "export.js", "draw.js")
    return "\n".join((_HERE / name).read_text(encoding="utf-8") for name in files)


@cache
def stylesheet() -> str:
    return (_HERE / "draw.css").read_text(encoding="utf-8")


def file_stem(*words: str) -> str:
    return "_".join(filter(None, (re.sub(r"[^\w.-]+", "_", w).strip("_.")[:60] for w in words)))
