import errno
import os
import sqlite3
import stat
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import closing
from dataclasses import replace
from pathlib import Path, PureWindowsPath
from urllib.parse import unquote, urlsplit

import pytest

from semicomp_core import Expert, InputError
from semicomp_core.analysis.estimates import at_times
from semicomp_core.estimands.grids import default_times
from semicomp_core.meetings import database, fits
from semicomp_core.meetings.meeting import Meeting
from semicomp_core.meetings.minutes import Minutes, Remark
from semicomp_core.meetings.store import Store


def shown(store, fit, **about):
    meeting = store.meetings.add(Meeting(**about))
    store.show(meeting.id, [fit]).result()
    return store.meetings.find(meeting.id)


def files(store):
    return {path.stem for path in (store.folder / "fits").iterdir()}


def test_a_new_server_finds_the_meeting_its_fit_its_links_and_the_secret(store, saved):
    meeting = shown(
        store, saved, minutes=Minutes(experts=saved.experts, agreed=saved.agreed, notes="ρ ≥ 0")
    )
    link, secret = store.keys.make_link(meeting.id, "Surgeon"), store.keys.host_secret()
    again = Store(store.folder)
    assert again.meetings.find(again.keys.meeting_of(link.token)) == meeting
    assert again.fits.get(*meeting.fits).result.tau().equals(saved.result.tau())
    assert again.keys.host_secret() == secret != again.keys.host_secret(renew=True)


@pytest.mark.skipif(os.name == "nt", reason="Windows has no such modes")
def test_no_other_user_can_read_any_of_it(store, saved):
    shown(store, saved)
    paths = [store.folder, *store.folder.rglob("*")]
    assert len(paths) == 5
    assert {stat.S_IMODE(path.stat().st_mode) for path in paths} == {0o700, 0o600}


def test_deleting_leaves_no_trace_but_spares_a_fit_that_another_meeting_shows(store, saved):
    first, second = shown(store, saved, minutes=Minutes(notes="Confidential")), shown(store, saved)
    link = store.keys.make_link(first.id, "")
    store.delete(first.id)
    assert store.keys.meeting_of(link.token) is None
    assert b"Confidential" not in (store.folder / "meetings.sqlite").read_bytes()
    assert files(store) == set(second.fits)
    store.delete(second.id)
    assert not files(store)


def renamed(saved, name):
    return replace(saved, result=saved.result.for_trial(replace(saved.result.trial, name=name)))


def test_a_fit_is_not_left_behind_when_its_companion_finds_the_disk_full(store, saved, monkeypatch):
    meeting, save = shown(store, saved), fits.write_analysis

    def filling_up(fit, path):
        if fit.result.trial.name == "Second":
            raise InputError("No space left on device")
        save(fit, path)

    monkeypatch.setattr(fits, "write_analysis", filling_up)
    with pytest.raises(InputError, match="No space"):
        store.show(meeting.id, [renamed(saved, "First"), renamed(saved, "Second")]).result()
    assert files(store) == set(meeting.fits)


@pytest.mark.parametrize("occasion", ["start", "delete"])
def test_what_a_crash_left_is_swept_and_nothing_else(store, saved, occasion):
    kept, other = shown(store, saved), store.meetings.add(Meeting())
    (store.folder / "uploads").mkdir()
    left = [f"fits/{'a' * 32}.semicomp", "fits/.semicomp-x.partial", f"uploads/{'b' * 32}.zip"]
    left += [f"uploads/{kept.id}.zip.0a.partial"]
    spared = ["fits/my own.semicomp", f"fits/{kept.fits[0]}.semicomp", f"uploads/{kept.id}.zip"]
    for name in left + spared:
        (store.folder / name).touch()
    Store(store.folder) if occasion == "start" else store.delete(other.id)
    assert set(store.folder.glob("*/*")) == {store.folder / name for name in spared}


