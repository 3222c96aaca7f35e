"""Who dropped out of follow-up for progression, by their reason or failing that by a rule."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from semicomp_core.arrays import Flags, Floats, Ints
from semicomp_core.notices import gist, hint, joined
from semicomp_core.reading.messages import listed_values, quoted
from semicomp_core.trial import DAYS_PER_UNIT, NOT_CENSORED, ROLES, Arm, Reason, Trial

NO_REASON, LEFT_EARLY = "No reason given", "long before death or last contact"
# Two missed scans on the usual schedule of 8 weeks, with a week's window for each.
_USUAL_LAG_DAYS, _LAG_SHARE, _FEWEST_INTERVALS = 126, 0.1, 10
# Dropout is large from this share of an arm. It is unequal if the arms' shares are this far apart,
# and so many standard errors.
_LARGE, _LEAST_GAP, _LEAST_Z = 0.15, 0.05, 2.58


def longest_lag(trial: Trial) -> float:
    """How far follow-up for death can outlast that for progression in a patient who stays."""
    spans = [(arm.progression_time - arm.clear_until)[arm.progressed] for arm in trial.arms]
    gaps = [own[own > 0] for own in spans if (own > 0).sum() >= _FEWEST_INTERVALS]
    # Scans often thin out later on, and a median would miss that.
    lags = [float(max(2 * np.median(own), np.quantile(own, 0.95))) for own in gaps] or [
        _LAG_SHARE * max(arm.death_time.max() for arm in trial.arms),
        _USUAL_LAG_DAYS / DAYS_PER_UNIT[trial.time_unit] if trial.time_unit else 0,
    ]
    return float(f"{max(lags):.3g}")


def with_rule_applied(trial: Trial) -> Trial:
    """Every censored patient then has a reason, and every reason is dropout or not."""
    if trial.reasons and all(reason.dropout is not None for reason in trial.reasons):
        return trial
    given, lag = trial.reasons or (Reason(NO_REASON),), longest_lag(trial)
    reasons = [Reason(one.text, bool(one.dropout)) for one in given]
    reasons += [Reason(f"{one.text}, {LEFT_EARLY}", True) for one in given]
    is_open = [place for place, one in enumerate(given) if one.dropout is None]

    def settled(arm: Arm) -> Arm:
        early, codes = arm.death_time - arm.clear_until > lag, arm.censoring_reason
        if codes is None:
            censored = ~arm.progressed & (early | ~arm.died | arm.died_unwatched)
            codes = np.where(censored, 0, NOT_CENSORED)
        return replace(arm, censoring_reason=codes + len(given) * (early & np.isin(codes, is_open)))

    control, treatment = map(settled, trial.arms)
    return replace(trial, control=control, treatment=treatment, reasons=tuple(reasons))


def dropouts(trial: Trial) -> list[Flags]:
    """For each arm, who dropped out."""
    settled = with_rule_applied(trial)
    chosen = [place for place, reason in enumerate(settled.reasons) if reason.dropout]
    return [np.isin(np.asarray(arm.censoring_reason), chosen) for arm in settled.arms]


def has_dropouts(trial: Trial) -> bool:
    return any(flags.any() for flags in dropouts(trial))


def censoring_reasons(trial: Trial) -> pd.DataFrame:
    """The patients whose follow-up for progression ended with none seen, by arm and reason.

    A patient with no reason, or with one that does not tell, is a dropout if follow-up for death
    went on for over about two gaps between scans.

    Args:
        trial: From `read_trial`, whose `censoring_reason` and `dropout` decide the rows.

    Returns:
        Columns role, arm, reason, patients, dropout.

    Example:
        >>> from semicomp_core import load_sample
        >>> censoring_reasons(load_sample("colon"))["dropout"].any().item()
        False
    """
    tallies = _tallies(trial)
    rows = [
        (role, arm.label, one.reason, int(one.patients[z]), one.dropout)
        for z, (role, arm) in enumerate(zip(ROLES, trial.arms, strict=True))
        for one in tallies
    ]
    return pd.DataFrame(rows, columns=["role", "arm", "reason", "patients", "dropout"])


class _Tally(NamedTuple):
    reason: str
    dropout: bool
    patients: Ints  # of each arm


def _tallies(trial: Trial) -> list[_Tally]:
    """The dropouts' reasons first, and the commonest first."""
    settled = with_rule_applied(trial)
    codes = [np.asarray(arm.censoring_reason) for arm in settled.arms]
    tallies = [
        _Tally(one.text, bool(one.dropout), np.array([(own == place).sum() for own in codes]))
        for place, one in enumerate(settled.reasons)
    ]
    used = [one for one in tallies if one.patients.any()]
    return sorted(used, key=lambda one: (not one.dropout, -one.patients.sum()))


