"""A fitted trial: the one object that the dashboard, the command line and the figures show."""

import threading
from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from semicomp_core.arrays import Floats
from semicomp_core.cautions import fit_warnings, misfit_warnings
from semicomp_core.elicitation import RhoPrior
from semicomp_core.errors import InputError
from semicomp_core.estimands import model_free
from semicomp_core.estimands.chain_checks import check_chains, trace_table
from semicomp_core.estimands.contrasts import (
    incidence_integrals,
    progression_free_time,
    survival_contrasts,
)
from semicomp_core.estimands.convergence import Diagnostics
from semicomp_core.estimands.curves import Curves
from semicomp_core.estimands.patients import (
    Condition,
    Value,
    profile_values,
    profile_warnings,
    subgroup_members,
    subgroup_trial,
)
from semicomp_core.estimands.prediction import Prediction, predict_states
from semicomp_core.estimands.rho import Rhos, check_rhos
from semicomp_core.estimands.tables import by_role, contrast_rows, posterior_interval
from semicomp_core.estimands.tau import risk_table, stratum_at, summarize_bounds, tau_table
from semicomp_core.estimands.times import Times, check_horizon, check_times, default_times
from semicomp_core.models.posterior import Posterior, sample_posterior, start_posterior
from semicomp_core.settings import DEFAULT_RHOS, Settings
from semicomp_core.trial import ROLES, Arm, Trial
from semicomp_core.work import Progress, Work

_SAMPLING_SHARE = 0.8


