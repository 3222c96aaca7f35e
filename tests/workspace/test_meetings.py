"""Which meeting a trial belongs to, and what is kept of it."""

import shutil
from dataclasses import replace
from math import inf

import pytest

from semicomp_core import Expert, InputError, RhoPrior, load_analysis
from semicomp_core.analysis.planning import plan_of
from semicomp_core.assumptions.beliefs import MEETING, Agreement
from semicomp_core.assumptions.delta import Delta
from semicomp_core.document.sections.answer import cautions
from semicomp_core.jobs.job import key_of
from semicomp_core.jobs.runner import run_plan
from semicomp_core.meetings.minutes import Minutes, Remark
from semicomp_core.reading.samples import SAMPLES
from semicomp_core.workspace import desks
from semicomp_core.workspace.controls import DEFAULTS
from semicomp_core.workspace.source import Source, sample_upload
from semicomp_core.workspace.workspace import Workspace
from tests.saving.files import FIXTURES
from tests.workspace.server import table, upload


def test_another_trial_is_stored_as_itself_and_takes_nothing_over(server):
    host = server.host()
    host.choose(upload("A", time_unit="days"))
    host.keep_file(True)
    host.apply(Workspace.planning, 74.0)
    host.apply(Workspace.moving, {"covariance_scale": 5.0}, "bnp")
    host.choose(upload("B", time_unit="months"))
    server.finish()
    again = server.restart().host(host.desk.id).workspace
    assert (again.results[0].trial.name, again.controls.values) == ("B.csv", DEFAULTS)
    assert (again.analysis.time, again.analysis.time_fixed) == (None, False)
    assert [server.disk().count(b"SIMULATED-%s-70" % name) for name in (b"A", b"B")] == [1, 0]


def test_a_time_is_fixed_only_before_a_result_is_seen_and_only_in_its_own_unit(host):
    host.apply(Workspace.planning, 30.0)
    host.see_results()
    with pytest.raises(InputError, match="has been shown"):
        host.apply(Workspace.planning, 60.0)
    assert (host.workspace.analysis.time, host.workspace.analysis.time_fixed) == (30, True)
    host.reread(Source.choosing, "time_unit", "weeks")
    assert (host.workspace.minutes.planned_time, host.workspace.meeting.focus.time) == (None, None)


def test_choosing_the_file_again_does_not_undo_what_was_seen(host):
    host.see_results()
    first = host.desk.id
    for given in (sample_upload("colon"), upload("A")):
        host.choose(given)
    assert (host.desk.id, host.workspace.meeting.results_seen) == (first, True)
    assert host.workspace.trial.time_unit == "days"


@pytest.mark.parametrize("wider", [False, True])
def test_after_a_restart_the_same_patients_file_rejoins_its_meeting(server, host, wider):
    again = server.restart().host(host.desk.id)
    assert again.source is None
    again.choose(upload("A", table("A").assign(site=1) if wider else None))
    assert (again.desk.id, again.runs) == (host.desk.id, {})
    assert again.source.reading.trial is again.workspace.results[0].trial


def test_guests_who_came_before_any_trial_stay_when_a_wrong_file_is_replaced(server):
    host = server.host()
    guest = server.guest(host)
    guest.give_range(Expert("Nurse", 0, 1))
    host.choose(replace(upload("B"), content=b"not a trial"))
    host.keep_file(True)
    host.choose(upload("A"))
    server.finish(guest)
    assert guest.workspace.results[0].trial.name == "A.csv"
    assert not host.keeps_file
    (aside,) = host.other_files
    assert server.restart().host(aside.id).source.upload.content == b"not a trial"


@pytest.mark.parametrize("restarted", [False, True])
def test_another_browser_can_neither_open_nor_delete_a_meeting(server, host, restarted):
    host.keep_file(True)
    files, meeting_id = server.files(), host.desk.id
    server = server.restart() if restarted else server
    other = server.host(browser="another")
    held = server.desks.held()
    for action in (other.open, other.delete):
        with pytest.raises(InputError, match="host's address"):
            action(meeting_id)
    assert (server.desks.held(), server.files()) == (held, files)
    assert (other.workspace.trial, other.other_files) == (None, [])
    assert server.host(meeting_id).source.upload.name == "A.csv"


def test_the_same_file_in_another_browser_starts_a_meeting_of_its_own(server, host):
    host.record(Minutes.with_notes, "", "Confidential")
    other = server.host(browser="another")
    other.choose(upload("A", time_unit="days"))
    server.finish(other)
    assert (other.desk.id == host.desk.id, other.workspace.minutes.notes) == (False, "")
    other.delete(other.desk.id)
    assert server.restart().host(host.desk.id).workspace.results


@pytest.mark.parametrize("browser", ["laptop", ""])
def test_a_meeting_with_no_browser_on_record_needs_the_pass(server, host, browser):
    host.keep_file(True)
    server.store.meetings.amend(host.desk.id, lambda now: replace(now, browser=""))
    server = server.restart()
    with pytest.raises(InputError, match="host's address"):
        server.host(host.desk.id, browser)
    opened = server.host(host.desk.id, browser, has_pass=True)
    assert (opened.source.upload.name, len(opened.workspace.results)) == ("A.csv", 1)
    opened.delete(host.desk.id)
    assert not server.files()


