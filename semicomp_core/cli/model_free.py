"""The model-free τ as `check`, `analyze` and `show` print it."""

from semicomp_core.arrays import Floats
from semicomp_core.cli.output import for_display, format_table
from semicomp_core.estimands.model_free_tau import model_free_tau
from semicomp_core.estimands.tables import json_by_rho
from semicomp_core.runtime.escaping import for_terminal
from semicomp_core.sentences.model_free import model_free_cautions, model_free_title
from semicomp_core.trial import Trial


def model_free_text(trial: Trial, rhos: Floats, times: Floats, relaxed: bool = False) -> str:
    table = model_free_tau(trial, rhos, times)
    limits = "its 95% interval, and the least and most that unseen deaths allow"
    title = f"{model_free_title(trial)}, {limits}"
    cautions = map(for_terminal, model_free_cautions(trial, table, relaxed))
    return "\n".join([title, format_table(for_display(table)), *cautions])


def model_free_json(
    trial: Trial, rhos: Floats, times: Floats, relaxed: bool = False
) -> dict[str, object]:
    table = model_free_tau(trial, rhos, times)
    return {
        "model_free_tau": json_by_rho(table, rhos),
        "model_free_cautions": model_free_cautions(trial, table, relaxed),
    }
