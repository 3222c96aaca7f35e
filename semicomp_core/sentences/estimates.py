"""A sentence on each estimate. None claims more than its interval allows."""

import math
from collections.abc import Hashable, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from semicomp_core.analysis.estimates import under
from semicomp_core.analysis.result import Result
from semicomp_core.checks.convergence import Diagnostics
from semicomp_core.estimands.assumptions import PAPER
from semicomp_core.estimands.beliefs import RhoPrior
from semicomp_core.estimands.grids import DEFAULT_RHOS
from semicomp_core.estimands.model_free_tau import model_free_tau
from semicomp_core.estimands.support import (
    FEWEST_AT_RISK,
    enough_at_risk,
    reasons_against_progression,
)
from semicomp_core.number_formats import (
    change,
    duration,
    interval,
    percent,
    points,
    points_in_full,
    ratio,
    with_interval,
)
from semicomp_core.reading.dropout import has_dropouts
from semicomp_core.reading.scans.heaps import find_heaps
from semicomp_core.sentences.counts import survivor_counts
from semicomp_core.sentences.names import (
    REGARDLESS,
    arm_name,
    belief_in_words,
    departure_clause,
    rho_in_words,
)
from semicomp_core.sentences.timing import found_or_not, unequal_scans
from semicomp_core.trial import ONSET, Trial, as_recorded, time_in_words


def survival_sentence(result: Result, time: float) -> str:
    trial = result.trial
    control, treatment, gap = result.survival([time]).to_dict("records")
    return (
        f"At {time_in_words(trial, time)}, an estimated {percent(treatment['mean'])} of "
        f"patients are alive on {arm_name(trial.treatment)} and {percent(control['mean'])} "
        f"on {arm_name(trial.control)}: {_gap_and_verdict(trial, gap, 'survival')}"
    )


def _gap_and_verdict(trial: Trial, gap: Mapping[Hashable, Any], what: str) -> str:
    return (
        f"a difference of {points_in_full(gap['mean'])} "
        f"(95% interval {interval(points, gap['lower'], gap['upper'])}). "
        + verdict(trial, what, gap["lower"], gap["upper"], 0)
    )


def tau_sentence(result: Result, rho: float | RhoPrior, time: float) -> str:
    table = result.tau_under(rho, [time]) if isinstance(rho, RhoPrior) else result.tau(rho, [time])
    trial, (row,) = result.trial, table.to_dict("records")
    when = time_in_words(trial, row["time"])
    if not row["supported"]:
        return f"The data cannot support τ at {when}. {row['reason']}."
    return (
        f"Among patients who would be alive at {when} {REGARDLESS}, the risk of "
        f"{trial.progression_name} by then{found_or_not(trial)} on {arm_name(trial.treatment)} "
        "is an estimated "
        f"{ratio(row['median'])} times that on {arm_name(trial.control)} (95% interval "
        f"{interval(ratio, row['lower'], row['upper'])}), for "
        f"{belief_in_words(rho)}{departure_clause(result)}. "
        + verdict(trial, "risk", row["lower"], row["upper"], 1)
    )


def risks_sentence(result: Result, rho: float | RhoPrior, time: float) -> str:
    trial, when = result.trial, time_in_words(result.trial, time)
    counts = survivor_counts(result, rho, time)
    if counts.reason:
        return f"The data cannot support these risks at {when}. {counts.reason}."
    return (
        f"About {counts.alive} in 100 patients would be alive at {when} {REGARDLESS}; nobody can "
        f"tell which. Of {counts.base:,} such patients, an estimated {counts.risks[0]} would have "
        f"had {trial.progression_name} by then{found_or_not(trial)} on {arm_name(trial.control)}, "
        f"and {counts.risks[1]} on {arm_name(trial.treatment)}: {counts.gap}. This is for "
        f"{belief_in_words(rho)}{departure_clause(result)}."
    )


