"""Simulated trials, laid out in each shape, and what reading them must give."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from semicomp_core.reading import read_trial
from semicomp_core.reading.kinds import KINDS
from semicomp_core.reading.problems import TrialRefused

FIXTURES = Path(__file__).with_name("fixtures")
COLON = Path(__file__).parents[2] / "sample_data" / "colon.csv"
OUTCOMES = ["progression_time", "progression_event", "death_time", "death_event"]
CHOICES = {"control": "Zeta", "treatment": "Alpha", "covariates": ["weight", "region"]}


def random_trial(seed, patients=40):
    """Whole days, with all four censoring patterns in both arms. Control sorts last."""
    rng = np.random.default_rng(seed)
    pattern = np.concatenate([np.repeat(np.arange(4), 4), rng.integers(4, size=patients - 16)])
    progressed, died = pattern // 2, pattern % 2
    end = rng.integers(30, 3000, patients)
    table = pd.DataFrame(
        {
            "arm": np.resize(["Zeta", "Alpha"], patients),
            "progression_time": np.where(progressed, rng.integers(1, end), end),
            "progression_event": progressed,
            "death_time": end,
            "death_event": died,
            "weight": rng.uniform(40, 120, patients).round(2),
            "region": rng.choice(["NA", "Europe", 'Süd; "Ost", 2'], patients),
        }
    )
    table = table.iloc[rng.permutation(patients)].reset_index(drop=True)
    return table.assign(id=np.arange(101, 101 + patients))


def _pfs_event(trial):
    return trial["progression_event"] | trial["death_event"]


def _stacked(*parts):
    return pd.concat(parts).sort_index(kind="stable").reset_index(drop=True)


def as_pfs(trial):
    names = {"progression_time": "PFS", "death_time": "OS", "death_event": "OS_status"}
    table = trial.assign(PFS_status=_pfs_event(trial)).drop(columns="progression_event")
    return table.rename(columns=names)


def as_long(trial):
    rest = trial.drop(columns=OUTCOMES)
    return _stacked(
        rest.assign(etype=1, time=trial["death_time"], status=trial["death_event"]),
        rest.assign(etype=2, time=trial["progression_time"], status=trial["progression_event"]),
    )


def as_adtte(trial):
    rest = trial.drop(columns=OUTCOMES).rename(columns={"id": "USUBJID", "arm": "TRT01P"})
    rest = rest.assign(AVALU="DAYS")
    reason = 1 + trial["id"] % 3
    return _stacked(
        rest.assign(
            PARAMCD="OS", AVAL=trial["death_time"], CNSR=(1 - trial["death_event"]) * reason
        ),
        rest.assign(
            PARAMCD="PFS", AVAL=trial["progression_time"], CNSR=(1 - _pfs_event(trial)) * reason
        ),
        rest.assign(PARAMCD="DOR", AVAL=1, CNSR=0),
    )


def as_events(trial):
    rest = trial.drop(columns=OUTCOMES)
    progressed = trial["progression_event"] == 1
    again = (trial["progression_time"] + trial["death_time"]) // 2
    return _stacked(
        rest.assign(time=again, status=1)[progressed],
        rest.assign(time=trial["death_time"], status=2 * trial["death_event"]),
        rest.assign(time=trial["progression_time"], status=1)[progressed],
    )


def as_dates(trial):
    start = pd.Timestamp("2011-01-13") + pd.to_timedelta(trial.index.to_series() * 11, "D")
    first, last = (start + pd.to_timedelta(trial[name], "D") for name in OUTCOMES[::2])
    dates = {
        "RANDDT": start,
        "PDDT": first.where(trial["progression_event"] == 1),
        "DTHDT": last.where(trial["death_event"] == 1),
        "LSTALVDT": last,
    }
    return trial.drop(columns=OUTCOMES).assign(**{k: v.dt.date for k, v in dates.items()})


def as_two_ends(trial):
    died = trial["death_event"] == 1
    end = trial["death_time"]
    return trial.assign(death_time=end.where(died), days_to_last_follow_up=end.mask(died))


def as_intervals(trial):
    rest = trial.drop(columns=OUTCOMES)
    first, progressed, end, died = (trial[name] for name in OUTCOMES)
    return _stacked(
        rest.assign(tstart=0, tstop=first, relapse=progressed, death=died * (1 - progressed)),
        rest.assign(tstart=first, tstop=end, relapse=0, death=died)[progressed == 1],
    )


def as_transitions(trial):
    rest = trial.drop(columns=OUTCOMES)
    first, progressed, end, died = (trial[name] for name in OUTCOMES)

    def rows(origin, target, start, stop, status):
        states = {"from": origin, "to": target}
        return rest.assign(**states, Tstart=start, Tstop=stop, time=stop - start, status=status)

    return _stacked(
        rows(1, 2, 0, first, progressed),
        rows(1, 3, 0, first, died * (1 - progressed)),
        rows(2, 3, first, end, died)[progressed == 1],
    )


def as_visits(trial):
    rest = trial.drop(columns=OUTCOMES)
    first, progressed, end, died = (trial[name] for name in OUTCOMES)
    last = np.select([died == 1, progressed == 1], ["Dead", "PD"], "Stable")
    return _stacked(
        rest.assign(visit_day=0, state="Stable"),
        rest.assign(visit_day=first // 2, state="PR"),
        rest.assign(visit_day=first, state="PD")[progressed == 1],
        rest.assign(visit_day=end, state=last),
    )


def as_redcap(trial):
    table = as_dates(trial).rename(columns={"id": "record_id"})
    later = ["record_id", "PDDT", "DTHDT", "LSTALVDT"]
    first_visit = table[["record_id"]].assign(LSTALVDT=table["RANDDT"])
    return _stacked(
        table.drop(columns=later[1:]).assign(redcap_event_name="baseline_arm_1"),
        table[later].assign(redcap_event_name="final_arm_1"),
        first_visit.assign(redcap_event_name="month_1_arm_1"),
    )


# The layouts of other programs, which are read as one of the shapes.
EXPORTS = {
    "two ends": as_two_ends,
    "intervals": as_intervals,
    "transitions": as_transitions,
    "visits": as_visits,
    "redcap": as_redcap,
}
SHAPES = {
    "wide": pd.DataFrame.copy,
    "pfs": as_pfs,
    "long": as_long,
    "adtte": as_adtte,
    "events": as_events,
    "dates": as_dates,
}


def assert_reads_as(trial, truth):
    """Every value of every patient, against the table that the file was made from."""
    assert [arm.label for arm in trial.arms] == ["Zeta", "Alpha"]
    for arm in trial.arms:
        own = truth[truth["arm"] == arm.label]
        read = [arm.progression_time, arm.progressed, arm.death_time, arm.died]
        np.testing.assert_array_equal(np.column_stack(read), own[OUTCOMES].to_numpy(float))
        for covariate, values in zip(trial.covariates, arm.covariates.T, strict=True):
            shown = [covariate.levels[int(v)] for v in values] if covariate.levels else list(values)
            assert shown == list(own[covariate.name])


def counts(trial):
    return [(arm.patients, arm.progressions, arm.deaths) for arm in trial.arms]


def refusal(source, **choices):
    with pytest.raises(TrialRefused) as raised:
        read_trial(source, **choices)
    return raised.value


def offered(problem):
    return [remedy.flag for remedy in problem.remedies]


def said(lines, words):
    """The one line that holds these words."""
    (line,) = [line for line in lines if words in line]
    return line


def small_trial(*extra):
    """Rows 2 to 5 are sound. Each extra row is (arm, *OUTCOMES), from row 6 on."""
    rows = [(0, 10, 1, 30, 1), (0, 50, 0, 50, 0), (1, 20, 1, 40, 1), (1, 60, 0, 60, 0), *extra]
    return pd.DataFrame(rows, columns=["arm", *OUTCOMES])


def with_arms(first, second):
    return small_trial().assign(arm=[first, first, second, second])


def ended(source, words, **choices):
    """The trial after the one remedy whose label has these words."""
    remedies = [r for problem in refusal(source, **choices).problems for r in problem.remedies]
    (remedy,) = {(r.name, r.value) for r in remedies if words in r.label}
    return read_trial(source, **choices | {remedy[0]: remedy[1]})


def true_counts(truth):
    arms = (truth[truth["arm"] == label] for label in ("Zeta", "Alpha"))
    return [(len(own), own["progression_event"].sum(), own["death_event"].sum()) for own in arms]


def sized_trial(*key):
    """A generator and a trial of 60 to 400 patients, both settled by the key."""
    rng = np.random.default_rng(list(repr(key).encode()))
    return rng, random_trial(rng, rng.integers(60, 400))


def asked(source, **choices):
    """The questions that stop this reading, by kind. Each can be confirmed, and is then listed."""
    questions = {problem.kind: problem for problem in refusal(source, **choices).problems}
    assert None not in questions
    for kind, problem in questions.items():
        assert (problem.remedies[-1].name, problem.remedies[-1].value[0]) == ("confirm", kind)
    assert len(read_trial(source, **choices | {"confirm": KINDS}).confirmed) >= len(questions)
    return questions


def question(source, kind, **choices):
    """The one question."""
    ((found, problem),) = asked(source, **choices).items()
    assert found == kind
    return problem


def by_first_offers(source, **choices):
    """The trial after the first answer to each question, none of which is a confirmation."""
    for _ in range(4):
        try:
            return read_trial(source, **choices)
        except TrialRefused as refused:
            remedy = refused.problems[0].remedies[0]
        assert remedy.name != "confirm"
        choices[remedy.name] = remedy.value
    raise AssertionError("The questions do not end.")
