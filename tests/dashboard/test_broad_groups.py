from dataclasses import replace

import numpy as np
import pytest

from semicomp_core.estimands.disclosure import common_values, with_broad_subgroups
from semicomp_core.estimands.subgroups import subgroups_of
from semicomp_core.trial import Covariate, Grouping


def offered(trial, **columns):
    """Each column is a function of a patient's place in their arm."""
    places = np.concatenate([np.arange(arm.patients) for arm in trial.arms])
    groupings = [Grouping(name, tuple("abc"), f(places).astype(int)) for name, f in columns.items()]
    shared = with_broad_subgroups(replace(trial, subgroups=tuple(groupings)))
    return [f"{group.column} {group.level}" for group in subgroups_of(shared)]


@pytest.mark.parametrize(
    ("columns", "expected"),
    [
        ({"sex": lambda at: at % 2}, ["sex a", "sex b"]),
        ({"rare": lambda at: at == 0}, []),
        # With b and c both on offer, everyone less those two would be the patients of a.
        ({"site": lambda at: np.digitize(at, [1, 15])}, ["site c"]),
        ({"sex": lambda at: at % 2, "near": lambda at: at % 2 | (at == 0)}, ["sex a", "sex b"]),
    ],
)
def test_no_small_group_is_offered_or_left_over(trial, columns, expected):
    assert offered(trial, **columns) == expected


def test_a_guests_values_are_nobodys_own():
    ages = np.random.default_rng(0).normal(60, 8, 201)
    values = common_values(Covariate("age"), ages)
    assert len(values) == 5
    assert not np.isin(values, ages).any()
    assert common_values(Covariate("age"), ages[:20]) == []
    site = Covariate("site", ("rare", "common", "commonest"))
    assert common_values(site, np.repeat([0.0, 1, 2], [9, 10, 50])) == ["commonest", "common"]
