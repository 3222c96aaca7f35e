"""`analysis.json`: all of a saved analysis that is not an array.

Every name is spelt out here, so that renaming a field elsewhere cannot change the format.

It is JSON in UTF-8. Every key of a file's version is required, and no other is allowed. Any change
of format adds a version.

Version 1
    format, version, written_by: "semicomp analysis", a number, and the release that wrote it.
    trial: `name`, `digest` (SHA-256 of the data), `control`, `treatment`, `progression_name`,
        `death_name`, `time_unit` or null, `covariates` (each a `name`, and `levels` or null),
        `notes` and `warnings`.
    mapping: the text of a saved mapping, or null.
    settings: `model`, `chains`, `iterations`, `burn_in`, `thin`, `seed` and all nine values of
        `prior`. None is left to a default.
    experts: each a `name`, `lower`, `upper` and `reason`.
    agreed: null, or an equal mixture of scaled beta distributions, each [lower, upper, a, b].
    time, notes: the time under discussion or null, and free text.
Version 2 adds the draws of our own model, and no key.
Version 3
    requested: the settings that the fit was given. Both it and `settings` gain `until_converged`
        and `most_iterations`.
    model_choice: null, or the model `chosen` and the `reason`.
    time_fixed: whether `time` was fixed before the results were shown.
Version 4
    title: the report's, which may be empty.
    agreed_covariates: the names of those for which ρ was agreed, or null if they are not recorded.
        Each expert has `covariates` likewise.
    trial.progression_is: "bad", "good" or null.
Version 5
    kappa: control's and treatment's. Each expert has `kappa` too: a range's ends, or null.
Version 6
    trial.progression_timing: "onset" or "detection". Earlier versions are about detection.
Version 7
    agreement: null if it is not recorded who chose `agreed`. Otherwise `by` ("meeting" or
        "analyst"), the experts' `ranges` at that moment, and the `arms` that were compared, or
        null. Each expert has `arms` too.
Version 8
    delta: control's and treatment's, where null is infinite.
    trial.reasons: each a `text`, and whether it is `dropout`, or null if the rule decides.
Version 9 may leave out the curves, and adds no key.
Version 10
    trial.strata, trial.subgroups: each a `name` and its `levels`.
    variants: each a `name`, and `changes` under a plan's keys with underscores.
    plan: null, or its `digest`, `times` and `results_seen`, with short digests of its six `parts`.
        `agreement.by` may be "plan".
    refits, unfitted: the keys of the further fits, and pairs of a key and why its fit failed. A
        variant's key is the JSON of its changes but for assumptions, and a subgroup's is the
        digest of its data.
Version 11
    trial.notes, trial.warnings: each a list of parts. A part is text; or `options`, `typed` and
        `any_of`; or `rows`, `lead` and `most`; or `cells` and what stands `instead`.
    rhos, planned_time: the values of ρ that are tabulated, and the time that was declared or null.
    recipe: null, or the names of the `files` by key, and the `choices` that were made as a mapping.
Version 12
    trial.left_out: null if it is not on record. Otherwise each `reason` for which patients of the
        file are not analysed, with their numbers in `control`, `treatment` and `other` arms.
    trial.confirmed: what looked wrong and was confirmed, each in parts as a note is.
    trial.censors_deaths: whether the first endpoint is time to progression, or null if not said.
Version 13
    experts: each has its `timing`: "blind", "hidden", "unblinded", or null if it is not recorded.
    agreement: it has its `timing` and `covariates` too. In place of a name and a reason, each of
        its `ranges` has the position of its `expert`, or null if that one has been removed.
    blind: null, or the belief that was held blind, as an agreement with its `prior`. Its `by` may
        be "pool".
    A part of a notice may be its `gist`.
"""

import math
from collections.abc import Callable, Sequence
from typing import Any

from jsonschema import Draft202012Validator

