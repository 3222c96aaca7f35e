"""A fitted trial: the one object that the dashboard, the command line and the figures show."""

import threading
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from copy import copy
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from semicomp_core.analysis.estimates import (
    Estimates,
    assuming,
    at_rho,
    at_times,
    band_factor_of,
    cached,
    named_times,
    rhos_of,
    stratum_of,
)
from semicomp_core.arrays import Floats
from semicomp_core.assumptions.beliefs import RhoPrior
from semicomp_core.assumptions.delta import Delta
from semicomp_core.assumptions.kappa import Kappa
from semicomp_core.assumptions.protocol import Departure
from semicomp_core.assumptions.registry import PAPER
from semicomp_core.checks.convergence import Diagnostics, check_chains, trace_table
from semicomp_core.checks.lpml import Lpml, rank_models
from semicomp_core.checks.predictive import FitChecks, check_fit
from semicomp_core.checks.warnings import fit_warnings, unused_settings
from semicomp_core.errors import FitWarning, InputError
from semicomp_core.estimands import contrasts, model_free, subgroups, tables, tau
from semicomp_core.estimands.curves import Curves
from semicomp_core.estimands.grids import (
    DEFAULT_RHOS,
    Rhos,
    Times,
    check_horizon,
    check_rhos,
    check_times,
    default_times,
)
from semicomp_core.estimands.prediction import Prediction, predict_states
from semicomp_core.estimands.stratum_covariates import describe_stratum
from semicomp_core.estimands.subgroups import Condition, Value
from semicomp_core.models.posterior import Posterior, sample_posterior, start_posterior
from semicomp_core.models.prior import moved
from semicomp_core.models.settings import Settings, for_model
from semicomp_core.notices import SCREEN, worded
from semicomp_core.runtime.escaping import for_terminal
from semicomp_core.runtime.memo import Cache
from semicomp_core.runtime.threads import Progress, Work
from semicomp_core.trial import ROLES, Trial

_SAMPLING_SHARE = 0.8


class ModelChoice(NamedTuple):
    """The model that "best" stood for in one trial, and a sentence that says why."""

    chosen: str
    reason: str


