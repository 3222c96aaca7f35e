"""This tab's hold on the workspace, and how widgets show it and report what the user does.

A widget never holds the truth. Its callback only leaves a report, and the next run of the page
acts on the reports before it draws anything.
"""

import secrets
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import count
from threading import RLock
from typing import Any, NamedTuple, TypeVar

import streamlit as st

from pages.parts.sharing.visitor import new_tab
from semicomp_core import InputError, Result, notices
from semicomp_core.runtime.escaping import for_markdown
from semicomp_core.sentences.audience import HOST
from semicomp_core.workspace.tabs import Host, Tab
from semicomp_core.workspace.workspace import Workspace

Value = TypeVar("Value")
# It is given the tab, and then its own arguments.
Action = Callable[..., object]
_STARTS = {"selectbox": "index", "radio": "index"}
_STARTS |= dict.fromkeys(("multiselect", "pills", "segmented_control"), "default")


class _Report(NamedTuple):
    meeting: str
    place: str
    action: Action
    arguments: tuple[object, ...]


@dataclass
class Binding:
    """The widget under `key` stands at `value`. A download has the `file` made from that."""

    key: str
    value: Any
    file: bytes | None = None


@dataclass
class _Session:
    tab: Tab
    meeting: str = ""
    # The changes of fields, and then the clicks, which may depend on them.
    reports: tuple[list[_Report], list[_Report]] = field(default_factory=lambda: ([], []))
    bindings: dict[str, Binding] = field(default_factory=dict)
    refusals: dict[str, str] = field(default_factory=dict)
    # A tab that outlives its server sends the values of widgets from before, under their keys.
    serials: Iterator[int] = field(default_factory=lambda: count(secrets.randbelow(10**9)))
    lock: RLock = field(default_factory=RLock)


def _session() -> _Session:
    if "session" not in st.session_state:
        st.session_state["session"] = _Session(new_tab())
    session: _Session = st.session_state["session"]
    return session


def tab() -> Tab:
    return _session().tab


def host() -> Host:
    if not isinstance(own := tab(), Host):
        raise InputError("Only the host can do this.")
    return own


def is_guest() -> bool:
    return tab().guest is not None


def worded(message: str) -> str:
    """A message as Markdown, with its options and rows put as this visitor should see them."""
    return for_markdown(notices.worded(message, notices.READER if is_guest() else HOST))


def workspace() -> Workspace:
    return tab().workspace


def results() -> list[Result]:
    """The fits on show, for a page that is about to show them."""
    shown = [] if tab().results_hidden else workspace().results
    if shown:
        tab().see_results()
    return shown


def catch_up() -> None:
    """Act on what has been reported, and take in what others have done."""
    session = _session()
    own, (changes, clicks) = session.tab, session.reports
    with session.lock:  # A run starts before the one that it supersedes has stopped.
        while changes or clicks:
            report = (changes or clicks).pop(0)
            try:
                if report.meeting == own.workspace.meeting.id:
                    report.action(own, *report.arguments)
            except InputError as error:
                session.refusals[report.place] = error.notice
        own.catch_up()
        if session.meeting != own.workspace.meeting.id:
            session.meeting, session.bindings = own.workspace.meeting.id, {}


def on(action: Action, *arguments: object, place: str = "") -> Callable[[], None]:
    """A click's callback. If the action is refused, `show_refusal(place)` says why."""
    reports, meeting = _session().reports[1], workspace().meeting.id
    return lambda: reports.append(_Report(meeting, place, action, arguments))


def act(action: Callable[..., Workspace], *arguments: object) -> Callable[[], None]:
    return on(lambda own: own.apply(action, *arguments))


def show_refusal(place: str = "") -> None:
    if refusal := _session().refusals.pop(place, None):
        st.error(worded(refusal))


def bind(name: str, value: object, *, follows: bool = True) -> Binding:
    """A value that has moved other than by its widget gives a new widget.

    Setting the old one would not do. The browser may report its value late or, from a closed
    popover, at any later run, and that would pass for the user's own move. One that never
    `follows` stays as it is for as long as it is on the page.
    """
    session = _session()
    binding = session.bindings.get(name)
    if binding and not follows and binding.key in st.session_state:
        value = binding.value
    if not (binding and binding.value == value):
        binding = session.bindings[name] = Binding(f"{name}_{next(session.serials)}", value)
    return binding


def reporter(name: str, action: Action, place: str = "") -> Callable[[object], None]:
    """Tell it the new value of the widget that was last bound under `name`."""
    session, meeting = _session(), workspace().meeting.id
    binding = session.bindings[name]

    def report(value: object) -> None:
        if session.bindings.get(name) is binding and value != binding.value:
            binding.value = value
            session.reports[0].append(_Report(meeting, place, action, (value,)))

    return report


def show(
    widget: Callable[..., Any], label: str, name: str, value: Value, action: Action, **more: Any
) -> Value:
    """Draw a widget at `value`. `action` gets the tab and any value that the user gives it."""
    key, report = bind(name, value).key, reporter(name, action, more.pop("place", ""))
    start = _STARTS.get(widget.__name__, "value")
    more[start] = value if start != "index" or value is None else list(more["options"]).index(value)
    widget(label, key=key, on_change=lambda: report(st.session_state[key]), **more)
    return value


def drafted(widget: Callable[..., Any], label: str, name: str, start: Any, **more: Any) -> Any:
    """A widget whose value is a draft, and so outlasts a change of page."""
    value = tab().drafts.get(name, start)
    if "options" in more:
        chosen = value if isinstance(value, list) else [value]
        value = value if all(one in more["options"] for one in chosen) else start
    return show(widget, label, name, value, lambda own, new: own.draft(name, new), **more)


def take_file(label: str, name: str, action: Action, place: str = "", **more: Any) -> None:
    """`action` gets the tab, and the file's name and bytes. The widget is then empty again.

    If it accepts several files, `action` gets a list of them.
    """
    key, report = bind(f"upload_{name}", None).key, reporter(f"upload_{name}", action, place)

    def take() -> None:
        if isinstance(chosen := st.session_state[key], list):
            report([(file.name, file.getvalue()) for file in chosen] or None)
        elif chosen:
            report((chosen.name, chosen.getvalue()))

    st.file_uploader(label, key=key, on_change=take, **more)
