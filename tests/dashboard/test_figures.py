from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from semicomp_core import Analysis, Expert, InputError, figures, kaplan_meier, load_sample
from semicomp_core.analysis.estimates import tau_at
from semicomp_core.figures import explorer, style
from semicomp_core.figures.axes import round_ticks
from semicomp_core.figures.tau import gaps, grey_areas
from semicomp_core.trial import Grouping


def drawn(figure, name, axis="x"):
    """The trace of this name that holds data, as opposed to a key in the legend."""
    (trace,) = [t for t in figure.data if t.name == name and t.xaxis == axis and len(t.x) > 1]
    return trace


def values(sequence):
    return np.array(sequence, dtype=float)


def test_kaplan_meier_is_drawn_as_steps_above_the_numbers_at_risk(trial):
    figure = figures.kaplan_meier_figure(trial)
    for role, arm in zip(("control", "treatment"), trial.arms, strict=True):
        curve, counts = drawn(figure, arm.label), drawn(figure, f"{arm.label}, at risk", "x2")
        assert curve.line.shape == "hv"
        assert_allclose(curve.y, kaplan_meier(trial, curve.x).query("role == @role")["estimate"])
        assert list(counts.text) == [str((arm.death_time >= time).sum()) for time in counts.x]
        assert curve.line.color == counts.textfont.color == style.ARM_COLOURS[role]


@pytest.mark.parametrize(
    ("draw", "table", "name", "role"),
    [
        (figures.survival_figure, "survival", "Placebo", "control"),
        (figures.survival_figure, "survival", "Drug", "treatment"),
        (figures.survival_difference_figure, "survival", "Model", "difference"),
        (figures.alive_after_progression_figure, "alive_after_progression", "Drug", "treatment"),
    ],
)
def test_each_panel_draws_its_own_fit_within_the_axis(result, naive, draw, table, name, role):
    figure = draw(result, naive)
    assert [note.text for note in figure.layout.annotations] == ["<b>BNP</b>", "<b>Naive</b>"]
    for fitted, axis in ((result, "x"), (naive, "x2")):
        rows = getattr(fitted, table)().query("role == @role")
        mean = drawn(figure, name, axis)
        band = figure.data[figure.data.index(mean) - 1]
        assert_allclose(mean.x[1:], rows["time"])
        assert_allclose(mean.y[1:], rows["mean"])
        assert_allclose(band.y[1:-2], [*rows["upper"], *rows["lower"][::-1]])
        assert mean.line.color == style.ARM_COLOURS.get(role, style.CONTRAST)
        low, high = figure.layout.yaxis.range
        assert low <= rows["lower"].min() < rows["upper"].max() <= high


def test_tau_is_the_median_on_a_log_axis_and_grey_where_not_supported(result):
    figure = figures.tau_figure(result)
    assert figure.layout.yaxis.type == "log"
    assert [shape.y0 for shape in figure.layout.shapes if shape.type == "line"] == [1]
    for rho in (0.2, 0.5, 0.8):
        rows = result.tau(rho)
        assert 0 < rows["supported"].sum() < len(rows)
        assert_allclose(values(drawn(figure, f"ρ = {rho}").y), rows["median"].where(rows.supported))
    words = " ".join(note.text for note in figure.layout.annotations).replace("<br>", " ").lower()
    assert all(reason.lower() in words for reason in result.tau()["reason"])


def test_grey_reaches_the_nearest_supported_times_and_the_words_agree(trial):
    reasons = ["Early", "", "", "Odd", "", "Late", "Later"]
    curve = pd.DataFrame({"time": [1.0, 2, 3, 4, 5, 6, 7], "reason": reasons})
    curve["supported"] = curve["reason"] == ""
    areas = grey_areas(curve, {"range": [0, 6.5]})
    assert [(area["x0"], area["x1"]) for area in areas] == [(0, 2), (3, 5), (5, 6.5)]
    assert [gap.in_words(trial) for gap in gaps(curve)] == [
        "Grey before 2 days: early",
        "Grey between 3 days and 5 days: odd",
        "Grey after 5 days: late",
    ]
    assert list(curve["reason"]) == reasons
    nowhere = curve.assign(reason=["Early"] * 4 + ["Late"] * 3)
    assert [gap.in_words(trial) for gap in gaps(nowhere)] == [
        "Grey before 5 days: early",
        "Grey after 5 days: late",
    ]


