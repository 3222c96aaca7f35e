"""The tidy form that all curves share, and its form in JSON."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from semicomp_core.arrays import Floats
from semicomp_core.trial import ROLES, Arm, Trial

DIFFERENCE = "difference"


def by_role(
    trial: Trial, times: Floats, columns: Sequence[Mapping[str, np.ndarray]]
) -> pd.DataFrame:
    """Stack the columns of control, treatment and, if given, treatment minus control."""
    control, treatment = (arm.label for arm in trial.arms)
    labels = (control, treatment, f"{treatment} − {control}")
    tables = [
        pd.DataFrame({"role": role, "arm": label, "time": times, **values})
        for role, label, values in zip((*ROLES, DIFFERENCE), labels, columns, strict=False)
    ]
    return pd.concat(tables, ignore_index=True)


def stacked(tables: Mapping[Any, pd.DataFrame], column: str) -> pd.DataFrame:
    """One under the other, with their names in a first column."""
    whole: pd.DataFrame = pd.concat(tables, names=[column])
    return whole.reset_index(level=column).reset_index(drop=True)


def posterior_interval(draws: np.ndarray) -> dict[str, Floats]:
    """The mean and the 95% interval of draws of shape (draws, times)."""
    values = draws.astype(float)
    lower, upper = np.quantile(values, [0.025, 0.975], axis=0)
    return {"mean": values.mean(axis=0), "lower": lower, "upper": upper}


def posterior_by_role(trial: Trial, times: Floats, draws: Iterable[np.ndarray]) -> pd.DataFrame:
    """The `posterior_interval` of each role's draws, in the order of `by_role`."""
    return by_role(trial, times, [posterior_interval(values) for values in draws])


def beside_model_free(
    trial: Trial, times: Floats, draws: np.ndarray, estimate: Callable[[Arm, Floats], Floats]
) -> pd.DataFrame:
    """Draws of shape (draws, arms, times) by role, with a column for the model-free estimate."""
    arms = [(draws[:, z], estimate(arm, times)) for z, arm in enumerate(trial.arms)]
    arms.append((arms[1][0] - arms[0][0], arms[1][1] - arms[0][1]))
    columns = [posterior_interval(values) | {"model_free": seen} for values, seen in arms]
    return by_role(trial, times, columns)


def contrast_rows(trial: Trial, draws: Floats, model_free: Sequence[float]) -> pd.DataFrame:
    """Each arm, their difference and their ratio, for draws of shape (draws, arms).

    An infinite draw is a time that is not reached. A summary that it could affect is NaN.
    """
    values = np.vstack([draws, model_free])
    control, treatment = values.T
    with np.errstate(divide="ignore", invalid="ignore"):
        values = np.column_stack([values, treatment - control, treatment / control])
        values[~np.isfinite(values[:, :2]).all(axis=1), 2:] = np.nan
        # An unknown contrast could lie anywhere: count it against both limits.
        low, high = (np.where(np.isnan(values[:-1]), end, values[:-1]) for end in (-np.inf, np.inf))
        lower, low_middle = np.quantile(low, [0.025, 0.5], axis=0, method="inverted_cdf")
        high_middle, upper = np.quantile(high, [0.5, 0.975], axis=0, method="inverted_cdf")
        bounded = np.isfinite(lower) & np.isfinite(upper)
        middle = np.where(
            bounded | (low_middle == high_middle), (low_middle + high_middle) / 2, np.nan
        )
        columns = {
            "mean": values[:-1].mean(axis=0),
            "median": middle,
            "lower": lower,
            "upper": upper,
            "model_free": values[-1],
        }
    first, second = (arm.label for arm in trial.arms)
    return pd.DataFrame(
        {
            "role": [*ROLES, DIFFERENCE, "ratio"],
            "arm": [first, second, f"{second} − {first}", f"{second} / {first}"],
            **{name: np.where(np.isfinite(v), v, np.nan) for name, v in columns.items()},
        }
    )
