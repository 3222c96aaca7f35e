"""The warning about progression times that heap on a schedule of scans."""

import numpy as np
import pytest
from scipy.stats import binom

from semicomp_core import load_sample, read_trial, simulate
from tests.scanning import scanned_trial
from tests.support import FALSE_ALARM


def warning(table, **choices):
    trial = read_trial(table, confirm="unequal-scans", **choices)
    return " ".join(one for one in (*trial.warnings, *trial.confirmed) if "heap" in one)


@pytest.mark.parametrize("design", ["on the day", "late and missed", "widening"])
def test_different_schedules_are_named_with_the_arm_that_they_favour(design):
    said = warning(scanned_trial(0, design=design)[0], time_unit="days")
    assert "about every 6 weeks in arm Placebo and about every 12 weeks in arm Drug" in said
    assert "Arm Drug, scanned less often," in said
    assert "τ is biased" in said


def test_one_schedule_is_not_called_two():
    said = warning(scanned_trial(0, gaps=(56, 56), design="late and missed")[0], time_unit="days")
    assert "heap about every 8 weeks, as if" in said
    assert "different" not in said


def test_a_schedule_in_one_arm_alone_is_a_difference():
    table = scanned_trial(0, gaps=(56, 1))[0]
    assert "on no visible schedule in arm Drug" in warning(table)


def test_nothing_is_said_once_the_scans_are_given():
    assert not warning(scanned_trial(0)[0], last_clear_time="clear")


def test_rounding_is_no_schedule():
    table = scanned_trial(0, gaps=(1, 1))[0]
    for size in (1, 7, 30.4375):
        times = np.ceil(table[["progression_time", "death_time"]] / size)
        assert not warning(table.assign(**times))


@pytest.mark.long
def test_exact_times_seldom_seem_to_heap():
    tables = [simulate(scenario, 300, seed) for scenario in (1, 2, 4, 6) for seed in range(10)]
    assert sum(bool(warning(table)) for table in tables) <= binom.isf(
        FALSE_ALARM, len(tables), 0.01
    )


def test_the_colon_trial_shows_no_schedule():
    assert not any("heap" in one for one in load_sample("colon").warnings)
