"""Who would be alive whichever treatment they received: as a group, and never by name."""

import numpy as np
import pandas as pd

from semicomp_core.analysis.estimates import assuming, cached, tau_at
from semicomp_core.analysis.result import Result
from semicomp_core.assumptions.registry import Assumptions
from semicomp_core.assumptions.rho import belief_in_words
from semicomp_core.document.blocks import Block, Heading, Text
from semicomp_core.document.section import Section
from semicomp_core.document.table import Column, Row, Table, estimate
from semicomp_core.estimands.disclosure import FEWEST_PATIENTS
from semicomp_core.number_formats import Form, chance, percent
from semicomp_core.sentences.names import scope
from semicomp_core.trial import REGARDLESS, time_in_words

STRATUM_TITLE = f"Who would be alive {REGARDLESS}"


class StratumSection(Section):
    def blocks(self) -> list[Block]:
        return [Heading(STRATUM_TITLE, 3), *stratum_blocks(self.fit, self.time)]


def stratum_blocks(fit: Result, time: float) -> tuple[Text, Table]:
    """A paragraph, and those rows of `Result.stratum_covariates` that anybody may be shown."""
    rho = fit.assumptions.rho
    paragraph, rows = cached(assuming(fit, Assumptions(rho)), _description, time)
    columns = [
        Column("At baseline", _name),
        Column("All patients", lambda row: _form(row)(row["all_patients"])),
        Column(
            f"Alive {REGARDLESS} (95% interval)", lambda row: estimate("", _form(row)).cell(row)
        ),
    ]
    data, name = rows.assign(rho=belief_in_words(rho)), f"stratum_covariates_at_{time:.10g}"
    return Text(paragraph), Table(name, data, columns, scope=scope(fit, time))


def _description(result: Result, time: float) -> tuple[str, pd.DataFrame]:
    trial, when, rho = result.trial, time_in_words(result.trial, time), result.assumptions.rho
    row = tau_at(result, [time]).iloc[0]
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


def _name(row: Row) -> str:
    return f"{row['covariate']}{', mean' if row['level'] is None else ' = ' + str(row['level'])}"


def _form(row: Row) -> Form:
    """For a mean, the decimals that tell the interval's ends apart, whatever its unit."""
    if row["level"] is not None:
        return percent
    width = max(row["upper"] - row["lower"], 1e-4 * abs(row["mean"]), 1e-12)
    decimals = max(0, int(np.ceil(-np.log10(width / 3))))
    return lambda value: f"{value:,.{decimals}f}".replace("-", "−")
