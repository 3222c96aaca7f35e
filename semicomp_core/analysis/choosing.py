"""Choose a trial's model: the paper's, unless it does not converge or ours predicts better."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import NamedTuple

from semicomp_core.analysis.result import ModelChoice, Result, as_requested, breakdown_explained
from semicomp_core.arrays import Floats
from semicomp_core.checks.lpml import Lpml, lead_of, noise
from semicomp_core.models.posterior import sample_posterior, start_posterior
from semicomp_core.models.registry import MODELS, PAPER_MODEL, RIVAL_MODEL
from semicomp_core.models.settings import Settings, for_model, short_budget
from semicomp_core.runtime.compile_cache import is_under_way
from semicomp_core.runtime.threads import Work
from semicomp_core.trial import Trial

_PILOT_SHARE = 0.05
# A pilot is rough. It settles the matter if the lead is this far from the limit of noise, in
# points and as a share of that limit.
_PILOT_POINTS, _PILOT_DOUBT = 3, 0.25


class _Lead(NamedTuple):
    """By how much the rival's LPML is the higher."""

    points: float
    standard_error: float
    source: str

    @property
    def beyond_noise(self) -> bool:
        return self.points > noise(self.standard_error)

    @property
    def close(self) -> bool:
        limit = noise(self.standard_error)
        return abs(self.points - limit) < max(_PILOT_POINTS, _PILOT_DOUBT * limit)

    def __str__(self) -> str:
        side = "higher" if self.points >= 0 else "lower"
        score = f"{MODELS[RIVAL_MODEL].label}'s predictive score (LPML)"
        return (
            f"in {self.source} {score} is {abs(self.points):.1f} {side}, with a standard error of "
            f"{self.standard_error:.1f}"
        )


def fit_best(
    trial: Trial,
    settings: Settings,
    attempt: Callable[[Settings], Result | None],
    run: Callable[[Settings], Result],
    work: Work,
) -> Result:
    """Each model is run only if the choice needs it.

    `attempt` gives a fit only if it converges, and `run` gives one either way.
    """
    open_ended, label = replace(settings, until_converged=True), MODELS[RIVAL_MODEL].label
    # A paper's model that needs more is usually split between modes, and the rival is far quicker.
    patience = short_budget(settings)
    limited = for_model(replace(open_ended, most_iterations=patience), PAPER_MODEL)
    paper = cache(lambda: attempt(limited))
    rival = cache(lambda: run(for_model(open_ended, RIVAL_MODEL)))

    def chosen(result: Result, because: str) -> Result:
        model = MODELS[result.settings.model]
        verdict = (
            f"The paper's {model.label} was kept" if model.published else f"{label} was chosen"
        )
        choice = ModelChoice(model.name, f"{verdict} because {because}.")
        return as_requested(result, settings, choice)

    # After installation the rival is compiled last. The likely choice need not wait for it.
    if any(map(is_under_way, MODELS[RIVAL_MODEL].kernels)) and not trial.covariates:
        paper()
    pilots = (_pilot(trial, settings, model, work) for model in (RIVAL_MODEL, PAPER_MODEL))
    lead = _Lead(*lead_of(*pilots), "a pilot run")
    if lead.close or not lead.beyond_noise:
        if (kept := paper()) is None:
            length = f"{max(patience, settings.iterations):,} iterations"
            also = f", though {label} has not either" if not rival().diagnostics().converged else ""
            return chosen(rival(), f"the paper's model could not converge in {length}{also}")
        if lead.close:
            lead = _Lead(*lead_of(rival().scores.joint(), kept.scores.joint()), "full runs")
        if not lead.beyond_noise:
            return chosen(kept, f"it converged, and {label} is no better beyond noise: {lead}")
    if not rival().diagnostics().converged and (kept := paper()):
        return chosen(kept, f"it converged and {label}, which predicts better, did not")
    return chosen(rival(), f"it predicts better than the paper's model, beyond noise: {lead}")


def _pilot(trial: Trial, settings: Settings, model: str, work: Work) -> list[Floats]:
    """Each arm's terms of LPML, from a short run."""
    short = for_model(replace(settings, chains=2, iterations=400, burn_in=160, thin=8), model)
    stage = f"Trying {MODELS[model].label}"
    with breakdown_explained():
        posterior = sample_posterior(
            start_posterior(trial, short), short, work, _PILOT_SHARE, stage
        )
    return Lpml(posterior, work).joint()
