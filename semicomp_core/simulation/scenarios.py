"""Simulated trials: the three scenarios of the paper's Section 5, and six of our own."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.special import ndtr

from semicomp_core.errors import InputError
from semicomp_core.simulation.illness_death import Hazards, IllnessDeath, Weibull
from semicomp_core.simulation.log_normal import T_DEGREES, LogNormal

TRUE_RHO = 0.5
MOST_PATIENTS = 1_000_000


@dataclass(frozen=True)
class Scenario:
    """One kind of simulated trial.

    Attributes:
        unit: In weeks, the study's grid of times spans the scans of a real trial.
        unit_scale: The design under `--unit-scale`, if that is another.
        scanned: Whether its trials have last clear scans.
        delta: The true δ of control's dropouts and of treatment's.
        table: The study's table that is about this scenario's own question, if it has one.
        also: The field of `study.replicate.Estimates` that holds a second, careless analysis.
    """

    title: str
    design: LogNormal | IllnessDeath
    unit: str = "days"
    unit_scale: LogNormal | None = None
    scanned: bool = False
    delta: tuple[float, float] = (1.0, 1.0)
    table: str | None = None
    also: str | None = None

    def read_as(self, unit_scale: bool) -> LogNormal | IllnessDeath:
        return (unit_scale and self.unit_scale) or self.design


_PAPER = LogNormal(
    lambda z, x1, x2: 1.5 * z + 0.6 * x1 + 2 * x2,
    lambda z, x1, x2: 1.5 + 4 * z + 0.3 * x1 + x2,
)
_METASTATIC = Hazards(Weibull(42, 1.2), Weibull(260, 1), Weibull(60, 1.1))
_SWITCHING = IllnessDeath((_METASTATIC,) * 2, worsening=0.09, delta=3, switching=(False, True))

SCENARIOS = {
    1: Scenario("Normal errors", _PAPER),
    2: Scenario(
        "Heavy-tailed errors",
        replace(_PAPER, t_spread=T_DEGREES - 2),
        unit_scale=replace(_PAPER, t_spread=T_DEGREES),
    ),
    3: Scenario(
        "A slightly curved effect",
        replace(_PAPER, death=lambda z, x1, x2: _PAPER.death(z, x1, x2) + 0.5 * np.sqrt(x1)),
    ),
    4: Scenario(
        "A cured share, heavy censoring",
        LogNormal(
            lambda z, x1, x2: 0.5 + 0.5 * z + 0.4 * x1 + 0.5 * x2,
            lambda z, x1, x2: 2.2 + 0.5 * z + 0.3 * x1 + 0.5 * x2,
            log_censoring=(3.0, 7.0),
            # A probit, so that it is not the form of any of our models' weights.
            cured=lambda z, x1, x2: ndtr(-0.3 + 0.4 * z + 0.6 * (x1 - 4.5) - 0.5 * x2),
        ),
    ),
    5: Scenario(
        "A U-shape and an interaction",
        LogNormal(
            lambda z, x1, x2: 2 + 1.5 * z + 0.6 * (x1 - 4.5) ** 2 + x2 * (2 + (x1 - 4.5)),
            lambda z, x1, x2: 2.5 + 4 * z + 0.4 * (x1 - 4.5) ** 2 + x2 * (1 + 0.6 * (x1 - 4.5)),
        ),
    ),
    6: Scenario(
        "No treatment effect",
        LogNormal(
            lambda _, x1, x2: _PAPER.progression(0, x1, x2),
            lambda _, x1, x2: _PAPER.death(0, x1, x2),
        ),
        table="false_findings",
    ),
    7: Scenario(
        "No effect, unequal scans",
        LogNormal(
            lambda _, x1, x2: 1.3 + 0.3 * x1 + 0.5 * x2,
            lambda _, x1, x2: 2.95 + 0.2 * x1 + 0.5 * x2,
            log_censoring=(4.0, 6.0),
            scan_gaps=(6.0, 12.0),
        ),
        "weeks",
        scanned=True,
        table="scans",
        also="ignoring_scans",
    ),
    8: Scenario(
        "Toxic, followed to the last scan",
        IllnessDeath(
            (_METASTATIC, _METASTATIC._replace(death=Weibull(90, 0.7))), deaths_are_events=False
        ),
        "weeks",
        scanned=True,
        table="exports",
        also="ignoring_scans",
    ),
    9: Scenario(
        "No effect, informative dropout",
        _SWITCHING,
        "weeks",
        scanned=True,
        delta=(1.0, _SWITCHING.delta),
        table="exports",
        also="ignoring_dropout",
    ),
}
PAPER_SCENARIOS = (1, 2, 3)


def simulate(scenario: int, patients: int, seed: int, *, unit_scale: bool = False) -> pd.DataFrame:
    """A simulated trial in the five standard columns. Scenarios 1 to 7 add covariates x1 and x2.

    Args:
        scenario: 1 has normal errors, 2 has t errors, and 3 adds a curved effect of x1 to 1.
            4 has a cured share, 5 a U-shaped effect, and 6 no effect of treatment. These count in
            days. The rest count in weeks, find progression at scans and add last_clear_time.
            7 has no effect, and scans every 6 weeks on control and 12 on treatment. 8 has a toxic
            treatment, and follows progression to the last scan. 9 has no effect, and treatment's
            dropouts progress three times as fast. 8 and 9 add censoring_reason.
        patients: Patients in both arms together, each randomized by a fair coin.
        seed: The same seed gives the same trial.
        unit_scale: Give Scenario 2's t distribution scale 1, in place of variance 1.
    """
    if scenario not in SCENARIOS:
        raise InputError(f"The scenario must be from 1 to {len(SCENARIOS)}, not {scenario}.")
    if not 2 <= patients <= MOST_PATIENTS:
        raise InputError(f"Patients must number from 2 to {MOST_PATIENTS:,}, not {patients}.")
    if seed < 0:
        raise InputError(f"The seed must be zero or more, not {seed}.")
    if unit_scale and not SCENARIOS[scenario].unit_scale:
        raise InputError("Unit scale is a reading of Scenario 2 only.")
    return SCENARIOS[scenario].read_as(unit_scale).simulate(np.random.default_rng(seed), patients)
