from math import inf, nextafter

import pandas as pd
import pytest

from semicomp_core.analysis.conditions import conditions_in_words
from semicomp_core.sentences.comparison import survival_agreement


def said(*means, converged=True):
    rows = pd.DataFrame({"mean": means, "converged": converged})
    rows = rows.assign(lower=rows["mean"] - 0.05, upper=rows["mean"] + 0.05)
    return survival_agreement(rows, "1 year")


def test_fits_agree_only_if_all_their_intervals_do():
    assert said(0.1, 0.2).endswith("Its 95% interval lies above 0 in both fits.")
    assert said(0.1, 0.2, 0.01).endswith(
        "lies above 0 in 2 fits and includes 0 in 1 fit, so the conclusion depends on the fit."
    )


def test_one_doubtful_fit_is_enough_to_withhold_a_firm_reading():
    assert said(0.1, 0.2, converged=[True, False]).startswith("Provisional, since 1 of the 2")


@pytest.mark.parametrize(
    ("where", "words"),
    [
        ({"age": (0, None)}, "age from 0"),
        ({"age": (nextafter(0, inf), nextafter(70, -inf))}, "age over 0 and under 70"),
        ({"age": (60.1, 70)}, "age from 60.1 to 70"),
        ({"age": (None, 70), "site": ["a", 2.0]}, "age up to 70 and site = a or 2"),
    ],
)
def test_conditions_are_named_with_their_limits(where, words):
    assert conditions_in_words(where) == words
