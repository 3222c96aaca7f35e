"""Who would be alive whichever treatment they received: as a group, and never by name."""

from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from semicomp_core.analysis.estimates import under
from semicomp_core.analysis.result import Result
from semicomp_core.estimands.assumptions import PAPER
from semicomp_core.estimands.beliefs import RhoPrior
from semicomp_core.estimands.disclosure import FEWEST_PATIENTS
from semicomp_core.number_formats import Form, chance, percent, with_interval
from semicomp_core.sentences.names import REGARDLESS, belief_in_words
from semicomp_core.trial import time_in_words


def stratum_description(
    result: Result, rho: float | RhoPrior, time: float
) -> tuple[str, pd.DataFrame]:
    """A paragraph, and those rows of `Result.stratum_covariates` that anybody may be shown."""
    trial, when = result.trial, time_in_words(result.trial, time)
    row = under(result, PAPER).stratum_risks(rho, [time]).iloc[0]
    if not row["supported"]:
        return f"The data cannot support τ at {when}. {row['reason']}.", pd.DataFrame()
    start = (
        f"An estimated {chance(row['stratum'])} of patients would be alive at {when} "
        f"{REGARDLESS}, for {belief_in_words(rho)}. Nobody can tell which patients they are."
    )
    if not trial.covariates:
        return f"{start} To describe them as a group, fit with baseline covariates.", pd.DataFrame()
    table = result.stratum_covariates(rho, time)
    others = len(trial.covariate_values) - table["patients"]
    # A rare level's share would tell of single patients.
    rare = table["level"].notna() & (np.minimum(table["patients"], others) < FEWEST_PATIENTS)
    left_out = f" Values that set fewer than {FEWEST_PATIENTS} patients apart are left out."
    return (
        f"{start} As a group they can be described: each patient counts with their chance of "
        "belonging. These averages are no rule for picking anybody out, and do not depend on "
        f"κ.{left_out if rare.any() else ''}"
    ), table[~rare]


def stratum_rows(table: pd.DataFrame) -> list[list[str]]:
    """Headings, then a row of text for each of the table's."""
    rows = [["At baseline", "All patients", f"Alive {REGARDLESS} (95% interval)"]]
    for row in table.to_dict("records"):
        is_mean = row["level"] is None
        name = row["covariate"] + (", mean" if is_mean else f" = {row['level']}")
        form = _fine_enough(row) if is_mean else percent
        within = with_interval(form, row["mean"], row["lower"], row["upper"])
        rows.append([name, form(row["all_patients"]), within])
    return rows


def _fine_enough(row: Mapping[Hashable, Any]) -> Form:
    """The decimals that tell the interval's ends apart, whatever the covariate's unit."""
    width = max(row["upper"] - row["lower"], 1e-4 * abs(row["mean"]), 1e-12)
    decimals = max(0, int(np.ceil(-np.log10(width / 3))))
    return lambda value: f"{value:,.{decimals}f}".replace("-", "−")
