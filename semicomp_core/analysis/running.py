"""Run a model's chains on until they agree."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace

from semicomp_core.analysis.result import Result, breakdown_explained, result_of
from semicomp_core.arrays import Floats
from semicomp_core.checks.convergence import LEAST_ESS, Diagnostics, check_survival
from semicomp_core.estimands.curves import Curves
from semicomp_core.models.posterior import Posterior, sample_posterior
from semicomp_core.models.settings import MOST_TOTAL_ITERATIONS, Settings
from semicomp_core.runtime.threads import Work
from semicomp_core.trial import Trial

# With fewer draws in all, even independent ones would often miss the aim for R-hat.
_ENOUGH_DRAWS = 1200
# Nobody knows how many rounds there will be, so a stage takes this much of the bar that is left.
_SAMPLING_SHARE, _CURVES_SHARE = 0.45, 0.5
# Fewer draws a chain say too little about the effective sample size.
_LOOK_DRAWS = 40

# Is shown the chains along the way, and must leave them as they are.
Watch = Callable[[Posterior], None] | None


def run_until_converged(
    trial: Trial, start: Posterior, times: Floats, rhos: Floats, work: Work, watch: Watch = None
) -> Result:
    """Double the run until its diagnostics pass at these times and ρ, or its budget is spent."""
    for posterior in _rounds(start, work, watch):
        last = doubled(posterior.settings) is None
        if last or _survival_agrees(check_survival(trial, Curves(posterior), times)):
            result = result_of(trial, posterior, times, work, _CURVES_SHARE * work.left)
            if result.diagnostics(rhos).converged:
                break
    return result


def try_to_converge(
    trial: Trial, start: Posterior, times: Floats, rhos: Floats, work: Work, watch: Watch = None
) -> Result | None:
    """The same result if it converges. Otherwise None, as soon as that can be foreseen."""
    whole = start.settings
    for posterior in _rounds(start, work, watch, early_look=True):
        run, survival = posterior.settings, check_survival(trial, Curves(posterior), times)
        growth = max(1, whole.most_iterations / whole.iterations)
        growth *= (whole.iterations - whole.discarded) / (run.iterations - run.discarded)
        if survival and growth * survival.min_ess < LEAST_ESS:
            break
        if run.iterations >= whole.iterations and _survival_agrees(survival):
            result = result_of(trial, posterior, times, work, _CURVES_SHARE * work.left)
            if result.diagnostics(rhos).converged:
                return result
    return None


def _rounds(
    start: Posterior, work: Work, watch: Watch, early_look: bool = False
) -> Iterator[Posterior]:
    """The chains at each length in turn."""
    posterior = start
    if (early_look or watch) and (look := first_look(start, work, watch)):
        posterior = look
        if early_look:
            yield look
    run: Settings | None = start.settings
    while run:
        posterior = _sampled(posterior, run, work, watch, _stage(start, run))
        yield posterior
        run = doubled(run)


def first_look(start: Posterior, work: Work, watch: Watch) -> Posterior | None:
    """The chains when the burn-in has passed twice, if that is early and gives enough draws."""
    whole = start.settings
    if not _LOOK_DRAWS * whole.stride <= whole.discarded < whole.iterations / 2:
        return None
    look = replace(whole.spelt_out(), iterations=2 * whole.discarded)
    return _sampled(start, look, work, watch, _stage(start, whole))


def _stage(start: Posterior, run: Settings) -> str:
    """Nobody knows how many rounds there will be, so it says why and promises no end."""
    why = ", as the chains do not agree yet" if run.iterations > start.settings.iterations else ""
    return f"Sampling {start.model.label} to {run.iterations:,} iterations{why}"


def _sampled(start: Posterior, run: Settings, work: Work, watch: Watch, stage: str) -> Posterior:
    with breakdown_explained():
        posterior = sample_posterior(start, run, work, _SAMPLING_SHARE * work.left, stage)
    if watch:
        watch(posterior)
    return posterior


def _survival_agrees(survival: Diagnostics | None) -> bool:
    """Survival costs a small part of what τ does, and most failures show in it."""
    return survival is None or survival.converged


def doubled(settings: Settings) -> Settings | None:
    """The next run, or None if the budget is spent. It keeps some of this run's draws.

    The burn-in and the thinning grow with the length, so the memory stays as it is.
    """
    budget = min(settings.most_iterations, MOST_TOTAL_ITERATIONS // settings.chains)
    iterations, stride = min(2 * settings.iterations, budget), settings.stride
    if iterations < settings.iterations + 2 * stride:
        return None
    later = settings.discarded * (iterations - settings.iterations) / settings.iterations
    burn_in = settings.discarded + stride * math.ceil(later / stride)
    if settings.chains * ((iterations - burn_in) // (2 * stride)) >= _ENOUGH_DRAWS:
        stride *= 2
    return replace(settings, iterations=iterations, burn_in=burn_in, thin=stride)
