"""What a result and a preview share: the curves of some draws, under one set of assumptions."""

from collections.abc import Callable
from copy import copy
from dataclasses import replace
from typing import TypeVar, TypeVarTuple

import numpy as np
import pandas as pd

from semicomp_core.arrays import Floats
from semicomp_core.estimands import tables, tau
from semicomp_core.estimands.assumptions import PAPER, Assumptions
from semicomp_core.estimands.beliefs import RhoPrior
from semicomp_core.estimands.curves import Curves
from semicomp_core.estimands.grids import (
    DEFAULT_RHOS,
    Delta,
    Kappa,
    Rhos,
    Times,
    check_rhos,
    check_times,
    default_times,
    landmark,
)
from semicomp_core.estimands.round_times import round_times
from semicomp_core.estimands.states import state_table
from semicomp_core.runtime.memo import Memo, remembered
from semicomp_core.trial import Trial


class Estimates:
    """`curves`, `assumptions` and `memo` are for the package, and no part of the public API."""

    def __init__(self, trial: Trial, curves: Curves, times: Floats) -> None:
        self.trial, self.curves, self.times = trial, curves, times
        self.times.setflags(write=False)
        self.settings = curves.posterior.settings
        self.assumptions = PAPER
        # Shared with the copies that differ in their assumptions alone.
        self.memo = Memo()

    @property
    def kappa(self) -> Kappa:
        return self.assumptions.kappa

    @property
    def delta(self) -> Delta:
        return self.assumptions.delta

    def survival(self, times: Times | None = None) -> pd.DataFrame:
        """Marginal survival of each arm, and treatment minus control.

        Args:
            times: When to report. The default is `Result.times`.

        Returns:
            Columns role, arm, time, mean, lower, upper.
        """
        asked = self._asked(times)
        control, treatment = self.curves.survival(asked).swapaxes(0, 1)
        draws = (control, treatment, treatment - control)
        return tables.posterior_by_role(self.trial, asked, draws)

    def states(self, times: Times | None = None) -> pd.DataFrame:
        """The share of each arm that is alive without progression, alive after it, and dead.

        These are all the patients, so ρ and κ play no part. They are for δ = 1.

        Args:
            times: When to report. The default is `Result.times`.

        Returns:
            Columns state, role, arm, time, mean, lower, upper, model_free, supported and reason.
        """
        asked = self._asked(times)
        return state_table(self.trial, asked, self.curves.at(asked))

    def tau(self, rho: Rhos = DEFAULT_RHOS, times: Times | None = None) -> pd.DataFrame:
        """τ(u; ρ) of equation 5: treatment's risk of progression by u over control's, among
        patients who would be alive at u whichever treatment they received.

        Below 1 favours treatment.

        Args:
            rho: One value of ρ or several, from −1 to 1.
            times: When to report. The default is `Result.times`.

        Returns:
            Columns rho, time, mean, median, lower, upper, prob_below_one, stratum (the share
            of those patients), supported, and the reason where it is not. Then band_lower and
            band_upper: a 95% band that holds at all the supported ones of these times at once.

        Example:
            >>> from semicomp_core import fit, load_sample
            >>> result = fit(load_sample("colon"))
            >>> result.tau(rho=0.5, times=[1, 365])["supported"].tolist()
            [False, True]
        """
        rhos, asked = check_rhos(rho), self._asked(times)
        integrals = self.curves.assuming(self.trial, asked, self.assumptions)
        return tau.tau_by_rho(self.trial, asked, integrals, rhos)

    def tau_under(self, prior: RhoPrior, times: Times | None = None) -> pd.DataFrame:
        """τ with ρ drawn afresh from a prior for each draw. The columns of `tau`, but for rho.

        Args:
            prior: What is believed about ρ.
            times: When to report. The default is `Result.times`.
        """
        asked = self._asked(times)
        return tau.tau_table(
            self.trial, asked, self.curves.stratum(self.trial, asked, self._at(prior))
        )

    def stratum_risks(
        self, rho: float | RhoPrior = 0.5, times: Times | None = None
    ) -> pd.DataFrame:
        """The two risks whose ratio is τ, and treatment's minus control's.

        Args:
            rho: One value of ρ, or a prior on it.
            times: When to report. The default is `Result.times`.

        Returns:
            The columns of `survival`, then stratum, supported and reason as in `tau`.
        """
        asked = self._asked(times)
        return tau.risk_table(
            self.trial, asked, self.curves.stratum(self.trial, asked, self._at(rho))
        )

    def _asked(self, times: Times | None) -> Floats:
        return self.times if times is None else check_times(times)

    def _at(self, rho: float | RhoPrior) -> Assumptions:
        return replace(self.assumptions, rho=rho)


Fitted = TypeVar("Fitted", bound=Estimates)
Value = TypeVar("Value")
Arguments = TypeVarTuple("Arguments")


def under(fitted: Fitted, assumptions: Assumptions) -> Fitted:
    """The same draws. Asked again it gives the same object, so that what is worked out is kept."""
    return fitted if fitted.assumptions == assumptions else remembered(fitted, _under, assumptions)


def _under(fitted: Fitted, assumptions: Assumptions) -> Fitted:
    other = copy(fitted)
    other.assumptions = assumptions
    return other


def regardless(
    fitted: Fitted, compute: Callable[[Fitted, *Arguments], Value], *arguments: *Arguments
) -> Value:
    """What is always for the paper's assumptions, worked out once whatever is assumed."""
    return fitted.memo.recall(compute, _under(fitted, PAPER), *arguments)


def starting_time(result: Estimates) -> float:
    """One year, or the nearest time at which the data support τ: a round one, if it may be."""
    return regardless(result, _starting_time)


def _starting_time(result: Estimates) -> float:
    curve, mark = result.tau(DEFAULT_RHOS[1]), landmark(result.trial)
    usable = curve.loc[curve["supported"], "time"].tolist() or curve["time"].tolist()
    if np.array_equal(result.times, default_times(result.trial)):
        rounds = np.array(round_times(result.trial))
        between = np.interp(rounds, result.times, curve["supported"], left=0) == 1
        usable = rounds[between].tolist() or usable
    return float(min(usable, key=lambda time: abs(time - mark))) or mark


def along(result: Estimates, time: float, table: Callable[[Floats], pd.DataFrame]) -> pd.DataFrame:
    """A `table` at the result's times and one more. All at once would integrate them again."""
    whole = table(result.times)
    if time in result.times:
        return whole
    # A band over one time is no band over all.
    one = table(np.array([time])).drop(columns=["band_lower", "band_upper"], errors="ignore")
    both = pd.concat([whole, one])
    return both.sort_values("time", kind="stable", ignore_index=True)