from semicomp_core.analysis.record import Analysis, Record
from semicomp_core.analysis.result import ModelChoice
from semicomp_core.assumptions.beliefs import (
    ANALYST,
    MEETING,
    PLAN,
    POOL,
    REMOVED,
    TIMINGS,
    Agreement,
    Expert,
    RhoPrior,
    checked_names,
)
from semicomp_core.assumptions.protocol import Departure
from semicomp_core.assumptions.registry import DEPARTURES, departures_in
from semicomp_core.errors import InputError
from semicomp_core.models.prior import Prior
from semicomp_core.models.registry import BEST
from semicomp_core.models.settings import Settings
from semicomp_core.notices import READER, worded
from semicomp_core.plans.declaration import PARTS, Declaration
from semicomp_core.plans.options import FILES
from semicomp_core.plans.recipe import Recipe
from semicomp_core.plans.variant import MOST_VARIANTS, Variant
from semicomp_core.reading import limits
from semicomp_core.reading.api import load_mapping
from semicomp_core.runtime import release
from semicomp_core.saving.container import Damaged
from semicomp_core.saving.notices import describe_notice
from semicomp_core.trial import DETECTION, ONSET, Grouping, LeftOut, Trial

NAME = "analysis.json"
FORMAT, VERSION = "semicomp analysis", 13
# From this version on, a file may leave out the curves that its draws give again.
WITHOUT_CURVES = 9

Json = dict[str, Any]

_PRIOR = (
    "components",
    "alpha_shape",
    "alpha_rate",
    "covariance_df",
    "covariance_scale",
    "coefficient_variance",
    "nugget",
    "amplitude",
    "length_scale",
)
_TEXT, _NUMBER, _WHOLE = {"type": "string"}, {"type": "number"}, {"type": "integer"}
_FLAG = {"type": "boolean"}
# What a file of version 1 or 2 means by naming no budget.
_USUAL_BUDGET = 128_000


def _object(**parts: Json) -> Json:
    return {
        "type": "object",
        "properties": parts,
        "required": list(parts),
        "additionalProperties": False,
    }


def _list(item: Json, fewest: int = 0, most: int = 10_000) -> Json:
    return {"type": "array", "items": item, "minItems": fewest, "maxItems": most}


def _optional(schema: Json) -> Json:
    return schema | {"type": [schema["type"], "null"]}


