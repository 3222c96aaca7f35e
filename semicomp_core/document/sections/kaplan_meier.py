"""Kaplan–Meier survival, alone or beside models'. It needs no fit, and imports none."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from semicomp_core.arrays import Floats
from semicomp_core.document.section import arrays_by_role
from semicomp_core.document.table import Table, by_arm, estimate, label, time_column
from semicomp_core.estimands.model_free import kaplan_meier
from semicomp_core.estimands.tables import DIFFERENCE, stacked
from semicomp_core.number_formats import percent, points
from semicomp_core.trial import Trial


def survival_rows(
    name: str, trial: Trial, times: Floats, models: Mapping[str, pd.DataFrame]
) -> Table:
    """`models` are from `Result.survival`, by name."""
    tables = {model: own.rename(columns={"mean": "estimate"}) for model, own in models.items()}
    tables["Kaplan–Meier"] = kaplan_meier(trial, times).astype({"at_risk": "Int64"})
    columns = [
        time_column(trial),
        label("Method", "method"),
        *by_arm(trial, percent, "estimate"),
        estimate("Difference, in points", points, "estimate", role=DIFFERENCE),
    ]
    data = stacked(tables, "method")
    return Table(name, data, columns, ("time", "method"), data.sort_values("time", kind="stable"))


def kaplan_meier_values(trial: Trial, times: Floats) -> dict[str, Any]:
    columns = ["estimate", "lower", "upper", "at_risk"]
    return {"kaplan_meier": arrays_by_role(kaplan_meier(trial, times), columns)}
