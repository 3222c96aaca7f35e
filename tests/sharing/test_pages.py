"""Which meeting a tab belongs to, without a browser."""

from dataclasses import replace

import pytest
from streamlit.testing.v1 import AppTest

from semicomp_core import Prior, Settings, fit, read_trial, simulate
from semicomp_core.meetings.meeting import Meeting
from semicomp_core.meetings.minutes import Minutes
from semicomp_core.runtime.files import resource_root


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
    app = tab("fit", analysis=stored(store, replace(saved, result=result)))
    assert "The results match these settings." in [info.value for info in app.info]
    assert app.session_state["shown"].results[0].tau().equals(result.tau())
    assert app.select_slider(key="setting_coefficient_variance").value == 7.7


def test_ranges_and_links_stay_with_their_trial(store, saved):
    meeting_id = stored(store, saved, minutes=Minutes(saved.experts, notes="Agreed"))
    store.keys.make_link(meeting_id, "")
    app = tab("keep", analysis=meeting_id)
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
        assert (app.text_area[0].value, len(app.code)) == (notes, links)


def test_a_revoked_guest_cannot_write_from_the_page_they_still_have(store):
    meeting = store.meetings.add(Meeting())
    link = store.keys.make_link(meeting.id, "")
    app = tab("keep", link=link.token)
    app.text_input(key="remark_name").input("Surgeon")
    for text in ("In time", "Too late"):
        app.text_area(key="remark_text").input(text)
        press(app, "Add the note")
        store.keys.revoke(link.token)
    assert store.meetings.find(meeting.id).minutes.all_notes == "Surgeon: In time"
    assert not app.text_area


def test_a_blinded_guest_has_no_results_and_no_report(store, saved):
    meeting_id = stored(store, saved, blinded=True)
    app = tab("keep", link=store.keys.make_link(meeting_id, "").token)
    assert [button.label for button in app.button] == ["Add the note"]
    store.meetings.amend(meeting_id, lambda now: replace(now, blinded=False))
    assert [button.label for button in app.run().button] == ["Prepare the report", "Add the note"]


def test_a_prepared_file_is_withdrawn_when_the_notes_change(store, saved):
    app = tab("keep", analysis=stored(store, saved))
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
    press(app.switch_page("pages/views/keep.py").run(), "Delete for good")
    assert not path.exists()


def test_every_page_of_a_guest_works_and_offers_no_fit_upload_or_row(store, saved):
    meeting_id = stored(store, saved, minutes=Minutes(saved.experts))
    app = tab(link=store.keys.make_link(meeting_id, "").token)
    scripts = {path.stem for path in (resource_root() / "pages" / "views").glob("*.py")}
    for page in sorted(scripts - {"data", "fit", "compare", "study"}):
        app.switch_page(f"pages/views/{page}.py").run()
        assert app.title, page
        assert not [*app.exception, *app.error, *app.get("file_uploader")], page
        assert not [b.label for b in app.button if b.label.startswith(("Fit", "Run", "Remove"))]
        assert not [text.value for text in app.markdown if "Row 5" in text.value]
