"""The Data page's remedies and forms, without a browser."""

import numpy as np
import pytest

from tests.reading.exports import MONTH, cancer_trial, derived, exported, true_counts
from tests.reading.trials import EXPORTS, counts


@pytest.fixture
def truth():
    return cancer_trial(np.random.default_rng(0), 60)


def test_one_click_mends_two_times_derived_differently(dashboard, truth):
    dashboard.upload(exported(truth, derived(MONTH, 2)))
    dashboard.open("data")
    assert "trial" not in dashboard.app.session_state
    (mend,) = [button for button in dashboard.app.button if "into line" in button.label]
    mend.click().run()
    assert counts(dashboard.app.session_state["trial"]) == true_counts(truth)
    assert dashboard.app.selectbox(key="data_mismatched_times").value == "align"


@pytest.mark.parametrize(
    ("layout", "choice", "column"),
    [
        ("two ends", "last_contact_time", "days_to_last_follow_up"),
        ("intervals", "start_time", "tstart"),
        ("transitions", "endpoint", "to"),
    ],
)
def test_the_form_shows_the_columns_of_each_layout(dashboard, truth, layout, choice, column):
    dashboard.upload(EXPORTS[layout](truth))
    dashboard.open("data")
    assert counts(dashboard.app.session_state["trial"]) == true_counts(truth)
    assert dashboard.app.selectbox(key=f"data_{choice}").value == column
