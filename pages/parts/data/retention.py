"""Keep the visitor's file through a refresh and, if they agree, through a restart."""

from dataclasses import replace

import streamlit as st

from pages.parts.data.draft import Draft, start_draft
from pages.parts.sharing.current import current, stored
from pages.parts.sharing.visitor import browser
from semicomp_core import InputError
from semicomp_core.meetings.store import shared_store
from semicomp_core.runtime.escaping import for_markdown


def retain(draft: Draft) -> None:
    uploads, meeting_id = shared_store().uploads, current().id
    if draft.held_under not in (None, meeting_id):
        # It waited under the meeting before, until it was found to be of other patients.
        uploads.release(str(draft.held_under))
    draft.held_under = meeting_id
    uploads.hold(meeting_id, browser(), draft.upload)
    ready = draft.read().trial is not None
    if draft.upload.on_disk and ready and draft.written.get(meeting_id) != draft.upload:
        try:
            shared_store().keep_upload(stored().id, draft.upload)
            draft.written[meeting_id] = draft.upload
        except InputError as error:
            draft.upload = replace(draft.upload, on_disk=False)
            st.error(for_markdown(str(error)), title="The file could not be kept")


def restore(meeting_id: str) -> None:
    uploads = shared_store().uploads
    on_disk = uploads.is_on_disk(meeting_id)
    if upload := uploads.held(meeting_id, browser()) or uploads.read(meeting_id):
        written = {meeting_id: upload} if on_disk and upload.on_disk else {}
        start_draft(Draft(upload, held_under=meeting_id, written=written))


def offer_keeping(draft: Draft) -> None:
    st.session_state["keep_file"] = draft.upload.on_disk
    st.checkbox(
        "Keep this file on this computer",
        key="keep_file",
        on_change=lambda: _keep(draft, st.session_state["keep_file"]),
        help="A refresh keeps it anyway, in memory. Tick this to keep it through a restart too. "
        "The whole file is then stored, with any identifiers, until you untick this or delete "
        "the meeting.",
    )


def _keep(draft: Draft, on_disk: bool) -> None:
    draft.upload = replace(draft.upload, on_disk=on_disk)
    while draft.written and not on_disk:
        shared_store().uploads.erase(draft.written.popitem()[0])
