"""What stops a trial from being fitted, and what a reader of a fit should be told."""

from collections.abc import Container

import numpy as np

from semicomp_core.errors import InputError
from semicomp_core.models.posterior import Posterior
from semicomp_core.models.prior import Prior, ranges
from semicomp_core.notices import hint
from semicomp_core.number_formats import counted
from semicomp_core.trial import Trial

FEWEST_PATIENTS = 5
# In robust standard deviations of log time.
_WILD_DISTANCE = 8.0


def check_estimable(trial: Trial) -> None:
    """Refuse a trial whose results would be the prior's alone."""
    first, last = trial.progression_name, trial.death_name
    causes = []
    for arm in trial.arms:
        if arm.patients < FEWEST_PATIENTS:
            causes.append(f"Arm {arm.label} has fewer than the {FEWEST_PATIENTS} patients needed.")
        if arm.deaths == 0:
            causes.append(
                f"Arm {arm.label} has no {last} events, so its survival curve cannot be "
                "estimated, nor who would be alive whichever treatment they received, nor τ."
            )
        if arm.progressions == 0:
            causes.append(
                f"Arm {arm.label} has no {first} events, so its risk of {first} cannot be "
                "estimated, nor τ."
            )
    if causes:
        raise InputError(" ".join([*causes, "Kaplan–Meier needs no fit and is still available."]))


def unused_settings(names: Container[str], posterior: Posterior) -> list[str]:
    """A warning for each hyperparameter among `names` that makes no difference to this fit."""
    model, warnings = posterior.model, list[str]()
    for name, limits in ranges(Prior).items():
        start = f"{limits.label} was set" + hint(name) + ", but changes nothing in the "
        if name in names and name not in model.controls:
            advice = "To vary it, name a model that has it" + hint("model") + "."
            warnings.append(start + f"{model.label} model, which was fitted. " + advice)
        elif name in names and name in model.idle_controls(posterior.design):
            warnings.append(start + f"{model.label} model with so few covariate profiles.")
    return warnings


def fit_warnings(trial: Trial, posterior: Posterior) -> list[str]:
    warnings = [
        f"Covariate {name} is the same for every patient, and was left out."
        for name in posterior.design.constant
    ]
    if (blocks := len(posterior.basis.blocks)) > 1:
        warnings.append(
            f"With {len(posterior.design.shares):,} distinct covariate profiles the Gaussian "
            f"process is approximate: exact within {blocks} blocks of similar patients, which "
            "share the linear term only."
        )
    for arm, draws in zip(trial.arms, posterior.draws, strict=True):
        warnings += posterior.model.warnings(arm.label, draws)
        logged = np.log([arm.progression_time, arm.death_time])
        low, middle, high = np.quantile(logged, [0.1, 0.5, 0.9])
        wild = (np.abs(logged - middle) > _WILD_DISTANCE * max((high - low) / 2.56, 0.5)).any(
            axis=0
        )
        if wild.any():
            count = int(wild.sum())
            patients = "some patients" if trial.for_guests else counted(count, "patient")
            warnings.append(
                f"In arm {arm.label}, a time lies very far from the rest for {patients}. "
                f"{posterior.model.wild_time_effect} check for a typing error."
            )
    return warnings