def test_tau_that_is_nowhere_supported_is_all_grey(result, monkeypatch):
    table = result.tau(0.5).assign(supported=False, reason="Too small")
    monkeypatch.setattr(explorer, "tau_at", lambda *_: table)
    plot = explorer.tau_plot(result, None, 30, preview=False)
    assert plot["notes"] == "Grey throughout: too small."
    assert set(plot["data"][2]["y"]) == {None}


def test_each_frames_axis_fits_the_primary_and_its_own_rho(result):
    frames = explorer.tau_plot(result, None, 30, preview=False)["frames"]
    primary = tau_at(result, result.grid).query("supported")
    for frame in (frames[0], frames[30]):
        curve = result.tau(frame["rho"], result.grid).query("supported")
        shown = [1, *primary["lower"], *primary["upper"], *curve["median"]]
        low, high = frame["yaxis"]["range"]
        needed = np.log10([min(shown), max(shown)])
        assert low < needed[0] < needed[1] < high
        assert np.ptp(needed) > 0.7 * (high - low)


def test_a_band_is_broken_where_it_is_not_defined():
    rows = pd.DataFrame({"time": [1, 2, 3, 4], "lower": [0, 0, np.nan, 0], "upper": [5, 6, 7, 8]})
    band = style.band(rows, style.CONTRAST)
    assert band["x"] == [1, 2, 2, 1, None, 4, 4, None]
    assert band["y"] == [5, 6, 0, 0, None, 8, 0, None]


def test_traces_draw_every_chain_of_every_quantity(result):
    lines = figures.trace_figure(result).data
    assert len(lines) == 2 * result.traces()["quantity"].nunique()
    assert_allclose(np.concatenate([values(line.y) for line in lines]), result.traces()["value"])


@pytest.mark.parametrize("name", figures.__all__)
def test_names_from_a_file_stay_text(result, renamed, name, supported_time):
    label = "<a href=x>%{y}"
    hostile = result.for_trial(renamed(label)).with_kappa((0.2, 0))
    everyone = Grouping(label, (label,), np.zeros(len(result.trial.covariate_values), int))
    grouped = hostile.for_trial(replace(hostile.trial, subgroups=(everyone,)))
    arguments = {
        "sensitivity_figure": (Analysis(result=hostile), supported_time),
        "subgroups_figure": (Analysis(result=grouped), supported_time),
        "kaplan_meier_figure": (hostile.trial,),
        "people_figure": (hostile, 0.5, supported_time),
        "tipping_map_figure": (hostile, supported_time),
        "experts_figure": (hostile, [Expert(label, 0, 1)], supported_time),
    }
    figure = getattr(figures, name)(*arguments.get(name, (hostile,)))
    content = str(figure.to_dict())
    assert "&lt;a" in content
    assert "<a" not in content
    assert "%{y}" not in content


def test_fits_in_different_units_are_not_drawn_together(result, trial):
    with pytest.raises(InputError, match="same trial"):
        figures.survival_figure(result, result.for_trial(replace(trial, time_unit="weeks")))


@pytest.mark.parametrize(
    ("unit", "end", "step"), [("days", 3200, 365), ("months", 60, 12), (None, 4e-6, 5e-7)]
)
def test_ticks_are_round(unit, end, step):
    assert_allclose(np.diff(round_ticks(unit, end)), step)


def test_long_follow_up_is_labelled_in_years_and_drawn_in_the_files_days():
    axis = figures.kaplan_meier_figure(load_sample("colon")).layout.xaxis
    assert axis.title.text == "Years since randomization"
    assert_allclose(axis.tickvals, 365.25 * values(axis.ticktext))
