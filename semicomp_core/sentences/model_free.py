"""What a reader of the model-free τ must know. It needs no fit, and imports none."""

import pandas as pd

from semicomp_core.number_formats import interval, ratio, with_interval
from semicomp_core.sentences.names import REGARDLESS, arm_name, rho_in_words
from semicomp_core.sentences.timing import timing_in_doubt
from semicomp_core.trial import ONSET, Trial, as_recorded, time_in_words

# Limits are wide when the most is this many times the least.
_WIDE = 1.25


def model_free_cautions(trial: Trial, table: pd.DataFrame, relaxed: bool = False) -> list[str]:
    """`table` is from `model_free_tau`. `relaxed` is about the model's τ beside it."""
    cautions = [about_detection(trial), unseen_deaths(trial, table)]
    if trial.covariates:
        cautions.append(
            "The model-free τ ignores the covariates. In a model that uses them ρ is conditional "
            "on them, so the two need not agree."
        )
    if relaxed:
        cautions.append("The model-free τ is for κ = 0 and δ = 1, unlike the model's here.")
    return list(filter(None, cautions))


def before_the_fit(trial: Trial, table: pd.DataFrame) -> str:
    """What the two plots are that stand in for a fit's."""
    return " ".join(
        [
            "These are the trial's Kaplan–Meier curves and the model-free τ, which is the risk of "
            f"{as_recorded(trial)} on {arm_name(trial.treatment)} over that on "
            f"{arm_name(trial.control)}, among patients who would be alive {REGARDLESS}. It "
            "ignores any covariates, and is for κ = 0 and δ = 1.",
            *filter(None, [about_detection(trial), unseen_deaths(trial, table)]),
        ]
    )


def about_detection(trial: Trial) -> str | None:
    if not timing_in_doubt(trial):
        return None
    event = trial.progression_name
    unlike = f" A fit is about {event} itself, so the two need not agree."
    return (
        f"Estimates with no model are about the detection of {event}, and so depend on when each "
        f"arm was scanned.{unlike if trial.progression_timing == ONSET else ''}"
    )


def model_free_name(trial: Trial) -> str:
    """For an estimate about progression that stands beside a model's."""
    return f"Model-free{', as detected' if trial.progression_timing == ONSET else ''}"


def model_free_title(trial: Trial) -> str:
    return f"τ with no model{', for detection' if timing_in_doubt(trial) else ''}"


def unseen_deaths(trial: Trial, table: pd.DataFrame) -> str | None:
    """The first supported time at which unfinished follow-up leaves τ wide open, if any."""
    wide = table[table["supported"] & (table["most"] > _WIDE * table["least"])]
    if wide.empty:
        return None
    row = wide.sort_values("time", kind="stable").to_dict("records")[0]
    later = " and some later times" if wide["time"].nunique() > 1 else ""
    return (
        f"At {time_in_words(trial, row['time'])}{later}, any model's τ rests on deaths that nobody "
        f"has seen yet. For {rho_in_words(row['rho'])}, the model-free estimate then could "
        "be anywhere from "
        f"{interval(ratio, row['least'], row['most'])}, depending on how long those still alive "
        "go on to live."
    )


def model_free_rows(trial: Trial, table: pd.DataFrame) -> list[list[str]]:
    """Headings, then a row of text for each of the table's. It gives no unsupported number."""
    rows = [["Time", "ρ", "τ (95% interval)", "Where unseen deaths could put it"]]
    for row in table.sort_values("time", kind="stable").to_dict("records"):
        cells = [f"Not supported. {row['reason']}.", "–"]
        if row["supported"]:
            estimate = with_interval(ratio, row["estimate"], row["lower"], row["upper"])
            cells = [estimate, interval(ratio, row["least"], row["most"])]
        rows.append([time_in_words(trial, row["time"]), rho_in_words(row["rho"]), *cells])
    return rows
