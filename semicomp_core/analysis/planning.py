"""From a plan to the record of an analysis, and from an analysis back to its plan."""

from dataclasses import replace
from functools import reduce

from semicomp_core.analysis.estimates import named_times
from semicomp_core.analysis.record import Analysis, Record
from semicomp_core.assumptions.beliefs import ANALYST, PLAN, Agreement, name_key, revised
from semicomp_core.errors import InputError
from semicomp_core.estimands.grids import DEFAULT_RHOS
from semicomp_core.notices import hint
from semicomp_core.plans.options import FILES, fitting_keys, prior_in
from semicomp_core.plans.plan import Plan
from semicomp_core.plans.recipe import Recipe
from semicomp_core.plans.text import plan_text
from semicomp_core.plans.variant import Variant
from semicomp_core.reading.api import load_mapping
from semicomp_core.reading.mapping import Mapping

_READING_UNKNOWN = "How the file was read is not on record. Add the keys for its columns.\n"
_FOR_GUESTS = "A guest's copy does not say how the file was read. Ask the host for the plan.\n"
_FILES_UNKNOWN = (
    "The names of the files are not on record. Check this one, and add adsl and assessments\n"
    "if they were used.\n"
)


def plan_of(analysis: Analysis) -> str:
    """It names files, and holds nothing of their rows, nor any expert's reason."""
    result, time, declared = analysis.result, analysis.answer_time, analysis.declared_time
    keys = recipe_of(analysis).keys() | fitting_keys(result.requested)
    times = (declared, time, *analysis.plan_times, *named_times(result))
    keys["times"] = list(dict.fromkeys(filter(None, times)))
    departure, parts = result.assumptions.departure, analysis.rho_prior.parts
    ranges = [part[:2] if part[2:] == (1, 1) else part for part in parts]
    others = {
        "planned_time": declared,
        "answer_time": declared and declared != time and time,
        "rho": analysis.rhos != DEFAULT_RHOS and analysis.rhos,
        "rho_prior": ranges if ranges[1:] else ranges[0],
        "expert": [[one.name, one.lower, one.upper] for one in analysis.experts],
        "expert_kappa": [[one.name, *one.kappa] for one in analysis.experts if one.kappa],
        **({departure.name: departure.pair} if departure else {}),
        **analysis.questions.keys,
        "title": analysis.title,
    }
    keys |= {key: value for key, value in others.items() if value}
    remark = "" if analysis.recipe else _FILES_UNKNOWN if analysis.mapping else _READING_UNKNOWN
    remark = _FOR_GUESTS if result.trial.for_guests else remark
    return plan_text(keys, list(map(_portable, analysis.variants)), remark)


def recipe_of(analysis: Analysis) -> Recipe:
    """Where none was stored, it is what the mapping or the trial still tells."""
    if analysis.recipe:
        return analysis.recipe
    trial = analysis.result.trial
    if analysis.mapping:
        return Recipe({"file": trial.name}, load_mapping(analysis.mapping.encode()))
    choices = Mapping().with_choices(
        control=trial.control.label,
        treatment=trial.treatment.label,
        covariates=trial.covariate_names,
        time_unit=trial.time_unit,
    )
    return Recipe({"file": trial.name}, choices)


def _portable(variant: Variant) -> Variant:
    paths = {key: variant.changes[key] for key in (*FILES, "mapping") if variant.changes.get(key)}
    return replace(variant, changes=variant.changes | Recipe(paths).portable().files)


def revised_record(record: Record, plan: Plan, covariates: tuple[str, ...]) -> Record:
    """With what the plan says of ρ, of κ, of the time of main interest and of the title."""
    kappas = {name_key(one.name): one.kappa for one in record.experts}
    # A new range of ρ does not withdraw a range of κ.
    given = [
        replace(one, covariates=covariates, kappa=kappas.get(name_key(one.name)))
        for one in plan.expert
    ]
    experts = reduce(revised, given, record.experts)
    for name, ends in plan.expert_kappa.items():
        if name_key(name) not in [name_key(one.name) for one in experts]:
            raise InputError(f"{name} has no range of ρ. Give one first" + hint("expert") + ".")
        experts = tuple(
            replace(one, kappa=ends, timing=None) if name_key(one.name) == name_key(name) else one
            for one in experts
        )
    record = replace(
        record,
        experts=experts,
        rhos=plan.rho or record.rhos,
        title=plan.title or record.title,
        planned_time=plan.planned_time or record.planned_time,
    )
    # The values of ρ in a plan's file are on record as its prior, if it has no other.
    is_spanned = plan.source and not (experts or record.agreed)
    prior = prior_in(plan.rho_prior, plan.rho if is_spanned else None)
    if prior is None:
        return record
    agreement = Agreement(prior, PLAN if plan.source else ANALYST)
    return replace(record, agreed=prior, agreement=agreement, agreed_covariates=covariates)
