import pytest

from semicomp_core import Result


def first_number(text):
    return float(
        text.replace("not reached", "nan").split()[0].strip("%").replace("−", "-").replace(",", "")
    )


def test_only_the_open_tab_is_worked_out(fitted, monkeypatch, result):
    for costly in ("cumulative_incidence", "progression_free_time", "predict"):
        monkeypatch.delattr(Result, costly)
    fitted.open("explore/other_answers")
    fitted.choose_time(40)
    expected = result.survival_contrasts(40).query("role == 'treatment'")
    survival, mean, median = expected.to_dict("records")
    rows = fitted.table().query("Arm == 'Drug'")[["Estimate (95% interval)", "With no model"]]
    assert list(map(first_number, rows.to_numpy().ravel())) == pytest.approx(
        [
            *(100 * survival["mean"], 100 * survival["model_free"]),
            *(mean["median"], mean["model_free"], median["median"], median["model_free"]),
        ],
        rel=0.005,
        nan_ok=True,
    )


def test_each_answer_about_progression_stands_beside_its_model_free_one(
    fitted, result, supported_time
):
    fitted.open_tab("explore/other_answers", "other_answer", "Progression, four ways")
    fitted.choose_time(supported_time)
    for table in (result.progression_free_survival(), result.cumulative_incidence()):
        control, treatment, _ = table[table["time"] == supported_time].to_dict("records")
        assert fitted.says(f"{treatment['mean']:.1%} of patients on Drug")
        assert fitted.says(f"on Drug and {control['model_free']:.1%} on Placebo")
    assert fitted.says("mean time free of progression is an estimated")


def test_a_profile_is_predicted_at_the_chosen_time(fitted, result, supported_time):
    fitted.open_tab("explore/other_answers", "other_answer", "One kind of patient")
    fitted.choose_time(supported_time)
    fitted.choose("selectbox", "x2", 1.0)
    expected = result.predict({"x2": 1}).table.query(
        "role == 'control' and time == @supported_time"
    )
    shown = fitted.table()["Placebo"].map(first_number)
    assert list(shown) == pytest.approx(list(100 * expected["mean"]), abs=0.05)


def test_the_host_may_leave_the_data_but_a_guest_has_only_broad_choices(
    dashboard, trial_with_x1, become_guest
):
    app = dashboard.app
    dashboard.use(trial_with_x1)
    dashboard.fit()
    dashboard.open_tab("explore/other_answers", "other_answer", "One kind of patient")
    assert not dashboard.says("extrapolation")
    dashboard.choose("number_input", "x1", 12.0)
    assert dashboard.says("x1 = 12 is outside the trial's range")

    become_guest()
    dashboard.open_tab("explore/other_answers", "other_answer", "One kind of patient")
    assert app.table
    assert not app.number_input


@pytest.mark.parametrize(
    ("tab", "named"),
    [
        ("Progression, four ways", "For progression as detected"),
        ("One kind of patient", "For a patient with x2 = "),
    ],
)
def test_a_time_off_the_grid_is_answered_and_each_figure_names_its_question(
    fitted, result, tab, named
):
    assert 35.5 not in result.times
    fitted.open_tab("explore/other_answers", "other_answer", tab)
    fitted.choose_time(35.5)
    assert fitted.says("35.5 days")
    assert not fitted.app.error
    assert {named in str(figure) for figure in fitted.figures} == {True}
