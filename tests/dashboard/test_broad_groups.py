from dataclasses import replace

import numpy as np
import pytest

from semicomp_core.estimands.disclosure import broad_groups, common_values
from semicomp_core.estimands.subgroups import subgroup_members
from semicomp_core.sentences.estimates import conditions_in_words
from semicomp_core.trial import Covariate


def with_covariates(trial, **columns):
    """Each column is a function of a patient's place in their arm. Capitals mark a factor."""
    control, treatment = (
        replace(
            arm, covariates=np.column_stack([f(np.arange(arm.patients)) for f in columns.values()])
        )
        for arm in trial.arms
    )
    covariates = [Covariate(name, tuple("abcd") if name.istitle() else None) for name in columns]
    return replace(trial, control=control, treatment=treatment, covariates=tuple(covariates))


def offered(trial):
    return sorted(map(conditions_in_words, broad_groups(trial)))


@pytest.mark.parametrize(
    ("columns", "expected"),
    [
        ({"sex": lambda at: at % 2}, ["sex = 0", "sex = 1"]),
        ({"rare": lambda at: at == 0}, []),
        # With a and b both on offer, everyone less those two would be the patients of c.
        ({"Site": lambda at: np.digitize(at, [1, 15])}, ["Site = c"]),
        ({"sex": lambda at: at % 2, "near": lambda at: at % 2 | (at == 0)}, ["sex = 0", "sex = 1"]),
        ({"score": lambda at: at % 3 - 1}, ["score over 0", "score up to 0"]),
    ],
)
def test_no_small_group_is_offered_or_left_over(trial, columns, expected):
    assert offered(with_covariates(trial, **columns)) == expected


def test_the_halves_of_a_number_share_no_patient_and_miss_none(trial):
    aged = with_covariates(trial, age=lambda at: 50 + at % 21)
    middle = round(np.median(aged.covariate_values))
    assert offered(aged) == [f"age over {middle}", f"age up to {middle}"]
    one, other = (np.concatenate(subgroup_members(aged, where)) for where in broad_groups(aged))
    assert (one != other).all()


def test_a_guests_values_are_nobodys_own():
    ages = np.random.default_rng(0).normal(60, 8, 201)
    values = common_values(Covariate("age"), ages)
    assert len(values) == 5
    assert not np.isin(values, ages).any()
    assert common_values(Covariate("age"), ages[:20]) == []
    site = Covariate("site", ("rare", "common", "commonest"))
    assert common_values(site, np.repeat([0.0, 1, 2], [9, 10, 50])) == ["commonest", "common"]