def bounds_sentence(result: Result, time: float) -> str:
    trial, table = result.trial, result.tau_bounds(np.unique(result.times))
    (row,) = result.tau_bounds([time]).to_dict("records")
    start = (
        "With no assumption about how a patient's outcomes under the two arms are linked, τ at "
        f"{time_in_words(trial, time)}"
    )
    (tau,) = under(result, PAPER).tau(DEFAULT_RHOS[1], [time]).to_dict("records")
    if np.isnan(row["lower"]):
        return f"{start} is not defined: next to nobody alive has had {trial.progression_name}."
    if not tau["supported"]:
        return f"{start} cannot be bounded from these data. {tau['reason']}."
    sentences = [f"{start} could be {_span(row['lower'], row['upper'])}."]
    sentences += [
        f"The {side} bound has the 95% interval {interval(ratio, first, last)}."
        for side in ("lower", "upper")
        if (first := row[f"{side}_from"]) < (last := row[f"{side}_to"])
    ]
    sentences.append(_bounds_verdict(trial, row["lower_from"], row["upper_to"]))
    if has_dropouts(trial):
        sentences.append("The bounds still take dropouts to fare like those who stayed (δ = 1).")
    # The first of the run of unbounded times that reaches the end of follow-up.
    unbounded = table["time"][np.isinf(table["upper"])[::-1].cummin()[::-1]]
    if len(unbounded):
        sentences.append(
            f"From {time_in_words(trial, unbounded.iloc[0])} there is no upper bound at all: every "
            f"patient alive after {trial.progression_name} on {arm_name(trial.control)} could be "
            f"one who would have died on {arm_name(trial.treatment)}."
        )
    return " ".join(sentences)


def _bounds_verdict(trial: Trial, least: float, most: float) -> str:
    if least <= 1 <= most:
        return "So without such an assumption, the data do not settle which arm leads then."
    direction = "lower" if most < 1 else "higher"
    return f"So even without one, the risk is {direction} on {arm_name(trial.treatment)}."


def _span(lower: float, upper: float) -> str:
    if np.isinf(upper):
        return f"anything from {ratio(lower)} upwards"
    return f"anywhere from {interval(ratio, lower, upper)}"


def hedged(result: Result, sentence: str, diagnostics: Diagnostics | None = None) -> str:
    """A sentence that cannot be taken for a firm one unless the fit has passed its checks."""
    scans = unequal_scans(result.trial)
    if not (diagnostics or result.diagnostics()).converged:
        return f"Provisional, since the chains have not converged. {scans}{sentence}"
    if not result.fit_checks().passed:
        misfit = "model misses part of the data, as the warnings say."
        return f"{scans}{'Also, the' if scans else 'Take care: the'} {misfit} {sentence}"
    return scans + sentence


def checks_sentence(result: Result) -> str:
    """The verdict of the predictive checks. A failure's details are among the warnings."""
    checks, event = result.fit_checks(), as_recorded(result.trial)
    if not checks.passed:
        return "The model fails its predictive checks: the warnings say where."
    arms = checks.table.groupby("curve", sort=False)["role"].nunique()
    judged = [str(curve).replace("progression", event) for curve in arms.index[arms == 2]]
    if not judged:
        return "The trial is too small for the model to be checked against it."
    heaped = f" The times of {event} heap at scans, and are judged only halfway between them."
    return (
        "The model passes its predictive checks: trials simulated from it match this one's curves "
        f"({', '.join(judged)}), wherever there are enough data to judge."
        + (heaped if find_heaps(result.trial) else "")
    )


class Misfit(NamedTuple):
    """Whether τ agrees with the model-free τ, if the data can tell, and a sentence on it."""

    agrees: bool | None
    sentence: str


def misfit(result: Result, rho: float, time: float) -> Misfit | None:
    """None if the fit passes its checks.

    To agree is to be within the model-free τ's standard error. The two share their data, and so
    should be nearer to each other than either is to the truth.
    """
    if result.fit_checks().passed:
        return None
    trial, when = result.trial, time_in_words(result.trial, time)
    (own,) = result.tau(rho, time).to_dict("records")
    (free,) = model_free_tau(trial, rho, time).to_dict("records")
    if not (own["supported"] and free["supported"]):
        unknown = f"At {when}, the data cannot tell whether the failed check matters for τ."
        return Misfit(None, unknown)
    limit = free["upper" if own["median"] > free["estimate"] else "lower"]
    with np.errstate(divide="ignore", invalid="ignore"):
        gap, reach = np.abs(np.log(np.array([own["median"], limit]) / free["estimate"]))
    excuses = [
        *(["is about detection"] if trial.progression_timing == ONSET else []),
        *(["ignores the covariates"] if trial.covariates else []),
    ]
    excuse = f" That one {' and '.join(excuses)}, which may explain it." if excuses else ""
    numbers = (
        f"{ratio(own['median'])} against "
        f"{with_interval(ratio, free['estimate'], free['lower'], free['upper'])}, for "
        f"{rho_in_words(rho)} and the paper's other assumptions."
    )
    if gap <= reach / 2:
        start = f"Though a check fails, τ at {when} still agrees"
        return Misfit(True, f"{start} with the model-free τ: {numbers}")
    start = f"A check fails, and τ at {when} does not agree"
    return Misfit(False, f"{start} with the model-free τ: {numbers}{excuse}")


