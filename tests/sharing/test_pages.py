"""Which meeting a tab belongs to, without a browser."""

from dataclasses import replace

import pytest
from streamlit.testing.v1 import AppTest

from pages.parts.sharing import visitor
from semicomp_core import Prior, Settings, fit
from semicomp_core.jobs import fit_queue
from semicomp_core.jobs.cache import ResultCache
from semicomp_core.jobs.fit_queue import FitQueue
from semicomp_core.meetings import access
from semicomp_core.meetings.meeting import Meeting
from semicomp_core.meetings.minutes import Minutes
from semicomp_core.runtime.files import resource_root


@pytest.fixture(autouse=True)
def _no_fit_ever_starts(monkeypatch):
    queue = FitQueue(pytest.fail, ResultCache(0))
    monkeypatch.setattr(fit_queue, "_queue", lambda: queue)
    yield
    queue.stop_all()


def tab(page=None, **address):
    app = AppTest.from_file(resource_root() / "app.py", default_timeout=300)
    app.query_params.update(address)
    app.run()
    return app.switch_page(f"pages/views/{page}.py").run() if page else app


def stored(store, analysis, **about):
    meeting = store.meetings.add(Meeting(**about))
    store.show(meeting.id, [analysis]).result()
    return meeting.id


def field(widgets, label):
    return next(one for one in widgets if label in one.label)


def press(app, label):
    next(button for button in app.button if button.label == label).click().run()


@pytest.mark.parametrize("model", ["bnp", "naive"])
def test_an_opened_fit_matches_the_controls_even_between_their_steps(store, saved, model):
    prior = Prior(components=3, nugget=0.123, coefficient_variance=7.7)
    result = fit(saved.result.trial, Settings(model=model, chains=2, iterations=30, prior=prior))
    app = tab("explore", analysis=stored(store, replace(saved, result=result)))
    host = app.session_state["session"].tab
    assert not host.runs
    assert host.workspace.results[0].tau().equals(result.tau())
    assert field(app.select_slider, "Coefficient variance").value == 7.7


def test_a_revoked_guest_cannot_write_from_the_page_they_still_have(store):
    meeting = store.meetings.add(Meeting(open_to_guests=True))
    link = store.keys.make_link(meeting.id, "")
    app = tab("report", link=link.token)
    field(app.text_input, "Your name").input("Surgeon")
    for text in ("In time", "Too late"):
        field(app.text_area, "Your note").input(text)
        press(app, "Add the note")
        store.keys.revoke(link.token)
    assert store.meetings.find(meeting.id).minutes.all_notes == "Surgeon: In time"
    assert not app.text_area


def test_a_blinded_guest_has_no_results_and_no_report(store, saved):
    meeting_id = stored(
        store, saved, blinded=True, open_to_guests=True, minutes=Minutes(notes="Halved")
    )
    app = tab("report", link=store.keys.make_link(meeting_id, "").token)
    assert [button.label for button in app.button] == ["Add the note"]
    assert not app.text
    store.meetings.amend(meeting_id, lambda now: replace(now, blinded=False))
    files = [f"Prepare the {kind}" for kind in ("report", "Word file", "CSV")]
    assert [button.label for button in app.run().button] == [*files, "Add the note"]


def test_a_prepared_file_is_withdrawn_when_the_notes_change(store, saved):
    app = tab("report", analysis=stored(store, saved))
    press(app, "Prepare the analysis")
    assert "Download the analysis" in [one.label for one in app.run().get("download_button")]
    app.text_area[0].input("Later")
    press(app, "Save the notes")
    assert [one.label for one in app.get("download_button")] == ["Download the plan"]
    assert store.meetings.all()[0].minutes.notes == "Later"


def test_a_damaged_stored_fit_is_named_and_can_be_deleted(store):
    meeting_id = store.meetings.add(Meeting(fits=("broken",))).id
    (store.folder / "fits").mkdir()
    (path := store.folder / "fits" / "broken.semicomp").write_bytes(b"")
    app = tab(analysis=meeting_id)
    assert "not a saved analysis" in app.error[0].value
    press(app.switch_page("pages/views/report.py").run(), "Delete for good")
    assert not path.exists()


