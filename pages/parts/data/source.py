"""Where the trial comes from: an upload, a sample, or one that was left."""

from collections.abc import Callable
from datetime import datetime

import streamlit as st

from pages.parts import session
from pages.parts.navigation import choose_view, go_to
from semicomp_core import InputError
from semicomp_core.meetings.meeting import Meeting
from semicomp_core.meetings.uploads import Upload
from semicomp_core.reading import limits
from semicomp_core.reading.formats.signatures import READ_FORMATS
from semicomp_core.reading.mapping import Mapping
from semicomp_core.reading.samples import SAMPLES
from semicomp_core.runtime.escaping import for_markdown
from semicomp_core.workspace.source import File, Source, sample_upload
from semicomp_core.workspace.tabs import Host

MOST_UPLOAD_MB = limits.FILE_BYTES // 10**6


def choose_source(*, side_by_side: bool) -> None:
    source = session.tab().source
    upload, samples = st.columns([2, 3], gap="large") if side_by_side else (st.container(),) * 2
    with upload:
        label = f"Upload a trial: {READ_FORMATS}"
        session.take_file(label, "trial", _take_upload, max_upload_size=MOST_UPLOAD_MB)
    with samples:
        session.show(
            st.pills,
            "Or pick a sample",
            "sample",
            source.upload.sample if source else None,
            _take_sample,
            options=list(SAMPLES),
            format_func=lambda key: SAMPLES[key].name,
            wrap=True,
        )
        with st.container(horizontal=True):
            offer_way_back(most=3)


def offer_way_back(most: int) -> None:
    """To the files that this browser has left. A sample is one press away in any case."""
    left = [(desk.workspace.meeting, desk.workspace.source) for desk in session.host().other_files]
    files = [(meeting, own) for meeting, own in left if own and not own.upload.sample]
    open_now = session.host().source
    names = [own.upload.name for own in (*(own for _, own in files), open_now) if own]
    for meeting, source in files[:most]:
        name = source.upload.name
        facts = "; ".join(filter(None, [source.in_counts, start_in_words(meeting)]))
        st.button(
            for_markdown(
                f"Back to {name} ({facts})" if names.count(name) > 1 else f"Back to {name}"
            ),
            f"back_{meeting.id}",
            on_click=session.on(_go_back, meeting.id),
            type="tertiary",
            icon=":material/undo:",
            wrap=True,
        )


def start_in_words(meeting: Meeting) -> str:
    started = meeting.started and datetime.fromtimestamp(meeting.started)
    return f"begun {started:%Y-%m-%d %H:%M:%S}" if started else ""


def offer_keeping() -> None:
    session.show(
        st.checkbox,
        "Keep this file on this computer",
        "keep_file",
        session.host().keeps_file,
        Host.keep_file,
        help="A refresh keeps it anyway, in memory. Tick this to keep it through a restart too. "
        "The whole file is then stored, with any identifiers, until you untick this or delete "
        "the meeting.",
    )


def rereading(change: Callable[..., Source], *arguments: object) -> Callable[[], None]:
    return session.on(Host.reread, change, *arguments)


def take_second_file(label: str, name: str, change: Callable[[Source, File], Source]) -> None:
    def take(host: Host, file: File) -> None:
        host.reread(change, file)

    session.take_file(label, name, take, max_upload_size=MOST_UPLOAD_MB)


def open_plan(host: Host, files: list[File]) -> None:
    host.open_plan(files)
    choose_view("explore", "conclusion")
    go_to("explore")


def _take_upload(host: Host, file: File) -> None:
    if not file[0].lower().endswith(".toml"):
        host.choose(Upload(*file, None, Mapping()))
    elif host.source:
        open_plan(host, [file])
    else:
        raise InputError("This is a plan. Open it on Report, along with the files that it names.")


def _take_sample(host: Host, key: str | None) -> None:
    if key:
        host.choose(sample_upload(key))
        go_to("explore")  # A sample's reading needs no checking.


def _go_back(host: Host, meeting_id: str) -> None:
    host.open(meeting_id)
    go_to("data")
