"""A study's folder: its plan, a small file for each fit so that it can resume, and results."""

import json
from dataclasses import asdict
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np
from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup
from plotly.offline import get_plotlyjs

from semicomp_core.errors import InputError
from semicomp_core.models.registry import on_offer
from semicomp_core.runtime.files import INTERNAL, PARTIAL, FileKind, InTheWay, write_file
from semicomp_core.runtime.strict_json import to_json
from semicomp_core.simulation.scenarios import SCENARIOS
from semicomp_core.study.figures import CAPTIONS, study_survival_figure, study_tau_figure
from semicomp_core.study.plan import Plan, Task
from semicomp_core.study.replicate import SURVIVAL_SHAPE, TAU_SHAPE, Estimates
from semicomp_core.study.results import StudyResults
from semicomp_core.study.tables import about, study_tables

FORMAT, VERSION = "semicomp study", 1
_PLAN = "plan.json"
_RESULTS = FileKind("a study's results", (".json", ".csv", ".md", ".html"))
_OTHER_ANALYSES = ("ignoring_scans", "ignoring_dropout")

PAGE = "study.html"
_TERMS = (
    "The paper is that of Xu, Scharfstein, Müller and Daniels. τ is its relative risk of "
    "progression among patients alive whichever treatment they received, and ρ "
    "the assumed correlation between a "
    "patient's two survival times. RMSE is root mean squared error."
)


class Folder:
    """Opens a folder that was begun with the same plan, or begins an empty one."""

    def __init__(self, path: Path, plan: Plan) -> None:
        self.path, self.plan = path, plan
        try:
            path.mkdir(parents=True, exist_ok=True)
            if (path / _PLAN).exists():
                self._check_plan()
            elif any(entry.suffix != PARTIAL for entry in path.iterdir()):
                raise InputError(f"{path} holds files but no study. Name a new or empty folder.")
            else:
                about = {"format": FORMAT, "version": VERSION, **asdict(plan)}
                write_file(path / _PLAN, INTERNAL, to_json(about).encode())
            (path / "fits").mkdir(exist_ok=True)
        except OSError as error:
            raise InputError(f"Cannot use the folder {path}: {error.strerror}.") from None

    def write(self, name: str, text: str) -> None:
        """A file that somebody has edited is set aside, since a refusal would end the study."""
        path = self.path / name
        try:
            write_file(path, _RESULTS, text.encode())
        except InTheWay:
            names = (path.with_stem(f"{path.stem}.earlier-{number}") for number in count(1))
            path.rename(next(one for one in names if not one.exists()))
            write_file(path, _RESULTS, text.encode())

    def keep(self, task: Task, estimates: Estimates) -> None:
        write_file(self.path / _name(task), INTERNAL, to_json(_as_json(estimates)).encode())

    def recall(self, task: Task) -> Estimates | None:
        """None if the fit is missing or damaged. Either way, it can be made again."""
        try:
            return _from_json(json.loads((self.path / _name(task)).read_bytes()))
        except (OSError, ValueError, KeyError, TypeError):
            return None

    def _check_plan(self) -> None:
        try:
            begun = json.loads((self.path / _PLAN).read_bytes())
        except ValueError:
            begun = None
        if not isinstance(begun, dict) or begun.get("format") != FORMAT:
            raise InputError(f"{self.path / _PLAN} is not a study's plan. Name another folder.")
        if begun.get("version") != VERSION:
            raise InputError(f"The study in {self.path} was begun by a newer semicomp.")
        changes = [
            f"--{name.replace('_', '-')} was {begun.get(name)} and is now {value}"
            for name, value in asdict(self.plan).items()
            if begun.get(name) != value
        ]
        if changes:
            raise InputError(
                f"The study in {self.path} was begun otherwise: {'; '.join(changes)}. "
                "Repeat its flags to resume it, or name another folder with --out."
            )


def _as_json(estimates: Estimates) -> dict[str, object]:
    others = {name: getattr(estimates, name) for name in _OTHER_ANALYSES}
    return estimates._asdict() | {name: one and _as_json(one) for name, one in others.items()}


def _from_json(kept: dict[str, Any]) -> Estimates:
    free = kept.get("model_free")
    return Estimates(
        np.array(kept["survival"], float).reshape(SURVIVAL_SHAPE),
        np.array(kept["tau"], float).reshape(TAU_SHAPE),
        str(kept["refusal"]),
        kept.get("claimed"),
        kept.get("chosen"),
        kept.get("converged"),
        _from_json(kept["ignoring_scans"]) if kept.get("ignoring_scans") else None,
        _from_json(kept["ignoring_dropout"]) if kept.get("ignoring_dropout") else None,
        kept.get("passed"),
        free and np.array(free, float).reshape(3, TAU_SHAPE[-1]),
    )


def _name(task: Task) -> str:
    return f"fits/{task.scenario}-{task.model}-{task.replicate}.json"


def write_results(folder: Folder, results: StudyResults) -> None:
    folder.write("results.json", to_json(results.as_json()) + "\n")
    for name, table in results.tables.items():
        folder.write(f"{name}.csv", table.to_csv(index=False))
    folder.write("tables.md", tables_markdown(results))
    folder.write(PAGE, _page(results))


def tables_markdown(results: StudyResults) -> str:
    parts = ["# Results of the simulation study", _TERMS, about(results)]
    for table in study_tables(results):
        header = list(table.cells.columns)
        rows = [header, ["---"] * len(header), *table.cells.to_numpy().tolist()]
        parts += [f"## {table.title}", table.note, "\n".join(f"| {' | '.join(r)} |" for r in rows)]
    return "\n\n".join(parts) + "\n"


def _page(results: StudyResults) -> str:
    drawn = []
    for model in results.models:
        name = on_offer()[model].label
        drawn.append((f"Figure 1, {name}", "survival", study_survival_figure(results, model)))
        for estimate in ("mean", "median"):
            figure = study_tau_figure(results, model, estimate)
            drawn.append((f"Figure 2, {name}, by {estimate}s", estimate, figure))
    figures = [
        (
            title,
            CAPTIONS[caption],
            Markup(figure.to_html(full_html=False, include_plotlyjs=False, div_id=f"figure-{at}")),
        )
        for at, (title, caption, figure) in enumerate(drawn)
    ]
    environment = Environment(
        loader=FileSystemLoader(Path(__file__).parent), autoescape=True, undefined=StrictUndefined
    )
    return environment.get_template(PAGE).render(
        about=about(results),
        scenarios={number: SCENARIOS[number].title for number in results.scenarios},
        tables=study_tables(results),
        figures=figures,
        plotly=Markup(get_plotlyjs()),
    )
