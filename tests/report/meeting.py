"""A small analysis whose names would be markup if they were not kept as text."""

import html
import re

from semicomp_core import Analysis, Expert, Prior, RhoPrior, Settings, fit, simulate
from semicomp_core.cli.main import main
from semicomp_core.reading.api import read_source

MARKUP = "</script><img src=x onerror=alert(1)>"


def meeting(path):
    table = simulate(1, 150, seed=1).replace({"arm": {0: "-usual care", 1: MARKUP}})
    table.insert(0, "id", [f"SIMULATED-{number}" for number in range(len(table))])
    table.loc[77, "death_time"] = None
    table.to_csv(path, index=False)
    choices = {"control": "-usual care", "covariates": ["x2"], "unusable_rows": "drop"}
    reading = read_source(path, choices | {"time_unit": "days"})
    settings = Settings(model="bnp", chains=2, iterations=100, seed=7, prior=Prior(nugget=0.2))
    return Analysis(
        result=fit(reading.checked_trial(), settings).with_kappa((0.2, -0.1)),
        mapping=reading.mapping.to_json(),
        experts=(
            Expert("Oncologist", 0.1, 0.4, f"Targeted {MARKUP}"),
            Expert("Surgeon", -0.2, 0.7, kappa=(-0.1, 0.5)),
        ),
        agreed=RhoPrior.beta(0.1, 0.6, 2, 2),
        time=30,
        notes=f"To be reviewed {MARKUP}",
    )


def body_of(page):
    return html.unescape(page.rpartition("<body>")[2])


def plan_in(body):
    return re.search('id="repeat">(.*?)</pre>', body, re.S)[1]


def tables_in(body):
    """By their first heading, of which each is the last to have it."""
    tables = re.findall(r"<table>.*?</table>", body, re.S)
    return {re.search("<th>(.*?)</th>", table)[1]: table for table in tables}


def repeated(body, folder, *flags):
    """The report that a report's plan gives, in the folder of its files."""
    plan, report = folder / "repeated.toml", folder / "repeated.html"
    plan.write_text(plan_in(body), "utf-8")
    assert main(["run", str(plan), "--report", str(report), *flags]) == 0
    return body_of(report.read_text("utf-8"))