def test_a_server_that_starts_spares_the_fit_that_another_is_storing(store, saved, monkeypatch):
    save, starting = fits.write_analysis, []

    def save_as_another_starts(fit, path):
        save(fit, path)
        starting.append(pool.submit(Store, store.folder))
        # Unless the lock holds it back, it has swept the folder long before this ends.
        wait(starting, 1)

    monkeypatch.setattr(fits, "write_analysis", save_as_another_starts)
    with ThreadPoolExecutor(1) as pool:
        meeting = shown(store, saved)
    assert starting[0].result().fits.get(*meeting.fits).result.tau().equals(saved.result.tau())


def test_fits_that_outlive_their_database_are_listed_and_not_swept(store, saved):
    meeting = shown(store, saved)
    (store.folder / "meetings.sqlite").unlink()
    Store(store.folder)
    assert [one.fits for one in Store(store.folder).meetings.all()] == [meeting.fits]
    assert files(store) == set(meeting.fits)


def test_a_file_that_cannot_be_deleted_is_named_and_tried_again(store, saved, monkeypatch):
    meeting = shown(store, saved)

    def refuse(path, missing_ok):
        raise PermissionError(errno.EACCES, "It is in use", str(path))

    with monkeypatch.context() as patch:
        patch.setattr(Path, "unlink", refuse)
        with pytest.raises(InputError, match=f"{meeting.fits[0]}.*in use"):
            store.delete(meeting.id)
    assert not files(Store(store.folder))


def test_a_network_drive_is_not_taken_for_a_host(monkeypatch):
    monkeypatch.setattr(sqlite3, "connect", lambda address, *_, **__: urlsplit(address))
    path = PureWindowsPath(r"\\server\share\é 50%#\meetings.sqlite")
    address = database._connect(path)
    assert (address.netloc, unquote(address.path)) == ("", str(path))


def test_a_folder_may_have_any_name(tmp_path):
    folder = tmp_path / "é 50%41 #&mode=ro"
    assert Store(folder).keys.host_secret() == Store(folder).keys.host_secret()


def test_a_new_fit_replaces_all_but_those_that_are_to_stay(store, saved):
    meeting = shown(store, saved)
    for move in range(3):
        store.show(meeting.id, [renamed(saved, f"Move {move}")], [saved]).result()
    now = store.meetings.find(meeting.id)
    assert (now.title[:6], now.earlier) == ("Move 2", meeting.fits)
    assert files(store) == {*now.fits, *now.earlier}


def test_ranges_given_at_once_are_all_kept(store):
    meeting = store.meetings.add(Meeting())

    def add(number):
        expert = Expert(f"Expert {number}", 0, 1)
        store.meetings.amend(
            meeting.id, lambda now: replace(now, minutes=now.minutes.with_range(expert, None))
        )

    with ThreadPoolExecutor(8) as pool:
        list(pool.map(add, range(24)))
    assert len(set(store.meetings.find(meeting.id).minutes.experts)) == 24


def test_minutes_never_outgrow_a_saved_analysis():
    with pytest.raises(InputError, match="All notes together"):
        Minutes(notes="x" * 99_999, remarks=(Remark("Surgeon", "More"),))
    with pytest.raises(InputError, match="at most 100"):
        Minutes(experts=(Expert("Surgeon", 0, 1),) * 101)


def test_a_newer_or_damaged_database_is_refused_and_left_alone(store):
    path = store.folder / "meetings.sqlite"
    with closing(sqlite3.connect(path)) as connection:
        connection.execute("PRAGMA user_version = 9")
    with pytest.raises(InputError, match="newer semicomp"):
        Store(store.folder)
    path.write_bytes(b"damaged" * 100)
    with pytest.raises(InputError, match="SEMICOMP_DATA_DIR"):
        Store(store.folder)
    assert path.read_bytes() == b"damaged" * 100


def test_a_fit_saved_at_a_few_times_gets_whole_curves(saved):
    whole = at_times(saved.result)
    assert list(whole.times) == list(default_times(whole.trial)) != list(saved.result.times)
    assert whole.lpml().equals(saved.result.lpml())
