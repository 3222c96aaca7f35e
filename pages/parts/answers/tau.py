"""τ as text: beside the plot, and in a table."""

from collections.abc import Hashable, Mapping
from typing import Any

import pandas as pd

from semicomp_core import Trial
from semicomp_core.number_formats import chance, interval, number, ratio
from semicomp_core.sentences.names import arm_name
from semicomp_core.trial import time_in_words


def tau_text(trial: Trial, row: Mapping[Hashable, Any]) -> dict[str, str]:
    """Plain text for one row of `Result.tau`. Where τ is not supported it gives no number."""
    when = time_in_words(trial, row["time"])
    common = {"heading": f"τ at {when}", "stratum": chance(row["stratum"])}
    if not row["supported"]:
        sentence = f"The data cannot support τ here. {row['reason']}."
        return common | {"median": "–", "interval": "–", "chance": "–", "sentence": sentence}
    median = ratio(row["median"])
    return common | {
        "median": median,
        "interval": interval(ratio, row["lower"], row["upper"]),
        "chance": chance(row["prob_below_one"]),
        "sentence": (
            f"Among patients who would be alive at {when} whichever arm they were given, the risk "
            f"of {trial.progression_name} by then on {arm_name(trial.treatment)} is an "
            f"estimated {median} times that on {arm_name(trial.control)}."
        ),
    }


def for_display(trial: Trial, table: pd.DataFrame) -> pd.DataFrame:
    """Rows of `Result.tau`, led by the model, fit or group if `table` names one."""
    rows = [
        {name.capitalize(): row[name] for name in ("model", "fit", "group") if name in row}
        | {
            "ρ": f"{row['rho']:g}".replace("-", "−"),
            "Time": time_in_words(trial, row["time"]),
            "Median τ": number(ratio, row["median"]),
            "95% interval": interval(ratio, row["lower"], row["upper"]),
            "Mean τ": number(ratio, row["mean"]),
            "Pr[τ < 1]": number(chance, row["prob_below_one"]),
            "Alive under both": chance(row["stratum"]),
            "Supported by the data": "Yes" if row["supported"] else f"No. {row['reason']}.",
        }
        for row in table.to_dict("records")
    ]
    return pd.DataFrame(rows)
