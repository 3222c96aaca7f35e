"""Event flags that do not fit the times. `benchmarks/questions.py` measures how often they err."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from semicomp_core.arrays import Flags, Floats
from semicomp_core.notices import Remedy
from semicomp_core.reading.mapping import PAIRED_SHAPES
from semicomp_core.reading.messages import listed, quoted
from semicomp_core.reading.problems import Review
from semicomp_core.reading.questions import Question
from semicomp_core.reading.roster import Roster
from semicomp_core.reading.rules import EVENT_FLAGS
from semicomp_core.reading.shapes.endpoints import Outcomes
from semicomp_core.reading.values.flags import named_event, read_flag
from semicomp_core.reading.values.labels import labels, levels

_FEWEST, _ENOUGH_TO_JUDGE = 5, 10


def flag_questions(roster: Roster, patients: pd.DataFrame) -> Iterator[Question]:
    outcomes, count = Outcomes.of(patients), len(patients)
    first, progressed, last, _ = outcomes
    faults = dict.fromkeys(EVENT_FLAGS, "")
    faults["progression"] = _described(roster, patients, "progression") or _against_progression(
        outcomes
    )
    mended = outcomes._replace(progressed=~progressed & (first < last))
    faults["death"] = _described(roster, patients, "death")
    if not faults["death"] and _survivors_look_dead(mended if faults["progression"] else outcomes):
        faults["death"] = (
            "Follow-up ends for those who are read as alive as it would for the dead: sooner, or "
            "soon after progression."
        )
    if not faults["death"] and (both := _against_both(outcomes)):
        faults = {event: fault or both for event, fault in faults.items()}
    for event, fault in faults.items():
        if fault:
            message, remedies = (
                f"{fault} The {event} flag seems reversed.",
                _reversing(roster, patients, event),
            )
            yield Question(f"reversed-flag:{event}", message, count, remedies)
    if not faults["progression"] and _are_copies(outcomes):
        message = (
            "Every patient who progressed has died, though the time for progression ends early for "
            "many survivors. The two event flags may be copies."
        )
        yield Question("swapped-endpoints:copies", message, count)


def _described(roster: Roster, patients: pd.DataFrame, event: str) -> str:
    """A sentence, if ADTTE's description names the event mostly where the flag denies it."""
    column = roster.table.find("EVNTDESC")
    if not column or roster.mapping.shape not in PAIRED_SHAPES:
        return ""
    words = patients[f"{event}_row"].map(labels(roster.table, column, roster.mapping))
    named = words.isin([text for text in levels(words) if named_event(text) == event])
    denied = int((named & (patients[EVENT_FLAGS[event]] == 0)).sum())
    if denied <= max(named.sum() / 2, 2):
        return ""
    return f"{quoted(column)} says {event} for {denied:,} patients who are read as having none."


def _against_progression(outcomes: Outcomes) -> str:
    first, progressed, last, died = outcomes
    early = first < 0.8 * last
    usual, unflagged = early[progressed].sum() / max(progressed.sum(), 1), early[~progressed].sum()
    if unflagged >= max(_ENOUGH_TO_JUDGE, (2 * usual + 0.1) * (~progressed).sum()):
        return (
            "It is those without progression whose time for it ends long before their death or "
            "last contact."
        )
    # Where many drop out, early ends alone prove nothing.
    flagged_z = _after_progression(outcomes, died)
    unflagged_z = _after_progression(outcomes._replace(progressed=~progressed), died)
    if unflagged >= _FEWEST and unflagged_z > max(2, flagged_z + 3) and _outlast(outcomes):
        return (
            "Death follows the end of follow-up for progression, and does not follow progression."
        )
    at_the_end = (progressed & (first == last)).sum()
    if max(progressed.sum() / 2, _ENOUGH_TO_JUDGE) < at_the_end < progressed.sum():
        return (
            "Most progressions fall on the last contact of a living patient. Either the file holds "
            "little but each patient's first event, or a flag is wrong."
        )
    return ""


