"""Simulated trials whose progression is found at scans, with every scan on record."""

import numpy as np
import pandas as pd

ARMS = ("Placebo", "Drug")
DESIGNS = ("on the day", "late and missed", "stopping", "widening", "irregular", "half exact")


def true_times(rng, patients):
    """Progression and death in days, log-normal with medians of 120 and 400."""
    errors = rng.multivariate_normal([0, 0], [[0.8, 0.4], [0.4, 0.8]], patients)
    return np.exp(np.log([120, 400]) + errors).T


def scan_days(rng, patients, gap, design):
    """Of shape (patients, scans). One that is not done is infinite."""
    shape = (patients, 60)
    gaps = np.full(shape, float(gap))
    if design == "widening":
        gaps[:, 4:] *= 3
    if design == "irregular":
        gaps = rng.gamma(2, gap / 2, shape)
    days = gaps.cumsum(axis=1)
    if design in ("late and missed", "stopping"):
        days += rng.integers(-6, 7, shape)
    if design == "late and missed":
        days[rng.random(shape) < 0.15] = np.inf
    if design == "stopping":
        days[days > rng.exponential(400, (patients, 1))] = np.inf
    return days


def scanned_arm(rng, patients, gap, design="on the day"):
    """One row a patient in the standard columns, and the days of all their clear scans."""
    (onset, death), contact = true_times(rng, patients), rng.uniform(300, 1200, patients)
    last, days = np.ceil(np.minimum(death, contact)), scan_days(rng, patients, gap, design)
    is_clear = days < np.minimum(onset, last)[:, None]
    found = np.where(days >= onset[:, None], days, np.inf).min(axis=1)
    clear = np.where(is_clear, days, 0).max(axis=1)
    if design == "half exact":
        found[::2], clear[::2] = onset[::2], np.minimum(onset, last)[::2]
    table = {
        "progression_time": np.minimum(found, last),
        "progression_event": (found < last).astype(int),
        "death_time": last,
        "death_event": (death < contact).astype(int),
        "clear": clear,
    }
    return pd.DataFrame(table), [row[chosen] for row, chosen in zip(days, is_clear, strict=True)]


def scanned_trial(seed, patients=300, gaps=(42, 84), design="on the day"):
    """No effect of treatment. Returns the patients, and a row for each of their assessments."""
    rng = np.random.default_rng(seed)
    arms = [scanned_arm(rng, patients // 2, gap, design) for gap in gaps]
    tables = [table.assign(arm=name) for (table, _), name in zip(arms, ARMS, strict=True)]
    table = pd.concat(tables, ignore_index=True)
    table.insert(0, "id", [f"P{number}" for number in table.index])
    visits = [
        (patient, day, "SD")
        for patient, days in zip(table["id"], arms[0][1] + arms[1][1], strict=True)
        for day in days
    ]
    found = table.loc[table["progression_event"] == 1, ["id", "progression_time"]]
    visits += [(patient, day, "PD") for patient, day in found.itertuples(index=False)]
    return table, pd.DataFrame(visits, columns=["id", "day", "response"])
