"""What to call a model, an arm and what is assumed in a sentence."""

from __future__ import annotations

from typing import TYPE_CHECKING

from semicomp_core.models.registry import MODELS
from semicomp_core.number_formats import counted, exact
from semicomp_core.trial import Trial, arm_name, time_in_words, timing_label

if TYPE_CHECKING:  # `semicomp check` names things too, and must not wait for numba.
    from semicomp_core.analysis.estimates import Estimates


def model_name(result: Estimates) -> str:
    return MODELS[result.settings.model].label


def trial_names(trial: Trial | None) -> tuple[str, str, str]:
    """Control, treatment and progression, as a sentence calls them with or without a trial."""
    if trial is None:
        return "control", "treatment", "progression"
    return arm_name(trial.control), arm_name(trial.treatment), trial.progression_name


def rho_in_words(rho: float) -> str:
    return f"ρ = {exact(rho)}"


def departure_clause(fit: Estimates, lead: str = ", with ") -> str:
    """What follows any mention of the ρ behind a number. Nothing, under the paper's assumptions."""
    departure = fit.assumptions.departure
    return lead + departure.words(fit.trial) if departure else ""


def departure_notice(fit: Estimates) -> str:
    departure = fit.assumptions.departure
    return (
        f"Unlike the paper, this supposes that {departure.meaning(fit.trial)}." if departure else ""
    )


def unreached(fit: Estimates, frame: str = ", {}") -> str:
    """What follows the name of an arm's own estimate about progression, which keeps the paper's."""
    departure = fit.assumptions.departure
    if departure and departure.moves_each_arm:
        return frame.format(f"for {departure.papers_value()}")
    return ""


def scope(fit: Estimates, time: float) -> str:
    """What a page says around a table of risks or of τ, and its download must say too."""
    trial, when = fit.trial, time_in_words(fit.trial, time)
    return f"For {timing_label(trial)}, at {when}, for {fit.assumptions.words(trial)}"


def state_names(trial: Trial) -> dict[str, str]:
    """The states of a prediction, with the user's word for progression."""
    event = trial.progression_name
    return {
        "alive without progression": f"Alive without {event}",
        "alive after progression": f"Alive after {event}",
        "dead": "Dead",
    }


def trial_in_counts(trial: Trial) -> str:
    """What tells two data cuts apart. Both arms are counted together, so it shows no result."""
    patients = counted(sum(arm.patients for arm in trial.arms), "patient")
    first = sum(arm.progressions for arm in trial.arms)
    last = sum(arm.deaths for arm in trial.arms)
    return f"{patients}, {first:,} with {trial.progression_name}, {last:,} with {trial.death_name}"
