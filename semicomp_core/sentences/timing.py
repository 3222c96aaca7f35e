"""Which question a result answers: when progression began, or when it was found."""

from semicomp_core.reading.scans.heaps import find_heaps
from semicomp_core.trial import ONSET, Trial


def timing_label(trial: Trial) -> str:
    when = "as it began" if trial.progression_timing == ONSET else "as detected"
    return f"{trial.progression_name} {when}"


def timing_sentence(trial: Trial) -> str:
    event = trial.progression_name
    if trial.progression_timing == ONSET:
        return (
            f"The model's results are about {event} itself, not its detection: it is taken to have "
            "begun between the last clear assessment and the one that found it."
        )
    return (
        f"The results are about the detection of {event}: its recorded time is taken for the time "
        "that it happened. If it is found only at scans, it began earlier."
    )


def timing_in_doubt(trial: Trial) -> bool:
    """Whether a reader could mistake the one for the other: the trial shows signs of scans."""
    return trial.progression_timing == ONSET or find_heaps(trial) is not None


def found_or_not(trial: Trial) -> str:
    """What follows "by then" in a sentence about a risk."""
    return ", detected yet or not," if trial.progression_timing == ONSET else ""


def unequal_scans(trial: Trial) -> str:
    """What goes before any finding that different schedules could have made."""
    heaps = find_heaps(trial)
    return (
        (
            "Take care: the arms seem to have been scanned on different schedules, which alone can "
            f"make {trial.progression_name} look different. "
        )
        if heaps and heaps.unequal
        else ""
    )
