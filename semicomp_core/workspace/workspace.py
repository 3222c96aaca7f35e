"""What one meeting's host is working on. An action is a function from one workspace to the next."""

import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

from semicomp_core.analysis.estimates import assuming
from semicomp_core.analysis.previews import Preview
from semicomp_core.analysis.record import Analysis, said_in
from semicomp_core.analysis.result import Result
from semicomp_core.assumptions.beliefs import same_arms
from semicomp_core.assumptions.registry import Assumptions
from semicomp_core.errors import InputError
from semicomp_core.jobs.job import FitKey, Job, key_of, keys_of
from semicomp_core.jobs.schedule import Schedule
from semicomp_core.meetings.meeting import Meeting, Question
from semicomp_core.meetings.minutes import Minutes
from semicomp_core.models.registry import BEST, on_offer
from semicomp_core.models.settings import Settings
from semicomp_core.plans.options import READING, Keys
from semicomp_core.plans.variant import Variant
from semicomp_core.reading.api import load_mapping
from semicomp_core.sentences.beliefs import belief_cautions
from semicomp_core.sentences.comparison import distinct_names, incomparable
from semicomp_core.sentences.names import trial_in_counts
from semicomp_core.trial import Trial, patients_digest
from semicomp_core.workspace.controls import DEFAULTS, Controls
from semicomp_core.workspace.fits import Fit, StoredFits, to_store, within_limits
from semicomp_core.workspace.source import Source, read, upload_read_as

CANCELLED = "The fit was cancelled."
NEEDS_FILE = "This row reads a file that is not at hand. Choose the file, or open the plan, again."
_UNREADABLE = "Its file or its settings do not go with this analysis."


def reading_key(primary: Trial, changes: Keys) -> tuple[str, str]:
    reading = {key: value for key, value in changes.items() if key in READING}
    return primary.digest, json.dumps(reading, sort_keys=True)


def _is_other_comparison(before: Question, asked: Question, minutes: Minutes) -> bool:
    """The same patients under new labels are not, unless those labels have ranges of their own."""
    is_known = any(same_arms(arms, asked[:2]) for arms, _ in minutes.comparisons)
    return not same_arms(before[:2], asked[:2]) and (is_known or before.digest != asked.digest)


class Unfinished(NamedTuple):
    """The first curves seen of a trial. They are the reference if the user moves on at once."""

    preview: Preview
    asked: Settings