def test_a_file_brought_to_anothers_meeting_is_no_way_back_without_the_pass(server, host):
    server.host(host.desk.id, "another", has_pass=True).choose(upload("A"))
    for has_pass, expected in ((True, [host.desk]), (False, [])):
        assert server.host(None, "another", has_pass).other_files == expected


def test_a_file_in_memory_is_for_the_browser_that_brought_it(server, host):
    other = server.host(host.desk.id, browser="another", has_pass=True)
    assert (other.source, other.other_files) == (None, [])
    assert other.workspace.results == host.workspace.results
    host.choose(upload("B"))
    with pytest.raises(InputError, match="no longer stored"):
        other.open(host.desk.id)


def test_files_that_no_tab_has_open_are_forgotten_by_number_and_by_age(server, monkeypatch):
    monkeypatch.setattr(desks, "MOST_HELD", 2)
    host = server.host()
    for name in "ABCD":
        host.choose(upload(name))
    assert [desk.workspace.trial.name for desk in host.other_files] == ["C.csv", "B.csv"]
    monkeypatch.setattr(desks, "HELD_SECONDS", -1)
    host.catch_up()
    assert (host.other_files, host.workspace.trial.name) == ([], "D.csv")


def test_a_deleted_meeting_empties_every_tab_and_takes_no_late_fit(server, host):
    second, guest = server.host(host.desk.id), server.guest(host)
    host.apply(Workspace.moving, {"seed": 2})
    late = next(iter(host.runs.values()))
    host.delete(host.desk.id)
    late.cancel.clear()  # as if it had passed its last look at the flag
    server.queue.step()
    second.record(Minutes.with_notes, "", "Too late")
    guest.catch_up()
    assert (second.workspace.trial, guest.is_admitted) == (None, False)
    assert "deleted" in second.notice
    assert b"Too late" not in server.disk()
    assert not server.files()


def test_what_a_guest_says_during_the_hosts_action_is_kept(server, host):
    guest = server.guest(host)

    def interrupted(workspace):
        guest.add_remark(Remark("Nurse", "Meanwhile"))
        return workspace.recording(Minutes.with_title, "Third cut")

    host.apply(interrupted)
    minutes = server.store.meetings.find(host.desk.id).minutes
    assert (minutes.title, minutes.all_notes) == ("Third cut", "Nurse: Meanwhile")


def test_a_guest_can_change_nothing_of_the_hosts(server, host):
    with pytest.raises(InputError, match="Only the host"):
        server.guest(host).record(Minutes.with_title, "Mine")


def test_agreeing_again_on_old_ranges_keeps_the_caution(server, host):
    asked = host.workspace.meeting.question
    host.give_range(nurse := Expert("Nurse", 0, 0.5, covariates=(), arms=asked[:2]))
    host.reread(Source.choosing, "covariates", ["x2"])
    server.finish(host)
    host.agree(Agreement(RhoPrior.pool([nurse]), MEETING, (nurse,), asked[:2], ("x2",)))
    (caution,) = cautions(host.workspace.analysis)
    assert caution.startswith("Nurse answered for other covariates")
    assert host.workspace.cautions == [caution]


@pytest.mark.parametrize("path", sorted(FIXTURES.glob("*.semicomp")), ids=lambda path: path.stem)
def test_a_saved_analysis_opens_whole_with_no_fit(server, path):
    saved, host = load_analysis(path), server.host()
    host.open_saved(saved)
    server.finish(host)
    for tab in (host, server.restart().host(host.desk.id)):
        opened = tab.workspace.analysis
        fits = {"result": None, "refits": None}
        assert vars(opened) | fits == vars(saved) | fits
        own, then = ({k: key_of(fit) for k, fit in one.refits.items()} for one in (opened, saved))
        assert own == then
        assert (opened.result.kappa, tab.runs) == (saved.result.kappa, {})
    assert not server.queue.started


def test_after_a_restart_the_plan_of_an_upload_still_names_all_its_files(server, tmp_path):
    sample = SAMPLES["phase3"]
    for path in (sample.path, *sample.other_paths):
        shutil.copy(path, tmp_path)
    host = server.host()
    own = {"name": sample.path.name, "content": sample.path.read_bytes(), "sample": None}
    host.choose(replace(sample_upload("phase3"), **own))
    server.finish(host)
    before = host.workspace.analysis
    again = server.restart().host(host.desk.id).workspace
    assert again.source is None
    (tmp_path / "plan.toml").write_text(plan_of(again.analysis), "utf-8")
    assert run_plan(tmp_path / "plan.toml").result.trial.digest == before.result.trial.digest


@pytest.mark.parametrize("scans", [True, False])
def test_the_sample_export_comes_back_with_its_dropouts_its_delta_and_its_files(server, scans):
    host = server.host()
    host.choose(sample_upload("phase3"))
    if not scans:
        host.reread(Source.without_scans)
    server.finish(host)
    host.reread(Source.choosing, "dropout", ["Withdrew consent"])
    host.look(assumptions=host.workspace.meeting.focus.assumptions.changing(Delta(inf, inf)))
    before = host.workspace.analysis.result
    again = server.restart().host(host.desk.id).workspace
    assert (again.trial.reasons, again.lacking) == (before.trial.reasons, {})
    assert again.analysis.result.tau().equals(before.tau())
