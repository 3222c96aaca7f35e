"""Simulated cancer trials, and the ways in which exports turn their dates into two times."""

import numpy as np
import pandas as pd

from semicomp_core.reading.api import read_source

MONTH = 365.25 / 12


def cancer_trial(rng, patients, least_gap=1, scans=0):
    """Whole days. A patient who progresses lives at least `least_gap` days longer.

    With `scans`, follow-up for progression ends at a last scan up to that many days early.
    """
    progression = np.ceil(rng.exponential(rng.uniform(250, 500), patients)) + 20
    early_death = np.ceil(rng.exponential(rng.uniform(600, 1100), patients)) + 20
    cut = rng.integers(450, 1200, patients)
    progressed = progression < np.minimum(early_death, cut - least_gap)
    later_death = progression + least_gap + np.floor(rng.exponential(300, patients))
    death = np.where(progressed, later_death, early_death)
    end, died = np.minimum(death, cut), death <= cut
    last_scan = end - ~died * rng.integers(scans + 1, size=patients)
    return pd.DataFrame(
        {
            "id": [f"S{number:04}" for number in range(patients)],
            "arm": np.resize(["Placebo", "Drug"], patients),
            "progression_time": np.where(progressed, progression, last_scan),
            "progression_event": progressed.astype(int),
            "death_time": end,
            "death_event": died.astype(int),
        }
    )


def true_counts(truth):
    own = [truth[truth["arm"] == arm] for arm in ("Placebo", "Drug")]
    return [(len(t), t["progression_event"].sum(), t["death_event"].sum()) for t in own]


def derived(divisor=1, decimals=None, added=0, rounding=np.round):
    def derive(days):
        times = (days + added) / divisor
        return times if decimals is None else rounding(times * 10**decimals) / 10**decimals

    return derive


def exported(truth, first=derived(), last=derived(), pfs=True):  # noqa: B008
    name = "pfs" if pfs else "ttp"
    return truth[["id", "arm"]].assign(
        **{
            name: first(truth["progression_time"]),
            f"{name}_event": truth["progression_event"] | (truth["death_event"] * pfs),
            "os": last(truth["death_time"]),
            "os_event": truth["death_event"],
        }
    )


def after_first_remedy(table, words, **choices):
    """The file is refused for one cause, which its first remedy mends."""
    (problem,) = read_source(table, choices).review.problems
    assert words in problem.message
    remedy = problem.remedies[0]
    return read_source(table, choices | {remedy.name: remedy.value}).checked_trial()
