"""From a plan and its files to a workspace, and from what is on show to a plan."""

import json
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from semicomp_core.analysis.estimates import starting_time
from semicomp_core.analysis.record import Analysis, said_in
from semicomp_core.errors import InputError
from semicomp_core.estimands.assumptions import PAPER
from semicomp_core.jobs.job import Job
from semicomp_core.jobs.planned import prepare_plan
from semicomp_core.meetings.meeting import Focus, Meeting
from semicomp_core.meetings.minutes import Minutes
from semicomp_core.meetings.uploads import Upload
from semicomp_core.plans.keys import FILES, files_in, fitting_keys
from semicomp_core.plans.plan import Plan, plan_text
from semicomp_core.plans.recipe import Recipe, base_name
from semicomp_core.reading.messages import listed
from semicomp_core.workspace.controls import Controls
from semicomp_core.workspace.source import fingerprint, read
from semicomp_core.workspace.workspace import Workspace


def opening(plan: Plan, files: Mapping[str, bytes], meeting: Meeting) -> Workspace:
    """`files` are by name. No path in the plan is ever opened, since it came from a browser."""
    varied = [variant.changes for variant in plan.variants]
    names = [base_name(path) for path in files_in([plan.primary, *varied])]
    if "file" not in plan.primary:
        raise InputError(f"{plan.name} names no file. Give it one under [primary].")
    if twice := [name for name in dict.fromkeys(names) if names.count(name) > 1]:
        raise InputError(
            f"{plan.name} names two files called {twice[0]}, and a browser tells no folders. "
            "Rename one of them."
        )
    if lacking := [name for name in names if name not in files]:
        raise InputError(
            f"{plan.name} needs {listed(lacking)}. Choose all its files along with it."
        )

    def locate(path: str) -> bytes:
        return files[base_name(path)]

    prepared, recipe = prepare_plan(plan, locate), Recipe().changed(plan.primary, locate)
    own = {key: (base_name(path), locate(path)) for key, path in recipe.files.items()}
    file, adsl, assessments = map(own.get, FILES)
    assert file
    # Where a variant names the primary's own file by a path, it must find that too.
    theirs = files_in(varied)
    others = tuple(
        (base_name(path), locate(path)) for path in theirs if path not in dict(own.values())
    )
    upload = Upload(*file, None, recipe.choices, adsl, assessments, others)
    planned = prepared.time if prepared.time_fixed else None
    meeting = replace(
        meeting,
        file=fingerprint(upload),
        minutes=Minutes(**said_in(prepared.asked.record), planned_time=planned),
        focus=Focus(time=prepared.time, assumptions=replace(PAPER, **prepared.asked.departures)),
        controls=Controls.asking(prepared.settings).values,
        results_seen=meeting.results_seen or plan.results_seen,
    )
    return Workspace(meeting, read(upload), varied=Job(prepared.trial, prepared.settings).key)


def plan_of(workspace: Workspace) -> str:
    """The plan that gives what is on show. It names files, and holds nothing of their rows."""
    analysis = workspace.analysis
    result, time = analysis.result, analysis.time or starting_time(analysis.result)
    keys = workspace.on_show[0].recipe.keys() | fitting_keys(result.requested)
    keys["times"] = list(dict.fromkeys([time, *(analysis.plan.times if analysis.plan else ())]))
    if analysis.time_fixed:
        keys["planned_time"] = time
    keys |= result.assumptions.moved()
    keys |= _beliefs(analysis) | ({"title": analysis.title} if analysis.title else {})
    return plan_text(keys, analysis.variants)


def _beliefs(analysis: Analysis) -> dict[str, Any]:
    experts, parts = analysis.experts, analysis.rho_prior.parts
    keys: dict[str, Any] = {
        "expert": [[one.name, one.lower, one.upper, one.reason] for one in experts],
        "expert_kappa": [[one.name, *one.kappa] for one in experts if one.kappa],
    }
    if len(parts) == 1:
        keys["rho_prior"] = parts[0][:2] if parts[0][2:] == (1, 1) else parts[0]
    elif analysis.agreed:
        keys["record"] = json.dumps({"agreed": parts}, default=float)
    return {key: value for key, value in keys.items() if value}
