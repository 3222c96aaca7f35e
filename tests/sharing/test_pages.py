"""Which meeting a tab belongs to, without a browser."""

from dataclasses import replace
from threading import Event

import pytest
from streamlit.testing.v1 import AppTest

from pages.parts.data.draft import Draft
from semicomp_core import Prior, Settings, fit, read_trial, simulate
from semicomp_core.jobs import fit_queue
from semicomp_core.jobs.cache import ResultCache
from semicomp_core.jobs.fit_queue import FitQueue
from semicomp_core.meetings.meeting import Meeting
from semicomp_core.meetings.minutes import Minutes
from semicomp_core.meetings.uploads import Upload
from semicomp_core.models.registry import MODELS
from semicomp_core.reading.mapping import Mapping
from semicomp_core.runtime.files import resource_root


@pytest.fixture(autouse=True)
def _no_fit_ever_starts(monkeypatch):
    queue = FitQueue(pytest.fail, ResultCache(0), {model: Event() for model in MODELS})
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


def press(app, label):
    next(button for button in app.button if button.label == label).click().run()


@pytest.mark.parametrize("model", ["bnp", "naive"])
def test_an_opened_fit_matches_the_controls_even_between_their_steps(store, saved, model):
    prior = Prior(components=3, nugget=0.123, coefficient_variance=7.7)
    result = fit(saved.result.trial, Settings(model=model, chains=2, iterations=30, prior=prior))
    app = tab("explore", analysis=stored(store, replace(saved, result=result)))
    assert not app.session_state["request"].tickets
    assert app.session_state["shown"].results[0].tau().equals(result.tau())
    assert app.select_slider(key="setting_coefficient_variance").value == 7.7


def test_ranges_and_links_stay_with_their_trial(store, saved):
    meeting_id = stored(store, saved, minutes=Minutes(saved.experts, notes="Agreed"))
    store.keys.make_link(meeting_id, "")
    app = tab("report", analysis=meeting_id)
    first, other = app.session_state["trial"], read_trial(simulate(1, 50, seed=3))
    reread = replace(
        first,
        control=replace(
            other.control, label="Placebo", covariates=[[0, 0]] * other.control.patients
        ),
    )
    for trial, notes, links in [(reread, "Agreed", 0), (other, "", 0), (first, "Agreed", 1)]:
        app.session_state["trial"] = trial
        app.run()
        meeting = app.session_state["meeting"]
        assert (app.text_area[0].value, len(store.keys.links_to(meeting.id))) == (notes, links)


def test_a_revoked_guest_cannot_write_from_the_page_they_still_have(store):
    meeting = store.meetings.add(Meeting(open_to_guests=True))
    link = store.keys.make_link(meeting.id, "")
    app = tab("report", link=link.token)
    app.text_input(key="remark_name").input("Surgeon")
    for text in ("In time", "Too late"):
        app.text_area(key="remark_text").input(text)
        press(app, "Add the note")
        store.keys.revoke(link.token)
    assert store.meetings.find(meeting.id).minutes.all_notes == "Surgeon: In time"
    assert not app.text_area


def test_a_blinded_guest_has_no_results_and_no_report(store, saved):
    meeting_id = stored(store, saved, blinded=True, open_to_guests=True)
    app = tab("report", link=store.keys.make_link(meeting_id, "").token)
    assert [button.label for button in app.button] == ["Add the note"]
    store.meetings.amend(meeting_id, lambda now: replace(now, blinded=False))
    assert [button.label for button in app.run().button] == ["Prepare the report", "Add the note"]


def test_a_prepared_file_is_withdrawn_when_the_notes_change(store, saved):
    app = tab("report", analysis=stored(store, saved))
    press(app, "Prepare the analysis")
    assert app.run().get("download_button")
    app.text_area[0].input("Later")
    press(app, "Save the notes")
    assert not app.get("download_button")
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
    meeting_id = stored(store, saved, minutes=Minutes(saved.experts), open_to_guests=True)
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
    assert "request" not in app.session_state


def give(app, name, label="Add this range"):
    app.switch_page("pages/views/meeting.py").run()
    app.text_input(key="expert_name").input(name)
    press(app, label)


def sees(app):
    """What a guest finds on their pages that could sway them."""
    found = set()
    for page in ("meeting", "explore", "checks", "report"):
        app.switch_page(f"pages/views/{page}.py").run()
        kinds = (app.markdown, app.success, app.text, app.table)
        text = " ".join(str(item.value) for kind in kinds for item in kind)
        found |= {word for word in ("Surgeon", "Agreed", "interval", "Halved") if word in text}
    return found


def test_a_guest_answers_before_seeing_anything_unless_the_host_opens_it(store, saved):
    meeting_id = stored(store, saved, minutes=Minutes(saved.experts, saved.agreed, "Halved"))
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


def with_upload(**choices):
    table = simulate(1, 40, seed=1).assign(id=[f"SIMULATED-{number}" for number in range(40)])
    upload = Upload("simulated.csv", table.to_csv(index=False).encode(), None, Mapping(**choices))
    app = tab()
    app.session_state["data_draft"] = Draft(upload)
    return app.run()


def on_disk(store):
    files = [path for path in store.folder.rglob("*") if path.is_file()]
    return any(b"SIMULATED-7" in path.read_bytes() for path in files)


def test_a_refresh_keeps_the_file_and_its_mapping_off_the_disk(store):
    app = with_upload(time_unit="weeks")
    again = tab(**app.query_params)
    assert again.session_state["trial"].digest == app.session_state["trial"].digest
    assert again.selectbox(key="data_time_unit").value == "weeks"
    assert not on_disk(store)
    assert store.uploads.held(app.session_state["meeting"].id, "another browser") is None


@pytest.mark.parametrize("ending", ["untick", "delete"])
def test_a_file_is_on_disk_only_while_the_user_agrees(store, ending):
    app = with_upload()
    app.checkbox(key="keep_file").check().run()
    app.selectbox(key="data_time_unit").set_value("years").run()
    assert on_disk(store)
    store.uploads.release(app.session_state["meeting"].id)  # as after a restart
    again = tab(**app.query_params)
    assert again.session_state["trial"].time_unit == "years"
    if ending == "untick":
        again.checkbox(key="keep_file").uncheck().run()
    else:
        press(again.switch_page("pages/views/report.py").run(), "Delete for good")
    assert not on_disk(store)
