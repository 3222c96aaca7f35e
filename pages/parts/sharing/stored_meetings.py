"""List, open and delete stored meetings. A saved analysis opens as a new meeting."""

import math
from datetime import datetime

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pages.parts import session
from pages.parts.data.source import MOST_UPLOAD_MB, open_plan, start_in_words
from pages.parts.navigation import go_to, link_to
from semicomp_core.meetings.meeting import Meeting
from semicomp_core.meetings.minutes import Minutes
from semicomp_core.meetings.store import Room, shared_store
from semicomp_core.number_formats import counted
from semicomp_core.saving.api import analysis_from_bytes
from semicomp_core.workspace.fits import LIMITS
from semicomp_core.workspace.source import File
from semicomp_core.workspace.tabs import Host

_LISTED_AT_FIRST, _ON_THE_FIRST_SCREEN = 6, 3
_OTHERS = (
    "This browser has no key to some stored meetings. To list them, go to the host's address, "
    "which is shown in the terminal that runs semicomp."
)


def offer_latest() -> None:
    """For the first screen. Report lists them all."""
    listed, has_others = _stored()
    here = session.workspace().meeting.id
    latest = [one for one in listed if one.id != here]
    if latest:
        st.subheader("Stored meetings")
        for meeting in latest[:_ON_THE_FIRST_SCREEN]:
            with _row(meeting, shared_store().room(meeting)):
                resume = session.on(_resume, meeting)
                st.button("Open", key=f"open_{meeting.id}", on_click=resume, type="primary")
        if len(latest) > _ON_THE_FIRST_SCREEN:
            link_to("report", f"All {len(latest)} meetings")
    elif has_others:
        st.caption(_OTHERS)


def _resume(host: Host, meeting: Meeting) -> None:
    host.open(meeting.id)
    go_to("explore" if host.workspace.trial else "data" if host.source else "meeting")


def _stored() -> tuple[list[Meeting], bool]:
    """Those to list for this tab, the latest first, and whether others are kept from it."""
    store = shared_store()
    store.settle()
    worth_listing = [
        meeting
        for meeting in store.meetings.all()
        if meeting.fits
        or meeting.question
        or meeting.minutes != Minutes()
        or store.keys.links_to(meeting.id)
        or store.uploads.is_on_disk(meeting.id)
    ]
    listed = list(filter(session.host().may_open, worth_listing))
    return listed, len(listed) < len(worth_listing)


def show_stored() -> None:
    here = session.workspace()
    st.subheader("Open another analysis" if here.on_show else "Open an analysis")
    saved, planned = st.columns(2)
    with saved:
        session.take_file("A saved analysis", "analysis", _open_saved, "stored")
    with planned:
        label = "An analysis plan, along with the files that it names"
        more = {"accept_multiple_files": True, "max_upload_size": MOST_UPLOAD_MB}
        session.take_file(label, "plan", open_plan, "stored", **more)
    session.show_refusal("stored")
    listed, has_others = _stored()
    st.subheader("Stored meetings")
    st.caption(
        "A meeting is the fit on show, with its ranges, notes and links. Each is stored on the "
        "computer that runs semicomp, with its patient data, until you delete it. Only the user "
        f"who runs semicomp can read the files. {LIMITS}"
    )
    rooms = {meeting.id: shared_store().room(meeting) for meeting in listed}
    if listed:
        total = _in_bytes(sum(room.total for room in rooms.values()))
        st.caption(f"In all: {counted(len(listed), 'meeting')}, {total}.")
    in_full = st.session_state.get("list_in_full")
    for meeting in listed if in_full else listed[:_LISTED_AT_FIRST]:
        _show_row(meeting, rooms[meeting.id])
    if len(listed) > _LISTED_AT_FIRST:
        st.toggle(f"List all {len(listed)}", key="list_in_full")
    if has_others:
        st.caption(_OTHERS)


def _row(meeting: Meeting, room: Room) -> DeltaGenerator:
    """With room for its buttons."""
    store = shared_store()
    facts = [
        start_in_words(meeting),
        f"changed {datetime.fromtimestamp(meeting.changed):%Y-%m-%d %H:%M}",
        counted(len(meeting.minutes.experts), "range"),
        counted(len(store.keys.links_to(meeting.id)), "link"),
        _in_bytes(room.total),
        *(["with its file"] if store.uploads.is_on_disk(meeting.id) else []),
    ]
    row = st.container(border=True, horizontal=True, vertical_alignment="center")
    with row.container(gap=None):
        st.text(meeting.title)
        st.caption(" · ".join(filter(None, facts)))
    return row


def _show_row(meeting: Meeting, room: Room) -> None:
    with _row(meeting, room):
        if meeting.id == session.workspace().meeting.id:
            st.badge("Open now", color="violet")
        else:
            reopen = session.on(Host.open, meeting.id, place="stored")
            st.button("Open", key=f"open_{meeting.id}", on_click=reopen)
        with st.popover("Storage", key=f"storage_{meeting.id}"):
            _show_room(meeting, room)
        with st.popover("Delete", key=f"deleting_{meeting.id}"):
            st.markdown("Its data, file, fits, ranges, notes and links go for good.")
            st.button(
                "Delete for good",
                key=f"delete_{meeting.id}",
                type="primary",
                on_click=session.on(Host.delete, meeting.id, place="stored"),
            )


def _show_room(meeting: Meeting, room: Room) -> None:
    parts = {
        f"{counted(len(room.on_show), 'fit')} on show": sum(room.on_show),
        counted(len(room.earlier), "earlier fit"): sum(room.earlier),
        f"{counted(len(room.rows), 'fit')} of rows and subgroups": sum(room.rows),
        "The kept file": room.file,
        "Ranges and notes": room.minutes,
    }
    st.markdown("\n".join(f"- {part}: {_in_bytes(size)}" for part, size in parts.items() if size))
    if room.earlier:
        st.caption("Deleting the earlier fits deletes their rows too. Notes may speak of them.")
        forget = session.on(Host.forget_earlier_fits, meeting.id, place="stored")
        st.button("Delete the earlier fits", key=f"forget_{meeting.id}", on_click=forget)


def _in_bytes(size: int) -> str:
    return f"{size / 1e6:,.1f} MB" if size >= 1e5 else f"{math.ceil(size / 1e3)} kB"


def _open_saved(host: Host, file: File) -> None:
    host.open_saved(analysis_from_bytes(file[1]))