_SETTINGS = {
    "model": _TEXT,
    **dict.fromkeys(("chains", "iterations", "burn_in", "thin", "seed"), _WHOLE),
    "prior": _object(**dict.fromkeys(_PRIOR, _NUMBER)),
}
_TRIAL = {
    **dict.fromkeys(("name", "digest", "control", "treatment"), _TEXT),
    **dict.fromkeys(("progression_name", "death_name"), _TEXT),
    "time_unit": _optional(_TEXT),
    "covariates": _list(_object(name=_TEXT, levels=_optional(_list(_TEXT)))),
    "notes": _list(_TEXT),
    "warnings": _list(_TEXT),
}
_EXPERT = {"name": _TEXT, "lower": _NUMBER, "upper": _NUMBER, "reason": _TEXT}
_SINCE_VERSION_1 = {
    "format": _TEXT,
    "version": _WHOLE,
    "written_by": _TEXT,
    "trial": _object(**_TRIAL),
    "mapping": _optional(_TEXT),
    "settings": _object(**_SETTINGS),
    "experts": _list(_object(**_EXPERT)),
    "agreed": _optional(_list(_list(_NUMBER, 4, 4))),
    "time": _optional(_NUMBER),
    "notes": _TEXT,
}
_OPEN_ENDED = _object(**_SETTINGS, until_converged=_FLAG, most_iterations=_WHOLE)
_SINCE_VERSION_3 = {
    "settings": _OPEN_ENDED,
    "requested": _OPEN_ENDED,
    "model_choice": _optional(_object(chosen=_TEXT, reason=_TEXT)),
    "time_fixed": _FLAG,
}
_CONDITIONAL_EXPERT = _EXPERT | {"covariates": _optional(_list(_TEXT))}
_JUDGED_TRIAL = _TRIAL | {"progression_is": _optional(_TEXT)}
_SINCE_VERSION_4 = {
    "trial": _object(**_JUDGED_TRIAL),
    "experts": _list(_object(**_CONDITIONAL_EXPERT)),
    "agreed_covariates": _optional(_list(_TEXT)),
    "title": _TEXT,
}
_DOUBTING_EXPERT = _CONDITIONAL_EXPERT | {"kappa": _optional(_list(_NUMBER, 2, 2))}
_SINCE_VERSION_5 = {"experts": _list(_object(**_DOUBTING_EXPERT)), "kappa": _list(_NUMBER, 2, 2)}
_TIMED_TRIAL = _JUDGED_TRIAL | {"progression_timing": {"enum": [ONSET, DETECTION]}}
_SINCE_VERSION_6 = {"trial": _object(**_TIMED_TRIAL)}
_ARMS = _optional(_list(_TEXT, 2, 2))
_RANGES = _list(_object(**_DOUBTING_EXPERT, arms=_ARMS))
_SINCE_VERSION_7 = {
    "experts": _RANGES,
    "agreement": _optional(_object(by={"enum": [MEETING, ANALYST]}, ranges=_RANGES, arms=_ARMS)),
}
_REASONED_TRIAL = _TIMED_TRIAL | {"reasons": _list(_object(text=_TEXT, dropout=_optional(_FLAG)))}
_SINCE_VERSION_8 = {
    "trial": _object(**_REASONED_TRIAL),
    "delta": _list(_optional(_NUMBER), 2, 2),  # JSON has no infinity, so null stands for it.
}
_GROUPINGS = _list(_object(name=_TEXT, levels=_list(_TEXT)), 0, limits.GROUPINGS)
_SETTLERS = {"enum": [MEETING, ANALYST, PLAN]}
_DECLARED = {"times": _list(_NUMBER), "parts": _list(_TEXT, len(PARTS), len(PARTS))}
_SINCE_VERSION_10 = {
    "trial": _object(**_REASONED_TRIAL, strata=_GROUPINGS, subgroups=_GROUPINGS),
    "agreement": _optional(_object(by=_SETTLERS, ranges=_RANGES, arms=_ARMS)),
    "variants": _list(_object(name=_TEXT, changes={"type": "object"}), 0, MOST_VARIANTS),
    "plan": _optional(_object(digest=_TEXT, results_seen=_FLAG, **_DECLARED)),
    "refits": _list(_TEXT),
    "unfitted": _list(_list(_TEXT, 2, 2)),
}
_NOTICE = _list(
    {
        "anyOf": [
            _TEXT,
            _object(options=_list(_TEXT, 1), typed=_TEXT, any_of=_FLAG),
            _object(rows=_list(_WHOLE, 0, limits.ROWS), lead=_TEXT, most=_optional(_WHOLE)),
            _object(cells=_TEXT, instead=_TEXT),
            _object(gist=_TEXT),
        ]
    }
)
_NOTICES = {"notes": _list(_NOTICE), "warnings": _list(_NOTICE)}
_FILES = _object(**dict.fromkeys(FILES, _TEXT)) | {"required": ["file"]}
_GROUPED_TRIAL = _REASONED_TRIAL | _NOTICES | {"strata": _GROUPINGS, "subgroups": _GROUPINGS}
_SINCE_VERSION_11 = {
    "trial": _object(**_GROUPED_TRIAL),
    "rhos": _list(_NUMBER, 1),
    "planned_time": _optional(_NUMBER),
    "recipe": _optional(_object(files=_FILES, choices=_TEXT)),
}
_COUNT = _WHOLE | {"minimum": 0, "maximum": 2 * limits.ROWS}
_LEFT_OUT = _object(reason=_TEXT, control=_COUNT, treatment=_COUNT, other=_COUNT)
_SINCE_VERSION_12 = {
    "trial": _object(
        **_GROUPED_TRIAL,
        left_out=_optional(_list(_LEFT_OUT)),
        confirmed=_list(_NOTICE),
        censors_deaths=_optional(_FLAG),
    )
}
_TIMING = {"enum": [*TIMINGS, None]}
_GIVEN = {
    **{name: _DOUBTING_EXPERT[name] for name in ("lower", "upper", "covariates", "kappa")},
    "arms": _ARMS,
    "timing": _TIMING,
}
_AGREEMENT = {
    "by": {"enum": [MEETING, ANALYST, PLAN, POOL]},
    "ranges": _list(_object(expert=_optional(_WHOLE | {"minimum": 0}), **_GIVEN)),
    **{name: _GIVEN[name] for name in ("arms", "covariates", "timing")},
}
_SINCE_VERSION_13 = {
    "experts": _list(_object(name=_TEXT, reason=_TEXT, **_GIVEN)),
    "agreement": _optional(_object(**_AGREEMENT)),
    "blind": _optional(_object(**_AGREEMENT, prior=_list(_list(_NUMBER, 4, 4)))),
}
_CHANGES = {
    1: _SINCE_VERSION_1,
    3: _SINCE_VERSION_3,
    4: _SINCE_VERSION_4,
    5: _SINCE_VERSION_5,
    6: _SINCE_VERSION_6,
    7: _SINCE_VERSION_7,
    8: _SINCE_VERSION_8,
    10: _SINCE_VERSION_10,
    11: _SINCE_VERSION_11,
    12: _SINCE_VERSION_12,
    13: _SINCE_VERSION_13,
}


