"""A plan in words: as a paragraph before there are data, and as a report's claim afterwards."""

from collections.abc import Sequence

from semicomp_core.analysis.record import Record
from semicomp_core.analysis.sensitivity import USUAL_DELTAS, USUAL_KAPPAS
from semicomp_core.checks.convergence import LEAST_ESS, MOST_RHAT
from semicomp_core.estimands.assumptions import checked_departures
from semicomp_core.estimands.beliefs import kappa_span
from semicomp_core.estimands.support import FEWEST_AT_RISK
from semicomp_core.models.prior import Prior, ranges
from semicomp_core.models.registry import BEST, MODELS, models_behind
from semicomp_core.models.settings import Settings
from semicomp_core.plans.declaration import Declaration
from semicomp_core.plans.keys import READING, Keys, fitting_keys, settings_with
from semicomp_core.plans.plan import Plan
from semicomp_core.reading.messages import listed
from semicomp_core.sentences.names import REGARDLESS, belief_in_words, multiple, rho_range
from semicomp_core.sentences.sensitivity import changes_in_words
from semicomp_core.trial import Trial, time_in_words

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


def plan_paragraph(plan: Plan, keys: Keys, record: Record) -> str:
    """For a statistical analysis plan. `keys` are the primary's, with those of any mapping."""
    event, death = keys.get("progression_name", "progression"), keys.get("death_name", "death")
    control, treatment = keys.get("control", "control"), keys.get("treatment", "treatment")
    unit = keys.get("time_unit") or "in the data's unit of time"
    when = "the supported time nearest to one year"
    if times := [f"{time:.10g}" for time in plan.times]:
        when = f"{_all(times)} {unit}" if keys.get("time_unit") else f"{_all(times)}, {unit}"
        when += f", of which {times[0]} will be the time of main interest" if times[1:] else ""
    timing = f"The recorded time of {event} will be taken as exact."
    if any(keys.get(key) for key in _SCANS):
        timing = (
            f"The onset of {event} will be interval-censored between the last clear assessment "
            "and the one that finds it."
        )
    reading = {key: value for key, value in keys.items() if key in READING and key not in _SAID}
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
        *_fitting(settings_with(Settings(), keys), keys),
        *_assumptions(keys, record),
        _variants(plan),
        "A conclusion will be taken to hold under a departure if the interval lies on the same "
        "side of 1 as the primary's, or includes 1 as the primary's does.",
        f"Subgroups by {_all(subgroups)} will each be fitted alone, if they have at least "
        f"{FEWEST_AT_RISK} patients in each arm and enough events, and will be compared by the "
        "ratio of their τs, with no adjustment for multiplicity."
        if subgroups
        else "",
        f"Overall survival{composite} will be summarized by events, Kaplan–Meier medians and the "
        f"hazard ratio of Cox's model, {within}.",
        f"It will all be run by semicomp from the plan whose SHA-256 digest is {plan.digest}.",
    ]
    return " ".join(filter(None, sentences))


def _fitting(settings: Settings, keys: Keys) -> list[str]:
    models = [MODELS[name].description for name in models_behind(settings.model)]
    model = models[0]
    if settings.model == BEST.name:
        model += (
            f", or by {models[1]} if the first does not converge or predicts worse beyond noise"
        )
    names = list(dict.fromkeys([*keys.get("covariates", ()), *keys.get("factors", ())]))
    own = fitting_keys(settings)
    moved = [f"{r.label} {own[name]:g}" for name, r in ranges(Prior).items() if name in own]
    rule = (
        f", and will be doubled until R-hat is at most {MOST_RHAT} and the effective sample size "
        f"at least {LEAST_ESS}, or until {settings.most_iterations:,} iterations are spent"
    )
    again = "The model will be chosen again for each subgroup, and for a variant with other data."
    return [
        f"In each arm the two logged times will be modelled jointly by {model}, with "
        f"{f'the covariates {_all(names)}' if names else 'no covariates'} and the default prior"
        f"{f', but for {_all(moved)}' if moved else ''}.",
        f"{settings.chains} × {settings.iterations:,} iterations will be run from seed "
        f"{settings.seed}{rule if settings.open_ended else ''}.",
        again if settings.model == BEST.name else "",
    ]


def _assumptions(keys: Keys, record: Record) -> list[str]:
    given = checked_departures(keys)
    kappa, delta = (
        " and ".join(dict.fromkeys(map(multiple, pair))).replace("-", "−")
        + (" on control and on treatment" if pair[0] != pair[1] else "")
        for pair in (given.get("kappa", (0, 0)), given.get("delta", (1, 1)))
    )
    prior = record.rho_prior
    shape = "uniform " if len(prior.parts) == 1 and prior.parts[0][2:] == (1, 1) else ""
    belief = f"given a {shape}prior, with" if prior.lower < prior.upper else "fixed at"
    ends = "ρ at each end of its range; " if prior.lower < prior.upper else ""
    deltas = " and ".join(map(multiple, USUAL_DELTAS))
    kappas = rho_range(*kappa_span(record.experts) or USUAL_KAPPAS, "κ")
    return [
        "The correlation ρ between a patient's survival times under the two arms, which no data "
        f"can reveal, will be {belief} {belief_in_words(prior)}.",
        f"κ, which links the event on one arm with survival on the other, will be {kappa}, and δ, "
        f"the multiple of the dropouts' hazard, will be {delta}.",
        f"Sensitivity analyses will each make one departure: {ends}the two worst cases of "
        f"{kappas}; and δ = {deltas} on each arm that has dropouts.",
    ]


def _variants(plan: Plan) -> str:
    named = [f"“{one.name}” ({changes_in_words(one.changes)})" for one in plan.variants]
    return f"These variants will be analysed too: {_all(named)}." if named else ""


def _all(items: Sequence[str]) -> str:
    return listed(items, most=len(items))


def declaration_in_words(trial: Trial, plan: Declaration, departed: Sequence[str]) -> str:
    """`departed` are the parts in which the analysis no longer follows the plan."""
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
