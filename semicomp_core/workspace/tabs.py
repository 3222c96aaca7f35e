"""One browser tab: the host's, which works at a desk, or a guest's, which only follows."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

from semicomp_core.analysis.previews import Preview
from semicomp_core.analysis.record import Analysis
from semicomp_core.assumptions.beliefs import Agreement, Expert, same_arms
from semicomp_core.errors import InputError
from semicomp_core.jobs.fit_queue import Run
from semicomp_core.meetings import access
from semicomp_core.meetings.gate import REFUSAL
from semicomp_core.meetings.meeting import HOST, Focus, Meeting
from semicomp_core.meetings.minutes import Minutes, Remark
from semicomp_core.meetings.store import Store
from semicomp_core.meetings.uploads import Upload
from semicomp_core.plans.recipe import base_name
from semicomp_core.plans.text import read_plan
from semicomp_core.plans.variant import Variant
from semicomp_core.reading.api import load_mapping
from semicomp_core.reading.messages import listed
from semicomp_core.reading.samples import SAMPLES
from semicomp_core.trial import patients_digest
from semicomp_core.workspace.desk import Desk
from semicomp_core.workspace.desks import Desks
from semicomp_core.workspace.fits import StoredFits
from semicomp_core.workspace.guest_copy import guest_workspace
from semicomp_core.workspace.plans import opening
from semicomp_core.workspace.rows import adding
from semicomp_core.workspace.source import File, Source, fingerprint, read
from semicomp_core.workspace.storage import stored_fits
from semicomp_core.workspace.workspace import NEEDS_FILE, Workspace

PRESENTING = "presenting"
NEEDS_KEY = (
    "This browser has no key to that meeting. To open it, go to the host's address, which is "
    "shown in the terminal that runs semicomp."
)


class Tab(ABC):
    """It shows things as they stood at its last action or `catch_up`.

    Attributes:
        guest: What tells one guest from another, since many may scan one link. None for the host.
        runs: The fits that are on their way, by name.
        failure: Why the disk lags behind the workspace.
        drafts: What has been typed or picked here.
    """

    guest: str | None = None

    def __init__(self) -> None:
        self.workspace = Workspace(Meeting())
        self.runs: dict[str, Run] = {}
        self.failure: str | None = None
        self.drafts: dict[str, Any] = {}

    @abstractmethod
    def catch_up(self) -> None: ...

    @abstractmethod
    def look(self, **focus: Any) -> None:
        """Move these parts of the `Focus`."""

    @abstractmethod
    def hide(self, hidden: bool) -> None: ...

    @abstractmethod
    def _amend(self, change: Callable[[Meeting], Meeting]) -> None: ...

    def apply(self, action: Callable[..., Workspace], *arguments: object) -> None:
        raise InputError("Only the host can change this.")

    def record(self, change: Callable[..., Minutes], *arguments: object) -> None:
        self.apply(Workspace.recording, change, *arguments)

    def draft(self, name: str, value: object) -> None:
        self.drafts[name] = value

    def discard(self, *names: str) -> None:
        """These drafts."""
        self.drafts = _without(self.drafts, names)

    def give_range(self, expert: Expert, replacing: Expert | None = None) -> None:
        """As `Minutes.with_range`."""

        def give(now: Meeting) -> Minutes:
            _check_arms(now, expert.arms)
            timed = replace(expert, timing=now.timing_for(self.guest))
            return now.minutes.with_range(timed, self.guest, replacing)

        self._say(give)

    def withdraw_range(self, expert: Expert) -> None:
        """A guest can withdraw only their own, of this comparison or another."""
        self._say(lambda now: now.minutes.without_range(expert, self.guest, self._timing(now)))

    def add_remark(self, remark: Remark) -> None:
        self._say(lambda now: now.minutes.with_remark(remark))

    def see_results(self, preview: Preview | None = None) -> None:
        """A page calls it as it draws, so it leaves what this tab shows as it is."""
        shown, meeting = (self.workspace, self.runs), self.workspace.meeting
        # Until somebody has answered, a host who does not present may be looking alone.
        has_room = self.presents or meeting.minutes.has_beliefs or meeting.minutes.comparisons
        viewer = self.guest or (HOST if has_room else None)
        if meeting.showing_results(viewer) != meeting:
            self._amend(lambda now: now.showing_results(viewer))
        if preview:
            self.apply(Workspace.seeing, preview)
        self.workspace, self.runs = shown

    @property
    def lead_run(self) -> Run | None:
        """That of the chosen model's fit, if it is on its way."""
        return next(iter(self.runs.values()), None) if self.workspace.awaits_fit else None

    @property
    def source(self) -> Source | None:
        return None

    @property
    def presents(self) -> bool:
        """Whether the statistician's controls are left out."""
        return bool(self.guest or self.drafts.get(PRESENTING))

    @property
    def own_range(self) -> Expert | None:
        return self.workspace.minutes.range_of(self.guest or "")

    @property
    def awaits_own_range(self) -> bool:
        """Whether this is a guest who must answer before they see what might sway them."""
        return self.workspace.meeting.awaits_range_of(self.guest)

    @property
    def results_hidden(self) -> bool:
        return self.workspace.meeting.hides_results_from(self.guest)

    def _timing(self, meeting: Meeting) -> str:
        """That of a change to the ranges. What the host removes, anybody may have asked for."""
        return meeting.timing_for(self.guest) if self.guest else meeting.joint_timing

    def _say(self, change: Callable[[Meeting], Minutes]) -> None:
        self._amend(lambda now: now.with_minutes(change(now)))


