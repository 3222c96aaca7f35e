"""Sound simulated trials of many designs, on which no question should be asked."""

import numpy as np
import pandas as pd


def sound_trial(seed: int, patients: int | None = None) -> pd.DataFrame:
    """Days, in the template's columns. Sizes, allocation, hazards, censoring and scans vary."""
    rng = np.random.default_rng([seed, 42])
    patients = patients or int(rng.choice([20, 30, 40, 60, 100, 200, 400, 1000]))
    treated = round(patients * rng.choice([1 / 2, 1 / 2, 2 / 3, 3 / 4, 1 / 3, 4 / 5]))
    arm = rng.permutation(np.arange(patients) < treated)
    frailty = rng.normal(size=patients) * rng.uniform(0, 0.8)
    shape, is_weibull = rng.uniform(0.7, 2.2), rng.random() < 0.6

    def times(median: float) -> np.ndarray:
        draws = (
            rng.weibull(shape, patients) if is_weibull else rng.lognormal(0, 1 / shape, patients)
        )
        return np.asarray(median * draws * np.exp(frailty + arm * rng.uniform(-0.2, 0.6)))

    scale = rng.uniform(120, 700)
    onset, early_death = times(scale), times(scale * rng.uniform(1, 8))
    cured = rng.random(patients) < rng.choice([0, 0, 0.3])
    onset = np.where(cured, np.inf, onset)
    death = np.where(onset < early_death, onset + times(scale * rng.uniform(0.3, 2)), early_death)
    longest = scale * rng.uniform(1.5, 6)
    end = longest * (1 - rng.choice([0, 0.3, 0.5, 0.7, 0.98]) * rng.random(patients))
    end = np.minimum(end, rng.exponential(longest * rng.choice([1, 4, 20, 1e6]), patients))
    last, died = np.ceil(np.minimum(death, end)), death <= end
    found, clear = np.ceil(onset), last
    if gap := rng.choice([0, 0, 42, 56, 84]):
        found = np.maximum(np.ceil(onset / gap) * gap + rng.integers(-4, 5, patients), 1)
        scanned = np.floor(last / gap) * gap
        # Time to progression ends at the last scan before a death too.
        clear = np.where((died & (rng.random() < 0.6)) | (scanned == 0), last, scanned)
    # Follow-up for progression alone may end early, as at a new therapy.
    left = np.ceil(rng.exponential(scale * rng.choice([2, 6, 1e6, 1e6]), patients))
    progressed, clear = (found < last) & (found <= left), np.minimum(clear, left)
    return pd.DataFrame(
        {
            "arm": np.where(arm, "Drug", "Placebo"),
            "progression_time": np.where(progressed, found, clear),
            "progression_event": progressed.astype(int),
            "death_time": last,
            "death_event": died.astype(int),
            "age": rng.integers(30, 85, patients),
            "stage": np.digitize(rng.normal(size=patients) * 0.3 - frailty, [-0.4, 0.4]) + 1,
            "region": rng.choice(["Asia", "Europe", "America"], patients, p=[0.15, 0.6, 0.25]),
        }
    )


def as_pfs(trial: pd.DataFrame) -> pd.DataFrame:
    at_death = trial["death_event"] & (trial["progression_time"] == trial["death_time"])
    events = trial["progression_event"] | at_death
    names = {"progression_time": "pfs", "progression_event": "pfs_event"}
    names |= {"death_time": "os", "death_event": "os_event"}
    return trial.assign(progression_event=events).rename(columns=names)