def test_every_page_of_a_guest_works_and_offers_no_fit_upload_or_row(store, saved):
    meeting_id = stored(store, saved, minutes=Minutes(experts=saved.experts), open_to_guests=True)
    app = tab(link=store.keys.make_link(meeting_id, "").token)
    scripts = {path.stem for path in (resource_root() / "pages" / "views").glob("*.py")}
    for page in sorted(scripts - {"data", "study"}):
        app.switch_page(f"pages/views/{page}.py").run()
        views = [group for group in app.get("button_group") if group.label == "View"]
        for view in views[0].options if views else [None]:
            if view:
                app.get("button_group")[0].set_value(view).run()
            assert app.title, page
            assert not [*app.exception, *app.error, *app.get("file_uploader")], page
            forbidden = ("Fit", "Run", "Remove", "Refit", "Reset", "Make")
            assert not [b.label for b in app.button if b.label.startswith(forbidden)]
            assert not [text.value for text in app.markdown if "Row 5" in text.value]


def give(app, name, label="Add this range"):
    app.switch_page("pages/views/meeting.py").run()
    field(app.text_input, "Name or role").input(name)
    press(app, label)


def sees(app):
    """What a guest finds on their pages that could sway them."""
    found = set()
    for page in ("meeting", "explore", "checks", "report"):
        app.switch_page(f"pages/views/{page}.py").run()
        kinds = (app.markdown, app.info, app.text, app.table)
        text = " ".join(str(item.value) for kind in kinds for item in kind)
        found |= {
            word for word in ("Surgeon", "prior on record", "interval", "Halved") if word in text
        }
    return found


def test_a_guest_answers_before_seeing_anything_unless_the_host_opens_it(store, saved):
    meeting_id = stored(
        store, saved, minutes=Minutes(experts=saved.experts, agreed=saved.agreed, notes="Halved")
    )
    guest = tab(link=store.keys.make_link(meeting_id, "").token)
    assert "Of 100 pairs" in " ".join(text.value for text in guest.markdown)
    assert not sees(guest)
    give(guest, "Nurse")
    assert len(sees(guest)) == 4
    assert store.meetings.find(meeting_id).minutes.experts[-1].covariates == ("x1", "site")
    press(guest.switch_page("pages/views/meeting.py").run(), "Withdraw my range")
    assert not sees(guest)
    store.meetings.amend(meeting_id, lambda now: replace(now, open_to_guests=True))
    assert len(sees(guest)) == 4


def test_guests_of_one_link_change_their_own_range_and_nobody_elses(store):
    meeting = store.meetings.add(Meeting())
    token = store.keys.make_link(meeting.id, "").token
    first, second = tab(link=token), tab(link=token)

    def names():
        return [expert.name for expert in store.meetings.find(meeting.id).minutes.experts]

    give(first, "Nurse")
    give(second, "NURSE")
    assert "Somebody else has given a range" in second.error[0].value
    give(second, "Surgeon")
    give(first, "Head nurse", "Change my range")
    give(second, "Head nurse", "Change my range")
    assert names() == ["Surgeon", "Head nurse"]
    press(second, "Withdraw my range")
    assert names() == ["Head nurse"]


def test_visitors_who_present_no_browser_share_no_meeting(store, saved, monkeypatch):
    monkeypatch.setattr(access, "serving", access.Serving("", False, access.new_token()))
    first = tab().session_state["session"].tab
    first.open_saved(saved)
    store.settle()
    for meeting_id in (first.desk.id, stored(store, saved)):
        app = tab(analysis=meeting_id)
        assert "no key to that meeting" in app.error[0].value
        assert app.get("file_uploader")
        app.switch_page("pages/views/report.py").run()
        assert [button.label for button in app.button] == ["Save the notes"]


def test_a_server_with_no_gate_shows_nothing(store, saved, monkeypatch):
    meeting_id = stored(store, saved, open_to_guests=True)
    monkeypatch.setattr(visitor, "is_app_test", lambda: False)
    for address in ({"analysis": meeting_id}, {"link": store.keys.make_link(meeting_id, "").token}):
        app = tab(**address)
        assert "no check on who visits" in app.error[0].value
        assert not [*app.markdown, *app.button, *app.get("file_uploader")]