def describe(analysis: Analysis) -> Json:
    result, recipe = analysis.result, analysis.recipe
    return {
        "format": FORMAT,
        "version": VERSION,
        "written_by": release.VERSION,
        "trial": _describe_trial(result.trial),
        "mapping": analysis.mapping,
        "settings": describe_settings(result.settings),
        **describe_record(analysis),
        "time": analysis.time,
        "requested": describe_settings(result.requested),
        "model_choice": result.model_choice and result.model_choice._asdict(),
        "time_fixed": analysis.time_fixed,
        **_with_pairs(result.assumptions.pairs(), _finite),
        "recipe": recipe and {"files": recipe.files, "choices": recipe.choices.to_json()},
        "refits": list(analysis.refits),
        "unfitted": [(key, worded(why, READER)) for key, why in analysis.unfitted.items()],
    }


def _schema(number: int) -> Json:
    known = (parts for since, parts in _CHANGES.items() if since <= number)
    return _object(**{key: part for parts in known for key, part in parts.items()})


def describe_record(record: Record) -> Json:
    how, blind, plan = record.agreement, record.blind, record.plan
    return {
        "experts": [
            {name: getattr(expert, name) for name in ("name", "reason", *_GIVEN)}
            for expert in record.experts
        ],
        "agreed": record.agreed and record.agreed.parts,
        "agreed_covariates": record.agreed_covariates,
        "agreement": how and _describe_agreement(how, record),
        "blind": blind and _describe_agreement(blind, record) | {"prior": blind.prior.parts},
        "notes": record.notes,
        "title": record.title,
        "rhos": record.rhos,
        "planned_time": record.planned_time,
        "variants": [
            {"name": one.name, "changes": _with_pairs(one.changes, _finite)}
            for one in record.variants
        ],
        "plan": plan
        and {name: getattr(plan, name) for name in ("digest", "results_seen", *_DECLARED)},
    }


def _describe_agreement(agreement: Agreement, record: Record) -> Json:
    places = {expert.name: place for place, expert in enumerate(record.experts)}
    ranges = [
        {"expert": places.get(given.name), **{name: getattr(given, name) for name in _GIVEN}}
        for given in agreement.ranges
    ]
    return {name: getattr(agreement, name) for name in _AGREEMENT} | {"ranges": ranges}


def _agreement_in(stored: Json, prior: RhoPrior, experts: tuple[Expert, ...]) -> Agreement:
    """Before version 13 its ranges had copies of names and reasons, which a `Record` drops."""
    names = {place: expert.name for place, expert in enumerate(experts)}
    ranges = tuple(
        Expert(
            given.get("name") or names.get(given["expert"], REMOVED),
            **{name: given.get(name) for name in _GIVEN},
        )
        for given in stored["ranges"]
    )
    arms, covariates = (checked_names(stored.get(name)) for name in ("arms", "covariates"))
    return Agreement(prior, stored["by"], ranges, arms, covariates, stored.get("timing"))


def _prior_in(parts: list[list[float]]) -> RhoPrior:
    return RhoPrior(tuple((lower, upper, a, b) for lower, upper, a, b in parts))


def _finite(pair: Sequence[float]) -> list[float | None]:
    return [None if math.isinf(value) else value for value in pair]


def _infinite(pair: Sequence[float | None]) -> list[float]:
    return [math.inf if value is None else value for value in pair]


def _with_pairs(keys: Json, convert: Callable[[Any], object]) -> Json:
    named = [kind.name for kind in DEPARTURES if isinstance(keys.get(kind.name), list | tuple)]
    return keys | {name: convert(keys[name]) for name in named}


