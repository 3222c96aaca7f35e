"""Write the simulated phase III export: its ADSL, ADTTE and ADRS."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.random import Generator

from semicomp_core.simulation.illness_death import Course, Hazards, IllnessDeath, Weibull

ARMS = ("Chemotherapy", "Drug X")
START = pd.Timestamp("2021-01-04")
# By biomarker: the patients in each arm, and the scale of the hazard of progression on Drug X.
GROUPS = {"High": (80, 100), "Low": (120, 46)}
CONTROL = Hazards(Weibull(36, 1.2), Weibull(220, 1), Weibull(55, 1.1))


def courses(rng: Generator) -> Iterator[tuple[str, str, Course]]:
    """Patients worsen alike on both arms, but more on Drug X start a new therapy for it."""
    for biomarker, (patients, scale) in GROUPS.items():
        arms = (CONTROL, CONTROL._replace(progression=Weibull(scale, 1.2)))
        for arm, switching_share in enumerate((0.25, 1.0)):
            switchers = round(patients * switching_share)
            for count, switches in ((switchers, True), (patients - switchers, False)):
                design = IllnessDeath(
                    arms, worsening=0.05, delta=3, switching=(switches, switches), withdrawal=0.001
                )
                if count:
                    yield ARMS[arm], biomarker, design.follow(rng, arm, count)


def export(seed: int) -> dict[str, pd.DataFrame]:
    rng = np.random.default_rng(seed)
    parts = [
        pd.DataFrame(one.columns).assign(
            arm=arm, biomarker=biomarker, entry=one.entry, scans=list(one.scans)
        )
        for arm, biomarker, one in courses(rng)
    ]
    patients = pd.concat(parts).sort_values("entry", ignore_index=True)
    ids = pd.Series([f"SIMULATED-{number + 1:03}" for number in patients.index])
    start = START + pd.to_timedelta((7 * patients["entry"]).round(), unit="D")
    adsl = {"USUBJID": ids, "TRT01P": patients["arm"], "ITTFL": "Y", "RANDDT": start}
    adsl |= {"AGE": rng.normal(63, 9, len(ids)).round().astype(int)}
    adsl |= {"SEX": rng.choice(["F", "M"], len(ids)), "BIOMARK": patients["biomarker"]}

    def dated(weeks: pd.Series, **columns: object) -> pd.DataFrame:
        """The day of randomization is day 1."""
        days, rows = np.ceil(7 * weeks.astype(float) - 1e-9).astype(int), weeks.index
        dates = start[rows] + pd.to_timedelta(days - 1, unit="D")
        return pd.DataFrame({"USUBJID": ids[rows], "ADT": dates, "ADY": days, **columns})

    reason, died = patients["censoring_reason"], patients["death_event"] == 1
    progressed = patients["progression_event"] == 1
    endpoints = {
        "OS": ("death_time", died, np.where(died, "Death", "Alive")),
        "PFS": (
            "progression_time",
            reason == "",
            np.select([progressed, reason == ""], ["Disease progression", "Death"], reason),
        ),
    }
    common = {"STARTDT": start, "AVALU": "DAYS"}
    adtte = pd.concat(
        dated(patients[time], PARAMCD=code, CNSR=1 - event, EVNTDESC=why, **common)
        for code, (time, event, why) in endpoints.items()
    ).rename(columns={"ADY": "AVAL"})
    adrs = pd.concat(
        [
            dated(patients["scans"].explode().dropna(), PARAMCD="OVR", AVALC="SD"),
            dated(patients.loc[progressed, "progression_time"], PARAMCD="OVR", AVALC="PD"),
        ]
    )
    order = ["USUBJID", "PARAMCD", "STARTDT", "ADT", "AVAL", "AVALU", "CNSR", "EVNTDESC"]
    return {
        "adsl": pd.DataFrame(adsl),
        "adtte": adtte[order].sort_values(order[:2]),
        "adrs": adrs[["USUBJID", "PARAMCD", "ADT", "ADY", "AVALC"]].sort_values(["USUBJID", "ADY"]),
    }


if __name__ == "__main__":
    for name, table in export(seed=1).items():
        table.to_csv(Path(__file__).with_name(f"{name}_simulated.csv"), index=False)