def dropout_rule(trial: Trial) -> str:
    """Who counts as a dropout, in words."""
    named = [reason.text for reason in trial.reasons if reason.dropout]
    open_reasons = [reason.text for reason in trial.reasons if reason.dropout is None]
    event, unit = trial.progression_name, trial.time_unit or "in the file's unit"
    rule = (
        f"a patient is a dropout if follow-up for {trial.death_name} outlasts that for {event} by "
        f"more than {longest_lag(trial):g} {unit}."
    )
    sentences = [] if has_dropouts(trial) else ["This trial has no dropouts."]
    if named:
        sentences.append(f"The reasons that count as dropping out are {listed_values(named, 30)}.")
    if not trial.reasons:
        sentences.append(f"With no reasons for censoring, {rule}")
    elif open_reasons:
        sentences.append(f"Under {listed_values(open_reasons, 30, 'or')}, {rule}")
    return " ".join(sentences)


class Doubt(NamedTuple):
    """Dropout that is "unequal" or "heavy", each arm's share, and a sentence on its reason."""

    kind: str
    shares: Floats
    reason: str


def dropout_doubt(trial: Trial) -> Doubt | None:
    """None if dropout is small and alike in the two arms."""
    if not (tallies := [one for one in _tallies(trial) if one.dropout]):
        return None
    sizes = np.array([arm.patients for arm in trial.arms])
    total = np.sum([one.patients for one in tallies], axis=0)
    unequal = any(_differ(counts, sizes) for counts in (total, *(one.patients for one in tallies)))
    if not unequal and (total / sizes).max() < _LARGE:
        return None
    main = max(tallies, key=lambda one: np.ptp(one.patients / sizes)) if unequal else tallies[0]
    first, second = (f"{share:.0%}" for share in main.patients / sizes)
    if len(tallies) > 1:
        which = "most unequal" if unequal else "commonest"
        reason = f"The {which} reason is {quoted(main.reason)}, with {first} against {second}."
    elif main.reason.endswith(LEFT_EARLY):
        reason = "The file does not say why" + hint("censoring_reason") + "."
    else:
        reason = f"The reason is {quoted(main.reason)}."
    return Doubt("unequal" if unequal else "heavy", total / sizes, reason)


def _differ(counts: Ints, sizes: Ints) -> bool:
    pooled = counts.sum() / sizes.sum()
    error = np.sqrt(pooled * (1 - pooled) * (1 / sizes).sum())
    return bool(np.ptp(counts / sizes) >= max(_LEAST_GAP, _LEAST_Z * error))


def dropout_warning(trial: Trial) -> str | None:
    if (doubt := dropout_doubt(trial)) is None:
        return None
    pairs = zip(doubt.shares, trial.arms, strict=True)
    shares = " and ".join(f"{share:.0%} of arm {arm.label}" for share, arm in pairs)
    left = f"Dropout is {doubt.kind}: {shares} left follow-up for {trial.progression_name} early."
    danger = (
        "The paper takes dropouts to fare like those who stayed, which no data can check. If they "
        "did not, τ can show a difference where there is none, or hide one."
    )
    advice = "Vary δ" + hint("delta") + " to see how much that matters."
    return joined([left, doubt.reason, danger, advice]) + gist(f"{left} {danger}")


def reasons_in_words(trial: Trial, arms: list[int]) -> str:
    """What follows "those who left" these arms: their reason, or their commonest."""
    counts = {one.reason: one.patients[arms].sum() for one in _tallies(trial) if one.dropout}
    main = max(counts, key=counts.__getitem__, default=LEFT_EARLY)
    if main.endswith(LEFT_EARLY):
        return ""
    if counts[main] == sum(counts.values()):
        return f" for {quoted(main)}"
    return f" for {quoted(main)} or another reason"