@dataclass(frozen=True, eq=False)
class Workspace:
    """What is on show is never kept: it follows from the trial, the controls and the fits.

    Attributes:
        meeting: All that outlives the server, but for the files.
        source: The trial's file, while it is at hand.
        opened: The fit that supplies the trial when it is not.
        fits: The one that was on show last comes last.
        fitted_with: The controls whose fit was on show last.
        reference: The fit chosen to compare with. None: the one that was on show before.
        varied: The fit whose variants and subgroups are being fitted.
        waiting: The keys of its rows that are left until all are asked for.
        trials: Variants' trials by `reading_key`, for when their files are not at hand.
        stored_rows: The fits with which rows were opened, for the `Schedule`.
        setbacks: Why a fit that is wanted is not on its way.
        drafts: What has been typed or picked, and is not part of the minutes.
    """

    meeting: Meeting
    source: Source | None = None
    opened: Analysis | None = None
    fits: tuple[Fit, ...] = ()
    fitted_with: Controls | None = None
    reference: FitKey | None = None
    unfinished: Unfinished | None = None
    varied: FitKey | None = None
    waiting: frozenset[str] = frozenset()
    trials: Mapping[tuple[str, str], Trial] = field(default_factory=dict)
    stored_rows: Mapping[tuple[FitKey, str], FitKey] = field(default_factory=dict)
    setbacks: Mapping[FitKey, str] = field(default_factory=dict)
    drafts: Mapping[str, Any] = field(default_factory=dict)

    @classmethod
    def reopening(cls, meeting: Meeting, stored: StoredFits) -> "Workspace":
        if not stored.shown:
            return cls(meeting)
        controls = Controls.behind([fit.result for fit in stored.shown])
        meeting = replace(meeting, controls=meeting.controls or controls.values)
        return cls(meeting, None, stored.shown[0], fitted_with=controls).restoring(stored)

    # What follows from it.

    @property
    def trial(self) -> Trial | None:
        if self.source:
            return self.source.reading.trial
        return self.opened.result.trial if self.opened else None

    @property
    def minutes(self) -> Minutes:
        return self.meeting.minutes

    @cached_property
    def controls(self) -> Controls:
        return Controls(DEFAULTS | self.meeting.controls)

    @cached_property
    def assumptions(self) -> Assumptions:
        """A departure is set aside while it cannot bear on the trial, since no control shows it."""
        departure = self.meeting.focus.assumptions.departure
        bears = departure and self.trial and departure.bears_on(self.trial)
        return Assumptions(self.minutes.rho_prior, departure if bears else None)

    @property
    def cautions(self) -> list[str]:
        """Those of the findings, which the meeting needs before there is a fit."""
        asked = self.meeting.question
        return belief_cautions(self.minutes, asked and asked.covariates, asked and asked[:2])

    @cached_property
    def on_show(self) -> list[Fit]:
        """The chosen model's fit and then any others: of the controls, or else of those before."""
        for controls in filter(None, (self.controls, self.fitted_with)):
            found = [self._find(settings) for settings in controls.settings]
            if found and (lead := found[0]):
                model = lead.result.settings.model
                return [lead, *(one for one in found if one and one.result.settings.model != model)]
        return []

    @property
    def results(self) -> list[Result]:
        return [fit.result for fit in self.on_show]

    @property
    def outdated_by(self) -> list[str]:
        """How the controls have moved since they gave the results."""
        before = self.fitted_with if self.on_show else None
        return self.controls.changes_from(before) if before else []

    @property
    def analysis(self) -> Analysis:
        """The fit on show, under what is assumed and with all that has been said."""
        stored, time = self.on_show[0].stored, self.meeting.focus.time
        said: dict[str, Any] = said_in(self.minutes) | {"notes": self.minutes.all_notes}
        said |= {"refits": self.refits, "unfitted": self._unfitted}
        return replace(stored, result=assuming(stored.result, self.assumptions), time=time, **said)

    @cached_property
    def _listed(self) -> list[Result]:
        return [fit.result for fit in reversed(self.fits) if fit.listed]

    @property
    def earlier(self) -> dict[str, Result]:
        """Those that have been on show, the latest first, under names that differ."""
        named: dict[str, Result] = {}
        for name, result in zip(distinct_names(self._listed), self._listed, strict=True):
            named[f"{name} ({len(named) + 1})" if name in named else name] = result
        return named

    def reference_for(self, on_show: Result | None) -> Result | None:
        """`on_show` is None while the curves are a preview."""
        if (trial := self.trial) is None:
            return None
        others = [one for one in self._listed if one is not on_show]
        others = [one for one in others if not incomparable(trial, one.trial)]
        chosen = [one for one in others if key_of(one) == self.reference]
        alike = [one for one in others if patients_digest(one.trial) == patients_digest(trial)]
        return next(iter(chosen + alike), None)

    @property
    def rough_reference(self) -> Preview | None:
        return self.unfinished.preview if self.unfinished and self._unfinished_reference() else None

    @property
    def awaits_fit(self) -> bool:
        """Whether the chosen model's fit is still to come, and is the first of those lacking."""
        wanted = self.controls.settings[:1]
        first = next(iter(self.due.values()), None)
        return first is not None and first.settings in wanted

    def trial_of(self, variant: Variant) -> Trial:
        primary = self.results[0].trial
        if not variant.reading:
            return primary
        if self.source and self.source.has_files_of(variant):
            return self.source.trial_of(variant)
        if trial := self.trials.get(reading_key(primary, variant.reading)):
            return trial
        raise InputError(NEEDS_FILE)

    @cached_property
    def _schedule(self) -> Schedule | None:
        if not self.on_show:
            return None
        at_hand, variants = [fit.result for fit in self.fits], self.minutes.variants
        return Schedule(self.results[0], variants, self.trial_of, at_hand, stored=self.stored_rows)

    @property
    def _row_fits(self) -> list[Result]:
        return list(self._schedule.found.values()) if self._schedule else []

    @cached_property
    def refits(self) -> dict[str, Result]:
        return self._schedule.refits if self._schedule else {}

    @property
    def missing_rows(self) -> dict[str, Job]:
        return self._schedule.missing if self._schedule else {}

    @property
    def obstacles(self) -> dict[str, str]:
        """They may quote the file, so they are for the host alone."""
        return self._schedule.obstacles if self._schedule else {}

    @property
    def _unfitted(self) -> dict[str, str]:
        jobs = {key: job.key for key, job in self.missing_rows.items()}
        failed = {key: self.setbacks[job] for key, job in jobs.items() if job in self.setbacks}
        return failed | {k: _UNREADABLE for k, why in self.obstacles.items() if why != NEEDS_FILE}

    @cached_property
    def lacking(self) -> dict[str, Job]:
        """The fits that are wanted and not at hand, by name, the most urgent first."""
        if (trial := self.trial) is None:
            return {}
        wanted = [
            (on_offer()[settings.model].label, settings) for settings in self.controls.settings
        ]
        if reference := self._unfinished_reference():
            wanted.insert(1, ("The reference", reference))
        jobs = {name: Job(trial, settings) for name, settings in wanted if not self._find(settings)}
        if self._fits_rows and not self.outdated_by:
            for key, job in self.missing_rows.items():
                if key not in self.waiting and job.key not in [one.key for one in jobs.values()]:
                    jobs.setdefault(f"“{job.name}”", job)
        for result in self.results:
            jobs = {name: job.going_on_from(result) for name, job in jobs.items()}
        return jobs

    @property
    def due(self) -> dict[str, Job]:
        """Those of them that have met no setback."""
        return {name: job for name, job in self.lacking.items() if job.key not in self.setbacks}

    @property
    def _fits_rows(self) -> bool:
        return bool(self.on_show) and self.varied in keys_of(self.results[0])

    @property
    def to_store(self) -> StoredFits:
        return to_store(self.fits, self.on_show, self.refits, self.reference)

    def _find(self, settings: Settings) -> Fit | None:
        if self.trial is None:
            return None
        job = Job(self.trial, settings)
        return next((fit for fit in self.fits if job.is_done_by(fit.result)), None)

    def _unfinished_reference(self) -> Settings | None:
        first, wanted = self.unfinished, self.controls.settings
        if not (first and wanted and first.asked != wanted[0]):
            return None
        return first.asked

    # Actions.

    def with_meeting(self, meeting: Meeting) -> "Workspace":
        now = replace(self, meeting=meeting)
        if self.on_show and meeting.minutes != self.minutes:
            return now._with_fit(self.on_show[0]._replace(discussed=True))
        return now

    def amending(self, **parts: Any) -> "Workspace":
        return self.with_meeting(replace(self.meeting, **parts))

    def recording(self, change: Callable[..., Minutes], *arguments: object) -> "Workspace":
        return self.with_meeting(self.meeting.with_minutes(change(self.minutes, *arguments)))

    def planning(self, time: float | None) -> "Workspace":
        """It becomes the time in view."""
        if self.meeting.results_seen:
            raise InputError("A result has been shown, so no time can now be fixed beforehand.")
        return self._timed(time)

    def moving(self, changes: dict[str, Any], on_show: str | None = None) -> "Workspace":
        return self.amending(controls=self.controls.moved(changes, on_show).values)

    def running_on(self, reached: Settings, iterations: int) -> "Workspace":
        run = {"iterations": iterations, "burn_in": reached.discarded, "thin": reached.stride}
        return self.moving(run)

    def cancelling(self, back_to: Controls | None) -> "Workspace":
        """Stop all that is on its way, and put the controls back where the results were."""
        now = replace(self, unfinished=None, varied=None)
        now = now.amending(controls=back_to.values) if back_to else now
        now = now.moving({"with_others": False}) if now.lacking else now
        return replace(now, setbacks={job.key: CANCELLED for job in now.lacking.values()})

    def retrying(self) -> "Workspace":
        return replace(self, setbacks={})

    def varying(self, key: FitKey) -> "Workspace":
        return replace(self, varied=key, waiting=frozenset())

    def varying_since(self, before: "Workspace") -> "Workspace":
        """Fit the rows that are new. Those that were waiting, as after Cancel, go on waiting."""
        missing = frozenset(before.missing_rows)
        waiting = missing & before.waiting if before._fits_rows else missing
        return replace(self, varied=key_of(before.results[0]), waiting=waiting)

    def forgetting_earlier(self) -> "Workspace":
        """With only the fits on show, and their rows."""
        needed = [*self.results, *self._row_fits]
        if not needed:
            raise InputError("No fit is on show. Delete the earlier ones once there is one.")
        fits = tuple(fit for fit in self.fits if fit.result in needed)
        return replace(self, fits=fits, reference=None)

    def comparing_with(self, key: FitKey | None) -> "Workspace":
        return replace(self, reference=key)

    def bringing_back(self, key: FitKey) -> "Workspace":
        """With the reading that it came from."""
        if (fit := next((one for one in self.fits if key_of(one.result) == key), None)) is None:
            raise InputError("That fit is no longer among the earlier ones.")
        source, controls = fit.source or self.source, Controls.behind([fit.result])
        if fit.source and self.source:
            source = fit.source.after(self.source)
        elif source and not fit.source and fit.stored.mapping:
            mapping = load_mapping(fit.stored.mapping.encode())
            source = read(upload_read_as(source.upload, mapping), source)
        # A model that a slider held stays so, and one that the user named stays named.
        held = (self.controls["held"] or self.controls.chooses_model) and controls[
            "until_converged"
        ]
        kept = {
            "with_others": self.controls["with_others"],
            "held": held and not controls.chooses_model,
        }
        now = replace(self, source=source, opened=None if source else fit.stored)
        return now.amending(controls=controls.values | kept)

    def seeing(self, preview: Preview) -> "Workspace":
        first, wanted = self.unfinished, self.controls.settings
        if wanted and not self.reference_for(None) and (not first or first.asked == wanted[0]):
            return replace(self, unfinished=Unfinished(preview, wanted[0]))
        return self

    def receiving(self, result: Result) -> "Workspace":
        """One that comes too late, for another reading, is dropped."""
        trials = [self.trial, *(one.trial for one in self.missing_rows.values())]
        own = [one for one in trials if one and Job(one, result.requested).is_done_by(result)]
        if not own:
            return self
        # The primary trial's names are given as the workspace settles.
        stored = Analysis(result=result if own[0] is self.trial else result.for_trial(own[0]))
        same = (fit for fit in self.fits if key_of(fit.result) == key_of(result))
        return self._with_fit(next(same, Fit(stored))._replace(stored=stored))

    def failing(self, job: Job, cause: str) -> "Workspace":
        return replace(self, setbacks={**self.setbacks, job.key: cause})

    def resting(self) -> "Workspace":
        """Without the fits that are not on show, until `restoring` brings them from the disk."""
        return replace(self, fits=tuple(self.on_show))

    def restoring(self, stored: StoredFits) -> "Workspace":
        fits, reference = stored.restored()
        held = {fit.key: fit for fit in self.fits}
        by_key = {fit.key: fit.result for fit in fits}
        rows = {fit.row: fit.result for fit in fits if fit.row}
        rows |= {(fits[-1].key, key): fit.result for key, fit in stored.refits.items()}
        variants = {variant.key: variant for variant in self.minutes.variants}
        trials = {
            reading_key(by_key[primary].trial, variants[key].reading): result.trial
            for (primary, key), result in rows.items()
            if key in variants
        }
        return replace(
            self,
            fits=tuple(held.get(fit.key, fit) for fit in fits),
            reference=reference,
            trials={**trials, **self.trials},
            stored_rows={row: key_of(result) for row, result in rows.items()},
        )

    # What must hold after every action.

    def settled(self) -> "Workspace":
        if (trial := self.trial) is None:
            now = self
            if self.source and not self.meeting.question:
                now = self.amending(title=f"{self.source.upload.name} · {self.source.in_counts}")
            return replace(now, setbacks={})
        now = replace(self, fits=tuple(self._as_read(fit, trial) for fit in self.fits))
        now = now._asking(trial)._holding_only_what_suits(trial)
        if now.unfinished and now.unfinished.preview.trial is not trial:
            now = replace(now, unfinished=None)
        if (asked := now._unfinished_reference()) and (reference := now._find(asked)):
            now = replace(now, unfinished=None)._with_fit(reference._replace(listed=True))
        if now.controls.settings and now._find(now.controls.settings[0]):
            first = now.unfinished if now._unfinished_reference() else None
            now = replace(now, fitted_with=now.controls, unfinished=first)
        if now.on_show:
            now = now._with_fit(now.on_show[0]._replace(listed=True))
        return now._trimmed()

    def _as_read(self, fit: Fit, trial: Trial) -> Fit:
        """A fit of these data takes their names and their mapping as they now stand."""
        mapping, recipe = (self.opened.mapping, self.opened.recipe) if self.opened else (None, None)
        if self.source:
            mapping, recipe = self.source.reading.mapping.to_json(), self.source.recipe
        then = fit.result.trial, fit.stored.mapping, fit.stored.recipe
        is_current = then == (trial, mapping, recipe)
        if is_current or not Job(trial, fit.result.requested).is_done_by(fit.result):
            return fit._replace(source=self.source) if is_current else fit
        stored = Analysis(result=fit.result.for_trial(trial), mapping=mapping, recipe=recipe)
        return fit._replace(stored=stored, source=self.source)

    def _asking(self, trial: Trial) -> "Workspace":
        now, before = self, self.meeting.question
        if before and before.time_unit not in (None, trial.time_unit):
            now = self._timed(None)  # A time that was chosen in days was not chosen in months.
            now = now.amending(minutes=replace(now.minutes, plan=None))
        asked = Question.about(trial)
        if before and _is_other_comparison(before, asked, now.minutes):
            minutes = now.minutes.comparing(before[:2], asked[:2])
            now = replace(now, meeting=now.meeting.with_minutes(minutes))
        unfitted = f"{trial.name} · {trial_in_counts(trial)} · not fitted yet"
        title = now.meeting.title if now.meeting.fits else unfitted
        return now.amending(question=asked, title=title)

    def _holding_only_what_suits(self, trial: Trial) -> "Workspace":
        """A slider holds a model only once it has been on show for these very data.

        One that was chosen for other data, or that drew a first preview, may not suit them.
        """
        models = {one.settings.model for one in self._listed if one.trial.digest == trial.digest}
        if self.controls["held"] and self.controls["model"] not in models:
            return self.moving({"model": BEST.name})
        return self

    def _timed(self, time: float | None) -> "Workspace":
        minutes = replace(self.minutes, planned_time=time)
        return self.amending(minutes=minutes, focus=self.meeting.focus._replace(time=time))

    def _with_fit(self, fit: Fit) -> "Workspace":
        others = [one for one in self.fits if key_of(one.result) != key_of(fit.result)]
        return replace(self, fits=(*others, fit))

    def _trimmed(self) -> "Workspace":
        found = self._schedule.found if self._schedule else {}
        rows = {result: key for key, result in found.items() if result not in self.results}
        fits = [
            fit._replace(row=(self.on_show[0].key, rows[fit.result]))
            if fit.result in rows and not fit.row
            else fit
            for fit in self.fits
        ]
        asked = filter(None, map(self._find, self.controls.settings))
        needed = [self.reference, *map(key_of, rows), *(fit.key for fit in (*self.on_show, *asked))]
        kept = within_limits(fits, needed, [variant.key for variant in self.minutes.variants])
        wanted = {job.key for job in self.lacking.values()}
        setbacks = {key: cause for key, cause in self.setbacks.items() if key in wanted}
        return replace(self, fits=kept, setbacks=setbacks)
