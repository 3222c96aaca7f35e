"""A plan in words: as a paragraph before there are data, and as a report's claim afterwards."""

from collections.abc import Sequence

from semicomp_core.analysis.planning import revised_record
from semicomp_core.analysis.record import Analysis, Record
from semicomp_core.assumptions.beliefs import experts_span
from semicomp_core.assumptions.registry import DEPARTURES, PAPER
from semicomp_core.assumptions.rho import belief_in_words
from semicomp_core.checks.convergence import LEAST_ESS, MOST_RHAT
from semicomp_core.estimands.support import FEWEST_AT_RISK
from semicomp_core.models.prior import Prior, ranges
from semicomp_core.models.registry import BEST, MODELS, models_behind
from semicomp_core.models.settings import Settings, short_budget
from semicomp_core.plans.options import Keys, fitting_keys
from semicomp_core.plans.plan import Plan
from semicomp_core.plans.recipe import Locate, Recipe
from semicomp_core.plans.variant import changes_in_words
from semicomp_core.reading.mapping import GROUP_CHOICES
from semicomp_core.reading.messages import listed
from semicomp_core.saving.old_plans import earlier_record
from semicomp_core.trial import REGARDLESS, time_in_words

_SCANS = ("assessments", "scans", "last_clear_time", "clear_code")
# The paragraph has these in sentences of their own.
_SAID = (
    "file",
    "control",
    "treatment",
    "covariates",
    "time_unit",
    "progression_name",
    "death_name",
)


VERDICT_RULE = (
    "if τ's 95% interval excludes 1 at a time of main interest that was fixed beforehand, or its "
    "simultaneous 95% band over all supported times does so at any other"
)


def plan_paragraph(plan: Plan, locate: Locate) -> str:
    """For a statistical analysis plan. It reads no data, though it does open a mapping."""
    with plan.at("primary"):
        keys = {**plan.reading, **Recipe().changed(plan.reading, locate).choices.choices()}
        record = revised_record(earlier_record(plan).record, plan, ())
    event, death = keys.get("progression_name", "progression"), keys.get("death_name", "death")
    control, treatment = keys.get("control", "control"), keys.get("treatment", "treatment")
    unit = keys.get("time_unit") or "in the data's unit of time"
    when = "the supported time nearest to one year"
    if times := [f"{time:.10g}" for time in plan.declared_times]:
        when = f"{_all(times)} {unit}" if keys.get("time_unit") else f"{_all(times)}, {unit}"
        when += f", of which {times[0]} will be the time of main interest" if times[1:] else ""
    timing = f"The recorded time of {event} will be taken as exact."
    if any(keys.get(key) for key in _SCANS):
        timing = (
            f"The onset of {event} will be interval-censored between the last clear assessment "
            "and the one that finds it."
        )
    reading = {key: value for key, value in keys.items() if key not in (*_SAID, *GROUP_CHOICES)}
    digest = plan.source and plan.source.digest
    strata, subgroups = keys.get("strata"), keys.get("subgroups")
    within = f"stratified by {_all(strata)}" if strata else "not stratified"
    free = "progression-free survival" if event == "progression" else f"survival without {event}"
    composite = "" if keys.get("progression_is") == "good" else f" and {free}"
    sentences = [
        f"The effect of {treatment} against {control} on {event} will be estimated by τ(u), the "
        f"relative risk of {event} by time u among patients who would be alive at u {REGARDLESS}, "
        f"so that {death} will be handled by the principal stratum strategy (Xu, Scharfstein, "
        "Müller and Daniels).",
        f"Its posterior median and pointwise 95% credible interval will be reported at {when}.",
        timing,
        f"The data will be read as the plan's keys say ({changes_in_words(reading)})."
        if reading
        else "",
        *_fitting(plan.settings, keys),
        *_assumptions(plan, record),
        _variants(plan),
        f"An effect will be called clear {VERDICT_RULE}.",
        "A finding will be taken to hold under a departure if the same rule finds it there, in a "
        "fit that has converged and passes its checks.",
        f"Subgroups by {_all(subgroups)} will each be fitted alone, if they have at least "
        f"{FEWEST_AT_RISK} patients in each arm and enough events, and will be compared by the "
        "ratio of their τs, with no adjustment for multiplicity."
        if subgroups
        else "",
        f"Overall survival{composite} will be summarized by events, Kaplan–Meier medians and the "
        f"hazard ratio of Cox's model, {within}.",
        f"It will all be run by semicomp from the plan whose SHA-256 digest is {digest}.",
    ]
    return " ".join(filter(None, sentences))