def _without(drafts: Mapping[str, Any], names: Sequence[str]) -> dict[str, Any]:
    return {name: value for name, value in drafts.items() if name not in names}


def _check_arms(meeting: Meeting, asked: tuple[str, ...] | None) -> None:
    """An answer is to the question that was on the page, which the host may have changed since."""
    if asked and meeting.question and not same_arms(asked, meeting.question[:2]):
        raise InputError("The question is now about other arms. Read it, and then press again.")


class Host(Tab):
    """It reaches only the meetings that `may_open` allows.

    Attributes:
        browser: The key that this tab's browser keeps.
        is_open: Tells any thread whether the tab is.
        has_pass: Whether the browser has shown the host's secret to this server.
        notice: It waits until it has been shown.
    """

    def __init__(
        self, desks: Desks, browser: str, is_open: Callable[[], bool], *, has_pass: bool = False
    ) -> None:
        super().__init__()
        self.desks, self.browser, self.is_open = desks, browser, is_open
        self.has_pass = has_pass
        self.notice: str | None = None
        self._visited: list[str] = []
        self.desk: Desk
        self._begin()

    def may_open(self, meeting: Meeting) -> bool:
        """Whether this tab may list, open or delete it."""
        # Every user of a computer can reach its loopback, and addresses get passed on.
        is_own = bool(self.browser) and access.matches(meeting.browser, self.browser)
        return is_own or self.has_pass

    def catch_up(self) -> None:
        self.apply(lambda workspace: workspace)

    def apply(self, action: Callable[..., Workspace], *arguments: object) -> None:
        if (desk := self.desks.find(self.desk.id)) and desk is not self.desk:
            self.desk = desk  # The server forgot it while this tab was disconnected.
        if desk:
            self._stay()
            state = desk.apply(lambda workspace: action(workspace, *arguments))
            self.workspace, self.runs, self.failure = state
        if not desk or desk.is_deleted:
            if self.desk.is_deleted or self.desk.row:
                self.notice = "The meeting that was open here has been deleted."
            self._begin()

    def look(self, **focus: Any) -> None:
        self._amend(lambda now: replace(now, focus=now.focus._replace(**focus)))

    def hide(self, hidden: bool) -> None:
        self._amend(partial(replace, blinded=hidden))

    def agree(self, agreement: Agreement | None) -> None:
        """None withdraws the agreement."""

        def change(now: Meeting) -> Minutes:
            _check_arms(now, agreement.arms if agreement else None)
            return now.minutes.with_agreement(agreement, now.joint_timing)

        self._say(change)

    def draft(self, name: str, value: object) -> None:
        """The workspace has it too, so that a refresh or a return finds it."""
        super().draft(name, value)
        self.apply(lambda now: replace(now, drafts={**now.drafts, name: value}))

    def discard(self, *names: str) -> None:
        super().discard(*names)
        self.apply(lambda now: replace(now, drafts=_without(now.drafts, names)))

    @property
    def source(self) -> Source | None:
        """A file that is only in memory is shown to no browser but those that brought it."""
        source = self.workspace.source
        is_ours = self.browser in self.desk.browsers or self.keeps_file
        return source if source and (is_ours or source.upload.sample) else None

    @property
    def keeps_file(self) -> bool:
        return self.desks.store.uploads.is_on_disk(self.desk.id)

    @property
    def other_files(self) -> list[Desk]:
        """Where this browser has left a trial, the latest first."""
        own = [one for one in self._held() if self.browser in one.browsers]
        return [one for one in own if one is not self.desk and one.workspace.source]

    def keep_file(self, keep: bool) -> None:
        self.desk.browsers.add(self.browser)
        self.desk.keep_file(keep)
        self.catch_up()

    def make_link(self, label: str) -> None:
        self.desk.store()
        self.desks.store.keys.make_link(self.desk.id, label.strip())

    def reread(self, change: Callable[..., Source], *arguments: object) -> None:
        """However it is then read, it is the same trial, and so the same meeting."""
        self.apply(lambda now: replace(now, source=now.source and change(now.source, *arguments)))

    def choose(self, upload: Upload) -> None:
        """Another trial starts a new meeting. One that this browser has had leads to its own."""
        self.catch_up()
        mark, here = fingerprint(upload), self.workspace
        was_seen = False
        if here.meeting.file == mark:
            chosen = _as_before(here, upload)
        elif same := _same_patients(here, upload):
            chosen = same
            if self.keeps_file:
                self._put_file_aside()
        else:
            known = self._meeting_about(mark)
            was_seen = bool(known and known.results_seen)
            chosen = self._make_room_for(upload, known)

        def take(now: Workspace) -> Workspace:
            seen = now.meeting.results_seen or was_seen
            return replace(now, source=chosen, opened=None).amending(file=mark, results_seen=seen)

        self.desk.browsers.add(self.browser)
        self.apply(take)

    def _make_room_for(self, upload: Upload, known: Meeting | None) -> Source:
        """Sit where another trial belongs, and read it. It may have a `known` meeting."""
        if self._awaits_trial():
            self._put_file_aside()
        elif known and self._return_to(known):
            return _as_before(self.workspace, upload)
        elif self.workspace.source or self.workspace.meeting.question:
            self._begin()
        return read(upload)

    def _awaits_trial(self) -> bool:
        """Whether people have been invited, or have spoken, before there was any trial."""
        meeting = self.workspace.meeting
        has_begun = meeting.has_begun or bool(self.desks.store.keys.links_to(meeting.id))
        return has_begun and not meeting.question

    def _meeting_about(self, mark: str) -> Meeting | None:
        """Of this browser's meetings with that file, the one that it had open last."""
        held = [desk.workspace.meeting for desk in self._held()]
        known = [one for one in (*held, *self.desks.store.meetings.all()) if one.file == mark]
        visited = [one for own in reversed(self._visited) for one in known if one.id == own]
        own = [one for one in known if one.browser and one.browser == self.browser]
        return next(filter(self.may_open, [*visited, *own]), None)

    def _return_to(self, meeting: Meeting) -> bool:
        """False if it cannot be opened, which must not keep its file from being analysed."""
        with suppress(InputError):
            if desk := self.desks.find(meeting.id):
                self._sit(desk)
                return True
        return False

    def _put_file_aside(self) -> None:
        """The meeting goes on with another file. This one gets its own, and is kept if it was."""
        here, source = self.workspace.meeting, self.workspace.source
        if source is None:
            return
        aside = Meeting(browser=self.browser, file=here.file, results_seen=here.results_seen)
        desk = self.desks.start(Workspace(aside, source).settled())
        desk.browsers.add(self.browser)
        if self.keeps_file:
            desk.keep_file(True)
            self.desk.keep_file(False)

    def open(self, meeting_id: str) -> None:
        self._check_access(meeting_id)
        desk = self.desks.find(meeting_id)
        if not (desk and (desk.row or self.browser in desk.browsers)):
            raise InputError("That meeting is no longer stored here.")
        self._sit(desk)

    def open_saved(self, saved: Analysis) -> None:
        self._sit(self.desks.take_in(saved, self.browser))

    def open_plan(self, chosen: Sequence[File]) -> None:
        """It starts a meeting. A file that is not chosen along with it may be one that is open."""
        plans = [file for file in chosen if file[0].lower().endswith(".toml")]
        if len(plans) != 1:
            raise InputError("Choose one plan, whose name ends in .toml, and the files it names.")
        (name, content), here = plans[0], self.source.files if self.source else {}
        plan, files = read_plan(content, name), here | dict(chosen)
        trial = files.get(base_name(plan.reading.get("file", "")))
        seen = self.workspace.meeting.results_seen and trial in here.values()
        desk = self.desks.start(
            opening(plan, files, Meeting(browser=self.browser, results_seen=seen))
        )
        desk.browsers.add(self.browser)
        self._sit(desk)
        asked = {
            "contrasts": plan.contrasts is not None,
            "profile": plan.profile,
            "subgroup": plan.subgroup,
        }
        if left := [key for key, value in asked.items() if value]:
            self.notice = (
                f"The dashboard leaves out the plan's {listed(left)}. Explore has such questions "
                "under Other answers, and semicomp run puts them in the report."
            )

    def add_row(self, variant: Variant) -> None:
        if variant.reading and not self.source:
            raise InputError(NEEDS_FILE)
        self.apply(adding, [variant])

    def delete(self, meeting_id: str) -> None:
        self._check_access(meeting_id)
        try:
            self.desks.delete(meeting_id)
        finally:
            if self.desk.is_deleted:
                self._begin()

    def forget_earlier_fits(self, meeting_id: str) -> None:
        self._check_access(meeting_id)
        if desk := self.desks.find(meeting_id):
            desk.apply(Workspace.forgetting_earlier)

    def _amend(self, change: Callable[[Meeting], Meeting]) -> None:
        self.apply(lambda now: now.with_meeting(change(now.meeting)))

    def _held(self) -> list[Desk]:
        return [one for one in self.desks.held() if self.may_open(one.workspace.meeting)]

    def _check_access(self, meeting_id: str) -> None:
        meeting = self.desks.meeting(meeting_id)
        if meeting and not self.may_open(meeting):
            raise InputError(NEEDS_KEY)

    def _begin(self) -> None:
        self._sit(self.desks.start(Workspace(Meeting(browser=self.browser))))

    def _sit(self, desk: Desk) -> None:
        self.desk, self.drafts = desk, dict(desk.workspace.drafts)
        self._visited.append(desk.id)
        self._stay()
        self.workspace, self.runs, self.failure = desk.apply(lambda workspace: workspace)

    def _stay(self) -> None:
        desk = self.desk
        if self not in desk.tabs:
            desk.tabs = (*(tab for tab in desk.tabs if tab.is_at(desk)), self)

    def is_at(self, desk: Desk) -> bool:
        return self.desk is desk and self.is_open()


