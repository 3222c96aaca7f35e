"""From a plan and its files to a workspace."""

from collections.abc import Mapping
from dataclasses import replace

from semicomp_core.analysis.record import said_in
from semicomp_core.assumptions.registry import PAPER
from semicomp_core.errors import InputError
from semicomp_core.jobs.job import Job
from semicomp_core.jobs.runner import prepare
from semicomp_core.meetings.meeting import Focus, Meeting
from semicomp_core.meetings.minutes import Minutes
from semicomp_core.meetings.uploads import Upload
from semicomp_core.plans.options import FILES, files_in
from semicomp_core.plans.plan import Plan
from semicomp_core.plans.recipe import base_name
from semicomp_core.reading.messages import listed
from semicomp_core.workspace.controls import Controls
from semicomp_core.workspace.source import fingerprint, read
from semicomp_core.workspace.workspace import Workspace


def opening(plan: Plan, files: Mapping[str, bytes], meeting: Meeting) -> Workspace:
    """`files` are by name. No path in the plan is ever opened, since it came from a browser."""
    varied = [variant.changes for variant in plan.variants]
    called = plan.source.name if plan.source else "The plan"
    names = [base_name(path) for path in files_in([plan.reading, *varied])]
    if "file" not in plan.reading:
        raise InputError(f"{called} names no file. Give it one under [primary].")
    if twice := [name for name in dict.fromkeys(names) if names.count(name) > 1]:
        raise InputError(
            f"{called} names two files called {twice[0]}, and a browser tells no folders. "
            "Rename one of them."
        )
    if lacking := [name for name in names if name not in files]:
        raise InputError(f"{called} needs {listed(lacking)}. Choose all its files along with it.")

    def locate(path: str) -> bytes:
        return files[base_name(path)]

    prepared = prepare(plan, locate)
    recipe = prepared.recipe
    own = {key: (base_name(path), locate(path)) for key, path in recipe.files.items()}
    file, adsl, assessments = map(own.get, FILES)
    assert file
    # Where a variant names the primary's own file by a path, it must find that too.
    theirs = files_in(varied)
    others = tuple(
        (base_name(path), locate(path)) for path in theirs if path not in dict(own.values())
    )
    upload = Upload(*file, None, recipe.choices, adsl, assessments, others)
    meeting = replace(
        meeting,
        file=fingerprint(upload),
        focus=Focus(time=prepared.time, assumptions=PAPER.adding(plan.departures)),
        controls=Controls.asking(plan.settings).values,
        results_seen=meeting.results_seen or plan.results_seen,
    ).with_minutes(Minutes(**said_in(prepared.record)))
    return Workspace(meeting, read(upload), varied=Job(prepared.trial, plan.settings).key)
