"""Whether the chains have converged, and the model suits the data."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from semicomp_core import figures
from semicomp_core.analysis.estimates import assuming, at_times, cached
from semicomp_core.analysis.record import Analysis
from semicomp_core.analysis.result import Result
from semicomp_core.assumptions.registry import PAPER
from semicomp_core.document.blocks import Block, Figure, Heading, Text
from semicomp_core.document.section import Section
from semicomp_core.document.table import Table, label
from semicomp_core.estimands.model_free_tau import model_free_tau
from semicomp_core.notices import joined
from semicomp_core.number_formats import ratio, with_interval
from semicomp_core.reading.scans.heaps import find_heaps
from semicomp_core.sentences.names import rho_in_words, unreached
from semicomp_core.trial import ONSET, as_recorded, time_in_words


class ChecksSection(Section):
    def blocks(self) -> Iterator[Block]:
        fit, event, diagnostics = self.fit, self.trial.progression_name, self.fit.diagnostics()
        failure, scanned = misfit(self.analysis, self.time), self.trial.progression_timing == ONSET
        caption = f"The share alive after {event}, from the model and without one{unreached(fit)}."
        if scanned:
            caption = (
                f"The share alive after {event} was detected: in the trial (dots), and in trials "
                "simulated from the model and scanned as this one was (line and band)."
            )
        yield Heading("Checks")
        yield Text(f"{diagnostics.verdict} {diagnostics.advice}")
        yield Text(joined([checks_sentence(fit), failure.sentence if failure else ""]))
        yield Figure("fit", lambda: figures.alive_after_progression_figure(at_times(fit)), caption)
        yield lpml_rows(fit.lpml())
        intervals = ", and probabilities of the intervals between scans" if scanned else ""
        yield Text(
            f"LPML is for densities of log time{intervals}. Between models of the same trial, "
            "higher is better.",
            "quiet",
        )

    def warnings(self) -> list[str]:
        return list(self._agreement().values())

    def values(self) -> dict[str, Any]:
        diagnostics, checks = self.fit.diagnostics(), self.fit.fit_checks()
        outcome: dict[str, Any] = {"passed": checks.passed, "problems": checks.problems}
        if not checks.passed:
            sentences = self._agreement().items()
            outcome["agreement"] = [{"time": time, "sentence": words} for time, words in sentences]
        return {
            "lpml": self.fit.lpml().set_index("role").drop(columns="arm").to_dict("index"),
            "diagnostics": {
                name: getattr(diagnostics, name) for name in ("max_rhat", "min_ess", "converged")
            },
            "fit_checks": outcome,
        }

    def _agreement(self) -> dict[float, str]:
        failures = {time: misfit(self.analysis, time) for time in self.main_times}
        return {time: failure.sentence for time, failure in failures.items() if failure}


def lpml_rows(data: pd.DataFrame) -> Table:
    """`data` has the columns of `Result.lpml`, and perhaps one for the model."""
    model = [label("Model", "model")] if "model" in data else []
    scores = [
        label("LPML, joint", "joint", score),
        label("LPML, survival alone", "survival", score),
    ]
    shown = data.sort_values("role", kind="stable")
    return Table("lpml", data, [label("Arm", "arm"), *model, *scores], shown=shown)


def score(value: float) -> str:
    return f"{value:,.1f}".replace("-", "−")


def checks_sentence(result: Result) -> str:
    """The verdict of the predictive checks. A failure's details are among the warnings."""
    checks, event = result.fit_checks(), as_recorded(result.trial)
    if not checks.passed:
        return "The model fails its predictive checks: the warnings say where."
    arms = checks.table.groupby("curve", sort=False)["role"].nunique()
    judged = [str(curve).replace("progression", event) for curve in arms.index[arms == 2]]
    if not judged:
        return "The trial is too small for the model to be checked against it."
    heaped = f" The times of {event} heap at scans, and are judged only halfway between them."
    return (
        "The model passes its predictive checks: trials simulated from it match this one's curves "
        f"({', '.join(judged)}), wherever there are enough data to judge."
        + (heaped if find_heaps(result.trial) else "")
    )


class Misfit(NamedTuple):
    """Whether τ agrees with the model-free τ, if the data can tell, and a sentence on it."""

    agrees: bool | None
    sentence: str


def misfit(analysis: Analysis, time: float) -> Misfit | None:
    """None if the fit passes its checks."""
    if analysis.result.fit_checks().passed:
        return None
    middle = round((analysis.rho_prior.lower + analysis.rho_prior.upper) / 2, 2)
    return cached(assuming(analysis.result, PAPER), _against_model_free, middle, time)


def _against_model_free(result: Result, rho: float, time: float) -> Misfit:
    """To agree is to be within the model-free τ's standard error.

    The two share their data, and so should be nearer to each other than either is to the truth.
    """
    trial, when = result.trial, time_in_words(result.trial, time)
    (own,) = result.tau(rho, time).to_dict("records")
    (free,) = model_free_tau(trial, rho, time).to_dict("records")
    if not (own["supported"] and free["supported"]):
        unknown = f"At {when}, the data cannot tell whether the failed check matters for τ."
        return Misfit(None, unknown)
    limit = free["upper" if own["median"] > free["estimate"] else "lower"]
    with np.errstate(divide="ignore", invalid="ignore"):
        gap, reach = np.abs(np.log(np.array([own["median"], limit]) / free["estimate"]))
    excuses = [
        *(["is about detection"] if trial.progression_timing == ONSET else []),
        *(["ignores the covariates"] if trial.covariates else []),
    ]
    excuse = f" That one {' and '.join(excuses)}, which may explain it." if excuses else ""
    numbers = (
        f"{ratio(own['median'])} against "
        f"{with_interval(ratio, free['estimate'], free['lower'], free['upper'])}, for "
        f"{rho_in_words(rho)} and the paper's other assumptions."
    )
    if gap <= reach / 2:
        start = f"Though a check fails, τ at {when} still agrees"
        return Misfit(True, f"{start} with the model-free τ: {numbers}")
    start = f"A check fails, and τ at {when} does not agree"
    return Misfit(False, f"{start} with the model-free τ: {numbers}{excuse}")