class Result(Estimates):
    """The posterior of a trial, as tidy tables. `fit` makes one, and nothing changes it.

    Times are in the trial's own unit, and default to `times`. Intervals are pointwise 95%, with
    equal tails. A value that is not defined is NaN. `trial.progression_timing` says whether they
    are about the onset of progression or its detection. A column model_free is about detection.

    Attributes:
        trial: The trial that was fitted, with its notes.
        settings: The model, the prior and the run that gave these draws.
        requested: What `fit` was given, and what repeats this result. It differs from `settings`
            if the model was chosen, or the run went on until it had converged.
        model_choice: Why this model, if "best" was requested. Otherwise None.
        times: The times that are reported by default.
        kappa: Control's and treatment's departure from Assumption 4. It is (0, 0) unless the
            result came from `with_kappa`.
        delta: Their departure from Assumption 2. It is (1, 1) unless it came from `with_delta`.
    """

    def __init__(
        self, trial: Trial, curves: Curves, grid: Floats, lpml: Lpml | None = None
    ) -> None:
        super().__init__(trial, curves, grid)
        self.requested = self.settings
        self.model_choice: ModelChoice | None = None
        self.scores = lpml or Lpml(curves.posterior)
        self._subgroup_fit = Cache(1)

    @property
    def warnings(self) -> tuple[str, ...]:
        """What looks doubtful in the trial or the fit. `diagnostics` judges convergence."""
        return (
            *unused_settings(moved(self.requested.prior), self.curves.posterior),
            *self.trial.warnings,
            *fit_warnings(self.trial, self.curves.posterior),
            *self.fit_checks().problems,
        )

    @property
    def nbytes(self) -> int:
        """The memory that the result holds."""
        return self.curves.nbytes

    def with_kappa(self, kappa: float | Sequence[float]) -> "Result":
        """The same fit with Assumption 4 relaxed. This is semicomp's extension of the paper.

        Of two patients alike who would die at the same time on one arm, a positive κ says that
        the one who progresses later would tend to live longer on the other. It reaches τ, the two
        risks, subgroups and `progression_free_time`, and every figure and report of the result.

        Args:
            kappa: From −0.95 to 0.95: one value for both arms, or control's and then treatment's.
                0 is the paper's assumption. It replaces any that this result has.

        Example:
            >>> from semicomp_core import fit, load_sample
            >>> result = fit(load_sample("colon"), times=1826)
            >>> paper, relaxed = (result.with_kappa(kappa).tau(0.5) for kappa in (0, 0.6))
            >>> (relaxed["median"] < paper["median"]).item()
            True
        """
        return assuming(self, self.assumptions.adding([Kappa.checked(kappa)]))

    def with_delta(self, delta: float | Sequence[float]) -> "Result":
        """The same fit with Assumption 2 relaxed. This is semicomp's extension of the paper.

        After they leave, dropouts have δ times the hazard of progression of patients who stayed and
        have the same covariates and time of death. `censoring_reasons` says who they are. δ reaches
        what κ does, and cannot be combined with it. Survival is left as it is.

        Args:
            delta: From 0, which is never, to infinity, which is at once: one value for both arms,
                or control's and then treatment's. 1 is the paper's assumption.

        Example:
            >>> from semicomp_core import fit, load_sample
            >>> result = fit(load_sample("phase3"), times=365)
            >>> paper, relaxed = (result.with_delta([1, delta]).tau(0.5) for delta in (1, 3))
            >>> (relaxed["median"] > paper["median"]).item()
            True
        """
        return assuming(self, self.assumptions.adding([Delta.checked(delta)]))

    def alive_after_progression(self, times: Times | None = None) -> pd.DataFrame:
        """Pr[progressed before each time, and alive at it], in the columns of `survival`.

        Args:
            times: When to report. The default is `Result.times`.
        """
        asked = self._asked(times)
        draws = self.curves.at(asked).alive_after_progression.swapaxes(0, 1)
        return tables.posterior_by_role(self.trial, asked, draws)

    def tau_by_kappa(self, rho: Rhos = DEFAULT_RHOS, time: float | None = None) -> pd.DataFrame:
        """τ at one time, for κ from −0.95 to 0.95 in steps of 0.05 and δ = 1, whatever its own.

        Args:
            rho: One value of ρ or several, from −1 to 1.
            time: When τ is read. The default is one year, if follow-up lasts that long.

        Returns:
            Columns arms ("same" if both have one κ, "opposite" if treatment's is minus control's),
            kappa_control and kappa_treatment, then those of `tau`.
        """
        values = Kappa.scale
        families = {"same": (values, values), "opposite": (values, 0 - values)}
        return tau_by_departure(self, Kappa, families, rho, time)

    def tau_by_delta(self, rho: Rhos = DEFAULT_RHOS, time: float | None = None) -> pd.DataFrame:
        """τ at one time, for 32 values of δ from 0 to infinity and κ = 0, whatever its own.

        Args:
            rho: One value of ρ or several, from −1 to 1.
            time: When τ is read. The default is one year, if follow-up lasts that long.

        Returns:
            Columns arms (whose δ is varied: "control", "treatment" or "both"), delta_control and
            delta_treatment, then those of `tau`.
        """
        values, ones = Delta.scale, np.ones(len(Delta.scale))
        families = {
            "control": (values, ones),
            "treatment": (ones, values),
            "both": (values, values),
        }
        return tau_by_departure(self, Delta, families, rho, time)

    def stratum_covariates(
        self, rho: float | RhoPrior = 0.5, time: float | None = None
    ) -> pd.DataFrame:
        """The fit's covariates among the patients that τ is about, and among all.

        These are averages, in which each patient counts with their chance of being in the stratum.
        They name no member of it, and do not depend on κ.

        Args:
            rho: One value of ρ, or a prior on it.
            time: When the patients are alive. The default is one year, if follow-up lasts so long.

        Returns:
            A row for each number (its mean) and each level (its share), but only one for two
            levels. Columns covariate, level (None for a number), patients (how many have that
            level), all_patients, and the stratum's mean, lower and upper.
        """
        horizon = check_horizon(self.trial, time)
        rhos = rhos_of(at_rho(self, rho))
        return describe_stratum(self.trial, self.curves.posterior, horizon, rhos)

    def subgroup_tau(
        self, where: Mapping[str, Condition], rho: Rhos = DEFAULT_RHOS, times: Times | None = None
    ) -> pd.DataFrame:
        """τ among the patients who meet some conditions, from a fit of those patients alone.

        It takes as long as any fit of so many. If this result's model was chosen, theirs is too.

        Args:
            where: By column, a value, a list of values, or a tuple (lowest, highest), both
                included, in which None is no limit: `{"sex": 1, "age": (60, None)}`. A column is
                one of the trial's covariates, strata or subgroups.
            rho: One value of ρ or several, from −1 to 1.
            times: When to report. The default is `Result.times`.

        Returns:
            The columns of `tau`, with support judged within the subgroup, then patients and
            converged. A subgroup that is too small to fit has no numbers, and reason says why.
        """
        # Fitting makes results, so it cannot be imported before this module is.
        from semicomp_core.analysis.refits import fit_alone, subgroup_tau

        rhos, asked = check_rhos(rho), self._asked(times)
        group = subgroups.subgroup_where(self.trial, where)
        fit = self._subgroup_fit.recall(repr(where), lambda: fit_alone(self, group))
        if fit:
            raise_warnings(fit, rhos, "In the subgroup: ")
        return subgroup_tau(group, fit, self.assumptions, rhos, asked)

    def predict(self, profile: Mapping[str, Value], times: Times | None = None) -> Prediction:
        """The chances of each state under each arm, for one kind of patient.

        Args:
            profile: A value for each of the fit's covariates: `{"sex": 1, "age": 60}`.
            times: When to report. The default is `Result.times`.
        """
        row = subgroups.profile_values(self.trial, profile)
        table = predict_states(self.trial, self.curves.posterior, row, self._asked(times))
        return Prediction(table, tuple(subgroups.profile_warnings(self.trial, row)))

    def survival_contrasts(self, time: float | None = None) -> pd.DataFrame:
        """Survival at a time, mean survival up to it, and median survival.

        A median that is not reached within follow-up is NaN, as is a limit beyond it.

        Args:
            time: The horizon. The default is one year, if follow-up lasts that long.

        Returns:
            Columns measure, time, role (control, treatment, difference, ratio), arm, mean,
            median, lower, upper, model_free.
        """
        return contrasts.survival_contrasts(
            self.trial, self.curves, check_horizon(self.trial, time)
        )

    def progression_free_survival(self, times: Times | None = None) -> pd.DataFrame:
        """Pr[alive without progression]: the columns of `survival`, and model_free.

        Args:
            times: When to report. The default is `Result.times`.
        """
        asked = self._asked(times)
        integrals = self.curves.at(asked)
        draws = np.maximum(integrals.survival - integrals.alive_after_progression, 0)
        return tables.beside_model_free(
            self.trial, asked, draws, model_free.progression_free_survival
        )

    def cumulative_incidence(self, times: Times | None = None) -> pd.DataFrame:
        """Pr[progression by each time, before death]: the columns of `survival`, and model_free.

        Args:
            times: When to report. The default is `Result.times`.
        """
        asked = self._asked(times)
        draws = self.curves.at(asked, contrasts.incidence_integrals).alive_after_progression
        return tables.beside_model_free(
            self.trial, asked, np.minimum(draws, 1), model_free.cumulative_incidence
        )

    def progression_free_time(
        self, rho: float | RhoPrior = 0.5, time: float | None = None
    ) -> pd.DataFrame:
        """Mean time free of progression up to a time, in the patients that τ is about then.

        Args:
            rho: One value of ρ, or a prior on it.
            time: The horizon. The default is one year, if follow-up lasts that long.

        Returns:
            Columns time, role, arm, mean, median, lower, upper, model_free. The last is among
            each arm's own survivors, who are the stratum only if ρ = 0 and no covariate matters.
        """
        horizon = check_horizon(self.trial, time)
        draws = contrasts.progression_free_time(partial(stratum_of, at_rho(self, rho)), horizon)
        seen = [model_free.survivors_progression_free_time(arm, horizon) for arm in self.trial.arms]
        table = tables.contrast_rows(self.trial, draws, seen)
        table.insert(0, "time", horizon)
        return table

    def tau_bounds(self, times: Times | None = None) -> pd.DataFrame:
        """The bounds on τ that hold without Assumptions 3 and 4, and so for every ρ and κ.

        They keep Assumption 2, whatever this result's δ.

        Args:
            times: When to report. The default is `Result.times`.

        Returns:
            Columns time, and the bounds' posterior medians lower and upper. Then each bound's 95%
            interval: lower_from, lower_to, upper_from, upper_to. The upper bound is often infinite
            late in follow-up.
        """
        asked = self._asked(times)
        return pd.DataFrame({"time": asked, **tau.summarize_bounds(self.curves.at(asked))})

    def lpml(self) -> pd.DataFrame:
        """Log pseudo-marginal likelihood, for densities of log time. Higher is better.

        Returns:
            Columns role, arm, joint, survival.
        """
        joint, survival = np.transpose([arm.sum(axis=1) for arm in self.scores.ordinates])
        labels = [arm.label for arm in self.trial.arms]
        return pd.DataFrame({"role": ROLES, "arm": labels, "joint": joint, "survival": survival})

    def diagnostics(self, rho: Rhos | None = None, times: Times | None = None) -> Diagnostics:
        """R-hat and effective sample size of survival and τ, where the data support them.

        τ is judged at κ = 0 and δ = 1.

        Args:
            rho: The values of ρ at which τ is judged. The default is 0.2, 0.5 and 0.8.
            times: When to judge. The default is a grid through follow-up, whatever this result's
                times. That is judged too if the data support none of those given.
        """
        rhos = check_rhos(DEFAULT_RHOS if rho is None else rho)
        judged = self.grid if times is None else check_times(times)
        return cached(assuming(self, PAPER), _check_chains, tuple(rhos), tuple(judged))

    def fit_checks(self) -> FitChecks:
        """Whether trials simulated from this fit reproduce three model-free curves in each arm.

        They are survival, the share alive after progression, and survival after progression.
        """
        return cached(assuming(self, PAPER), _check_fit)

    def traces(self) -> pd.DataFrame:
        """The kept draws of a few quantities: columns quantity, chain, iteration, value."""
        return trace_table(self.trial, self.curves, self.times, with_unit=False)

    def run_on(
        self,
        iterations: int,
        *,
        progress: Progress | None = None,
        cancel: threading.Event | None = None,
        workers: int | None = None,
    ) -> "Result":
        """A new result whose chains go on from where these stopped.

        It keeps this burn-in and thinning, and equals a fresh fit with its own `settings`
        (within Monte Carlo error, if these chains were doubled until they converged).
        A saved analysis holds no chains, so they start again from the seed.

        Args:
            iterations: The new length of each chain, counting those already run.
            progress, cancel, workers: As for `fit`.
        """
        before = self.settings
        longer = replace(before.spelt_out(), iterations=iterations, until_converged=False)
        if longer.iterations <= before.iterations:
            raise InputError(f"To run on, ask for more than {before.iterations:,} iterations.")
        start = self.curves.posterior
        start = start if start.chains else start_posterior(self.trial, longer)
        work = Work(progress, cancel, self.curves.posterior.workers if workers is None else workers)
        result = sample_result(self.trial, start, longer, self.grid, work)
        raise_warnings(result)
        return assuming(at_times(result, self.times), self.assumptions)

    def for_trial(self, trial: Trial) -> "Result":
        """The same draws under other names.

        Args:
            trial: One that differs from the fitted trial only in names, unit, notes or reasons.
        """
        if trial.digest != self.trial.digest:
            raise InputError("This trial's data differ from those that were fitted.")
        if trial is self.trial:
            return self
        other = Result(trial, self.curves, default_times(trial), self.scores)
        other = as_requested(other, self.requested, self.model_choice)
        return assuming(at_times(other, named_times(self) or None), self.assumptions)


