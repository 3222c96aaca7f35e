"""A kept file, a row's fit and an earlier fit last as long as the manual says, and no longer."""

import sqlite3
from contextlib import closing
from dataclasses import replace

import pytest

from semicomp_core import InputError
from semicomp_core.jobs.job import key_of
from semicomp_core.meetings import fits as files
from semicomp_core.meetings.minutes import Minutes, Remark
from semicomp_core.plans.variant import Variant
from semicomp_core.workspace import fits, rows
from semicomp_core.workspace.source import Source, sample_upload
from semicomp_core.workspace.workspace import Workspace
from tests.workspace.server import Server, table, upload

ADJUSTED = Variant("Adjusted", {"covariates": ["x2"]})


@pytest.fixture
def server(tmp_path):
    """With no cache, from which a fit that was lost could come back."""
    return Server(tmp_path / "data", cache_bytes=0)


def seed(server, host, *numbers):
    for number in numbers:
        host.apply(Workspace.moving, {"seed": number})
        server.finish(host)


def seeds(host):
    return [one.settings.seed for one in host.workspace.earlier.values()]


def test_a_kept_file_with_an_open_question_outlasts_the_next_upload(server):
    host = server.host()
    host.choose(upload("A", treatment=None, control=None))
    assert host.workspace.trial is None
    host.keep_file(True)
    first = host.desk.id
    host.choose(upload("B"))
    assert (host.desk.id != first, host.keeps_file) == (True, False)
    again = server.restart().host(first)
    assert (again.source.upload.content, again.workspace.meeting.title) == (
        upload("A").content,
        "A.csv · 75 rows, not read yet",
    )


def test_keep_may_be_given_the_value_that_it_has(server, host):
    for keep in (False, True, True, False, False):
        host.keep_file(keep)
        copies = server.disk().count(b"SIMULATED-A-70")
        host.catch_up()
        assert (copies, host.keeps_file, host.failure) == (int(keep), keep, None)


def test_a_wider_export_is_neither_stored_unasked_nor_put_in_the_kept_files_place(server, host):
    host.keep_file(True)
    meeting = host.desk.id
    host.choose(upload("A", table("A").assign(name="SECRET")))
    assert (host.desk.id, host.keeps_file) == (meeting, False)
    assert [server.disk().count(words) for words in (b"SIMULATED-A-70", b"SECRET")] == [1, 0]


@pytest.mark.parametrize("leaving", ["restart", "other trials"])
def test_rows_earlier_fits_and_the_reference_are_there_on_return(server, host, leaving):
    host.add_row(ADJUSTED)
    host.apply(rows.grouping_by, ["x2"])
    server.finish(host)
    expected = {key: key_of(fit) for key, fit in host.workspace.refits.items()}
    seed(server, host, 2, 3)
    host.apply(Workspace.comparing_with, reference := key_of([*host.workspace.earlier.values()][1]))
    server.wait_until_stored(host)
    desk = host.desk
    if leaving == "restart":
        server = server.restart()
    else:
        for name in "BCD":
            host.choose(upload(name))
        host.close()
        assert len(desk.workspace.fits) == 1
    server.finish()
    again, before = server.host(desk.id), len(server.queue.started)
    assert (seeds(again), again.workspace.reference) == ([3, 2, 1], reference)
    seed(server, again, 1)
    assert {key: key_of(fit) for key, fit in again.workspace.refits.items()} == expected
    assert (len(expected) > 1, len(server.queue.started)) == (True, before)


def test_memory_and_disk_keep_to_the_limits_whatever_is_said(server, host, monkeypatch):
    monkeypatch.setattr(fits, "MOST_EARLIER", 2)
    monkeypatch.setattr(fits, "MOST_DISCUSSED", 3)
    for number in range(2, 8):
        seed(server, host, number)
        host.record(Minutes.with_notes, "", f"Note{number}")
    seed(server, host, 8, 9, 10)
    again = server.restart().host(host.desk.id)
    assert seeds(host) == seeds(again) == [10, 9, 7, 6, 5]
    room = server.store.room(server.store.meetings.find(host.desk.id))
    assert (len(room.on_show), len(room.earlier), room.rows, room.file) == (1, 4, [], 0)
    assert sum(room.on_show + room.earlier) == sum(path.stat().st_size for path in server.files())
    host.forget_earlier_fits(host.desk.id)
    host.catch_up()
    assert (seeds(host), len(server.files())) == ([10], 1)


def test_the_rows_of_only_the_last_two_fits_are_kept(server, host):
    host.add_row(ADJUSTED)
    for number in (1, 2, 3):
        seed(server, host, number)
        host.apply(Workspace.varying, key_of(host.workspace.results[0]))
        server.finish(host)
    assert [fit.result.settings.seed for fit in host.workspace.fits if fit.row] == [2, 3]
    assert len(server.files()) == 5


