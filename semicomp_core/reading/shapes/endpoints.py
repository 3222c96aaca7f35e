"""What every shape gives: two times and two flags for each patient, and where they came from."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import pandas as pd

from semicomp_core.arrays import Flags, Floats


@dataclass(frozen=True, repr=False)
class Endpoint:
    """One endpoint. Each series is indexed by patient, and is NaN where a problem stands.

    Attributes:
        time: Of the event, or of the end of follow-up for it.
        event: 1 or 0.
        row: The row that gave the time.
        column: The column that gave the time.
        words: What means the event, such as "CNSR = 0".
        own_time: For progression, whether the file gives it a time of its own. None where both
            endpoints are timed by the same cells or the same calendar, and cannot mismatch.
    """

    time: pd.Series
    event: pd.Series
    row: pd.Series
    column: str
    words: str
    own_time: pd.Series | None = None


Endpoints = tuple[Endpoint, Endpoint]


class Outcomes(NamedTuple):
    """The two times and two flags of patients for whom no problem stands."""

    first: Floats
    progressed: Flags
    last: Floats
    died: Flags

    @classmethod
    def of(cls, patients: pd.DataFrame) -> Self:
        names = ("progression_time", "progressed", "death_time", "died")
        first, progressed, last, died = (patients[name].to_numpy(float) for name in names)
        return cls(first, progressed == 1, last, died == 1)

    def __repr__(self) -> str:
        return f"Outcomes(patients={len(self.first)})"