def verdict(trial: Trial, quantity: str, lower: float, upper: float, no_effect: float) -> str:
    """What an interval for treatment against control allows one to say."""
    if upper < no_effect or lower > no_effect:
        direction = "lower" if upper < no_effect else "higher"
        return (
            f"The whole interval points to {direction} {quantity} on {arm_name(trial.treatment)}."
        )
    return "The interval includes no difference, so the data do not settle which arm leads then."


def tau_with_interval(row: Mapping[Hashable, Any]) -> str:
    """A row of `Result.tau`. It gives no number that the data cannot support."""
    if not row["supported"]:
        return "Not supported"
    return with_interval(ratio, row["median"], row["lower"], row["upper"])


class Estimand(NamedTuple):
    """`strategy` is how ICH E9(R1) would say that death is handled."""

    title: str
    strategy: str
    asks: str


def estimands(trial: Trial) -> dict[str, Estimand]:
    """Keyed by the method of `Result` that answers each."""
    event = trial.progression_name
    return {
        "tau": Estimand(
            f"Relative risk of {event}, τ",
            "Principal stratum",
            f"Does treatment change {event} in patients who would be alive {REGARDLESS}?",
        ),
        "progression_free_time": Estimand(
            f"Time free of {event}",
            "Principal stratum",
            f"For how long would those same patients stay free of {event}?",
        ),
        "progression_free_survival": Estimand(
            f"Alive without {event}",
            "Composite variable",
            f"How many avoid both {event} and death? It mixes the effects on the two.",
        ),
        "cumulative_incidence": Estimand(
            f"Cumulative incidence of {event}",
            "While on treatment (here, while alive)",
            f"How many have {event} before they die? Early deaths make an arm look better.",
        ),
    }


def share_sentence(trial: Trial, table: pd.DataFrame, time: float, fate: str) -> str:
    """`table` has the columns of `Result.survival`. `fate` follows "of patients"."""
    if refusal := _unfollowed(trial, time):
        return refusal
    control, treatment, gap = table[table["time"] == time].to_dict("records")
    return (
        f"At {time_in_words(trial, time)}, an estimated {percent(treatment['mean'])} of "
        f"patients on {arm_name(trial.treatment)} {fate}, and {percent(control['mean'])} "
        f"on {arm_name(trial.control)}: {_gap_and_verdict(trial, gap, 'rates')}"
        + thin_data(trial, time)
    )


def duration_sentence(trial: Trial, rows: pd.DataFrame, what: str) -> str:
    """`rows` are each arm, the difference and the ratio of a mean time up to their `time`."""
    control, treatment, gap, _ = rows.to_dict("records")
    when, unit = time_in_words(trial, gap["time"]), f" {trial.time_unit}" if trial.time_unit else ""
    if math.isnan(gap["median"] + gap["lower"] + gap["upper"]):
        return f"The mean {what} up to {when} cannot be estimated."
    return (
        f"Up to {when}, the mean {what} is an estimated {duration(treatment['median'])}"
        f"{unit} on {arm_name(trial.treatment)} and {duration(control['median'])} on "
        f"{arm_name(trial.control)}: a difference of {change(gap['median'])}{unit} (95% "
        f"interval {interval(change, gap['lower'], gap['upper'])}). "
        + verdict(trial, f"mean {what}", gap["lower"], gap["upper"], 0)
        + thin_data(trial, gap["time"])
    )


def prediction_sentence(trial: Trial, table: pd.DataFrame, time: float) -> str:
    """`table` is from `Result.predict`."""
    free, _, dead = (
        " and ".join(
            f"{with_interval(percent, row['mean'], row['lower'], row['upper'])} on {arm_name(arm)}"
            for arm, row in zip(trial.arms, rows.to_dict("records"), strict=False)
        )
        for _, rows in table[table["time"] == time].groupby("state", sort=False)
    )
    if refusal := _unfollowed(trial, time):
        died = f"For a patient like this, the chance of having died is {dead}."
        return f"{refusal} {died}{thin_data(trial, time)}"
    return (
        f"For a patient like this, the estimated chance of being alive without "
        f"{trial.progression_name} at {time_in_words(trial, time)}, with its 95% interval, is "
        f"{free}. The chance of having died is {dead}.{thin_data(trial, time)}"
    )


def _unfollowed(trial: Trial, time: float) -> str:
    (reason,) = reasons_against_progression(trial, np.array([time]))
    about = f"{trial.progression_name} at {time_in_words(trial, time)}"
    return reason and f"The data cannot support an estimate of {about}. {reason}."


def thin_data(trial: Trial, time: float) -> str:
    if enough_at_risk(trial, np.array([time]))[0]:
        return ""
    return f" Take care: fewer than {FEWEST_AT_RISK} patients of one arm are at risk by then."
