import pandas as pd
import pytest

from semicomp_core.sentences.comparison import agreement
from semicomp_core.sentences.estimates import conditions_in_words


def said(*medians, supported=True, converged=True):
    rows = pd.DataFrame({"median": medians, "supported": supported, "converged": converged})
    return agreement(rows.assign(lower=rows["median"] - 0.2, upper=rows["median"] + 0.2), "1 year")


def test_fits_agree_only_if_all_their_intervals_do():
    assert said(0.5, 0.7) == (
        "At 1 year, the estimate of τ runs from 0.50 to 0.70. "
        "Its 95% interval lies below 1 in both fits."
    )
    assert said(0.5, 0.6, 0.9).endswith(
        "lies below 1 in 2 fits and includes 1 in 1 fit, so the conclusion depends on the fit."
    )


def test_one_doubtful_fit_is_enough_to_withhold_a_firm_reading():
    assert said(0.5, 0.7, converged=[True, False]).startswith("Provisional, since 1 of the 2")
    assert "0.5" not in said(0.5, 0.7, supported=[True, False])


@pytest.mark.parametrize(
    ("where", "words"),
    [
        ({"age": (0, None)}, "age from 0"),
        ({"age": (60.1, 70)}, "age from 60.1 to 70"),
        ({"age": (None, 70), "site": ["a", 2.0]}, "age up to 70 and site = a or 2"),
    ],
)
def test_conditions_are_named_with_their_limits(where, words):
    assert conditions_in_words(where) == words