def tau_by_departure(
    result: Result,
    kind: type[Departure],
    families: Mapping[str, tuple[Floats, Floats]],
    rho: Rhos,
    time: float | None,
) -> pd.DataFrame:
    """Each family of pairs in turn, since all at once would be a command's peak of memory."""
    trial, rhos, parts = result.trial, check_rhos(rho), []
    horizon = np.array([check_horizon(trial, time)])
    factors = [band_factor_of(result, value) for value in rhos.tolist()]
    for arms, values in families.items():
        pairs = np.column_stack(values)
        integrals = kind.integrals(result.curves, trial, horizon, pairs)
        table = tau.tau_by_rho(trial, horizon.repeat(len(pairs)), integrals, rhos, factors)
        own = pd.DataFrame(np.tile(pairs, (len(rhos), 1)), columns=ROLES).add_prefix(
            f"{kind.name}_"
        )
        own.insert(0, "arms", arms)
        parts.append(own.join(table).set_axis(np.arange(len(rhos)).repeat(len(pairs))))
    # The index is the place of each row's ρ, by which the whole table is ordered first.
    return pd.concat(parts).sort_index(kind="stable").reset_index(drop=True)


def raise_warnings(result: Result, rho: Rhos | None = None, about: str = "") -> None:
    """For a public function to call, so that Python names the line of its caller."""
    diagnostics = result.diagnostics(rho)
    unconverged = [] if diagnostics.converged else [f"{diagnostics.verdict} {diagnostics.advice}"]
    for words in (*unconverged, *result.warnings):
        warnings.warn(for_terminal(about + worded(words, SCREEN)), FitWarning, stacklevel=3)


