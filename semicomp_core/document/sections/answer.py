"""The headline, which a clinician should be able to repeat: the risks among survivors, when a
difference is clear, what that rests on, and the cautions."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from semicomp_core import figures
from semicomp_core.analysis.estimates import Estimates, at_rho, cached, tau_at
from semicomp_core.analysis.previews import Preview
from semicomp_core.analysis.record import Analysis
from semicomp_core.analysis.remarks import variant_warnings
from semicomp_core.analysis.result import Result
from semicomp_core.analysis.sensitivity import finding
from semicomp_core.analysis.tipping import tipping_points
from semicomp_core.analysis.verdict import Period, Verdict, clear_periods, verdict_at
from semicomp_core.assumptions.delta import Delta
from semicomp_core.assumptions.registry import PAPERS_VALUES
from semicomp_core.assumptions.rho import Rho
from semicomp_core.document.blocks import Block, Box, Figure, Heading, Picture, Text
from semicomp_core.document.paragraph import declaration
from semicomp_core.document.section import LongRows, Section
from semicomp_core.document.sections.blind import blind_answer
from semicomp_core.document.sections.checks import misfit
from semicomp_core.estimands.round_times import round_ends
from semicomp_core.figures.hundred import hundred_html
from semicomp_core.notices import READER, Notice, hint, joined, worded
from semicomp_core.number_formats import Side, capitalized, continuing, counted, value_range
from semicomp_core.reading.dropout import dropout_doubt
from semicomp_core.reading.scans.heaps import unequal_scans
from semicomp_core.sentences.beliefs import (
    belief_cautions,
    belief_in_brief,
    belief_source,
    blindness,
)
from semicomp_core.sentences.counts import everyone, survivor_counts
from semicomp_core.sentences.intervals import hedged
from semicomp_core.sentences.names import departure_notice, model_name, trial_names
from semicomp_core.sentences.timing import found_or_not, timing_sentence
from semicomp_core.sentences.verdicts import MANY_TIMES, verdict_in_words
from semicomp_core.trial import (
    REGARDLESS,
    Trial,
    arm_name,
    rounded_time,
    time_in_words,
    timing_label,
)

_MOST_PERIODS = 2
_FAILED = {
    True: "the model fails a check, though a model-free estimate agrees",
    False: "the model fails a check, and a model-free estimate disagrees",
    None: "the model fails a check",
}


class Answer(NamedTuple):
    """In the order in which it is read. All the patients come between the first two parts."""

    lead: str
    survivors: str
    basis: str
    caution: str = ""

    def __str__(self) -> str:
        return " ".join(filter(None, self))


class AnswerSection(Section):
    def blocks(self) -> Iterator[Block]:
        analysis, fit, departure = self.analysis, self.fit, self.fit.assumptions.departure
        yield Heading("The answer")
        yield answer_box(analysis)
        yield Text(timing_sentence(self.trial), "quiet", anchor="progression-timing")
        declared = Text(declaration(analysis), "quiet", anchor="plan")
        yield Box([declared], "caution") if analysis.departs_in else declared
        if not fit.diagnostics().converged:
            yield Box([Text(fit.diagnostics().verdict, lead="Provisional.")], "caution")
        if departure:
            scope = (
                f"The risks and τ in this report are for {departure.words(self.trial)}, unless "
                f"another value is named. The method's paper has {PAPERS_VALUES}."
            )
            yield Box([Text(scope, lead=departure_notice(fit))], "caution")
        yield from (Box([Text(caution)], "caution") for caution in cautions(analysis))
        if not self.in_full:  # A command tells them.
            yield Box(list(map(Text, fit.warnings)), "caution")
        risks = risks_sentence(fit, self.time, analysis.declared_time)
        yield Figure(
            "people", lambda: figures.people_figure(fit, analysis.rho_prior, self.time), risks, True
        )

    def warnings(self) -> Iterator[str]:
        diagnostics = self.fit.diagnostics()
        if not diagnostics.converged:
            remedy = " Or raise the budget" + hint("most_iterations") + "."
            if not self.fit.requested.open_ended:
                longer = " Give more iterations" + hint("iterations") + ", or name no model."
                remedy = longer if diagnostics.suggested_iterations else Notice()
            yield f"{diagnostics.verdict} {diagnostics.advice}" + remedy
        yield from (*cautions(self.analysis), *self.fit.warnings)

    def values(self) -> dict[str, Any]:
        verdict, patients = self.analysis.verdict(), cached(self.fit, everyone, self.time)
        numbers = {name: getattr(verdict, name) for name in ("median", "lower", "upper", "limits")}
        headline = str(plain_answer(self.analysis, self.time))
        return {
            "answer": {"time": self.time, "everyone": str(patients), "headline": headline},
            "verdict": {
                **{name: getattr(verdict, name) for name in ("time", "side", "by", "is_given")},
                **(numbers if verdict.supported else dict.fromkeys(numbers)),
            },
            "cautions": cautions(self.analysis),
            "warnings": self.fit.warnings,
            "times": self.times.tolist(),
            **self.fit.assumptions.pairs(),
        }

    def estimates(self) -> LongRows:
        analysis, fit, trial = self.analysis, self.fit, self.trial
        about = [
            ("trial", about_trial(fit)),
            ("answer", str(plain_answer(analysis, self.time))),
            ("question", hedged(fit, f"The results are about {timing_label(trial)}.")),
            ("plan", declaration(analysis)),
            ("belief", joined([belief_source(analysis), blindness(analysis)])),
            *(("caution", words) for words in self.warnings()),
            *(("caution", f"In “{name}”: " + words) for name, words in variant_warnings(analysis)),
        ]
        notes = [(measure, worded(words, READER)) for measure, words in about if words]
        yield "about", pd.DataFrame(notes, columns=["measure", "note"]).assign(estimate=np.nan)
        verdict = analysis.verdict()
        words = verdict_in_words(trial, verdict) if verdict.supported else ""
        row = tau_at(fit, [self.time]).assign(assumes=fit.assumptions.words(trial))
        yield "verdict", row.assign(measure="tau", note=words)


def about_trial(fit: Result) -> str:
    trial = fit.trial
    patients = counted(sum(arm.patients for arm in trial.arms), "patient")
    arms = f"{arm_name(trial.treatment)} against {arm_name(trial.control)}"
    return f"{trial.name}: {arms}, {patients}, {model_name(fit)} model."


def answer_box(analysis: Analysis) -> Box:
    time = analysis.answer_time
    answer, patients = plain_answer(analysis, time), cached(analysis.primary, everyone, time)
    blocks: list[Block] = [
        Text(answer.lead, "strong"),
        Picture(lambda: hundred_html(patients), f"{patients} {patients.deaths}"),
        Text(answer.survivors, "strong"),
        Text(answer.basis, tail=answer.caution),
    ]
    return Box(blocks, "answer")


def cautions(analysis: Analysis) -> list[str]:
    """Why what is assumed may not apply."""
    trial, departure = analysis.result.trial, analysis.result.assumptions.departure
    found = [*_belief_cautions(analysis), *filter(None, [blind_answer(analysis)])]
    if departure and not departure.bears_on(trial):
        found.append(
            f"In this trial {departure.meaning(trial)}, so {departure.symbol} changes nothing."
        )
    return found


def _belief_cautions(analysis: Analysis) -> list[str]:
    trial = analysis.result.trial
    return belief_cautions(analysis, trial.covariate_names, trial_names(trial)[:2])


def plain_answer(analysis: Analysis, time: float) -> Answer:
    fit, verdict = analysis.primary, analysis.verdict(time)
    trial, declared = fit.trial, analysis.declared_time
    periods = clear_periods(fit, declared, filter(None, [time, declared]))
    sides = list(dict.fromkeys(period.side for period in periods))
    when = {side: _when(trial, periods, side, time, declared) for side in sides}
    lead = "" if verdict.converged else "Provisional: the fit has not converged."
    if len(sides) > 1:
        first, second = sides
        lead = (
            f"The effect changes direction: {_effect(trial, first)} is clear {when[first]}, and "
            f"{'less' if second == 'below' else 'more'} {when[second]}."
        )
    basis = joined([_finding(trial, verdict, when), _assumed(fit)])
    return Answer(
        lead,
        _survivors(fit, time),
        str(basis),
        _take_care(_clauses(analysis, verdict, bool(periods))),
    )


def rough_answer(preview: Preview, time: float, clauses: Sequence[str]) -> Answer:
    """A preview has too few draws to support any finding."""
    later = "These numbers are still rough, so whether they hold is not judged yet."
    survivors = f"Preview. {_survivors(preview, time)}"
    return Answer("", survivors, f"{later} {_assumed(preview)}", _take_care(clauses))


def risks_sentence(fit: Result, time: float, declared: float | None) -> str:
    trial, when = fit.trial, time_in_words(fit.trial, time)
    counts = cached(fit, survivor_counts, time)
    verdict = verdict_at(fit, time, declared)
    if counts.reason:
        return f"The data cannot support these risks at {when}. {counts.reason}."
    return (
        f"About {counts.alive} in 100 patients would be alive at {when} {REGARDLESS}; nobody can "
        f"tell which. Of {counts.base:,} such patients, an estimated {counts.risks[0]} would have "
        f"had {trial.progression_name} by then{found_or_not(trial)} on {arm_name(trial.control)}, "
        f"and {counts.risks[1]} on {arm_name(trial.treatment)}: {counts.gap}. This is for "
        f"{fit.assumptions.words(trial)}. {verdict_in_words(trial, verdict)}"
    )


def _survivors(fit: Estimates, time: float) -> str:
    trial, when = fit.trial, rounded_time(fit.trial, time)
    counts = cached(fit, survivor_counts, time)
    if counts.reason:
        return f"The data cannot compare survivors at {when}: {continuing(counts.reason)}."
    control, treatment = counts.risks
    return (
        f"About {counts.alive} in 100 would be alive at {when} {REGARDLESS}. Of {counts.base:,} "
        f"such, {control} would have had {trial.progression_name}{found_or_not(trial)} on "
        f"{arm_name(trial.control)} and {treatment} on {arm_name(trial.treatment)}: {counts.gap}."
    )


def _finding(trial: Trial, verdict: Verdict, when: dict[Side, str]) -> str:
    """`when` each side is clear. A change of direction has been told already."""
    if not verdict.converged:
        return "No verdict is given until the fit has converged."
    why = f"{MANY_TIMES}, " if verdict.needs_reason else ""
    if not when:
        none = f"no difference in {trial.progression_name} is clear at any time"
        return capitalized(f"{why}{none}, though one may exist.")
    if verdict.side:
        clear = f"This {_judgement(trial, verdict.side) or 'gap'} is clear {when[verdict.side]}."
        return clear if len(when) == 1 else ""
    parts = [f"{why}that gap is not clear"] if verdict.supported else []
    if len(when) == 1:
        parts += [f"{_effect(trial, side)} is clear {words}" for side, words in when.items()]
    return capitalized(f"{', but '.join(parts)}.") if parts else ""


def _judgement(trial: Trial, side: Side) -> str:
    if not trial.progression_is:
        return ""
    return "benefit" if (side == "below") == (trial.progression_is == "bad") else "harm"


def _effect(trial: Trial, side: Side) -> str:
    judged = _judgement(trial, side)
    return f"{finding(trial, side)} (a {judged})" if judged else finding(trial, side)


def _when(
    trial: Trial, periods: list[Period], side: Side, time: float, declared: float | None
) -> str:
    """Of many periods, it names the one in view and the longest."""
    own = [period for period in periods if period.side == side]
    ranked = sorted(own, key=lambda period: (period.holds(time), len(period.times)))
    named = []
    for period in sorted(ranked[-_MOST_PERIODS:]):
        first, last = round_ends(trial, period.times[0], period.times[-1], time)
        fixed = " (the time fixed beforehand)" if period.times == [declared] else ""
        named.append(_between(trial, first, last) + fixed)
    return " and ".join(named) + (", among other times" if len(own) > len(named) else "")


def _between(trial: Trial, first: float, last: float) -> str:
    (amount, unit), end = rounded_time(trial, first).split(), rounded_time(trial, last)
    if f"{amount} {unit}" == end:
        return f"at {end}"
    return (
        f"from {amount} to {end}"
        if trial.time_unit and end.endswith(unit)
        else f"from {amount} {unit} to {end}"
    )


def _assumed(fit: Estimates) -> str:
    prior, departure = Rho(fit.assumptions.rho).prior, fit.assumptions.departure
    link = f"{'' if prior.lower > 0 else 'how '}lifespans on the two treatments are linked"
    words = f"It assumes {link} ({value_range('ρ', prior.lower, prior.upper)})."
    if departure:
        words += f" It supposes that {departure.meaning(fit.trial)} ({departure.words(fit.trial)})."
    return words


def _clauses(analysis: Analysis, verdict: Verdict, is_clear_anywhere: bool) -> list[str]:
    """The cautions, each in a few words."""
    fit, trial = analysis.primary, analysis.result.trial
    failure = misfit(analysis, verdict.time)
    clauses = [_FAILED[failure.agrees]] if failure else []
    if unequal_scans(trial):
        clauses.append("the arms' scan schedules differ")
    clauses += belief_in_brief(_belief_cautions(analysis))
    if analysis.replaced_blind:
        clauses.append("ρ was changed after results were shown")
    if verdict.side:
        clauses += _at_the_ends(analysis, verdict)
    doubt, delta = dropout_doubt(trial), fit.assumptions.of(Delta)
    if doubt is None or not delta.is_papers:
        return clauses
    can_tip = verdict.side and fit.assumptions.allows(delta)
    tips = (
        tipping_points(fit, delta, verdict.time, analysis.declared_time).values() if can_tip else ()
    )
    points = [tip.point for tip in tips if tip and isinstance(tip.point, Delta)]
    if points:
        return [*clauses, f"the finding goes if {min(points, key=delta.distance).meaning(trial)}"]
    if is_clear_anywhere:
        return [*clauses, f"dropout is {doubt.kind}"]
    return [*clauses, f"{doubt.kind} dropout could make or hide a difference"]


def _at_the_ends(analysis: Analysis, verdict: Verdict) -> Iterator[str]:
    """Whether an end of ρ's range loses the finding."""
    fit = analysis.primary
    for end in Rho(fit.assumptions.rho).rows(fit.trial, None).values():
        own = verdict_at(at_rho(fit, end.belief), verdict.time, analysis.declared_time)
        if own.side != verdict.side:
            loss = "the finding goes" if own.supported else "the data cannot support τ"
            yield f"{loss} at {end.words(fit.trial)}"


def _take_care(clauses: Sequence[str]) -> str:
    return f"Take care: {'; '.join(clauses)}." if clauses else ""