def model_rule(settings: Settings) -> str:
    first, *others = (MODELS[name].description for name in models_behind(settings.model))
    if not others:
        return first
    return f"{first}, or {others[0]} if the first does not converge or predicts worse beyond noise"


def stopping_rule(settings: Settings) -> str:
    budget = f"{settings.most_iterations:,} iterations are spent"
    if settings.model == BEST.name:
        budget += f" ({max(short_budget(settings), settings.iterations):,} for the first model)"
    aims = f"R-hat is at most {MOST_RHAT} and the effective sample size at least {LEAST_ESS}"
    return f"until {aims}, or until {budget}"


def _fitting(settings: Settings, keys: Keys) -> list[str]:
    names = list(dict.fromkeys([*keys.get("covariates", ()), *keys.get("factors", ())]))
    own = fitting_keys(settings)
    moved = [f"{r.label} {own[name]:g}" for name, r in ranges(Prior).items() if name in own]
    rule = f", and will be doubled {stopping_rule(settings)}"
    again = "The model will be chosen again for each subgroup, and for a variant with other data."
    return [
        f"In each arm the two logged times will be modelled jointly by {model_rule(settings)}, "
        f"with {f'the covariates {_all(names)}' if names else 'no covariates'} and the default "
        f"prior{f', but for {_all(moved)}' if moved else ''}.",
        f"{settings.chains} × {settings.iterations:,} iterations will be run from seed "
        f"{settings.seed}{rule if settings.open_ended else ''}.",
        again if settings.model == BEST.name else "",
    ]


def _assumptions(plan: Plan, record: Record) -> list[str]:
    prior, assumed = record.rho_prior, PAPER.adding(plan.departures)
    shape = "uniform " if len(prior.parts) == 1 and prior.parts[0][2:] == (1, 1) else ""
    belief = f"given a {shape}prior, with" if prior.lower < prior.upper else "fixed at"
    values = [assumed.of(kind).words(None) for kind in DEPARTURES]
    rows = ["ρ at each end of its range"] if prior.lower < prior.upper else []
    rows += [kind.planned_rows(experts_span(record.experts, kind.name)) for kind in DEPARTURES]
    return [
        "The correlation ρ between a patient's survival times under the two arms, which no data "
        f"can reveal, will be {belief} {belief_in_words(prior)}.",
        f"The primary analysis will have {_all(values)}.",
        f"Sensitivity analyses will each make one departure: {'; '.join(rows)}.",
    ]


def _variants(plan: Plan) -> str:
    named = [f"“{one.name}” ({changes_in_words(one.changes)})" for one in plan.variants]
    return f"These variants will be analysed too: {_all(named)}." if named else ""


def _all(items: Sequence[str]) -> str:
    return listed(items, most=len(items))


def declaration(analysis: Analysis) -> str:
    """What the analysis's plan declared, if it has one, and where it is no longer followed."""
    trial, plan, departed = analysis.result.trial, analysis.plan, analysis.departs_in
    if plan is None:
        return ""
    times = [time_in_words(trial, time) for time in plan.times]
    start = "No time was declared in the analysis plan"
    if times:
        subject = f"times {listed(times)} were" if times[1:] else f"time {times[0]} was"
        start = f"The {subject} declared in the analysis plan"
    age = (
        "The plan says that it was written after results had been seen."
        if plan.results_seen
        else "semicomp cannot tell when a plan was written, so compare the digest with one that "
        "was filed before the results were seen."
    )
    departure = f" This analysis departs from the plan in its {_all(departed)}." if departed else ""
    return f"{start}, whose SHA-256 digest is {plan.digest}. {age}{departure}"