def record_in(content: Json) -> Json:
    """The keywords of a `Record`. What an earlier version lacks is not recorded."""
    said = {name: content[name] for name in describe_record(Record()) if name in content}
    said["experts"] = experts = tuple(Expert(**expert) for expert in said.get("experts", ()))
    how = said.pop("agreement", None)
    said["variants"] = tuple(
        Variant(one["name"], _with_pairs(one["changes"], _infinite))
        for one in said.get("variants", ())
    )
    if plan := said.get("plan"):
        said["plan"] = Declaration(**plan | {name: tuple(plan[name]) for name in _DECLARED})
    if said.get("agreed") is not None:
        said["agreed"] = _prior_in(said["agreed"])
        said["agreement"] = how and _agreement_in(how, said["agreed"], experts)
    if blind := said.get("blind"):
        said["blind"] = _agreement_in(blind, _prior_in(blind["prior"]), experts)
    return said


def record_schema() -> Json:
    """What the key `record` of an earlier plan may hold."""
    parts = _schema(10)["properties"]
    names = (*describe_record(Record()), "time", "time_fixed")
    own = {name: parts[name] for name in names if name in parts}
    return _object(**own, name=_TEXT, other_priors=_list(_OPEN_ENDED, 0, 100)) | {"required": []}


def settings_in(given: Json) -> Settings:
    settings: Json = {"most_iterations": _USUAL_BUDGET, **given, "prior": Prior(**given["prior"])}
    return Settings(**settings)


def departures_of(manifest: Json) -> list[Departure]:
    return departures_in(_with_pairs(manifest, _infinite))


def recipe_in(manifest: Json) -> Recipe | None:
    recipe = manifest.get("recipe")
    return recipe and Recipe(recipe["files"], load_mapping(recipe["choices"].encode()))


def choice_in(manifest: Json) -> ModelChoice | None:
    choice = manifest.get("model_choice")
    return ModelChoice(**choice) if choice else None


class Newer(InputError):
    pass


def check(manifest: object) -> Json:
    if not isinstance(manifest, dict) or manifest.get("format") != FORMAT:
        raise Damaged(f"{NAME} does not describe a semicomp analysis")
    found = manifest.get("version")
    if type(found) is not int or found < 1:
        raise Damaged(f"{NAME} has no version number")
    if found > VERSION:
        raise Newer(
            f"This analysis was saved by a newer semicomp, in format {found}. This release reads "
            f"up to format {VERSION}: upgrade semicomp to open it."
        )
    for error in Draft202012Validator(_schema(found)).iter_errors(manifest):
        raise Damaged(f"{NAME} has a missing or wrong entry at {error.json_path}")
    model, choice = manifest["settings"]["model"], choice_in(manifest)
    if model == BEST.name or (choice and choice.chosen != model):
        raise Damaged(f"{NAME} does not name the model that was fitted")
    return manifest


def _describe_trial(trial: Trial) -> Json:
    return {
        "name": trial.name,
        "digest": trial.digest,
        "control": trial.control.label,
        "treatment": trial.treatment.label,
        "progression_name": trial.progression_name,
        "death_name": trial.death_name,
        "time_unit": trial.time_unit,
        "covariates": [{"name": one.name, "levels": one.levels} for one in trial.covariates],
        "notes": list(map(describe_notice, trial.notes)),
        "warnings": list(map(describe_notice, trial.warnings)),
        "progression_is": trial.progression_is,
        "progression_timing": trial.progression_timing,
        "reasons": [{"text": one.text, "dropout": one.dropout} for one in trial.reasons],
        "strata": list(map(_describe_grouping, trial.strata)),
        "subgroups": list(map(_describe_grouping, trial.subgroups)),
        "left_out": None if trial.left_out is None else list(map(_describe_left, trial.left_out)),
        "confirmed": list(map(describe_notice, trial.confirmed)),
        "censors_deaths": trial.censors_deaths,
    }


def _describe_left(one: LeftOut) -> Json:
    counts = {"control": one.control, "treatment": one.treatment, "other": one.other}
    return {"reason": one.reason, **counts}


def _describe_grouping(grouping: Grouping) -> Json:
    return {"name": grouping.name, "levels": grouping.levels}


def describe_settings(settings: Settings) -> Json:
    return {
        "model": settings.model,
        "chains": settings.chains,
        "iterations": settings.iterations,
        "burn_in": settings.discarded,
        "thin": settings.stride,
        "seed": settings.seed,
        "prior": {name: getattr(settings.prior, name) for name in _PRIOR},
        "until_converged": settings.until_converged,
        "most_iterations": settings.most_iterations,
    }
