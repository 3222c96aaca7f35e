"""The headline, which a clinician should be able to repeat: the risks among survivors, when a
difference is clear, what that rests on, and the cautions."""

from collections.abc import Sequence
from typing import NamedTuple

from semicomp_core.analysis.estimates import Estimates
from semicomp_core.analysis.previews import Preview
from semicomp_core.analysis.result import Result
from semicomp_core.estimands.beliefs import RhoPrior
from semicomp_core.estimands.round_times import round_ends
from semicomp_core.sentences.conclusion import AMOUNTS, Effect, clear_time, effects
from semicomp_core.sentences.counts import Rows, survivor_counts
from semicomp_core.sentences.dropout import dropout_in_brief, dropouts_fate
from semicomp_core.sentences.names import REGARDLESS, arm_name, kappa_in_words, rho_range
from semicomp_core.sentences.timing import found_or_not
from semicomp_core.trial import Trial, rounded_time

# The gap is given within the first of these, and what explains the rest within the second.
WORDS, MOST_WORDS = 70, 75
_MOST_PERIODS = 2
_MANY_TIMES = "given the many times examined, "


class Answer(NamedTuple):
    """In the order in which it is read. All the patients come between the first two parts."""

    lead: str
    survivors: str
    basis: str
    caution: str = ""

    def __str__(self) -> str:
        return " ".join(filter(None, self))


def plain_answer(
    result: Result,
    prior: RhoPrior,
    time: float,
    cautions: Sequence[str] = (),
    converged: bool = True,
) -> Answer:
    """The risks are averaged over `prior`, and the finding is tried over its whole range.

    `cautions` are clauses, to which any about dropout is added.
    """
    trial, span = result.trial, (prior.lower, prior.upper)
    found = sorted(effects(result, *span), key=lambda one: one.periods[0][0])
    survivors, gap, rows = _survivors(result, prior, time)
    lead = [] if converged else ["Provisional: the fit has not converged."]
    if len(found) > 1:
        first, second = (_period(trial, one, time) for one in found)
        lead.append(
            f"The effect changes direction: {_effect(trial, found[0])} is clear {first}, and "
            f"{AMOUNTS[found[1].side]} {second}."
        )
    clauses = [*cautions, *filter(None, [dropout_in_brief(result, span, clear_time(found, time))])]
    rests, in_short = _assumed(result, prior)
    # An interval that excludes no difference would seem to contradict "not clear".
    why = _MANY_TIMES if rows and not rows[2]["lower"] <= 0 <= rows[2]["upper"] else ""
    # What goes first for want of room is on the page too.
    for ending, given, assumed in (
        (gap, why, rests),
        ("", why, rests),
        ("", why, in_short),
        ("", "", in_short),
    ):
        basis = f"{_finding(trial, found, time, bool(rows), given)} {assumed}".strip()
        answer = Answer(" ".join(lead), f"{survivors}{ending}.", basis, _take_care(clauses))
        if len(str(answer).split()) <= (WORDS if ending else MOST_WORDS):
            break
    return answer


def rough_answer(preview: Preview, prior: RhoPrior, time: float, cautions: Sequence[str]) -> Answer:
    """A preview has too few draws to support any finding."""
    survivors, gap, _ = _survivors(preview, prior, time)
    later = "These numbers are still rough, so whether they hold is not judged yet."
    basis = f"{later} {_assumed(preview, prior)[0]}"
    return Answer("", f"Preview. {survivors}{gap}.", basis, _take_care(cautions))


def _take_care(clauses: Sequence[str]) -> str:
    return f"Take care: {'; '.join(clauses)}." if clauses else ""


def _survivors(result: Estimates, prior: RhoPrior, time: float) -> tuple[str, str, Rows]:
    """A sentence with no full stop, the gap that may end it, and any supported risks."""
    trial, when = result.trial, rounded_time(result.trial, time)
    counts = survivor_counts(result, prior, time)
    if counts.reason:
        reason = counts.reason[:1].lower() + counts.reason[1:]
        return f"The data cannot compare survivors at {when}: {reason}", "", []
    control, treatment = counts.risks
    sentence = (
        f"About {counts.alive} in 100 would be alive at {when} {REGARDLESS}. Of {counts.base:,} "
        f"such, {control} would have had {trial.progression_name}{found_or_not(trial)} on "
        f"{arm_name(trial.control)} and {treatment} on {arm_name(trial.treatment)}"
    )
    return sentence, f": {counts.gap}", counts.rows


def _finding(trial: Trial, found: list[Effect], time: float, has_risks: bool, why: str) -> str:
    """A change of direction has been told already."""
    if not found:
        none = f"no difference in {trial.progression_name} is clear at any time"
        return _sentence(f"{why}{none}, though one may exist")
    when, is_alone = _period(trial, found[0], time), len(found) == 1
    if has_risks and clear_time(found, time) == time:
        return f"This {_judgement(trial, found[0]) or 'gap'} is clear {when}." if is_alone else ""
    parts = [f"{why}that gap is not clear"] if has_risks else []
    if is_alone:
        parts.append(f"{_effect(trial, found[0])} is clear {when}")
    return _sentence(", but ".join(parts))


def _sentence(words: str) -> str:
    return words and f"{words[0].upper()}{words[1:]}."


def _judgement(trial: Trial, found: Effect) -> str:
    if not trial.progression_is:
        return ""
    return "benefit" if (found.side == "below") == (trial.progression_is == "bad") else "harm"


def _effect(trial: Trial, found: Effect) -> str:
    effect = f"{AMOUNTS[found.side]} {trial.progression_name} on {arm_name(trial.treatment)}"
    return f"{effect} (a {judged})" if (judged := _judgement(trial, found)) else effect


def _period(trial: Trial, found: Effect, time: float) -> str:
    """Of many periods, it names the one in view and the longest."""
    ranked = sorted(found.periods, key=lambda one: (one[0] <= time <= one[-1], len(one)))
    named = sorted(ranked[-_MOST_PERIODS:], key=lambda one: one[0])
    when = " and ".join(_between(trial, *round_ends(trial, one[0], one[-1], time)) for one in named)
    if len(ranked) > len(named):
        when += ", among other times"
    return when if found.everywhere else f"{when} (only for {rho_range(*found.rhos)})"


def _between(trial: Trial, first: float, last: float) -> str:
    start, end = rounded_time(trial, first), rounded_time(trial, last)
    if start == end:
        return f"at {end}"
    amount, unit = start.split()
    return f"from {amount if trial.time_unit and end.endswith(unit) else start} to {end}"


def _assumed(result: Estimates, prior: RhoPrior) -> tuple[str, str]:
    """With what ρ means, and without."""
    trial, span, more = result.trial, rho_range(prior.lower, prior.upper), ""
    if result.assumptions.doubts_dropout:
        more = f" It supposes that {dropouts_fate(trial, result.delta)}."
    elif any(result.kappa):
        more = (
            f" It also links {trial.progression_name} to survival on the other treatment "
            f"({kappa_in_words(trial, result.kappa)})."
        )
    link = f"{'' if prior.lower > 0 else 'how '}lifespans on the two treatments are linked"
    return f"It assumes {link} ({span}).{more}", f"It assumes {span}.{more}"
