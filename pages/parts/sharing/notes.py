"""The host's notes, and those that guests add."""

import streamlit as st

from pages.parts import session
from pages.parts.blinding import withheld
from pages.parts.display import scripted
from semicomp_core import InputError
from semicomp_core.analysis.record import MOST_NOTES_LENGTH
from semicomp_core.assumptions.beliefs import MOST_NAME_LENGTH
from semicomp_core.meetings.merging import Conflict
from semicomp_core.meetings.minutes import MOST_REMARK_LENGTH, Minutes, Remark
from semicomp_core.workspace.tabs import Tab

_UNSAVED = "unsaved_notes"


def show_notes() -> None:
    st.subheader("Notes")
    with st.container(key="meeting_notes"):
        if not withheld():  # They may give the results away.
            _show_written(session.workspace().minutes)
    if session.is_guest():
        with st.container(border=True):
            session.drafted(
                st.text_input, "Your name", "remark_name", "", max_chars=MOST_NAME_LENGTH
            )
            session.drafted(
                st.text_area, "Your note", "remark_text", "", max_chars=MOST_REMARK_LENGTH
            )
            st.button("Add the note", on_click=session.on(_add_remark, place="notes"))
    session.show_refusal("notes")


def _show_written(minutes: Minutes) -> None:
    if not session.is_guest():
        _show_hosts_field(minutes.notes)
    elif minutes.notes:
        st.text(minutes.notes)
    for remark in dict.fromkeys(minutes.remarks):
        with st.container(border=True, horizontal=True, vertical_alignment="center"):
            st.text(f"{remark.name}: {remark.text}", width="stretch")
            if not session.is_guest():
                remove = session.on(Tab.record, Minutes.without_remark, remark)
                st.button(
                    "Remove", f"remove_remark_{hash(remark)}", on_click=remove, type="tertiary"
                )


def _show_hosts_field(notes: str) -> None:
    """They are saved as the field is left. It follows another tab's notes only while it is idle."""
    if (unsaved := session.tab().drafts.get(_UNSAVED)) is not None:
        _offer_choice(notes, unsaved)
        return
    field = session.bind("notes", notes, follows=False)
    before = field.value

    def save(tab: Tab, typed: str) -> None:
        nonlocal before
        try:
            tab.record(Minutes.with_notes, before, typed)
        except Conflict as conflict:
            tab.draft(_UNSAVED, typed)
            st.toast(f"{conflict} Choose the text to keep, on Report.")
            return
        except InputError:
            field.value = before  # The field keeps its text, which is still to be saved.
            raise
        before = typed
        if tab.workspace.minutes.notes != typed:
            _follow(tab)
            st.toast("Another tab had changed the notes. The changes of both are kept.")

    def confirm(tab: Tab) -> None:
        if (typed := st.session_state.get(field.key, field.value)) != field.value:
            save(tab, typed)
        if not (tab.failure or _UNSAVED in tab.drafts):
            _follow(tab)
            st.toast("The notes are saved.")

    report = session.reporter("notes", save, "notes")
    st.text_area(
        "What was decided, and why. Guests and the report show this, so name no patient.",
        before,
        height=150,
        max_chars=MOST_NOTES_LENGTH,
        key=field.key,
        on_change=lambda: report(st.session_state[field.key]),
    )
    st.button("Save the notes", on_click=session.on(confirm, place="notes"))
    if notes != before:
        st.caption("Another tab has changed the notes to these. Saving keeps the changes of both.")
        st.text(notes)
        data, follow = {"key": field.key, "text": before}, session.on(_follow)
        scripted("notes", __file__)(key=f"watch_{field.key}", data=data, on_idle_change=follow)


def _follow(tab: Tab) -> None:
    """Have the field show the notes as they stand."""
    session.bind("notes", tab.workspace.minutes.notes)


def _offer_choice(notes: str, unsaved: str) -> None:
    st.warning(f"{Conflict()} Choose the text to keep. You can then edit it.")
    texts = {"Keep the other tab's text": notes, "Keep my text": unsaved}
    for column, (label, text) in zip(st.columns(2, border=True), texts.items(), strict=True):
        column.text(text)
        column.button(label, on_click=session.on(_choose, notes, text, place="notes"))
    both = session.on(_choose, notes, f"{notes}\n\n{unsaved}".strip(), place="notes")
    st.button("Keep both, one after the other", on_click=both)


def _choose(tab: Tab, seen: str, text: str) -> None:
    tab.record(Minutes.with_notes, seen, text)
    tab.discard(_UNSAVED)
    _follow(tab)


def _add_remark(tab: Tab) -> None:
    name, text = (tab.drafts.get(part, "").strip() for part in ("remark_name", "remark_text"))
    # The second tap of two finds the field emptied by the first.
    if text or not any(remark.name == name for remark in tab.workspace.minutes.remarks):
        tab.add_remark(Remark(name, text))
        tab.draft("remark_text", "")
