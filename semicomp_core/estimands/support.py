"""Where the data can support an estimate, and where it is mostly the prior's answer."""

from typing import Literal

import numpy as np
import pandas as pd

from semicomp_core.arrays import Flags, Floats
from semicomp_core.estimands.model_free import Outcomes, at_risk
from semicomp_core.trial import Arm, Trial, as_recorded

FEWEST_EVENTS = 3
FEWEST_AT_RISK = 10
SMALLEST_STRATUM = 0.05
# A scan at week 52 speaks for day 365.
_NEAR = 0.95
_MOST_LOST = 0.1

# At which times it applies, and its words.
_Rule = tuple[Flags, str]


def survival_supported(arm: Arm, times: Floats) -> Flags:
    deaths = _count_by(arm.death_time[arm.died], times)
    supported: Flags = (deaths >= FEWEST_EVENTS) & (at_risk(arm, times) >= FEWEST_AT_RISK)
    return supported


def enough_at_risk(trial: Trial, times: Floats) -> Flags:
    """At each time, whether both arms have enough patients at risk."""
    enough: Flags = np.all([at_risk(arm, times) >= FEWEST_AT_RISK for arm in trial.arms], axis=0)
    return enough


def reasons_against_tau(trial: Trial, times: Floats, stratum: Floats, median: Floats) -> list[str]:
    """At each time, why the data cannot support τ, or nothing if they can."""
    event, recorded = trial.progression_name, as_recorded(trial)
    rules = [
        (
            at_risk(arm, times) < FEWEST_AT_RISK,
            f"Fewer than {FEWEST_AT_RISK} patients are at risk in arm {arm.label}",
        )
        for arm in trial.arms
    ]
    rules += [
        (
            _count_by(arm.progression_time[arm.progressed], times) < FEWEST_EVENTS,
            f"Fewer than {FEWEST_EVENTS} patients in arm {arm.label} have had {recorded} yet",
        )
        for arm in trial.arms
    ]
    rules += [_first_scan_rule(trial, arm, times) for arm in trial.arms]
    rules += _follow_up_rules(trial, times)
    rules += [
        (
            stratum < SMALLEST_STRATUM,
            f"Under {SMALLEST_STRATUM:.0%} would be alive whichever treatment they received",
        ),
        (
            np.isnan(median),
            f"Next to nobody alive whichever treatment they received would have had {event}",
        ),
    ]
    return _first_reasons(rules, times)


def reasons_against_progression(trial: Trial, times: Floats) -> list[str]:
    """At each time, why the data say nothing of how many have progressed, or nothing if they do."""
    # With exact times, it is a finding that nobody has progressed yet.
    scanned = [arm for arm in trial.arms if (arm.clear_until < arm.progression_time).any()]
    rules = [_first_scan_rule(trial, arm, times) for arm in scanned]
    return _first_reasons(rules + _follow_up_rules(trial, times), times)


def with_support(trial: Trial, table: pd.DataFrame) -> pd.DataFrame:
    """A table about progression, with the columns supported and reason. The dead need no scan."""
    reasons = np.array(reasons_against_progression(trial, table["time"].to_numpy()), object)
    if "state" in table:
        reasons[table["state"] == "dead"] = ""
    return table.assign(supported=reasons == "", reason=reasons)


def followed_for_progression(arm: Arm | Outcomes, clear: Floats, times: Floats) -> Flags:
    """Whether enough are known to be free of it near each time, or nearly none is unaccounted for.

    `clear` is up to when each patient is known to be free of it.
    """
    reach = clear / _NEAR
    free = len(reach) - _count_by(reach, times, "left")
    gone = ~arm.progressed & (reach < arm.death_time)
    lost = _count_by(reach[gone], times, "left") - _count_by(arm.death_time[gone], times, "left")
    alive = len(reach) - _count_by(arm.death_time, times, "left")
    followed: Flags = (free >= FEWEST_AT_RISK) | (lost <= _MOST_LOST * alive)
    return followed


def _follow_up_rules(trial: Trial, times: Floats) -> list[_Rule]:
    return [
        (
            ~followed_for_progression(arm, arm.clear_until, times),
            f"Fewer than {FEWEST_AT_RISK} patients in arm {arm.label} are still followed for "
            f"{trial.progression_name}",
        )
        # The arm that runs out first stays the one that is named.
        for arm in sorted(trial.arms, key=lambda arm: np.sort(arm.clear_until)[-FEWEST_AT_RISK:][0])
    ]


def _first_scan_rule(trial: Trial, arm: Arm, times: Floats) -> _Rule:
    """With only the baseline clear, a progression could have begun at any time before its scan."""
    scans = arm.clear_until[arm.progressed & (arm.clear_until > 0)]
    return (
        _count_by(scans, times) < FEWEST_EVENTS,
        f"Arm {arm.label} has too few clear scans by then to tell when "
        f"{trial.progression_name} began",
    )


def _first_reasons(rules: list[_Rule], times: Floats) -> list[str]:
    return [
        next((reason for applies, reason in rules if applies[index]), "")
        for index in range(len(times))
    ]


def _count_by(
    values: Floats, times: Floats, side: Literal["left", "right"] = "right"
) -> np.ndarray:
    return np.searchsorted(np.sort(values), times, side)