def _as_before(workspace: Workspace, upload: Upload) -> Source:
    """The file, read as this workspace's trial was."""
    if workspace.source:
        before = workspace.source.upload
        upload = replace(before, name=upload.name, content=upload.content, sample=upload.sample)
    elif workspace.opened and workspace.opened.mapping:
        upload = replace(upload, choices=load_mapping(workspace.opened.mapping.encode()))
    return read(upload)


def _same_patients(workspace: Workspace, upload: Upload) -> Source | None:
    """As in an export with one more column. A sample is never the user's own trial."""
    if not (before := workspace.trial) or upload.sample or workspace.meeting.file in SAMPLES:
        return None
    source = _as_before(workspace, upload)
    after = source.reading.trial
    return source if after and patients_digest(before) == patients_digest(after) else None


class Guest(Tab):
    """It may give, change or withdraw its own range, and add a note.

    Attributes:
        is_admitted: Whether the link still opens a meeting.
        own_focus: None while the guest follows the host.
    """

    def __init__(self, store: Store, token: str, key: str) -> None:
        super().__init__()
        self._store, self.token, self.guest = store, token, key
        self.is_admitted = self._hides = False
        self.own_focus: Focus | None = None
        # The stored fits are held, so that the next guest shares them.
        self._names: object = None
        self._fits = StoredFits()

    def catch_up(self) -> None:
        found = self._store.meetings.find(self._store.keys.meeting_of(self.token) or "")
        self.is_admitted, meeting = found is not None, found or Meeting("")
        meeting = replace(meeting, focus=self.own_focus or meeting.focus, earlier=(), marks=())
        if (meeting.fits, meeting.refits) != self._names:
            self._fits = stored_fits(self._store, meeting)
            self._names = (meeting.fits, meeting.refits)
        is_hidden = self._hides or meeting.hides_results_from(self.guest)
        self.workspace = guest_workspace(meeting, self._fits, not is_hidden)

    def look(self, **focus: Any) -> None:
        self.own_focus = self.workspace.meeting.focus._replace(**focus)
        self.catch_up()

    def follow(self, following: bool) -> None:
        self.own_focus = None if following else self.workspace.meeting.focus
        self.catch_up()

    def hide(self, hidden: bool) -> None:
        """From this tab alone."""
        self._hides = hidden
        self.catch_up()

    @property
    def results_hidden(self) -> bool:
        return super().results_hidden or self._hides

    def _amend(self, change: Callable[[Meeting], Meeting]) -> None:
        if (meeting_id := self._store.keys.meeting_of(self.token)) is None:
            raise InputError(REFUSAL)
        self._store.meetings.amend(meeting_id, change)
        self.catch_up()
