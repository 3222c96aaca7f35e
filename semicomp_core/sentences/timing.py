"""Which question a result answers: when progression began, or when it was found."""

from semicomp_core.reading.scans.heaps import find_heaps
from semicomp_core.trial import ONSET, Trial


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


def model_free_name(trial: Trial) -> str:
    """For an estimate about progression that stands beside a model's."""
    return f"Model-free{', as detected' if trial.progression_timing == ONSET else ''}"


def model_free_title(trial: Trial) -> str:
    return f"τ with no model{', for detection' if timing_in_doubt(trial) else ''}"
