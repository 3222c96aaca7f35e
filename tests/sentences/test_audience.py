"""A message names a flag in a terminal, a control on the host's page, and neither elsewhere."""

import ast
import re

import pytest

from semicomp_core.runtime.escaping import for_markdown, for_plot, isolated
from semicomp_core.runtime.files import resource_root
from semicomp_core.sentences.audience import CONTROLS, for_host, for_reader

ROOT = resource_root()
FLAG = r"(?<![\w-])--[a-z][a-z-]*"


def texts(*folders):
    """Every string in the source but the docstrings, with a gap for each value."""
    for path in (path for folder in folders for path in (ROOT / folder).rglob("*.py")):
        nodes = list(ast.walk(ast.parse(path.read_text("utf-8"))))
        inner = [node.value for node in nodes if isinstance(node, ast.Expr)]
        inner += [part for node in nodes if isinstance(node, ast.JoinedStr) for part in node.values]
        for node in set(nodes) - set(inner):
            parts = node.values if isinstance(node, ast.JoinedStr) else [node]
            if isinstance(node, ast.JoinedStr) or isinstance(getattr(node, "value", 0), str):
                yield "".join(one.value if isinstance(one, ast.Constant) else "…" for one in parts)


def test_every_flag_in_a_message_is_in_brackets_and_has_a_control_of_that_name():
    parts = ("reading", "models", "checks", "sentences", "analysis", "estimands", "workspace")
    messages = [text for text in texts(*(f"semicomp_core/{one}" for one in parts)) if " " in text]
    messages = [text for text in messages if re.search(FLAG, text) and "[" not in text]
    assert len(messages) > 25
    assert [text for text in messages if re.search(FLAG, for_reader(text))] == []
    choices = {flag[2:].replace("-", "_") for text in messages for flag in re.findall(FLAG, text)}
    assert choices <= set(CONTROLS)
    labels = set(texts("pages", "semicomp_core/reading", "semicomp_core/models"))
    # The pages take these from there, as they do the folds' titles.
    imported = {CONTROLS["delta"][0], CONTROLS["subgroups"][0]}
    assert {CONTROLS[one][0] for one in choices if len(CONTROLS[one]) > 1} - labels == imported


@pytest.mark.parametrize(
    ("message", "host", "reader"),
    [
        ("Say which (--id).", "Say which (see “Patient identifier”).", "Say which."),
        (
            "Give them (--last-clear-time, --assessments or --scans).",
            "Give them (see “Progression that is found at scans”).",
            "Give them.",
        ),
        (
            "Read them (--where 'FL=*').",
            "Read them (see “Keep only rows where” under “Population, ADSL and other columns”, and "
            "type FL=*).",
            "Read them.",
        ),
        ('No cell is "a (--id)".',) * 3,
    ],
)
def test_each_audience_gets_its_own(message, host, reader):
    assert (for_host(message), for_reader(message)) == (host, reader)


def test_a_name_that_runs_leftwards_is_set_apart_from_the_numbers_beside_it():
    name = "תרופה 10 מג"
    assert isolated(f"8 on {name}: 10 fewer") == f"8 on \u2068{name}\u2069: 10 fewer"
    assert all(f"\u2068{name}\u2069" in escape(name) for escape in (for_markdown, for_plot))
    assert isolated("8 on Drug: 10 fewer") == "8 on Drug: 10 fewer"
