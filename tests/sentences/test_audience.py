"""A notice names a flag in a terminal, a control on the host's page, and neither elsewhere."""

import ast
import json
import pickle
import re

import pytest

from semicomp_core.notices import READER, SCREEN, Cells, Notice, hint, row_list, worded
from semicomp_core.runtime.escaping import for_markdown, for_plot, isolated
from semicomp_core.runtime.files import resource_root
from semicomp_core.saving.notices import describe_notice, notice_in
from semicomp_core.sentences.audience import CONTROLS, HOST

ROOT = resource_root()
PARTS = ("reading", "models", "checks", "sentences", "analysis", "estimands", "workspace")
SOURCES = [f"semicomp_core/{part}" for part in PARTS]
UNREADABLE = Notice(
    '"age" holds ', Cells('"Mrs Jones", which', "values that"), " cannot be read as a duration."
) + (" Left out" + hint("missing") + "." + row_list([9, 2, 5, 6, 7], "In that file: "))


def nodes_in(*folders):
    for path in (path for folder in folders for path in (ROOT / folder).rglob("*.py")):
        yield from ast.walk(ast.parse(path.read_text("utf-8")))


def texts(*folders):
    """Every string in the source but the docstrings."""
    nodes = list(nodes_in(*folders))
    docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
    constants = (
        node for node in nodes if isinstance(node, ast.Constant) and node not in docstrings
    )
    return {node.value for node in constants if isinstance(node.value, str)}


def test_no_message_spells_a_flag_out_and_every_option_has_a_control_of_that_name():
    assert [text for text in texts(*SOURCES) if re.search(r"(?<![\w-])--[a-z]", text)] == []
    calls = [node for node in nodes_in(*SOURCES) if isinstance(node, ast.Call)]
    given = [one for call in calls if getattr(call.func, "id", "") == "hint" for one in call.args]
    options = {one.value for one in given if isinstance(one, ast.Constant)}
    assert len(options) > 20
    assert options - set(CONTROLS) == {"expert"}  # Only a command or a plan can get that one.
    labels = texts("pages", "semicomp_core/reading", "semicomp_core/models")
    # The pages take these from there, as they do the folds' titles.
    imported = {CONTROLS[option][0] for option in ("delta", "subgroups", "recode")}
    places = [CONTROLS[option] for option in options & set(CONTROLS)]
    assert {place[0] for place in places if len(place) > 1} - labels == imported


@pytest.mark.parametrize(
    ("notice", "script", "host"),
    [
        (hint("id"), " (--id)", " (see “Patient identifier”)"),
        (
            hint("last_clear_time", "assessments", "scans", any_of=True),
            " (--last-clear-time, --assessments or --scans)",
            " (see “Progression that is found at scans”)",
        ),
        (
            hint("where", typed="FL=*"),
            " (--where 'FL=*')",
            " (see “Keep only rows where” under “Population, ADSL and other columns”, and type "
            "FL=*)",
        ),
    ],
)
def test_each_audience_gets_its_own(notice, script, host):
    for one in (notice, notice_in(script)):
        assert (one, worded(one, HOST), worded(one, READER)) == (script, host, "")


def test_a_users_text_that_looks_like_a_flag_or_a_row_stays_text():
    words = 'No cell is "a (--id)". Row 5.'
    assert {worded(Notice(words), audience) for audience in (HOST, READER)} == {words}


def test_a_reader_never_has_the_rows_or_the_cells_however_the_notice_has_travelled():
    stored = json.loads(json.dumps(describe_notice(UNREADABLE)))
    from_before_version_11 = notice_in(f"{UNREADABLE}")
    for notice in (
        UNREADABLE,
        pickle.loads(pickle.dumps(UNREADABLE)),
        notice_in(stored),
        from_before_version_11,
    ):
        assert notice.endswith("Left out (--missing). In that file: Rows 2, 5–7, 9.")
        assert (
            worded(notice, READER)
            == '"age" holds values that cannot be read as a duration. Left out.'
        )


def test_a_screen_gets_the_first_rows_and_a_count_of_the_rest():
    assert worded(row_list(range(2, 80, 2)), SCREEN).endswith("28, 30 and 24 more.")


def test_a_name_that_runs_leftwards_is_set_apart_from_the_numbers_beside_it():
    name = "תרופה 10 מג"
    assert isolated(f"8 on {name}: 10 fewer") == f"8 on \u2068{name}\u2069: 10 fewer"
    assert all(f"\u2068{name}\u2069" in escape(name) for escape in (for_markdown, for_plot))
    assert isolated("8 on Drug: 10 fewer") == "8 on Drug: 10 fewer"
