"""The sensitivity table: each departure from the primary analysis, and what matters most."""

import math
from collections.abc import Hashable, Mapping
from typing import Any

import pandas as pd

from semicomp_core.analysis.record import Analysis
from semicomp_core.analysis.result import Result
from semicomp_core.analysis.sensitivity import USUAL_KAPPAS, Departure, departures, tau_at
from semicomp_core.analysis.tipping import ACROSS, BELOW
from semicomp_core.checks.warnings import unused_settings
from semicomp_core.estimands.beliefs import kappa_span
from semicomp_core.number_formats import counted, ratio
from semicomp_core.plans.keys import Keys, key_name
from semicomp_core.plans.variant import PRIMARY
from semicomp_core.reading.messages import without_rows
from semicomp_core.sentences.audience import for_reader
from semicomp_core.sentences.dropout import dropouts_fate
from semicomp_core.sentences.estimates import tau_with_interval
from semicomp_core.sentences.explanation import pairs_in_words
from semicomp_core.sentences.names import (
    REGARDLESS,
    arm_name,
    assumptions_in_words,
    belief_in_words,
    kappa_in_words,
    model_name,
    multiple,
    rho_range,
)
from semicomp_core.sentences.timing import timing_label, unequal_scans
from semicomp_core.trial import Trial, time_in_words

Row = Mapping[Hashable, Any]
SENSITIVITY_TITLE = "What would change the answer?"
NOT_FITTED = "Not fitted"
NUMBERS = ("median", "lower", "upper", "prob_below_one")
NO_ESTIMATE: dict[str, Any] = dict.fromkeys(NUMBERS, math.nan) | {"supported": False}
_ANOTHER = "Another question"
_UNCONVERGED, _MISFIT = "Its chains have not converged.", "Its model fails a check."
_NARROW = "A limit is within Monte Carlo error of 1."
_SAME = "It is the same as the primary analysis."


def sensitivity_at(analysis: Analysis, primary: Result, time: float) -> pd.DataFrame:
    """The columns are those of `sensitivity_table`."""
    rows: list[dict[str, Any]] = []
    for one in departures(analysis, primary):
        found = NO_ESTIMATE | {"side": None, "narrow": False}
        if one.fit:
            found = tau_at(one.fit, one.assumptions, time)
        elif one.variant:
            found["reason"] = why_not_fitted(analysis.unfitted.get(one.variant.key, ""))
        if not rows:
            side = found["side"]
        trial = one.fit.trial if one.fit else primary.trial
        is_same = bool(rows) and _is_same(one, primary)
        other_arms = _arms(trial) != _arms(primary.trial)
        is_judged = rows and None not in (side, found["side"]) and not (is_same or other_arms)
        notes = [_SAME] if is_same else _other_questions(trial, primary.trial)
        if one.fit and one.fit is not primary and not is_same:
            notes += fit_notes(one.fit, primary)
        if one.fit and one.variant:
            notes += map(for_reader, unused_settings(one.variant.changes, one.fit.curves.posterior))
        rows.append(
            {
                "name": _name(one, primary),
                "kind": one.kind,
                "time": time,
                "assumes": assumptions_in_words(trial, one.assumptions),
                **{name: found[name] for name in (*NUMBERS, "supported", "reason")},
                "finding": _finding(trial, found["side"]),
                "holds": found["side"] == side if is_judged else None,
                "converged": one.fit and one.fit.diagnostics().converged,
                "differs": changes_in_words(one.variant.changes) if one.variant else "",
                "note": " ".join([*notes, *([_NARROW] if found["narrow"] else [])]),
            }
        )
    return pd.DataFrame(rows).astype({"holds": object, "converged": object})


def why_not_fitted(cause: str) -> str:
    return f"{NOT_FITTED}. {without_rows(cause)}".rstrip(". ")


def fit_notes(fit: Result, primary: Result) -> list[str]:
    """What a reader must know of a row's own fit: another model, or a reason for doubt."""
    notes = []
    if fit.model_choice and fit.settings.model != primary.settings.model:
        notes.append(f"The {model_name(fit)} model was chosen for its data.")
    if not fit.diagnostics().converged:
        notes.append(_UNCONVERGED)
    elif not fit.fit_checks().passed:
        notes.append(_MISFIT)
    return notes


