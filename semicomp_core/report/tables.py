"""The report's tables, as rows of text."""

import math
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from semicomp_core.analysis.record import Analysis
from semicomp_core.analysis.result import Result, at_times
from semicomp_core.arrays import Floats
from semicomp_core.estimands.beliefs import RhoPrior
from semicomp_core.estimands.model_free import kaplan_meier
from semicomp_core.estimands.tau import stratum_at, tau_table
from semicomp_core.models.prior import Prior, ranges
from semicomp_core.models.registry import MODELS
from semicomp_core.number_formats import chance, percent, points, ratio, with_interval
from semicomp_core.reading.dropout import has_dropouts
from semicomp_core.sentences.beliefs import covariates_in_words, kappa_range_in_words, pool_weights
from semicomp_core.sentences.dropout import delta_in_patients, delta_label
from semicomp_core.sentences.estimates import tau_with_interval
from semicomp_core.sentences.findings import Findings
from semicomp_core.sentences.names import (
    REGARDLESS,
    arm_name,
    belief_in_words,
    model_name,
    rho_range,
)
from semicomp_core.sentences.sections import (
    FEW_ALIKE,
    PICKED_SUBGROUP,
    asked_sections,
    contrast_cells,
)
from semicomp_core.sentences.sensitivity import sensitivity_rows
from semicomp_core.sentences.stratum import stratum_description, stratum_rows
from semicomp_core.sentences.subgroups import subgroup_rows, whether_they_differ
from semicomp_core.trial import ONSET, Trial, time_in_words

Rows = list[list[str]]
_DELTAS_SHOWN = (0, 0.5, 1, 1.5, 2, 4, math.inf)
_TAU_HEADINGS = ["τ (95% interval)", "Pr[τ\u00a0<\u00a01]", f"Alive {REGARDLESS}"]


def sensitivity_sections(findings: Findings) -> Iterator[tuple[str, str, Rows]]:
    """For each time: that time in words, the sentence, and the table."""
    for time in findings.times:
        rows = _without_empty_notes(sensitivity_rows(findings.sensitivity(time)))
        yield time_in_words(findings.result.trial, time), findings.what_matters(time), rows


def subgroup_sections(findings: Findings) -> Iterator[tuple[str, str, Rows]]:
    trial = findings.result.trial
    for time in findings.times:
        if len(table := findings.subgroups(time)):
            rows = _without_empty_notes(subgroup_rows(trial, table))
            yield time_in_words(trial, time), whether_they_differ(trial, table), rows


def _without_empty_notes(rows: Rows) -> Rows:
    return rows if any(row[-1] for row in rows[1:]) else [row[:-1] for row in rows]


def count_rows(trial: Trial) -> Rows:
    patterns = trial.censoring_patterns().groupby("pattern", sort=False)["patients"]
    return [
        ["Patients", f"{trial.control.label} (control)", f"{trial.treatment.label} (treatment)"],
        ["All", *(f"{arm.patients:,}" for arm in trial.arms)],
        *([f"With {name}", *(f"{n:,}" for n in counts)] for name, counts in patterns),
    ]


def delta_rows(findings: Findings) -> Rows:
    """Each cell varies δ by itself, with ρ drawn from the prior."""
    curves, trial = findings.result.curves, findings.result.trial
    rows = [["δ", *(f"On {arm_name(arm)} alone" for arm in trial.arms), "On both"]]
    for delta in _DELTAS_SHOWN if has_dropouts(trial) else ():
        pairs = (np.array([delta, 1, delta]), np.array([1, delta, delta]))
        integrals = curves.by_delta(trial, findings.time, *pairs)
        stratum = stratum_at(integrals, curves.rhos(findings.result.assumptions))
        cells = tau_table(trial, np.full(3, findings.time), stratum).to_dict("records")
        rows.append([delta_label(delta), *map(tau_with_interval, cells)])
    return rows


def survival_rows(result: Result, times: Floats) -> Rows:
    trial = result.trial
    methods = {
        model_name(result): result.survival(times).rename(columns={"mean": "estimate"}),
        "Kaplan–Meier": kaplan_meier(trial, times),
    }
    rows = [["Time", "Method", *(arm.label for arm in trial.arms), "Difference, in points"]]
    forms = (percent, percent, points)
    for time in times:
        for method, table in methods.items():
            values = table.loc[table["time"] == time, ["estimate", "lower", "upper"]].to_numpy()
            cells = [with_interval(form, *v) for form, v in zip(forms, values, strict=True)]
            rows.append([time_in_words(trial, time), method, *cells])
    return rows


def tau_rows(result: Result, rhos: Sequence[float], times: Floats) -> Rows:
    rows = [["Time", "ρ", *_TAU_HEADINGS]]
    for time in times:
        for rho in rhos:
            cells = _tau_cells(result, RhoPrior.uniform(rho, rho), time)
            rows.append([time_in_words(result.trial, time), rho_range(rho, rho), *cells])
    return rows


def expert_rows(analysis: Analysis, time: float) -> Rows:
    experts = analysis.experts
    rows = [["Expert", "Range", "Given for the covariates", "Reason", *_TAU_HEADINGS[:2]]]
    beliefs = [
        (one.name, RhoPrior.pool([one]), covariates_in_words(one.covariates), one.reason)
        for one in experts
    ]
    if len(beliefs) > 1:
        beliefs.append(("Pooled", RhoPrior.pool(experts), "", pool_weights(experts)))
    for name, prior, *words in beliefs:
        cells = _tau_cells(analysis.result, prior, time)[:2]
        rows.append([name, belief_in_words(prior), *words, *cells])
    return rows


