"""The host's notes, and those that guests add."""

import streamlit as st

from pages.parts import meeting
from pages.parts.sharing.current import current
from semicomp_core import InputError
from semicomp_core.analysis.beliefs import MOST_NAME_LENGTH
from semicomp_core.analysis.record import MOST_NOTES_LENGTH
from semicomp_core.meetings.minutes import MOST_REMARK_LENGTH, Remark
from semicomp_core.runtime.escaping import for_markdown


def show_notes() -> None:
    st.subheader("Notes")
    if not meeting.is_guest():
        _show_hosts_field()
    elif meeting.minutes().notes:
        st.text(meeting.minutes().notes)
    for place, remark in enumerate(meeting.minutes().remarks):
        with st.container(border=True, horizontal=True, vertical_alignment="center"):
            st.text(f"{remark.name}: {remark.text}", width="stretch")
            if not meeting.is_guest():
                st.button(
                    "Remove",
                    key=f"remove_remark_{place}",
                    type="tertiary",
                    on_click=meeting.remove_remark,
                    args=(remark,),
                )
    if meeting.is_guest():
        with st.form("remark", enter_to_submit=False):
            st.text_input("Your name", max_chars=MOST_NAME_LENGTH, key="remark_name")
            st.text_area("Your note", max_chars=MOST_REMARK_LENGTH, key="remark_text")
            st.form_submit_button("Add the note", on_click=_add_remark)
    if complaint := st.session_state.pop("notes_complaint", None):
        st.error(for_markdown(complaint))


def _show_hosts_field() -> None:
    """Only the button writes: a field can report itself empty during a change of page."""
    # The key changes with the stored notes alone, so a guest's note does not wipe any typing.
    key = f"notes_{current().id}_{hash(meeting.minutes().notes)}"
    with st.form("notes", border=False):
        st.text_area(
            "What was decided, and why. Guests and the report show this, so name no patient.",
            meeting.minutes().notes,
            height=150,
            max_chars=MOST_NOTES_LENGTH,
            key=key,
        )
        st.form_submit_button("Save the notes", on_click=_save_notes, args=(key,))


def _save_notes(key: str) -> None:
    try:
        meeting.set_notes(st.session_state[key])
        st.toast("The notes are saved.")
    except InputError as error:
        st.session_state["notes_complaint"] = str(error)


def _add_remark() -> None:
    try:
        name, text = (st.session_state[key].strip() for key in ("remark_name", "remark_text"))
        meeting.add_remark(Remark(name, text))
        st.session_state["remark_text"] = ""
    except InputError as error:
        st.session_state["notes_complaint"] = str(error)