def _against_both(outcomes: Outcomes) -> str:
    """Each flag alone may pass, where the two together fit better the other way round."""
    first, progressed, last, died = outcomes
    eventless = ~progressed & ~died
    if min(died.sum(), eventless.sum()) < _FEWEST or (first < 0.8 * last)[eventless].mean() < 0.4:
        return ""
    # A last scan comes shortly before the last contact in any trial, so some time must pass.
    flipped = Outcomes(first + np.median(last) / 4, ~progressed, last, ~died)
    gain = _after_progression(flipped, ~died) - _after_progression(outcomes, died)
    if gain + _deaths_later(outcomes)[1] <= 5:
        return ""
    return "The patients' courses fit far better with both flags the other way round."


def _outlast(outcomes: Outcomes) -> bool:
    """A last scan just before death ends follow-up too, but by less than a progression does."""
    first, progressed, last, _ = outcomes
    flagged, unflagged = (last - first)[progressed], (last - first)[~progressed & (first < last)]
    return bool(len(flagged) and np.median(unflagged) > np.median(flagged))


def _are_copies(outcomes: Outcomes) -> bool:
    first, progressed, last, died = outcomes
    alike = ((progressed == died) | ((first == last) & died)).all()
    early = ((first < 0.8 * last) & ~died).sum() >= max(_FEWEST, (~died).sum() / 20)
    return bool(alike and early and progressed.sum() >= 2 * _ENOUGH_TO_JUDGE)


def _survivors_look_dead(outcomes: Outcomes) -> bool:
    """Early censoring puts deaths last too. But it does not follow progression, as death does."""
    first, progressed, last, died = outcomes
    if min(died.sum(), (~died).sum()) < _FEWEST or (first == last).all():
        return False
    later, later_z = _deaths_later(outcomes)
    leaving_z, dying_z = (_after_progression(outcomes, ends) for ends in (~died, died))
    # Under PFS, each death without progression would then be a progression at the last contact.
    at_the_end = (progressed & (first == last)).sum() >= max(3, progressed.sum() / 20)
    if later > 0.6 and later_z > 2.5 and (leaving_z - dying_z > 2 or at_the_end):
        return True
    return bool((later > 0.9 and later_z > 4) or (leaving_z > 4 and dying_z < 1))


def _deaths_later(outcomes: Outcomes) -> tuple[float, float]:
    """The chance that a death comes later than a last contact, and Mann and Whitney's z for it."""
    last, died = outcomes.last, outcomes.died
    deaths, survivors = int(died.sum()), int((~died).sum())
    later = (pd.Series(last).rank()[died].mean() - (deaths + 1) / 2) / survivors
    return later, (later - 0.5) / np.sqrt((len(last) + 1) / (12 * deaths * survivors))


def _after_progression(outcomes: Outcomes, ends: Flags) -> float:
    """The log-rank z for whether these `ends` of follow-up come at a higher rate after it."""
    first, progressed, last, _ = outcomes
    ill, times = progressed & (first < last), last[ends]

    def before(others: Floats) -> Floats:
        return np.searchsorted(np.sort(others), times).astype(float)

    shares = (before(first[ill]) - before(last[ill])) / (len(last) - before(last))
    variance = float((shares * (1 - shares)).sum())
    return float((ill[ends] - shares).sum()) / np.sqrt(variance) if variance else 0.0


def _reversing(roster: Roster, patients: pd.DataFrame, event: str) -> list[Remedy]:
    """The choice under which the flag's other values mean the event."""
    mapping, choice = roster.mapping, f"{event}_event_value"
    paired = mapping.shape in PAIRED_SHAPES
    column = mapping.status if paired else getattr(mapping, f"{event}_event")
    if not column or column == getattr(mapping, f"{event}_time"):
        return []
    table = roster.table
    if paired:
        table = table.at(pd.Index(patients[f"{event}_row"].astype("int64")))
    flag = read_flag(table, column, choice, mapping, Review()).parsed.values
    others = tuple(levels(labels(table, column, mapping)[flag == 0]))
    label = f"{column} = {listed(others, last='or')} means {event}"
    return [Remedy(label, choice, others)] if others else []