def changes_in_words(changes: Keys) -> str:
    """With a plan's keys, which a statistician can look up."""

    def text(value: object) -> str:
        if isinstance(value, tuple):
            return ", ".join(map(text, value)) or "none"
        if isinstance(value, bool):
            return "yes" if value else "not given"
        return multiple(value) if isinstance(value, float) else str(value)

    return "; ".join(f"{key_name(key)}: {text(value)}" for key, value in changes.items())


def _name(one: Departure, primary: Result) -> str:
    trial, assumed = primary.trial, one.assumptions
    if one.variant:
        return one.variant.name
    if one.kind == "rho":
        end = "lowest" if assumed.rho == getattr(primary.assumptions.rho, "lower", 0) else "highest"
        return f"The {end} link between lifespans ({belief_in_words(assumed.rho)})"
    if one.kind == "kappa":
        event, pair = trial.progression_name, kappa_in_words(trial, assumed.kappa)
        return f"{event[0].upper()}{event[1:]} foretells life on the other arm ({pair})"
    if one.kind == "delta":
        fate = dropouts_fate(trial, assumed.delta)
        return f"{fate[0].upper()}{fate[1:]} (δ = {multiple(math.prod(assumed.delta))})"
    return PRIMARY if one.kind == "primary" else "The paper's assumptions (κ = 0, δ = 1)"


def _finding(trial: Trial, side: int | None) -> str:
    if side is None:
        return ""
    amount = f"{'less' if side == BELOW else 'more'} {trial.progression_name}"
    return "no clear difference" if side == ACROSS else f"{amount} on {arm_name(trial.treatment)}"


def _arms(trial: Trial) -> list[str]:
    return [arm.label for arm in trial.arms]


def _is_same(one: Departure, primary: Result) -> bool:
    if not one.fit or one.assumptions != primary.assumptions:
        return False
    # Who dropped out matters only under a δ.
    reasons = primary.assumptions.doubts_dropout
    own, other = (
        (fit.trial.digest, fit.settings.spelt_out(), reasons and fit.trial.reasons)
        for fit in (one.fit, primary)
    )
    return own == other


def _other_questions(trial: Trial, primary: Trial) -> list[str]:
    ways = []
    if _arms(trial) != _arms(primary):
        ways.append(f"it compares {arm_name(trial.treatment)} with {arm_name(trial.control)}")
    elif [arm.patients for arm in trial.arms] != [arm.patients for arm in primary.arms]:
        ways.append("it is about other patients")
    if trial.progression_timing != primary.progression_timing:
        ways.append(f"it is about {timing_label(trial)}, and not {timing_label(primary)}")
    if set(trial.covariate_names) != set(primary.covariate_names):
        ways.append("other covariates change what ρ means")
    scans = "" if unequal_scans(primary) else unequal_scans(trial).strip()
    return [*([f"{_ANOTHER}: {'; '.join(ways)}."] if ways else []), *filter(None, [scans])]


def variant_warnings(analysis: Analysis) -> list[tuple[str, str]]:
    """What looks doubtful in a variant's reading and not in the primary's, after its name."""
    told, found = set(analysis.result.trial.warnings), []
    for variant in analysis.variants:
        if variant.reading and (fit := analysis.refits.get(variant.key)):
            found += [(variant.name, own) for own in fit.trial.warnings if own not in told]
            told |= set(fit.trial.warnings)
    return [(name, without_rows(warning)) for name, warning in found]


def conclusion_cell(row: Row) -> str:
    if not row["finding"]:
        return "–"
    if row["holds"] is None:
        return str(row["finding"][0].upper() + row["finding"][1:])
    return "Holds" if row["holds"] else f"Changes: {row['finding']}"


def estimate_cell(row: Row) -> str:
    return NOT_FITTED if row["reason"].startswith(NOT_FITTED) else tau_with_interval(row)


def note_cell(row: Row) -> str:
    reason = row["reason"].removeprefix(NOT_FITTED).lstrip(". ")
    return " ".join(filter(None, [reason and f"{reason}.", row["note"]]))


