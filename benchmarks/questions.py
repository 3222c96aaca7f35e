"""How often a sound trial meets a question, and how often a misread one does.

Run it as `python -m benchmarks.questions [TRIALS]`.
"""

import sys
from collections import Counter

import numpy as np
import pandas as pd

from benchmarks.sound_trials import as_pfs, sound_trial
from semicomp_core.reading.api import read_source

_CHOICES = {"time_unit": "days", "covariates": ["age", "stage", "region"]}
_TIMES = ["progression_time", "death_time"]


def asked(table: pd.DataFrame) -> list[str]:
    """The kinds of question. An arm with no events is refused, and rightly."""
    problems = read_source(table, _CHOICES | {"no_events": "keep"}).review.problems
    return [(problem.kind or problem.message[:60]).partition(":")[0] for problem in problems]


def misread(trial: pd.DataFrame, seed: int) -> dict[str, pd.DataFrame]:
    def reversing(table: pd.DataFrame, *flags: str) -> pd.DataFrame:
        return table.assign(**{flag: 1 - table[flag] for flag in flags})

    ages = np.random.default_rng(seed).uniform(30, 80, (len(trial), 1))
    aged = (trial[_TIMES] + 365.25 * ages).round()
    return {
        "Both flags reversed": reversing(as_pfs(trial), "pfs_event", "os_event"),
        "Progression's flag reversed": reversing(trial, "progression_event"),
        "Death's flag reversed, beside PFS": reversing(as_pfs(trial), "os_event"),
        "Death's flag reversed, beside progression alone": reversing(trial, "death_event"),
        "Ages for times": trial.assign(**{name: aged[name] for name in _TIMES}),
        "A fifth pasted twice": pd.concat([trial, trial.head(len(trial) // 5)]),
    }


def main(trials: int) -> None:
    kinds: Counter[str] = Counter()
    found: Counter[str] = Counter()
    questioned = 0
    for seed in range(trials):
        trial = sound_trial(seed)
        own = asked(as_pfs(trial) if seed % 2 else trial)
        kinds.update(set(own))
        questioned += bool(own)
    print(f"{questioned} of {trials} sound trials met a question: {dict(kinds)}")
    for seed in range(trials // 10):
        tables = misread(sound_trial(seed, patients=200), seed)
        found.update({name: bool(asked(table)) for name, table in tables.items()})
    for name, count in found.items():
        print(f"{name}: {count} of {trials // 10} trials of 200 patients met one")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 2000)
