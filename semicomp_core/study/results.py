"""What a study found, as tidy tables, and as the JSON that holds them.

`results.json` has `format`, `version`, `plan`, `replicates`, and each table as a list for each
column. Each table is written as a CSV too. It starts with `scenario` and `model`. A measure is
three columns: its mean over replicates, `_se` for that mean's Monte Carlo error, and `_median`.

survival, by `arm`
    The measures `rmse`, `bias`, `coverage`, `own_coverage` and `width`; `rmse_sd`; and `undefined`,
    the share of estimates that a fit withheld. `coverage` is of the population's survival, and
    `own_coverage` of survival averaged over the trial's own patients.
tau, by `rho`, `grid` and `estimate`
    The same, but for `own_coverage`.
against_best, by `grid`
    `best`, the better rival; the `ratio` of the model's RMSE to that rival's; and `ratio_se`.
false_findings, by `rho`
    The measures `at_one_time`, `at_any_time` and `concluded`.
scans, by `used`, which is whether Scenario 7's fits had the last clear scans
    At the true ρ, the measures `tau` and `at_one_time` at week 20, and `coverage` at weeks 20 to
    90; and `concluded`.
exports, by `analysis`: "as simulated", "scans ignored", "dropout ignored" or "no model"
    At the true ρ and weeks 20 to 90, the measures `bias` of log τ and `coverage`; `concluded` and
    `failed_checks`.
choices
    The shares `kept_paper` and `converged`.
survival_curves, by `arm` and `log_time`
    `truth`, `mean`, `lower` and `upper`.
tau_curves, by `rho`, `estimate` and `log_time`
    `truth`, `value`, `lower`, `upper` and `coverage`.
refusals, by `replicate`
    `cause`.
"""

import json
from dataclasses import asdict, dataclass, fields
from functools import cache
from pathlib import Path
from typing import Any

import pandas as pd

from semicomp_core.study.plan import Plan

FORMAT, VERSION = "semicomp study results", 1
_SHIPPED = Path(__file__).with_name("results.json")


@dataclass(frozen=True, eq=False)
class StudyResults:
    """The module's docstring defines the columns.

    Attributes:
        survival: The errors of posterior mean survival, by arm.
        tau: The errors of τ, by ρ, grid and estimate.
        against_best: The RMSE of τ of each model of ours over that of its better rival, by grid.
        false_findings: How often an interval for τ excludes 1 when nothing differs, by ρ.
        survival_curves: Figure 1.
        tau_curves: Figure 2.
        refusals: The replicates that could not be fitted.
        choices: How often "best" kept the paper's model, and how often it converged.
        scans: Coverage and false findings under unequal scans, with and without using them.
        exports: The same and the predictive checks, for trials laid out as real exports are.
    """

    plan: Plan
    replicates: int
    survival: pd.DataFrame
    tau: pd.DataFrame
    against_best: pd.DataFrame
    false_findings: pd.DataFrame
    survival_curves: pd.DataFrame
    tau_curves: pd.DataFrame
    refusals: pd.DataFrame
    choices: pd.DataFrame
    scans: pd.DataFrame
    exports: pd.DataFrame

    @property
    def scenarios(self) -> list[int]:
        return list(dict.fromkeys(self.survival["scenario"]))

    @property
    def models(self) -> list[str]:
        return list(dict.fromkeys(self.survival["model"]))

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        return {item.name: getattr(self, item.name) for item in fields(self)[2:]}

    def as_json(self) -> dict[str, Any]:
        """Each table as a list for each column."""
        about = {"format": FORMAT, "version": VERSION, "plan": asdict(self.plan)}
        columns = {name: table.to_dict("list") for name, table in self.tables.items()}
        return about | {"replicates": self.replicates} | columns


@cache
def shipped_results() -> StudyResults:
    """The results of the command in docs/evidence/study.md."""
    content = json.loads(_SHIPPED.read_bytes())
    tables = {item.name: pd.DataFrame(content[item.name]) for item in fields(StudyResults)[2:]}
    return StudyResults(Plan(**content["plan"]), content["replicates"], **tables)
