"""What the commands print: JSON and tables on standard output, warnings on standard error."""

import argparse
import math
import sys

import pandas as pd

from semicomp_core.reading.dropout import censoring_reasons, dropout_rule, has_dropouts
from semicomp_core.reading.messages import with_fewer_rows
from semicomp_core.runtime.escaping import for_terminal
from semicomp_core.runtime.strict_json import to_json
from semicomp_core.trial import ROLES, Arm, Trial


def add_times_flag(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--times", type=float, nargs="+", metavar="T", help="times, in the file's own unit"
    )


def add_json_flag(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print one JSON object, not tables")


def add_all_flag(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--all", action="store_true", help="print every table, at every time")


def print_json(content: object) -> None:
    print(to_json(content))


def format_table(table: pd.DataFrame) -> str:
    """Aligned columns, with a dash for a value that is not defined."""
    cells = table.astype(object).map(_format_cell)
    if "time" in table:
        cells["time"] = table["time"].map("{:.10g}".format, na_action="ignore").fillna("-")
    return for_terminal(cells.to_string(index=False))


def format_rows(rows: list[list[str]]) -> str:
    """The first has the headings."""
    return format_table(pd.DataFrame(rows[1:], columns=rows[0]))


def for_display(table: pd.DataFrame) -> pd.DataFrame:
    shorter = table.drop(columns=["role", "supported"], errors="ignore")
    if "reason" not in shorter:
        return shorter
    # The reason is long, and so comes last.
    return shorter.drop(columns="reason").assign(**{"not supported, because": shorter["reason"]})


def tell(message: str) -> None:
    print(for_terminal(message), file=sys.stderr)


def warn(message: str) -> None:
    tell(f"Warning: {message}")


def _format_cell(cell: object) -> str:
    if cell is None:
        return "-"
    if not isinstance(cell, float):
        return " ".join(str(cell).split())
    if math.isnan(cell):
        return "-"
    return f"{cell:.3f}" if cell == 0 or 1e-3 <= abs(cell) < 1e6 else f"{cell:.1e}"


def data_json(trial: Trial) -> dict[str, object]:
    """The `data` object of the command line. Its notes list every row."""
    return {
        **{role: _counts(arm) for role, arm in zip(ROLES, trial.arms, strict=True)},
        "notes": list(trial.notes),
        "warnings": list(trial.warnings),
        "time_unit": trial.time_unit,
        "covariates": [covariate.name for covariate in trial.covariates],
        "progression_timing": trial.progression_timing,
        "censoring": censoring_reasons(trial).drop(columns="arm").to_dict("records"),
        "dropout_rule": dropout_rule(trial),
    }


def data_text(trial: Trial) -> str:
    counts = pd.DataFrame([_counts(arm) for arm in trial.arms]).rename(columns={"label": "arm"})
    counts.insert(0, "role", ROLES)
    covariates = ", ".join(covariate.name for covariate in trial.covariates) or "none"
    lines = [trial.name, format_table(counts), f"Covariates: {covariates}."]
    lines += [f"Note: {with_fewer_rows(note)}" for note in trial.notes]
    if any(with_fewer_rows(note) != note for note in trial.notes):
        lines.append("With --json, the notes list every row.")
    return for_terminal("\n".join(lines))


def censoring_text(trial: Trial) -> str:
    """With no reasons and no dropouts, a table would tell nothing."""
    lines = ["Censoring by reason"]
    if trial.reasons or has_dropouts(trial):
        lines.append(format_table(censoring_reasons(trial)))
    return "\n".join([*lines, for_terminal(dropout_rule(trial))])


def hazards_json(trial: Trial) -> dict[str, object]:
    """Every endpoint has its key, and one that does not apply has no numbers."""
    # SciPy is slow to import, and a refusal should not wait for it.
    from semicomp_core.estimands.hazards import PROGRESSION_FREE, SURVIVAL, hazard_ratios

    table = hazard_ratios(trial).set_index("endpoint").astype(object)
    rows = table.reindex([SURVIVAL, PROGRESSION_FREE]).to_dict("index")
    strata = [one.name for one in trial.strata]
    return {str(name): row | {"strata": strata} for name, row in rows.items()}


def hazards_text(trial: Trial) -> str:
    from semicomp_core.sentences.hazards import HAZARDS_TITLE, hazard_note, hazard_rows

    return "\n".join(
        [HAZARDS_TITLE, format_rows(hazard_rows(trial)), for_terminal(hazard_note(trial))]
    )


def _counts(arm: Arm) -> dict[str, object]:
    return {
        "label": arm.label,
        "patients": arm.patients,
        "progressions": arm.progressions,
        "deaths": arm.deaths,
    }
