"""Rows of the sensitivity table that the host can add, and the actions that add them."""

from collections.abc import Iterable
from dataclasses import replace

from semicomp_core.analysis.refits import inherited_settings
from semicomp_core.analysis.result import own_settings
from semicomp_core.errors import InputError
from semicomp_core.jobs.job import FitKey, key_of
from semicomp_core.models.registry import BEST
from semicomp_core.notices import joined
from semicomp_core.plans.options import changes_from, settings_with
from semicomp_core.plans.recipe import check_comparable
from semicomp_core.plans.variant import MOST_NAME_LENGTH, Variant, model_variants, usual_variants
from semicomp_core.reading.mapping import PAIRED_SHAPES, SCAN_CHOICES
from semicomp_core.reading.values.labels import labels, levels
from semicomp_core.workspace.source import Source
from semicomp_core.workspace.workspace import Workspace, reading_key

_MOST_ENDPOINTS = 10


def usual(workspace: Workspace) -> list[Variant]:
    """The other model and priors that are not yet among the rows."""
    primary = workspace.results[0]
    offered = usual_variants(own_settings(primary), bool(primary.trial.covariates))
    return _not_yet_rows(workspace, offered)


def suggested(workspace: Workspace, source: Source | None) -> list[Variant]:
    """Other models and, if the `source` is at hand, the other readings that it allows."""
    primary, offered = workspace.results[0], list[Variant]()
    if source and source.table is not None:
        mapping, keys = source.reading.mapping, source.recipe.keys()
        if mapping.shape in PAIRED_SHAPES:
            used = {*(mapping.progression_code or ()), *(mapping.death_code or ())}
            codes = levels(labels(source.table, str(mapping.endpoint), mapping))
            offered += [
                Variant(f"The endpoint {code}"[:MOST_NAME_LENGTH], {"progression_code": code})
                for code in [code for code in codes if code not in used][:_MOST_ENDPOINTS]
            ]
        scans = ["assessments"] if "assessments" in keys else sorted(SCAN_CHOICES)
        if withdrawn := dict.fromkeys([key for key in scans if keys.get(key)], False):
            offered.append(Variant("As detected, without the scans", withdrawn))
        if primary.trial.covariates:
            offered.append(Variant("No covariates", {"covariates": False}))
    offered += model_variants(own_settings(primary)).values()
    return _not_yet_rows(workspace, offered)


def _not_yet_rows(workspace: Workspace, offered: list[Variant]) -> list[Variant]:
    taken = [part for one in workspace.minutes.variants for part in (one.name, one.changes)]
    return [one for one in offered if one.name not in taken and one.changes not in taken]


def adding(workspace: Workspace, variants: Iterable[Variant]) -> Workspace:
    """Each is checked, and then fitted. One that is sent twice is added once."""
    primary, kept = workspace.results[0] if workspace.on_show else None, workspace.minutes.variants
    if primary is None:
        raise InputError("The primary analysis is being fitted again. Add the row when it is done.")
    new = [one for one in variants if one not in kept]
    for variant in new:
        settings_with(own_settings(primary), variant.changes)
        workspace.trial_of(variant)
    minutes = replace(workspace.minutes, variants=(*kept, *new))
    return workspace.amending(minutes=minutes).varying_since(workspace)


def removing(workspace: Workspace, name: str) -> Workspace:
    kept = tuple(one for one in workspace.minutes.variants if one.name != name)
    return workspace.amending(minutes=replace(workspace.minutes, variants=kept))


def adding_earlier(workspace: Workspace, key: FitKey, name: str) -> Workspace:
    """The row is what that fit changes, so it follows the primary analysis as any other does."""
    earlier = next((fit for fit in workspace.fits if key_of(fit.result) == key), None)
    if earlier is None or not workspace.on_show:
        raise InputError("That fit is no longer among the earlier ones.")
    primary, trial, source = workspace.on_show[0], earlier.result.trial, workspace.source
    check_comparable(trial, primary.result.trial)
    base = inherited_settings(primary.result, trial)
    own = own_settings(earlier.result)
    if earlier.result.model_choice and base.model == BEST.name:
        own = replace(earlier.result.requested, until_converged=True)
    changes = changes_from(base, own)
    if trial.digest != primary.result.trial.digest:
        if source and earlier.source:
            changes |= earlier.source.recipe.changes_from(source.recipe)
            source = source.with_files(earlier.source.files)
        else:
            changes |= earlier.recipe.changes_from(primary._replace(source=None).recipe)
    variant = Variant(name[:MOST_NAME_LENGTH], changes)
    trials = {**workspace.trials, reading_key(primary.result.trial, variant.reading): trial}
    now = replace(workspace, source=source, trials=trials)
    if now.trial_of(variant).digest != trial.digest:
        raise InputError(
            "That fit was made from another file of the same name. Rename one of them."
        )
    return adding(now, [variant])


def grouping_by(workspace: Workspace, columns: list[str]) -> Workspace:
    """A column that cannot make subgroups is refused, and the trial stays as it was."""
    if not (workspace.source and workspace.on_show):
        return workspace
    source = workspace.source.choosing("subgroups", columns)
    if source.reading.trial is None:
        problems = source.reading.review.problems
        told = [one.description for one in problems]
        if any(one.kind for one in problems):
            told.append("If it is right as it is, choose it on Data, and say so there.")
        raise InputError(joined(told))
    return replace(workspace, source=source).varying_since(workspace)
