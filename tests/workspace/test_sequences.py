"""Whatever people do, in whatever order, the workspace and the disk stay true."""

import pickle
import shutil
from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache
from itertools import count
from pathlib import Path
from tempfile import mkdtemp

import pytest
from hypothesis import HealthCheck, Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)

from semicomp_core import InputError, RhoPrior
from semicomp_core.assumptions.beliefs import BLIND, Agreement
from semicomp_core.jobs.job import Job, key_of
from semicomp_core.meetings import fits as files
from semicomp_core.meetings.meeting import Marks, Meeting
from semicomp_core.meetings.minutes import Minutes, NameInUse, Remark
from semicomp_core.plans.variant import Variant
from semicomp_core.workspace import fits, guest_copy
from semicomp_core.workspace import workspace as workspace_module
from semicomp_core.workspace.controls import DEFAULTS
from semicomp_core.workspace.desk import Desk
from semicomp_core.workspace.source import Source, read, sample_upload
from semicomp_core.workspace.storage import Writer
from semicomp_core.workspace.tabs import Guest
from semicomp_core.workspace.workspace import Workspace
from tests.workspace.server import Server, agree, give, upload

TABS = st.sampled_from([0, 1])
CHOICES = [
    ("covariates", ["x1"]),
    ("covariates", []),
    ("treatment", "2"),
    ("treatment", "1"),
    ("missing_covariates", "drop"),
    ("time_unit", "weeks"),
    ("time_unit", "days"),
    ("where", ["absent=1"]),  # It gives no trial.
    ("where", []),
]
MOVES = [{"seed": 2}, {"seed": 1}, {"model": "naive"}, {"burn_in": 20}, {"burn_in": None}]
MOVES += [{"with_others": True}, {"covariance_scale": 2.0}, {"covariance_scale": 1.0}]
NAMES = st.sampled_from(["Nurse", "Surgeon"])
ROWS = [
    Variant("Seed 3", {"seed": 3}),
    Variant("Without SIMULATED-A-1", {"where": ["id!=SIMULATED-A-1"]}),
]
# Of earlier fits, so low that short sequences reach it.
LIMIT = 2
digest_of = cache(lambda given: getattr(read(given).reading.trial, "digest", None))


@pytest.fixture(autouse=True)
def _low_limits(monkeypatch):
    for name in ("MOST_EARLIER", "MOST_DISCUSSED"):
        monkeypatch.setattr(fits, name, LIMIT)


def _refuse(*_):
    raise InputError("No space left on device.")


@dataclass
class Expected:
    """What the users of one meeting have done, noted apart from the code under test."""

    name: str | None = None
    kept: bool = False
    words: list[str] = field(default_factory=list)
    seen: bool = False
    # By pair of arms, and then by name: each range's reason, and whether no result had been shown.
    ranges: dict = field(default_factory=lambda: defaultdict(dict))
    # By pair of arms: the prior that is agreed, and the last that was agreed with no result shown.
    agreed: dict = field(default_factory=dict)
    blind: dict = field(default_factory=dict)

    @property
    def all_words(self):
        return self.words + [word for own in self.ranges.values() for word, _ in own.values()]


def arms_of(tab):
    """None until there is a trial."""
    asked = tab.workspace.meeting.question
    return asked and frozenset(asked[:2])


def kept_fits(workspace):
    return {(fit.key, fit.listed, fit.row) for fit in workspace.fits}


def in_brief(workspace):
    meeting = workspace.meeting
    return meeting.minutes, meeting.focus, meeting.blinded, workspace.controls


def numbers(results):
    return [
        (one.trial.name, one.trial.digest, one.curves.survival(one.times).sum()) for one in results
    ]


