"""All results as one long table, with a row for each estimate."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from semicomp_core.analysis.estimates import along
from semicomp_core.analysis.questions import Questions
from semicomp_core.analysis.record import Analysis
from semicomp_core.arrays import Floats
from semicomp_core.estimands.beliefs import RhoPrior
from semicomp_core.estimands.grids import DEFAULT_RHOS, Rhos
from semicomp_core.estimands.hazards import hazard_ratios
from semicomp_core.estimands.model_free import kaplan_meier
from semicomp_core.estimands.model_free_tau import model_free_tau
from semicomp_core.plans.variant import PRIMARY
from semicomp_core.sentences.findings import Findings
from semicomp_core.sentences.hazards import endpoint_names, hazard_note
from semicomp_core.sentences.names import assumptions_in_words, belief_in_words
from semicomp_core.sentences.sections import asked_sections
from semicomp_core.sentences.sensitivity import conclusion_cell
from semicomp_core.sentences.subgroups import subgroup_name
from semicomp_core.sentences.timing import timing_label
from semicomp_core.trial import ROLES

COLUMNS = [
    *("table", "analysis", "measure", "arm", "time", "time_unit", "assumes"),
    *("estimate", "lower", "upper", "supported", "note"),
]
_TAU = {"measure": "tau"}


def results_table(analysis: Analysis, *, rhos: Rhos = DEFAULT_RHOS) -> pd.DataFrame:
    """All results in one table, with a row for each estimate. It holds no patient's row.

    Args:
        analysis, rhos: As for `report_html`.

    Returns:
        Columns table, analysis, measure, arm, time, time_unit, assumes, estimate, lower, upper,
        supported and note. An estimate that the data do not support keeps its numbers.
    """
    return all_results(Findings(analysis, Questions.at(rhos)))


def all_results(findings: Findings) -> pd.DataFrame:
    parts = [_long(name, table) for name, table in _tables(findings) if len(table)]
    whole = pd.concat(parts, ignore_index=True)
    return whole.assign(time_unit=findings.result.trial.time_unit)


def _long(name: str, table: pd.DataFrame) -> pd.DataFrame:
    """A ratio or a duration is given by its median, and a share by its mean, as on every page."""
    centre = next(column for column in ("estimate", "median", "mean") if column in table)
    estimate = table[centre]
    if name == "survival_contrasts":
        is_share = (table["measure"] == "survival") & (table["role"] != "ratio")
        estimate = table["mean"].where(is_share, estimate)
    words = [table[column].fillna("") for column in ("reason", "note") if column in table]
    notes = [" ".join(filter(None, cells)) for cells in zip(*words, strict=True)] if words else ""
    long = table.assign(table=name, estimate=estimate, note=notes)
    usual = {"analysis": PRIMARY, "measure": name}
    long = long.assign(**{key: value for key, value in usual.items() if key not in long})
    return long.reindex(columns=COLUMNS).astype({"supported": object})


def _tables(findings: Findings) -> Iterator[tuple[str, pd.DataFrame]]:
    result, prior, rhos = findings.result, findings.prior, findings.questions.rhos
    trial, times = result.trial, np.union1d(result.times, findings.time)
    analysis = findings.analysis

    def assuming(rho: float | RhoPrior) -> str:
        return assumptions_in_words(trial, replace(result.assumptions, rho=rho))

    def by_rho(table: pd.DataFrame) -> pd.DataFrame:
        return table.assign(assumes=table["rho"].map(assuming)) if "rho" in table else table

    def tau_at_rhos(own: Floats) -> pd.DataFrame:
        return result.tau(rhos, own)

    cautions = [
        findings.hedged(f"The results are about {timing_label(trial)}."),
        findings.declaration,
    ]
    about = [*cautions, findings.belief, *findings.cautions]
    yield "about", pd.DataFrame({"estimate": np.nan, "note": list(filter(None, about))})
    yield from _rows(findings, assuming(prior))
    yield from _usual(findings)
    time = findings.time
    yield "survival", along(result, time, result.survival)
    yield "kaplan_meier", kaplan_meier(trial, times).assign(measure="survival")
    yield "states", along(result, time, result.states).rename(columns={"state": "measure"})
    under_prior = along(result, time, lambda own: result.tau_under(prior, own))
    for table in (
        under_prior.assign(assumes=assuming(prior)),
        by_rho(along(result, time, tau_at_rhos)),
    ):
        yield "tau", table
        yield "tau", _beside(table, "prob_below_one", "prob_below_one")
        yield "tau", _beside(table, "stratum", "stratum")
        yield "tau", _beside(table, "simultaneous band", "median", "band_lower", "band_upper")
    risks = along(result, time, lambda own: result.stratum_risks(prior, own))
    yield "stratum_risks", risks.assign(assumes=assuming(prior))
    for expert in analysis.experts:
        own = RhoPrior.pool([expert])
        table = result.tau_under(own, [time]).assign(analysis=expert.name, assumes=assuming(own))
        yield "tau_by_expert", table.assign(**_TAU)
    bounds = along(result, time, result.tau_bounds).merge(
        under_prior[["time", "supported", "reason"]]
    )
    for end in ("lower", "upper"):
        yield "tau_bounds", _beside(bounds, f"{end} bound", end, f"{end}_from", f"{end}_to")
    free = model_free_tau(trial, rhos, times)
    yield "model_free_tau", free.assign(assumes=free["rho"].map(belief_in_words), **_TAU)
    for key, title, table, _ in asked_sections(result, findings.questions, analysis.refits):
        if key != "stratum_covariates":  # It can hold the values of a few patients.
            named = table.rename(columns={"state": "measure"}).assign(analysis=title)
            yield key, by_rho(named)


def _beside(table: pd.DataFrame, measure: str, *columns: str) -> pd.DataFrame:
    """Other columns of a table as the estimate, and any limits."""
    numbers = dict(zip(("estimate", "lower", "upper"), columns, strict=False))
    own = {name: table[column] for name, column in numbers.items()}
    return table.assign(measure=measure, **{"lower": np.nan, "upper": np.nan} | own)


def _rows(findings: Findings, assumed: str) -> Iterator[tuple[str, pd.DataFrame]]:
    for time in findings.times:
        table = findings.sensitivity(time)
        notes = [
            " ".join(filter(None, [row["finding"] and f"{conclusion_cell(row)}.", row["note"]]))
            for row in table.to_dict("records")
        ]
        yield "sensitivity", table.assign(analysis=table["name"], note=notes, **_TAU)
    for time in findings.times:
        table = findings.subgroups(time)
        names = list(map(subgroup_name, table.to_dict("records")))
        table = table.assign(analysis=names, assumes=assumed)
        yield "subgroups", table.assign(**_TAU)
        ratios = table.dropna(subset="ratio")
        ratios = ratios.assign(note=[f"Against {level}." for level in ratios["reference"]])
        yield "subgroups", _beside(ratios, "ratio of taus", "ratio", "ratio_lower", "ratio_upper")
    counts = table.drop(columns=["time", "supported", "reason", "note", "assumes"])
    for role, arm in zip(ROLES, findings.result.trial.arms, strict=True):
        for count in ("patients", "events", "deaths"):
            yield "subgroups", _beside(counts, count, f"{count}_{role}").assign(arm=arm.label)


def _usual(findings: Findings) -> Iterator[tuple[str, pd.DataFrame]]:
    trial = findings.result.trial
    table = hazard_ratios(trial)
    table["analysis"] = table["endpoint"].map(endpoint_names(trial))
    yield "hazard_ratios", table.assign(measure="hazard ratio", note=hazard_note(trial))
    for role, arm in zip(ROLES, trial.arms, strict=True):
        own = table.assign(arm=arm.label)
        for count in ("patients", "events"):
            yield "hazard_ratios", _beside(own, count, f"{count}_{role}")
        medians = (f"median{part}_{role}" for part in ("", "_lower", "_upper"))
        yield "hazard_ratios", _beside(own, "median", *medians)