def _check_chains(result: Result, rhos: Sequence[float], times: Sequence[float]) -> Diagnostics:
    return check_chains(result.trial, result.curves, np.array(times), np.array(rhos))


def _check_fit(result: Result) -> FitChecks:
    return check_fit(result.trial, result.curves.posterior)


def sample_result(
    trial: Trial, start: Posterior, settings: Settings, times: Floats, work: Work
) -> Result:
    """Run the chains on from `start`, and compute their curves at `times`."""
    with breakdown_explained():
        posterior = sample_posterior(start, settings, work, _SAMPLING_SHARE * work.left)
    return result_of(trial, posterior, times, work, work.left)


def result_of(
    trial: Trial, posterior: Posterior, times: Floats, work: Work, share: float
) -> Result:
    curves = Curves(posterior)
    with breakdown_explained():
        curves.compute(times, work, share)
    return Result(trial, curves, times)


@contextmanager
def breakdown_explained() -> Iterator[None]:
    try:
        yield
    except FloatingPointError as error:
        raise InputError(
            f"The fit broke down numerically. {error} Look for extreme times or covariate values."
        ) from error


def as_requested(result: Result, requested: Settings, choice: ModelChoice | None = None) -> Result:
    """The same result, with the record of how it came about."""
    recorded = copy(result)
    recorded.requested, recorded.model_choice = requested, choice
    return recorded


def own_settings(result: Result) -> Settings:
    """What gives the same draws when the model is named, even if it was chosen."""
    asked = replace(result.requested, until_converged=result.requested.open_ended)
    return for_model(asked, result.settings.model)


def rank_results(results: Iterable[Result]) -> pd.DataFrame:
    """`rank_models` of several models' fits of one trial."""
    return rank_models({one.curves.posterior.model.label: one.scores.joint() for one in results})