class Result:
    """The posterior of a trial, as tidy tables. `fit` makes one, and nothing changes it.

    Times are in the trial's own unit, and default to `times`. Intervals are pointwise 95%, with
    equal tails. A value that is not defined is NaN.

    Attributes:
        trial: The trial that was fitted, with its notes.
        settings: The settings that give this result.
        times: The times that are reported by default.
    """

    def __init__(self, trial: Trial, curves: Curves, times: Floats) -> None:
        self.trial = trial
        self.settings = curves.posterior.settings
        self.times = times
        self.times.setflags(write=False)
        self._curves = curves
        self._diagnostics: Diagnostics | None = None

    @property
    def warnings(self) -> tuple[str, ...]:
        """What looks doubtful in the trial or the fit. `diagnostics` judges convergence."""
        survival = self._curves.survival(self.times).mean(axis=0)
        return (
            *self.trial.warnings,
            *fit_warnings(self.trial, self._curves.posterior),
            *misfit_warnings(self.trial, self.times, survival),
        )

    @property
    def nbytes(self) -> int:
        """The memory that the result holds."""
        return self._curves.nbytes

    def survival(self, times: Times | None = None) -> pd.DataFrame:
        """Marginal survival of each arm, and treatment minus control.

        Returns:
            Columns role, arm, time, mean, lower, upper.
        """
        asked = self._asked(times)
        control, treatment = self._curves.survival(asked).swapaxes(0, 1)
        draws = (control, treatment, treatment - control)
        return by_role(self.trial, asked, [posterior_interval(values) for values in draws])

    def alive_after_progression(self, times: Times | None = None) -> pd.DataFrame:
        """Pr[progressed before each time, and alive at it], in the columns of `survival`."""
        asked = self._asked(times)
        draws = self._curves.at(asked).alive_after_progression.swapaxes(0, 1)
        return by_role(self.trial, asked, [posterior_interval(values) for values in draws])

    def tau(self, rho: Rhos = DEFAULT_RHOS, times: Times | None = None) -> pd.DataFrame:
        """τ(u; ρ) of equation 5: treatment's risk of progression by u over control's, among
        patients who would be alive at u under either arm. Below 1 favours treatment.

        Returns:
            Columns rho, time, mean, median, lower, upper, prob_below_one, stratum (the share
            alive under both arms), supported, and the reason where it is not.
        """
        return _tau_by_rho(self.trial, self._curves, check_rhos(rho), self._asked(times))

    def tau_under(self, prior: RhoPrior, times: Times | None = None) -> pd.DataFrame:
        """τ with ρ drawn afresh from a prior for each draw. The columns of `tau`, but for rho."""
        asked = self._asked(times)
        return tau_table(self.trial, asked, stratum_at(self._curves.at(asked), self._rho(prior)))

    def stratum_risks(
        self, rho: float | RhoPrior = 0.5, times: Times | None = None
    ) -> pd.DataFrame:
        """The two risks whose ratio is τ, and treatment's minus control's.

        Returns:
            The columns of `survival`, then stratum, supported and reason as in `tau`.
        """
        asked = self._asked(times)
        return risk_table(self.trial, asked, stratum_at(self._curves.at(asked), self._rho(rho)))

    def subgroup_tau(
        self, where: Mapping[str, Condition], rho: Rhos = DEFAULT_RHOS, times: Times | None = None
    ) -> pd.DataFrame:
        """τ among the patients who meet conditions on the fit's covariates.

        A condition is a value, a list of values, or a tuple (lowest, highest), both included,
        in which None is no limit: `{"sex": 1, "age": (60, None)}`.

        Returns:
            The columns of `tau`, with support judged within the subgroup, and patients.
        """
        members = subgroup_members(self.trial, where)
        table = _tau_by_rho(
            subgroup_trial(self.trial, members),
            self._curves.within(members),
            check_rhos(rho),
            self._asked(times),
        )
        return table.assign(patients=sum(int(rows.sum()) for rows in members))

    def predict(self, profile: Mapping[str, Value], times: Times | None = None) -> Prediction:
        """The chances of each state under each arm, for a patient with these covariates."""
        row = profile_values(self.trial, profile)
        table = predict_states(self.trial, self._curves.posterior, row, self._asked(times))
        return Prediction(table, tuple(profile_warnings(self.trial, row)))

    def survival_contrasts(self, time: float | None = None) -> pd.DataFrame:
        """Survival at a time (one year by default), mean survival up to it, and median survival.

        A median that is not reached within follow-up is NaN, as is a limit beyond it.

        Returns:
            Columns measure, time, role (control, treatment, difference, ratio), arm, mean,
            median, lower, upper, model_free.
        """
        return survival_contrasts(self.trial, self._curves, check_horizon(self.trial, time))

    def progression_free_survival(self, times: Times | None = None) -> pd.DataFrame:
        """Pr[alive without progression]: the columns of `survival`, and model_free."""
        asked = self._asked(times)
        integrals = self._curves.at(asked)
        draws = np.maximum(integrals.survival - integrals.alive_after_progression, 0)
        return self._beside_model_free(asked, draws, model_free.progression_free_survival)

    def cumulative_incidence(self, times: Times | None = None) -> pd.DataFrame:
        """Pr[progression by each time, before death]: the columns of `survival`, and model_free."""
        asked = self._asked(times)
        draws = self._curves.at(asked, incidence_integrals).alive_after_progression
        return self._beside_model_free(asked, np.minimum(draws, 1), model_free.cumulative_incidence)

    def progression_free_time(
        self, rho: float | RhoPrior = 0.5, time: float | None = None
    ) -> pd.DataFrame:
        """Mean time free of progression up to a time, in those alive at it under either arm.

        Returns:
            Columns time, role, arm, mean, median, lower, upper, model_free. The last is among
            each arm's own survivors, who are the stratum only if ρ = 0 and no covariate matters.
        """
        horizon = check_horizon(self.trial, time)
        draws = progression_free_time(self._curves, horizon, self._rho(rho))
        seen = [model_free.survivors_progression_free_time(arm, horizon) for arm in self.trial.arms]
        table = contrast_rows(self.trial, draws, seen)
        table.insert(0, "time", horizon)
        return table

    def tau_bounds(self, times: Times | None = None) -> pd.DataFrame:
        """Posterior medians of the bounds on τ that hold without Assumptions 3 and 4.

        Returns:
            Columns time, lower, upper. The upper bound is often infinite late in follow-up.
        """
        asked = self._asked(times)
        return pd.DataFrame({"time": asked, **summarize_bounds(self._curves.at(asked))})

    def lpml(self) -> pd.DataFrame:
        """Log pseudo-marginal likelihood, for densities of log time. Higher is better.

        Returns:
            Columns role, arm, joint, survival.
        """
        joint, survival = np.transpose([arm.sum(axis=1) for arm in self._curves.log_ordinates])
        labels = [arm.label for arm in self.trial.arms]
        return pd.DataFrame({"role": ROLES, "arm": labels, "joint": joint, "survival": survival})

    def diagnostics(self, rho: Rhos | None = None, times: Times | None = None) -> Diagnostics:
        """R-hat and effective sample size of survival and τ, where the data support them.

        If they support none of the times, the default grid is judged in their place.
        """
        if rho is not None or times is not None:
            rhos = check_rhos(DEFAULT_RHOS if rho is None else rho)
            return check_chains(self.trial, self._curves, self._asked(times), rhos)
        if self._diagnostics is None:
            self._diagnostics = self.diagnostics(DEFAULT_RHOS)
        return self._diagnostics

    def traces(self) -> pd.DataFrame:
        """The kept draws of a few quantities: columns quantity, chain, iteration, value."""
        return trace_table(self.trial, self._curves, self.times)

    def run_on(
        self,
        iterations: int,
        *,
        progress: Progress | None = None,
        cancel: threading.Event | None = None,
        workers: int | None = None,
    ) -> "Result":
        """A new result whose chains go on from where these stopped, to `iterations` in all.

        It keeps this burn-in and thinning, and equals a fresh fit with its own `settings`.
        A saved analysis holds no chains, so they start again from the seed.
        """
        before = self.settings
        longer = replace(before.spelt_out(), iterations=iterations)
        if longer.iterations <= before.iterations:
            raise InputError(f"To run on, ask for more than {before.iterations:,} iterations.")
        work = Work(progress, cancel, workers)
        start = self._curves.posterior
        if not start.chains:
            start = start_posterior(self.trial, longer)
        return sample_result(self.trial, start, longer, self.times, work)

    def for_trial(self, trial: Trial) -> "Result":
        """The same draws under a trial that differs only in its names, unit or notes."""
        if trial.digest != self.trial.digest:
            raise InputError("This trial's data differ from those that were fitted.")
        if trial is self.trial:
            return self
        on_grid = np.array_equal(self.times, default_times(self.trial))
        return Result(trial, self._curves, default_times(trial) if on_grid else self.times)

    def _asked(self, times: Times | None) -> Floats:
        return self.times if times is None else check_times(times)

    def _rho(self, rho: float | RhoPrior) -> float | Floats:
        if isinstance(rho, RhoPrior):
            return rho.draw(self._curves.posterior.draws[0].count, self.settings.seed)
        if len(checked := check_rhos(rho)) != 1:
            raise InputError("Give one value of ρ (rho), or a RhoPrior.")
        return float(checked[0])

    def _beside_model_free(
        self, times: Floats, draws: np.ndarray, estimate: Callable[[Arm, Floats], Floats]
    ) -> pd.DataFrame:
        arms = [(draws[:, z], estimate(arm, times)) for z, arm in enumerate(self.trial.arms)]
        arms.append((arms[1][0] - arms[0][0], arms[1][1] - arms[0][1]))
        columns = [posterior_interval(values) | {"model_free": seen} for values, seen in arms]
        return by_role(self.trial, times, columns)


def _tau_by_rho(trial: Trial, curves: Curves, rhos: Floats, times: Floats) -> pd.DataFrame:
    integrals = curves.at(times)
    tables = [tau_table(trial, times, stratum_at(integrals, rho)) for rho in rhos]
    table = pd.concat(tables, ignore_index=True)
    table.insert(0, "rho", rhos.repeat(len(times)))
    return table


def sample_result(
    trial: Trial, start: Posterior, settings: Settings, times: Floats, work: Work
) -> Result:
    """Run the chains on from `start`, and compute their curves at `times`."""
    try:
        curves = Curves(sample_posterior(start, settings, work, _SAMPLING_SHARE))
        curves.compute(times, work, 1 - _SAMPLING_SHARE)
    except FloatingPointError as error:
        raise InputError(
            f"The fit broke down numerically. {error} Look for extreme times or covariate values."
        ) from error
    return Result(trial, curves, times)
