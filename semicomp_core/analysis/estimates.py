"""What a result and a preview share: the curves of some draws, under one set of assumptions."""

from collections.abc import Callable, Iterable
from copy import copy
from dataclasses import replace
from typing import TypeVar, TypeVarTuple

import numpy as np
import pandas as pd

from semicomp_core.arrays import Floats
from semicomp_core.assumptions.beliefs import RhoPrior
from semicomp_core.assumptions.delta import Delta
from semicomp_core.assumptions.kappa import Kappa
from semicomp_core.assumptions.registry import PAPER, Assumptions
from semicomp_core.estimands import tables, tau
from semicomp_core.estimands.curves import Curves, Integrator
from semicomp_core.estimands.grids import (
    DEFAULT_RHOS,
    MAP_RHOS,
    Rhos,
    Times,
    check_rhos,
    check_times,
    landmark,
)
from semicomp_core.estimands.round_times import round_times
from semicomp_core.estimands.states import state_table
from semicomp_core.runtime.memo import Cache
from semicomp_core.trial import Trial

# Most are a few numbers, and the largest are tables of some thousand rows.
_MOST_CACHED = 256


class Estimates:
    """`curves`, `grid`, `assumptions` and `cache` are for the package, and not public.

    `times` are only those that are shown. The band and the convergence are always of the `grid`.
    """

    def __init__(self, trial: Trial, curves: Curves, grid: Floats) -> None:
        self.trial, self.curves = trial, curves
        self.grid = self.times = grid
        grid.setflags(write=False)
        self.settings = curves.posterior.settings
        self.assumptions = PAPER
        # Shared with the copies that differ in their assumptions or their times alone.
        self.cache = Cache(_MOST_CACHED)

    @property
    def kappa(self) -> tuple[float, float]:
        return self.assumptions.of(Kappa).pair

    @property
    def delta(self) -> tuple[float, float]:
        return self.assumptions.of(Delta).pair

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
            band_upper: a 95% band that holds at all supported times through follow-up at once,
            whichever of them are asked for.

        Example:
            >>> from semicomp_core import fit, load_sample
            >>> result = fit(load_sample("colon"))
            >>> result.tau(rho=0.5, times=[1, 365])["supported"].tolist()
            [False, True]
        """
        rhos, asked = check_rhos(rho), self._asked(times)
        integrals = self.assumptions.integrals(self.curves, self.trial, asked)
        factors = [band_factor_of(self, value) for value in rhos.tolist()]
        return tau.tau_by_rho(self.trial, asked, integrals, rhos, factors)

    def tau_under(self, prior: float | RhoPrior, times: Times | None = None) -> pd.DataFrame:
        """τ with ρ drawn afresh from a prior for each draw. The columns of `tau`, but for rho.

        Args:
            prior: What is believed about ρ.
            times: When to report. The default is `Result.times`.
        """
        asked = self._asked(times)
        stratum = stratum_of(at_rho(self, prior), asked)
        return tau.tau_table(self.trial, asked, stratum, band_factor_of(self, prior))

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
        return tau.risk_table(self.trial, asked, stratum_of(at_rho(self, rho), asked))

    def _asked(self, times: Times | None) -> Floats:
        return self.times if times is None else check_times(times)


Fitted = TypeVar("Fitted", bound=Estimates)
Value = TypeVar("Value")
Arguments = TypeVarTuple("Arguments")


def assuming(fit: Fitted, assumptions: Assumptions) -> Fitted:
    """The same draws, under other assumptions."""
    if fit.assumptions == assumptions:
        return fit
    other = copy(fit)
    other.assumptions = assumptions
    return other


def at_rho(fit: Fitted, rho: float | RhoPrior) -> Fitted:
    return assuming(fit, replace(fit.assumptions, rho=rho))


def at_times(fit: Fitted, times: Times | None = None) -> Fitted:
    """The same draws, shown at these times, or else on their grid."""
    shown = fit.grid if times is None else check_times(times)
    if np.array_equal(fit.times, shown):
        return fit
    other = copy(fit)
    other.times = shown
    shown.setflags(write=False)
    return other


def named_times(fit: Estimates) -> list[float]:
    """Those that were asked for in place of the grid."""
    return [] if np.array_equal(fit.times, fit.grid) else fit.times.tolist()


def cached(
    fit: Fitted, compute: Callable[[Fitted, *Arguments], Value], *arguments: *Arguments
) -> Value:
    """`compute(fit, *arguments)`, once for its assumptions. It sees the grid as the fit's times."""
    key = (compute, fit.assumptions, arguments)
    return fit.cache.recall(key, lambda: compute(at_times(fit), *arguments))


def tau_at(fit: Estimates, times: Iterable[float]) -> pd.DataFrame:
    """`tau_under` the fit's own belief about ρ. The table is shared, so it must not be changed."""
    return cached(fit, Estimates.tau_under, fit.assumptions.rho, tuple(times))


def tau_at_every_rho(fit: Estimates, times: Iterable[float]) -> pd.DataFrame:
    """Shared, as that of `tau_at` is."""
    return cached(at_rho(fit, PAPER.rho), Estimates.tau, tuple(MAP_RHOS), tuple(times))


def rhos_of(fit: Estimates) -> float | Floats:
    return fit.assumptions.rho_by_draw(fit.curves.posterior.count, fit.settings.seed)


def stratum_of(fit: Estimates, times: Floats, how: Integrator | None = None) -> tau.Stratum:
    integrals = fit.assumptions.integrals(fit.curves, fit.trial, times, how)
    return tau.stratum_at(integrals, rhos_of(fit))


def band_factor_of(fit: Estimates, rho: float | RhoPrior) -> float:
    """That for the paper's κ and δ serves for any other, since it hardly depends on them.

    So a departure's verdict needs only its own time, and is the same as a row or as the primary.
    """
    return cached(assuming(fit, Assumptions(rho)), _band_factor)


def _band_factor(fit: Estimates) -> float:
    return tau.band_factor(fit.trial, fit.grid, stratum_of(fit, fit.grid))


def starting_time(fit: Estimates) -> float:
    """One year, or the nearest time at which the data support τ: a round one, if it may be."""
    curve = tau_at(assuming(fit, Assumptions(DEFAULT_RHOS[1])), fit.times)
    usable = curve.loc[curve["supported"], "time"].tolist() or curve["time"].tolist()
    if not named_times(fit):
        rounds = np.array(round_times(fit.trial))
        between = np.interp(rounds, fit.times, curve["supported"], left=0) == 1
        usable = rounds[between].tolist() or usable
    mark = landmark(fit.trial)
    return float(min(usable, key=lambda time: abs(time - mark))) or mark
