"""A file replaces only what semicomp wrote, of its own kind, with nothing of the user's lost."""

import json
import os
import shutil
import zipfile
from dataclasses import replace
from pathlib import Path

import pytest

from semicomp_core import Expert, InputError, RhoPrior, load_analysis, save_analysis, simulate
from semicomp_core.assumptions.beliefs import MEETING, Agreement
from semicomp_core.cli.main import main
from semicomp_core.plans.variant import Variant
from tests.saving.files import VERSION_1

PLAN = """\
[primary]
file = "trial.csv"
model = "naive"
chains = 2
iterations = 30
times = [20]
rho-prior = [0.2, 0.8]
expert = ["Planner", 0.1, 0.3, ""]

[[variant]]
name = "Planned"
rho = 0
"""
COMMANDS = {
    "simulated.csv": ["simulate", "--scenario", "1", "--patients", "40", "--out"],
    "mapping.json": ["check", "trial.csv", "--save-mapping"],
    "saved.semicomp": ["run", "plan.toml", "--save"],
    **{f"report.{end}": ["show", str(VERSION_1), "--report"] for end in ("html", "docx", "csv")},
}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    simulate(1, 60, seed=1).to_csv("trial.csv", index=False)
    Path("plan.toml").write_text(PLAN, "utf-8")


@pytest.fixture
def refused(capsys):
    def run(*words):
        """Gives the cause, once it is sure that no file has changed."""
        before = {path: path.read_bytes() for path in Path().iterdir()}
        assert main(list(words)) == 2
        assert {path: path.read_bytes() for path in Path().iterdir()} == before
        return capsys.readouterr().err

    return run


@pytest.fixture
def meeting():
    """The plan's saved analysis, after a meeting about it."""
    assert main(["run", "plan.toml", "--save", "saved.semicomp"]) == 0
    saved, prior = load_analysis("saved.semicomp"), RhoPrior.uniform(0.4, 0.6)
    surgeon = Expert("Surgeon", 0.4, 0.6, "Frailty", (), (0, 0.2), ("0", "1"))
    held = replace(
        saved,
        experts=(surgeon, replace(surgeon, name="Planner")),
        agreed=prior,
        agreement=Agreement(prior, MEETING, (surgeon,)),
        notes="Meet again.",
        title="First cut",
        variants=(*saved.variants, Variant("Added", {"kappa": 0.2})),
        time_fixed=True,
    )
    save_analysis(held, "saved.semicomp")
    return held


@pytest.mark.parametrize("name", COMMANDS)
def test_a_users_own_file_and_one_that_they_edited_stay(name, refused):
    # It has the very columns of a simulated trial.
    shutil.copy("trial.csv", name)
    assert "is not overwritten" in refused(*COMMANDS[name], name)
    Path(name).unlink()
    for _ in range(2):
        assert main([*COMMANDS[name], name]) == 0
    Path(name).write_bytes(b"# checked\n" + Path(name).read_bytes()[:-30])
    assert "is not overwritten" in refused(*COMMANDS[name], name)


@pytest.mark.parametrize("name", COMMANDS)
def test_a_full_disk_leaves_no_file(name, refused, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full_disk)
    assert "No space left" in refused(*COMMANDS[name], name)


def test_one_kind_does_not_replace_another_or_a_file_that_is_read_only(refused):
    assert main([*COMMANDS["simulated.csv"], "a.csv"]) == 0
    assert "is not a table of results" in refused(*COMMANDS["report.csv"], "a.csv")
    Path("a.csv").chmod(0o444)
    assert "read-only" in refused(*COMMANDS["simulated.csv"], "a.csv")


@pytest.mark.parametrize("name", ["out.pdf", "out.xlsx", "out.doc", "out.txt", "out"])
def test_a_report_is_never_written_under_another_ending(name, refused):
    cause = refused(*COMMANDS["report.html"], name)
    assert all(ending in cause for ending in (".html", ".docx", ".csv"))


@pytest.mark.parametrize("name", ["simulated.csv", "mapping.json", "saved.semicomp"])
def test_nor_is_any_other_file(name, refused):
    assert f"End its name in {Path(name).suffix}." in refused(*COMMANDS[name], "out.xlsx")


def test_two_flags_cannot_name_one_file(refused):
    assert "same file" in refused("analyze", "trial.csv", "--save", "a", "--save-mapping", "./a")


def test_a_run_keeps_what_a_meeting_said_and_still_prints_its_own_results(meeting, capsys):
    def printed(*more):
        capsys.readouterr()
        assert main(["run", "plan.toml", "--json", *more]) == 0
        return json.loads(capsys.readouterr().out)

    Path("plan.toml").write_text(PLAN.replace("Planned", "Revised"), "utf-8")
    assert printed("--save", "saved.semicomp")["conclusion"] == printed()["conclusion"]
    kept = load_analysis("saved.semicomp")
    for name in ("experts", "agreed", "agreement", "notes", "title", "time", "time_fixed"):
        assert getattr(kept, name) == getattr(meeting, name)
    assert [one.name for one in kept.variants] == ["Revised", "Added"]


def test_what_a_plan_gave_is_revised_by_the_next_plan():
    assert main(["run", "plan.toml", "--save", "saved.semicomp"]) == 0
    Path("plan.toml").write_text(PLAN.replace("0.8", "0.9").replace("0.3", "0.5"), "utf-8")
    assert main(["run", "plan.toml", "--save", "saved.semicomp"]) == 0
    saved = load_analysis("saved.semicomp")
    assert (saved.agreed.upper, [one.upper for one in saved.experts]) == (0.9, [0.5])


@pytest.mark.usefixtures("meeting")
def test_a_meeting_about_other_patients_is_neither_erased_nor_carried_over(refused):
    simulate(1, 60, seed=2).to_csv("trial.csv", index=False)
    for command in (["run", "plan.toml"], ["analyze", "trial.csv"]):
        assert "about other patients" in refused(*command, "--save", "saved.semicomp")


def test_python_may_revise_what_was_said_but_not_drop_it(meeting):
    for lacking in (meeting.result, replace(meeting, notes=""), replace(meeting, agreed=None)):
        with pytest.raises(InputError, match="would be lost"):
            save_analysis(lacking, "saved.semicomp")
    save_analysis(replace(meeting, notes="Done."), "saved.semicomp")
    assert load_analysis("saved.semicomp").notes == "Done."


def test_a_newer_releases_files_stay(refused):
    with zipfile.ZipFile("saved.semicomp", "w") as archive:
        archive.writestr("analysis.json", '{"format": "semicomp analysis", "version": 999}')
    Path("mapping.json").write_text('{"format": "semicomp-mapping", "version": 99, "choices": {}}')
    assert "newer semicomp" in refused(*COMMANDS["saved.semicomp"], "saved.semicomp")
    assert "Update semicomp" in refused(*COMMANDS["mapping.json"], "mapping.json")