def test_no_limit_takes_a_fit_that_an_earlier_release_stored(server, host, monkeypatch):
    seed(server, host, 2, 3, 4)
    server.store.settle()
    server.store.meetings.amend(host.desk.id, lambda now: replace(now, marks=()))
    monkeypatch.setattr(fits, "MOST_EARLIER", 1)
    for number in (5, 6):
        host = (server := server.restart()).host(host.desk.id)
        seed(server, host, number)
    assert seeds(host) == [6, 4, 3, 2, 1]


def test_a_fit_that_could_not_be_stored_is_stored_once_it_can_be(server, host, monkeypatch):
    def full(*_):
        raise InputError("No space left on device.")

    with monkeypatch.context() as patch:
        patch.setattr(files, "write_analysis", full)
        seed(server, host, 2)
        server.finish(host)
        assert (seeds(host), host.failure) == ([2, 1], "No space left on device.")
    server.wait_until_stored(host)
    assert (seeds(server.restart().host(host.desk.id)), host.failure) == ([2, 1], None)


def test_notes_that_could_not_be_stored_outlast_what_a_guest_stores_first(server, host):
    guest = server.guest(host)
    with closing(sqlite3.connect(server.store.folder / "meetings.sqlite")) as connection:
        connection.execute(
            "CREATE TRIGGER full BEFORE UPDATE ON meetings BEGIN SELECT RAISE(FAIL, 'full'); END"
        )
        host.record(Minutes.with_notes, "", "Kept")
        assert (host.workspace.minutes.notes, "full" in host.failure) == ("Kept", True)
        connection.execute("DROP TRIGGER full")
    guest.add_remark(Remark("Nurse", "First"))
    server.wait_until_stored(host)
    stored = server.store.meetings.find(host.desk.id).minutes
    assert (stored.all_notes, host.failure) == ("Kept\n\nNurse: First", None)


@pytest.mark.parametrize("restarted", [False, True])
@pytest.mark.parametrize("given", [sample_upload("scenario1"), upload("B")], ids=["sample", "file"])
def test_a_new_tab_that_picks_the_same_trial_goes_on_with_its_meeting(server, given, restarted):
    first = server.host()
    first.choose(given)
    server.finish(first)
    first.close()
    again = (server := server.restart() if restarted else server).host()
    again.choose(given)
    assert (again.desk.id, again.runs) == (first.desk.id, {})
    assert len(server.store.meetings.all()) == 1


def test_guests_who_wait_for_a_trial_get_it_though_it_has_a_meeting_already(server, host):
    host.see_results()
    second = server.host()
    guest = server.guest(second)
    second.choose(upload("A"))
    guest.catch_up()
    assert second.desk.id != host.desk.id
    assert (bool(guest.workspace.meeting.question), guest.workspace.meeting.results_seen) == (
        True,
        True,
    )


def test_two_cuts_of_one_name_have_titles_that_differ(server, host):
    host.choose(upload("A", table("A").iloc[:70]))
    server.finish(host)
    assert len({meeting.title for meeting in server.store.meetings.all()}) == 2


def test_each_way_of_giving_scans_is_found_as_it_was_left_even_after_a_restart(server):
    host, sample = server.host(), sample_upload("phase3")
    content = Source(sample, None).files["adtte_simulated.csv"]
    host.choose(replace(sample, name="adtte.csv", content=content, sample=None))
    host.keep_file(True)
    digests = {"file": host.workspace.trial.digest}
    host.reread(Source.scanning, "schedule")
    host.reread(Source.choosing, "scans", ["8 weeks"])
    host.reread(Source.scanning, "none")
    digests["none"] = host.workspace.trial.digest
    again = server.restart().host(host.desk.id)
    again.reread(Source.scanning, "schedule")
    assert again.source.upload.choices.scans == ("8 weeks",)
    for way, digest in digests.items():
        again.reread(Source.scanning, way)
        assert again.workspace.trial.digest == digest
    assert len(set(digests.values())) == 2


def test_rows_that_were_cancelled_wait_while_a_new_one_is_fitted(server, host):
    host.apply(rows.adding, [Variant(f"Seed {number}", {"seed": number}) for number in (2, 3)])
    host.apply(Workspace.cancelling, host.workspace.fitted_with)
    for variant in (ADJUSTED, Variant("Seed 4", {"seed": 4})):
        host.add_row(variant)
    assert list(host.runs) == ["“Adjusted”", "“Seed 4”"]
    server.finish(host)
    host.apply(Workspace.varying, key_of(host.workspace.results[0]))
    assert list(host.runs) == ["“Seed 2”", "“Seed 3”"]