def agreed_rows(analysis: Analysis) -> Rows:
    """The ranges that were at hand when ρ was agreed. An earlier pool has kept no names."""
    if analysis.agreement:
        given = [(one.name, one.lower, one.upper) for one in analysis.agreement.ranges]
    else:
        parts = analysis.agreed.parts if analysis.agreed else ()
        given = [("Not recorded", *part[:2]) for part in parts if len(parts) > 1]
    return [["Expert", "Range at the time"], *([n, rho_range(a, b)] for n, a, b in given)]


def further_tables(findings: Findings, times: Floats) -> Iterator[tuple[str, str, Rows]]:
    """Each table that was asked for, after its title and what a reader must know of it."""
    result, questions, refits = findings.result, findings.questions, findings.analysis.refits
    horizon = questions.contrast_time
    if questions.go_further:
        result = at_times(result, times)
    for key, title, table, warnings in asked_sections(result, questions, refits):
        if key == "stratum_covariates" and horizon:  # without the values of a few patients
            words, members = stratum_description(result, findings.prior, horizon)
            yield title, words, stratum_rows(members)
            continue
        words = FEW_ALIKE if warnings else ""
        if key == "subgroup_tau":
            words = f"It has {table['patients'].iloc[0]:,} patients."
            words = " ".join([words, *warnings, PICKED_SUBGROUP])
        yield title, findings.hedged(words), _section_rows(result.trial, table)


def _section_rows(trial: Trial, table: pd.DataFrame) -> Rows:
    labels = [name for name in ("measure", "state", "rho", "time", "arm") if name in table]
    rows = [["ρ" if name == "rho" else name.capitalize() for name in labels]]
    rows[0] += ["Estimate (95% interval)", "With no model"][: 1 + ("model_free" in table)]
    for row in table.to_dict("records"):
        cells = contrast_cells(row) if "role" in row else (tau_with_interval(row), "")
        if not row.get("supported", True):
            cells = (f"Not supported. {row['reason']}.", "")
        row["time"] = "–" if math.isnan(row["time"]) else time_in_words(trial, row["time"])
        row["rho"] = rho_range(*[row.get("rho", 0)] * 2)
        rows.append([*(row[name] for name in labels), *cells][: len(rows[0])])
    return rows


def kappa_rows(analysis: Analysis) -> Rows:
    given = [[one.name, kappa_range_in_words(one.kappa)] for one in analysis.experts if one.kappa]
    return [["Expert", "Range for each arm, of 100 pairs"], *given]


def estimand_rows(analysis: Analysis, time: float) -> Rows:
    """The five attributes of ICH E9(R1), section A.3.3."""
    trial = analysis.result.trial
    event, when = trial.progression_name, time_in_words(trial, time)
    control, treatment = map(arm_name, trial.arms)
    patients = sum(arm.patients for arm in trial.arms)
    onset = trial.progression_timing == ONSET
    censoring = "uninformative censoring"
    if analysis.result.assumptions.doubts_dropout:
        censoring = f"censoring, after which {delta_in_patients(trial, analysis.result.delta)}"
    happened = "has begun, detected yet or not," if onset else "has been detected"
    return [
        ["Attribute", "In this analysis"],
        ["Treatment", f"{treatment} against {control}, as the file assigns them."],
        [
            "Population",
            f"Of patients like the {patients:,} analysed, those who would be alive at {when} "
            f"{REGARDLESS}. They can be counted, but not picked out.",
        ],
        ["Variable", f"Whether {event} {happened} by {when}."],
        [
            "Intercurrent events",
            f"{trial.death_name[:1].upper()}{trial.death_name[1:]} is handled by the principal "
            "stratum strategy. No other is modelled. Switching or stopping treatment is thus "
            "handled by treatment policy if follow-up went on, and is otherwise taken as "
            f"{censoring}.",
        ],
        [
            "Population-level summary",
            f"τ: the probability of {event} on {treatment} over that on {control}. The two "
            "probabilities and their difference are given too.",
        ],
    ]


def prior_rows(result: Result) -> Rows:
    used, prior = MODELS[result.settings.model].controls, result.settings.prior
    return [["Hyperparameter", "Value", "Default", "Meaning"]] + [
        [limits.label, f"{getattr(prior, name):g}", f"{getattr(Prior(), name):g}", limits.help]
        for name, limits in ranges(Prior).items()
        if name in used
    ]


def lpml_rows(result: Result) -> Rows:
    table = result.lpml()
    return [["Arm", "LPML, joint", "LPML, survival alone"]] + [
        [arm, f"{joint:.1f}", f"{survival:.1f}"]
        for arm, joint, survival in table[["arm", "joint", "survival"]].itertuples(index=False)
    ]


def _tau_cells(result: Result, prior: RhoPrior, time: float) -> list[str]:
    row = result.tau_under(prior, [time]).iloc[0]
    if not row["supported"]:
        return [f"Not supported. {row['reason']}.", "–", chance(row["stratum"])]
    return [
        with_interval(ratio, row["median"], row["lower"], row["upper"]),
        chance(row["prob_below_one"]),
        chance(row["stratum"]),
    ]