def sensitivity_rows(table: pd.DataFrame) -> list[list[str]]:
    rows = [["Analysis", "τ (95% interval)", "Conclusion", "Note"]]
    for row in table.to_dict("records"):
        note = f"{row['differs']}. {note_cell(row)}".strip() if row["differs"] else note_cell(row)
        rows.append([row["name"], estimate_cell(row), conclusion_cell(row), note])
    return rows


def what_matters(trial: Trial, table: pd.DataFrame, picked: bool = False) -> str:
    """Of rows that change the conclusion, the one that moves τ most. If none does, the nearest.

    A `picked` time was not declared, and the band over all times finds nothing then.
    """
    primary, *others = table.to_dict("records")
    when = time_in_words(trial, primary["time"])
    if not primary["supported"]:
        return f"The data cannot support τ at {when}, so there is no conclusion then to change."
    start = f"At {when}, the primary analysis finds {primary['finding']}."
    if picked and not primary["lower"] <= 1 <= primary["upper"]:
        start = f"{start[:-1]}, though not clearly given the many times examined."
    left = [row for row in others if row["holds"] is None and _SAME not in row["note"]]
    due = sum(row["reason"].startswith(NOT_FITTED) for row in left)
    rest = f" {counted(due, 'more row')} {'is' if due == 1 else 'are'} not fitted." if due else ""
    if unjudged := len(left) - due:
        rest += f" {counted(unjudged, 'more row')} cannot be judged, as the notes say."
    if not (judged := [row for row in others if row["holds"] is not None]):
        return start + rest
    changing = [row for row in judged if not row["holds"]]
    if changing:
        most = max(changing, key=lambda row: abs(math.log(row["median"] / primary["median"])))
    else:
        most = min(judged, key=lambda row: min(abs(math.log(row[end])) for end in NUMBERS[1:3]))
    held = f"{len(judged) - len(changing)} of the " if changing else "all "
    tried = f"{held}{len(judged)} departures" if judged[1:] else "the one departure"
    verdict = "holds in" if judged[1:] or not changing else "does not hold in"
    moves = f"takes τ from {ratio(primary['median'])} to {tau_with_interval(most)}"
    if ratio(primary["median"]) == ratio(most["median"]):
        moves = f"gives a τ of {tau_with_interval(most)}"
    doubts = {
        _ANOTHER: "asks another question",
        _UNCONVERGED: "has not converged",
        _MISFIT: "fails a check",
    }
    though = " and ".join(words for mark, words in doubts.items() if mark in most["note"])
    narrow = " The primary's own verdict is within Monte Carlo error of changing."
    return (
        f"{start} That {verdict} {tried} tried. What matters most is “{most['name']}”, which "
        f"{moves}{though and f', though it {though}'}.{rest}"
        + (narrow if _NARROW in primary["note"] else "")
    )


def sensitivity_note(analysis: Analysis, primary: Result) -> str:
    """What the rows share, and where the ends of the assumptions come from."""
    trial, kinds = primary.trial, {one.kind for one in departures(analysis, primary)}
    event, span = trial.progression_name, kappa_span(analysis.experts)
    sentences = [
        f"τ is the risk of {event} on {arm_name(trial.treatment)} over that on "
        f"{arm_name(trial.control)}, among patients who would be alive {REGARDLESS}. It is for "
        f"{assumptions_in_words(trial, primary.assumptions)}, unless a row says "
        "otherwise. A conclusion holds if the 95% interval is on the primary's side of 1, or "
        "includes 1 as the primary's does.",
        f"κ links {event} on one arm with survival on the other. "
        + (
            f"Its rows are the worst cases of the experts' {rho_range(*span, 'κ')}."
            if span
            else f"No expert has given its range, so the rows are the worst cases of semicomp's "
            f"own: {pairs_in_words(*USUAL_KAPPAS)} in 100."
        ),
    ]
    if "delta" in kinds:
        sentences.append("Half and twice the dropouts' hazard are conventions, and no estimates.")
    if primary.assumptions.relaxed:
        sentences.append("κ and δ cannot be combined, so a row for one puts the other back.")
    if not any(variant.key for variant in analysis.variants):
        sentences.append("No other model, prior or reading of the data is among the rows.")
    return " ".join(sentences)
