"""Where the trial comes from: an upload or a sample."""

import streamlit as st

from pages.parts.data.draft import Draft, current_draft, start_draft
from semicomp_core.meetings.uploads import Upload
from semicomp_core.reading import limits
from semicomp_core.reading.formats.signatures import READ_FORMATS
from semicomp_core.reading.mapping import Mapping
from semicomp_core.reading.samples import SAMPLES

MOST_UPLOAD_MB = limits.FILE_BYTES // 10**6


def choose_source(*, side_by_side: bool) -> None:
    draft = current_draft()
    upload, samples = st.columns([2, 3], gap="large") if side_by_side else (st, st)
    upload.file_uploader(
        f"Upload a trial: {READ_FORMATS}",
        key=upload_key("trial"),
        on_change=_take_upload,
        max_upload_size=MOST_UPLOAD_MB,
    )
    st.session_state["data_sample"] = draft.upload.sample if draft else None
    samples.pills(
        "Or pick a sample",
        list(SAMPLES),
        format_func=lambda key: SAMPLES[key].name,
        wrap=True,
        key="data_sample",
        on_change=_take_sample,
    )


def upload_key(purpose: str) -> str:
    return f"data_upload_{purpose}_{st.session_state.get('data_uploads', 0)}"


def taken_upload(purpose: str) -> tuple[str, bytes] | None:
    """Copy an upload out and empty its widget, which would forget it at a change of page."""
    upload = st.session_state.get(upload_key(purpose))
    if upload is None:
        return None
    st.session_state["data_uploads"] = st.session_state.get("data_uploads", 0) + 1
    return upload.name, upload.getvalue()


def _take_upload() -> None:
    if upload := taken_upload("trial"):
        start_draft(Draft(Upload(*upload, None, Mapping())))


def _take_sample() -> None:
    if key := st.session_state["data_sample"]:
        sample = SAMPLES[key]
        words = {"progression_name": sample.event, "progression_is": "bad"}
        choices = Mapping().with_choices(**sample.choices | words)
        start_draft(Draft(Upload(sample.name, None, key, choices)))
        st.session_state["sample_picked"] = True
