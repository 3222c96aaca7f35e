"""What a reader must know of a further fit, beside the primary one."""

from semicomp_core.analysis.record import Analysis
from semicomp_core.analysis.result import Result
from semicomp_core.models.registry import MODELS
from semicomp_core.notices import READER, worded
from semicomp_core.reading.scans.heaps import unequal_scans
from semicomp_core.trial import Trial, arm_name, timing_label

NOT_FITTED = "Not fitted"


def why_not_fitted(cause: str) -> str:
    return f"{NOT_FITTED}. {worded(cause, READER)}".rstrip(". ")


def fit_notes(fit: Result, primary: Result) -> list[str]:
    """Another model, or a reason for doubt."""
    notes = []
    if fit.model_choice and fit.settings.model != primary.settings.model:
        notes.append(f"The {MODELS[fit.settings.model].label} model was chosen for its data.")
    if not fit.diagnostics().converged:
        notes.append("Its chains have not converged.")
    elif not fit.fit_checks().passed:
        notes.append("Its model fails a check.")
    return notes


def is_same_analysis(fit: Result, primary: Result) -> bool:
    # Who dropped out matters only under a departure.
    with_reasons = primary.assumptions.departure is not None
    own, other = (
        (
            one.assumptions,
            one.trial.digest,
            one.settings.spelt_out(),
            with_reasons and one.trial.reasons,
        )
        for one in (fit, primary)
    )
    return own == other


def other_ways(trial: Trial, primary: Trial) -> list[str]:
    """In which it asks another question."""
    ways = []
    if [arm.label for arm in trial.arms] != [arm.label for arm in primary.arms]:
        ways.append(f"it compares {arm_name(trial.treatment)} with {arm_name(trial.control)}")
    elif [arm.patients for arm in trial.arms] != [arm.patients for arm in primary.arms]:
        ways.append("it is about other patients")
    if trial.progression_timing != primary.progression_timing:
        ways.append(f"it is about {timing_label(trial)}, and not {timing_label(primary)}")
    if set(trial.covariate_names) != set(primary.covariate_names):
        ways.append("other covariates change what ρ means")
    return ways


def other_questions(trial: Trial, primary: Trial) -> list[str]:
    ways = other_ways(trial, primary)
    notes = [f"Another question: {'; '.join(ways)}."] if ways else []
    if unequal_scans(trial) and not unequal_scans(primary):
        notes.append(unequal_scans(trial))
    return notes


def variant_warnings(analysis: Analysis) -> list[tuple[str, str]]:
    """What looks doubtful in a variant's reading and not in the primary's, after its name."""
    primary = analysis.result.trial
    told, found = {*primary.warnings, *primary.confirmed}, []
    for variant in analysis.variants:
        fit = analysis.refits.get(variant.key)
        if variant.reading and fit:
            doubts = [own for own in (*fit.trial.confirmed, *fit.trial.warnings) if own not in told]
            found += [(variant.name, own) for own in doubts]
            told.update(doubts)
    return found
