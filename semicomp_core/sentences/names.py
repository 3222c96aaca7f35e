"""What to call a model, an arm and what is assumed in a sentence."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

from semicomp_core.estimands.assumptions import Assumptions
from semicomp_core.estimands.beliefs import RhoPrior
from semicomp_core.estimands.grids import Kappa
from semicomp_core.models.registry import MODELS
from semicomp_core.trial import Arm, Trial

if TYPE_CHECKING:  # `semicomp check` names things too, and must not wait for numba.
    from semicomp_core.analysis.estimates import Estimates

# "Under either arm" is heard as "under at least one".
REGARDLESS = "whichever treatment they received"


def model_name(result: Estimates) -> str:
    return MODELS[result.settings.model].label


def arm_name(arm: Arm) -> str:
    """A code such as 1 or B would read as part of the sentence, so it becomes "arm 1"."""
    return f"arm {arm.label}" if re.fullmatch(r".|[-\d.]+", arm.label) else arm.label


def trial_names(trial: Trial | None) -> tuple[str, str, str]:
    """Control, treatment and progression, as a sentence calls them with or without a trial."""
    if trial is None:
        return "control", "treatment", "progression"
    return arm_name(trial.control), arm_name(trial.treatment), trial.progression_name


def rho_in_words(rho: float) -> str:
    return f"ρ = {rho + 0.0:g}".replace("-", "−")


def rho_range(lower: float, upper: float, symbol: str = "ρ") -> str:
    """Such as "ρ from 0.2 to 0.8", or "ρ = 0.5"."""
    first, last = (f"{round(end, 2) + 0.0:g}".replace("-", "−") for end in (lower, upper))
    return f"{symbol} = {first}" if first == last else f"{symbol} from {first} to {last}"


def kappa_in_words(trial: Trial, kappa: Kappa) -> str:
    """Such as "κ = 0.3", or "κ = 0.3 on Placebo and −0.3 on Drug"."""
    return _by_arm(trial, "κ", *(f"{value + 0.0:g}".replace("-", "−") for value in kappa))


def multiple(delta: float) -> str:
    return f"{delta:g}".replace("inf", "∞")


def _by_arm(trial: Trial, symbol: str, first: str, second: str) -> str:
    if first == second:
        return f"{symbol} = {first}"
    control, treatment = map(arm_name, trial.arms)
    return f"{symbol} = {first} on {control} and {second} on {treatment}"


def departure_clause(result: Estimates, lead: str = ", with ") -> str:
    """What follows any mention of the ρ behind a number. Nothing, under the paper's assumptions."""
    return _departures(result.trial, result.assumptions, lead)


def assumptions_in_words(trial: Trial, assumptions: Assumptions) -> str:
    return belief_in_words(assumptions.rho) + _departures(trial, assumptions, ", with ")


def _departures(trial: Trial, assumptions: Assumptions, lead: str) -> str:
    if assumptions.doubts_dropout:
        return lead + _by_arm(trial, "δ", *map(multiple, assumptions.delta))
    return f"{lead}{kappa_in_words(trial, assumptions.kappa)}" if any(assumptions.kappa) else ""


def relaxed_assumption(result: Estimates) -> str:
    if result.assumptions.doubts_dropout:
        return "Dropouts are taken to fare unlike those who stayed."
    event = result.trial.progression_name
    return f"The time of {event} is taken to foretell survival on the other treatment."


def delta_left_out(result: Estimates, frame: str = ", {}") -> str:
    """What follows the name of an estimate about progression that δ does not reach."""
    return frame.format("for δ = 1") if result.assumptions.doubts_dropout else ""


def belief_in_words(rho: float | RhoPrior) -> str:
    if not isinstance(rho, RhoPrior):
        return rho_range(rho, rho)
    span, shapes = rho_range(rho.lower, rho.upper), rho.parts[0][2:]
    if len(rho.parts) > 1:
        return f"{span} (a pool of {len(rho.parts)} ranges)"
    return span if shapes == (1, 1) else f"{span} (a scaled beta, {shapes[0]:g} and {shapes[1]:g})"


def state_names(trial: Trial) -> dict[str, str]:
    """The states of a prediction, with the user's word for progression."""
    event = trial.progression_name
    return {
        "alive without progression": f"Alive without {event}",
        "alive after progression": f"Alive after {event}",
        "dead": "Dead",
    }
