"""A study's results as files: JSON, CSV, Markdown, and a page with the figures."""

from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup
from plotly.offline import get_plotlyjs

from semicomp_core.figures.study import CAPTIONS, study_survival_figure, study_tau_figure
from semicomp_core.json_text import to_json
from semicomp_core.settings import MODELS
from semicomp_core.simulation.scenarios import SCENARIOS
from semicomp_core.study.findings import Findings
from semicomp_core.study.folder import Folder
from semicomp_core.study.tables import about, study_tables

PAGE = "study.html"


def write_findings(folder: Folder, findings: Findings) -> None:
    folder.write("results.json", to_json(findings.as_json()) + "\n")
    for name, table in findings.tables.items():
        folder.write(f"{name}.csv", table.to_csv(index=False))
    folder.write("tables.md", tables_markdown(findings))
    folder.write(PAGE, _page(findings))


def tables_markdown(findings: Findings) -> str:
    parts = ["# Results of the simulation study", about(findings)]
    for table in study_tables(findings):
        header = list(table.cells.columns)
        rows = [header, ["---"] * len(header), *table.cells.to_numpy().tolist()]
        parts += [f"## {table.title}", table.note, "\n".join(f"| {' | '.join(r)} |" for r in rows)]
    return "\n\n".join(parts) + "\n"


def _page(findings: Findings) -> str:
    drawn = []
    for model in findings.models:
        name = MODELS[model]
        drawn.append((f"Figure 1, {name}", "survival", study_survival_figure(findings, model)))
        for estimate in ("mean", "median"):
            figure = study_tau_figure(findings, model, estimate)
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
        about=about(findings),
        scenarios={number: SCENARIOS[number] for number in findings.scenarios},
        tables=study_tables(findings),
        figures=figures,
        plotly=Markup(get_plotlyjs()),
    )