class Sequences(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.folder = Path(mkdtemp())
        self.server = Server(self.folder / "data")
        self.hosts, self.guests = [self.server.host(), self.server.host()], []
        self.meetings, self.erased, self.serials = {}, [], count()

    def teardown(self):
        self.server.store.settle()
        shutil.rmtree(self.folder)

    def expected(self, tab):
        return self.meetings.setdefault(tab.workspace.meeting.id, Expected())

    def new_word(self, tab):
        self.expected(tab).words.append(word := f"said-{next(self.serials)}-here")
        return word

    @initialize(together=st.booleans(), fit=st.booleans(), said=st.booleans(), kept=st.booleans())
    def begin(self, together, fit, said, kept):
        self.choose(0, "A")
        if kept:
            self.tick_or_untick_keep(0)
        if said:
            self.invite(0)
            self.agree(0, 0.6)
        if together:
            self.open_in_the_other_tab(1)
        if fit:
            self.server.finish()

    @rule(tab=TABS, name=st.sampled_from(["A", "B", "scenario1"]))
    def choose(self, tab, name):
        host = self.hosts[tab]
        host.choose(upload(name) if len(name) == 1 else sample_upload(name))
        expected, workspace = self.expected(host), host.workspace
        assert expected.name in (None, host.source.upload.name)
        if expected.name is None:
            assert (workspace.controls.values, workspace.meeting.focus.time) == (DEFAULTS, None)
        expected.name = host.source.upload.name

    @rule(tab=TABS, choice=st.sampled_from(CHOICES))
    def refine(self, tab, choice):
        host = self.hosts[tab]
        before = host.desk.id
        host.reread(Source.choosing, *choice)
        assert host.desk.id == before

    @rule(tab=TABS, changes=st.sampled_from(MOVES))
    def move(self, tab, changes):
        host = self.hosts[tab]
        if host.workspace.trial:
            slider = "bnp" if "covariance_scale" in changes else None
            host.apply(Workspace.moving, changes, slider)

    @rule(tab=TABS, time=st.sampled_from([10.0, 74.0]))
    def look(self, tab, time):
        if self.hosts[tab].workspace.trial:
            self.hosts[tab].look(time=time)

    @rule(tab=TABS)
    def see_a_preview(self, tab):
        if self.hosts[tab].lead_run:
            self.server.preview(self.hosts[tab])
            self.expected(self.hosts[tab]).seen = True

    @rule(tab=TABS)
    def see_the_results(self, tab):
        if self.hosts[tab].workspace.results and not self.hosts[tab].results_hidden:
            self.hosts[tab].see_results()
            self.expected(self.hosts[tab]).seen = True

    @rule(tab=TABS, variant=st.sampled_from(ROWS))
    def add_a_row(self, tab, variant):
        host = self.hosts[tab]
        waiting = set(host.workspace.missing_rows) if not host.runs else set()
        with suppress(InputError):  # There is no fit, no file or no such column.
            host.add_row(variant)
            names = {
                f"“{host.workspace.missing_rows[key].name}”" for key in waiting - {variant.key}
            }
            assert names.isdisjoint(host.runs)

    @rule(tab=TABS, changes=st.sampled_from(MOVES))
    def move_while_the_disk_is_full(self, tab, changes):
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(files, "write_analysis", _refuse)
            self.move(tab, changes)
            self.server.finish(*self.hosts)
            self.server.store.settle()

    @rule(tab=TABS, name=NAMES, replaces=st.booleans())
    def enter_a_range(self, tab, name, replaces):
        """Under a name that may be a guest's, in another letter case."""
        host = self.hosts[tab]
        if arms_of(host) is None:
            return
        is_taken = name.casefold() in self.expected(host).ranges[arms_of(host)]
        try:
            self.give(host, name.upper())
            assert not is_taken
        except NameInUse as refusal:
            assert is_taken
            if replaces:
                self.give(host, name.upper(), replacing=refusal.holder)

    def give(self, tab, name, **more):
        expected, word = self.expected(tab), f"reason-{(serial := next(self.serials))}-here"
        own = tab.own_range
        give(tab, name, 0, (serial % 97 + 1) / 100, word, **more)
        self.forget(tab, own.name if own else name)
        expected.ranges[arms_of(tab)][name.casefold()] = (word, not expected.seen)

    def forget(self, tab, name):
        if gone := self.expected(tab).ranges[arms_of(tab)].pop(name.casefold(), None):
            self.erased.append(gone[0])

    @precondition(lambda self: self.guests)
    @rule(name=NAMES)
    def a_guest_gives_or_changes_their_range(self, name):
        guest, _ = self.guests[-1]
        if guest.is_admitted and arms_of(guest):
            with suppress(NameInUse):
                self.give(guest, name)

    @rule(tab=TABS)
    def remove_a_range(self, tab):
        host = self.hosts[tab]
        for first in host.workspace.minutes.experts[:1]:
            host.withdraw_range(first)
            self.forget(host, first.name)

    @rule(tab=TABS, upper=st.sampled_from([0.3, 0.6, 0.9]))
    def agree(self, tab, upper):
        host, prior = self.hosts[tab], RhoPrior.uniform(0, upper)
        if arms := arms_of(host):
            agree(host, prior)
            expected = self.expected(host)
            expected.agreed[arms] = prior
            expected.blind |= {} if expected.seen else {arms: prior}

    @rule(tab=TABS)
    def correct_the_notes_in_a_stale_tab(self, tab):
        """Its field lacks the last words, which another tab wrote."""
        host = self.hosts[tab]
        first, *later = host.workspace.minutes.notes.split("\n\n")
        if later:
            self.expected(host).words.remove(first)
            self.erased.append(first)
            host.record(Minutes.with_notes, first, self.new_word(host))

    @rule(all_of_them=st.booleans())
    def let_a_fit_end(self, all_of_them):
        self.server.finish() if all_of_them else self.server.queue.step()

    @rule(tab=TABS)
    def cancel(self, tab):
        host = self.hosts[tab]
        before = numbers(host.workspace.results[:1])
        host.apply(Workspace.cancelling, host.workspace.fitted_with)
        self.server.finish(host)
        assert (host.runs, numbers(host.workspace.results[:1])) == ({}, before)

    @rule(tab=TABS, changes=st.sampled_from(MOVES))
    def move_and_cancel(self, tab, changes):
        """Apart, the two seldom meet while a fit is on its way."""
        self.move(tab, changes)
        self.cancel(tab)

    @rule(tab=TABS)
    def fit_again(self, tab):
        self.hosts[tab].apply(Workspace.retrying)

    @rule(tab=TABS)
    def bring_back(self, tab):
        host = self.hosts[tab]
        for oldest in list(host.workspace.earlier.values())[-1:]:
            host.apply(Workspace.bringing_back, key_of(oldest))
            assert key_of(host.workspace.results[0]) == key_of(oldest)
            assert not host.workspace.outdated_by

    @rule(tab=TABS)
    def tick_or_untick_keep(self, tab):
        host = self.hosts[tab]
        if host.source and not host.source.upload.sample:
            expected = self.expected(host)
            expected.kept = not expected.kept
            host.keep_file(expected.kept)

    @rule(tab=TABS)
    def write_notes(self, tab):
        """From a field that was drawn empty."""
        self.hosts[tab].record(Minutes.with_notes, "", self.new_word(self.hosts[tab]))

    @rule(tab=TABS, hidden=st.booleans())
    def hide(self, tab, hidden):
        self.hosts[tab].hide(hidden)

    @precondition(lambda self: len(self.guests) < 2)
    @rule(tab=TABS)
    def invite(self, tab):
        guest = self.server.guest(self.hosts[tab], key=f"guest {next(self.serials)}")
        if arms_of(guest):
            self.give(guest, guest.guest)
        self.guests.append((guest, self.hosts[tab].desk.id))

    @precondition(lambda self: self.guests)
    @rule()
    def a_guest_speaks_twice(self):
        guest, _ = self.guests[-1]
        remark = Remark("Nurse", self.new_word(guest))
        if guest.is_admitted:
            guest.add_remark(remark)
            guest.add_remark(remark)
        else:
            with pytest.raises(InputError, match="revoked"):
                guest.add_remark(remark)

    @rule(tab=TABS)
    def open_in_the_other_tab(self, tab):
        """It is also what a refresh does."""
        other = self.hosts[1 - tab]
        if other.desk.row or other.source:
            self.hosts[tab].close()
            self.hosts[tab] = self.server.host(other.desk.id)

    @rule(tab=TABS)
    def go_back(self, tab):
        for desk in self.hosts[tab].other_files[:1]:
            self.hosts[tab].open(desk.id)

    @rule(tab=TABS, whose=TABS)
    def delete(self, tab, whose):
        meeting_id = self.hosts[whose].desk.id
        self.hosts[tab].delete(meeting_id)
        self.erased += self.meetings.pop(meeting_id, Expected()).all_words

    @rule()
    def restart(self):
        stored = [host.desk.id if host.desk.row else None for host in self.hosts]
        self.server = self.server.restart()
        self.hosts = [self.server.host(meeting_id) for meeting_id in stored]
        store = self.server.store
        self.guests = [(Guest(store, old.token, old.guest), own) for old, own in self.guests]

    @invariant()
    def all_is_true(self):
        for host in self.hosts:
            self.server.wait_until_stored(host, fitting=False)
        for tab in (*self.hosts, *(guest for guest, _ in self.guests)):
            tab.catch_up()
        self.what_is_on_show_belongs_to_the_trial()
        self.each_comparison_has_what_was_said_of_it()
        self.guests_stay_with_their_meeting()
        self.the_disk_holds_only_what_is_wanted()
        self.a_restart_brings_back_the_same()

    def what_is_on_show_belongs_to_the_trial(self):
        for host in self.hosts:
            workspace, expected = host.workspace, self.expected(host)
            assert host.failure is None
            extra = [fit for fit in workspace.fits if not (fit.row or fit in workspace.on_show)]
            with_rows = {fit.row[0] for fit in workspace.fits if fit.row}
            extra = [fit for fit in extra if fit.listed and fit.key not in with_rows]
            assert len([fit for fit in extra if not fit.discussed]) < LIMIT or not workspace.on_show
            assert (len(extra) <= 2 * LIMIT, len(with_rows) <= fits.MOST_WITH_ROWS) == (True, True)
            assert all(workspace.minutes.all_notes.count(word) == 1 for word in expected.words)
            assert workspace.minutes.all_notes.count("said-") == len(expected.words)
            assert all(fit.result.trial.name == expected.name for fit in workspace.fits)
            assert all(result.trial is workspace.trial for result in workspace.results)
            if workspace.source and workspace.trial:
                assert workspace.trial.digest == digest_of(workspace.source.upload)
            if workspace.results and not workspace.outdated_by:
                job = Job(workspace.trial, workspace.controls.checked())
                assert job.is_done_by(workspace.results[0])
            assert bool(host.runs or workspace.setbacks) == bool(workspace.lacking)

    def each_comparison_has_what_was_said_of_it(self):
        for host in self.hosts:
            minutes, expected, arms = host.workspace.minutes, self.expected(host), arms_of(host)
            ranges = {
                one.name.casefold(): (one.reason, one.timing == BLIND) for one in minutes.experts
            }
            assert (ranges, minutes.agreed) == (expected.ranges[arms], expected.agreed.get(arms))
            if arms in expected.blind:
                assert (minutes.blind.prior, minutes.blind.timing) == (expected.blind[arms], BLIND)
            if minutes.agreement and minutes.agreement.timing == BLIND:
                assert minutes.agreed == expected.blind[arms]
            assert not [word for word in self.erased if word in repr(minutes)]

    def guests_stay_with_their_meeting(self):
        for guest, meeting_id in self.guests:
            assert guest.is_admitted == bool(self.server.store.meetings.find(meeting_id))
            for host in self.hosts:
                if host.desk.id == meeting_id and host.workspace.trial:
                    shown = [] if guest.results_hidden else host.workspace.results
                    own, hosts = (tab.workspace.minutes for tab in (guest, host))
                    assert replace(own, variants=()) == replace(hosts, variants=())
                    trials = [fit.result.trial for fit in guest.workspace.fits]
                    assert b"SIMULATED-" not in pickle.dumps([own, trials])
                    if shown or guest.results_hidden:
                        assert numbers(guest.workspace.results) == numbers(shown)
                    digests = {result.trial.digest for result in guest.workspace.results}
                    assert digests <= {host.workspace.trial.digest}

    def the_disk_holds_only_what_is_wanted(self):
        disk, store = self.server.disk(), self.server.store
        assert not [word for word in self.erased if word.encode() in disk]
        for name in "AB":
            kept = [one for one in self.meetings.values() if one.kept and one.name[0] == name]
            assert disk.count(f"SIMULATED-{name}-70".encode()) == len(kept)
        rows = store.meetings.all()
        assert {row.id for row in rows} <= set(self.meetings)
        names = {name: row.id for row in rows for name in row.stored_fits}
        assert {path.stem for path in store.folder.glob("fits/*")} == set(names)
        for name, meeting_id in names.items():
            assert store.fits.get(name).result.trial.name == self.meetings[meeting_id].name

    def a_restart_brings_back_the_same(self):
        copy = shutil.copytree(self.server.store.folder, self.folder / "copy")
        again = Server(copy)
        for host in self.hosts:
            before = host.workspace
            if before.results or before.minutes != Minutes() or self.expected(host).kept:
                after = (reopened := again.host(host.desk.id)).workspace
                # With no file and no fit yet of the new arms, it opens on the comparison before.
                arms = arms_of(reopened)
                if arms != arms_of(host):
                    assert len(after.minutes.experts) == len(self.expected(host).ranges[arms])
                    assert (before.results, self.expected(host).kept) == ([], False)
                    continue
                assert in_brief(after) == in_brief(before) or not before.results
                assert after.minutes == before.minutes
                if before.results:
                    assert numbers(after.results) == numbers(before.results)
                    assert kept_fits(after) >= {
                        own for own in kept_fits(before) if own[1] or own[2]
                    }
                if self.expected(host).kept:
                    assert after.source.upload == before.source.upload
        again.store.settle()
        shutil.rmtree(copy)


def run(examples, **more):
    chosen = settings(
        max_examples=examples,
        stateful_step_count=30,
        derandomize=True,
        deadline=None,
        database=None,
        suppress_health_check=list(HealthCheck),
        **more,
    )
    run_state_machine_as_test(Sequences, settings=chosen)


@pytest.mark.parametrize("examples", [15, pytest.param(150, marks=pytest.mark.long)])
def test_any_sequence_of_actions(examples):
    run(examples, phases=[Phase.generate])


@pytest.mark.long
@pytest.mark.parametrize(
    ("owner", "name", "planted"),
    [
        (Writer, "write", lambda writer, workspace: None),
        (Desk, "keep_file", lambda desk, keep, real=Desk.keep_file: keep and real(desk, keep)),
        (Workspace, "cancelling", lambda workspace, back_to: workspace),
        (Minutes, "with_notes", lambda minutes, before, typed: Minutes(notes=typed)),
    ],
)
def test_a_planted_fault_is_found(monkeypatch, owner, name, planted):
    monkeypatch.setattr(owner, name, planted)
    with pytest.raises(AssertionError):
        run(150, phases=[Phase.generate], report_multiple_bugs=False)


ENTER, AGREE, SEE = ("enter_a_range", 0, "Nurse", True), ("agree", 0, 0.3), ("see_the_results", 0)
FINISH = ("let_a_fit_end", True)
# For each kind of fault in the record: the fault, and the shortest steps that should show it.
FAULTS = {
    "copied text": (
        (Agreement, "referring_to", lambda agreement, experts: agreement),
        [ENTER, AGREE, ENTER],
    ),
    "one list of ranges": (
        (Minutes, "comparing", lambda minutes, before, after: minutes),
        [ENTER, ("refine", 0, ("treatment", "2"))],
    ),
    "replaced unasked": (
        (Minutes, "_range_named", lambda minutes, name: None),
        [ENTER, ("enter_a_range", 0, "Nurse", False)],
    ),
    "false blindness": ((Meeting, "timing_for", lambda meeting, guest: BLIND), [SEE, ENTER]),
    "lost blind agreement": (
        (Minutes, "_noting_blind", lambda now, *_: replace(now, blind=now.agreement)),
        [AGREE, SEE, ("agree", 0, 0.9)],
    ),
    "a cell for guests": (
        (guest_copy, "_rows", lambda variants, *_: [(one.key, one) for one in variants]),
        [("add_a_row", 0, ROWS[1]), ("invite", 0)],
    ),
    "lost rows": (
        (fits, "Marks", lambda *marks, real=Marks, **more: real(*marks[:4], **more)),
        [("add_a_row", 0, ROWS[0]), FINISH, ("move", 0, {"seed": 2}), FINISH],
    ),
    "no limit": (
        (workspace_module, "within_limits", lambda kept, *_: tuple(kept)),
        [step for move in MOVES[:3] for step in (("move", 0, move), FINISH)],
    ),
    "cancelled rows restart": (
        (Workspace, "varying_since", lambda now, before: now.varying(now.on_show[0].key)),
        [("add_a_row", 0, ROWS[0]), ("cancel", 0), ("add_a_row", 0, ROWS[1])],
    ),
    "no second try": (
        (Writer, "_may_retry", lambda writer, part: False),
        [("move_while_the_disk_is_full", 0, {"seed": 2})],
    ),
}


def follow(steps):
    machine = Sequences()
    try:
        for name, *arguments in [("begin", False, True, False, False), ("look", 0, 10.0), *steps]:
            getattr(machine, name)(*arguments)
            machine.all_is_true()
    finally:
        machine.teardown()


@pytest.mark.long
@pytest.mark.parametrize("kind", FAULTS)
def test_each_kind_of_fault_in_the_record_breaks_an_invariant(monkeypatch, kind):
    planted, steps = FAULTS[kind]
    follow(steps)
    monkeypatch.setattr(*planted)
    with pytest.raises(AssertionError):
        follow(steps)
