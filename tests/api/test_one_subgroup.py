"""A subgroup that is asked for by its conditions is fitted alone, as any other is."""

import json

import numpy as np
import pytest
from pandas.testing import assert_frame_equal

from semicomp_core import InputError, Settings, fit, read_trial, simulate
from semicomp_core.cli.main import main

RUN = Settings(model="bnp", chains=2, iterations=60)
FLAGS = ["--model", "bnp", "--chains", "2", "--iterations", "60", "--times", "25", "--rho", "0.5"]
TABLE = simulate(1, 300, seed=1).round({"x1": 0}).assign(site=np.resize(["a", "b", "c", None], 300))


@pytest.fixture(scope="module")
def result():
    return fit(read_trial(TABLE, covariates=["x1"], strata=["site"]), RUN, times=25)


@pytest.fixture
def analyze(tmp_path, capsys):
    TABLE.to_csv(tmp_path / "simulated.csv", index=False)

    def run(*words, command=("analyze", str(tmp_path / "simulated.csv"), *FLAGS)):
        status = main([*command, *map(str, words), "--json"])
        printed = capsys.readouterr()
        return json.loads(printed.out) if status == 0 else printed.err

    return run


@pytest.mark.parametrize(
    ("where", "query"),
    [({"x1": (None, 4)}, "x1 <= 4"), ({"site": ["a", "c"]}, "site in ['a', 'c']")],
)
def test_it_is_the_fit_of_its_own_patients(result, where, query):
    alone = fit(read_trial(TABLE.query(query), covariates=["x1"]), RUN, times=25)
    for kappa in (0, 0.4):
        table = result.with_kappa(kappa).subgroup_tau(where)
        assert_frame_equal(table.iloc[:, :-2], alone.with_kappa(kappa).tau())
    assert table.iloc[0, -2:].to_dict() == {"patients": len(TABLE.query(query)), "converged": False}


def test_one_that_is_too_small_has_its_rows_and_no_numbers(result):
    small, whole = map(result.subgroup_tau, ({"x1": 7}, {"x1": (None, None)}))
    assert small.columns.tolist() == whole.columns.tolist()
    assert small[["rho", "time"]].equals(whole[["rho", "time"]])
    assert not small["supported"].any()
    assert small["median"].isna().all()
    assert small["reason"][0].startswith("It is too small")


@pytest.mark.parametrize(
    ("where", "cause"), [({"x1": (20, None)}, "No patient"), ({"x2": 1}, "are site, x1")]
)
def test_an_empty_or_unknown_one_is_refused(result, where, cause):
    with pytest.raises(InputError, match=cause):
        result.subgroup_tau(where)


def test_the_flag_takes_any_baseline_column_and_the_comparison_that_was_typed(analyze):
    asked = {
        "x1=4:5": "4 <= x1 <= 5",
        "x1>4 x1<=6": "4 < x1 <= 6",
        "x1<5 x2=0": "x1 < 5 and x2 == 0",
        "site=a site=b": "site in ['a', 'b']",
        "site!=a": "site in ['b', 'c']",
    }
    rows = analyze(*(w for words in asked for w in ("--subgroup", *words.split())))["subgroup_tau"]
    assert [row["patients"] for row in rows] == [len(TABLE.query(q)) for q in asked.values()]
    assert rows[1]["subgroup"] == "x1 over 4 to 6"


def test_both_flags_and_a_saved_analysis_give_one_subgroup_one_tau(analyze, tmp_path):
    saved = tmp_path / "saved.semicomp"
    (named,) = analyze("--subgroup", "x2=1", "--strata", "x2", "--save", saved)["subgroup_tau"]
    by_column = analyze("--subgroups", "x2")["subgroups"][1]
    assert (by_column["level"], by_column["median"]) == ("1", pytest.approx(named["median"]))
    show = ("show", str(saved), "--rho", "0.5")
    shown = analyze("--subgroup", "x2=1", "--subgroup", "x2=0", command=show)["subgroup_tau"]
    assert shown[0] == named
    assert shown[1]["median"] == analyze("--subgroup", "x2=0")["subgroup_tau"][0]["median"]


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("death_time>10", "cannot be a subgroup"),
        ("x1=2:3 x1=5:6", "one range"),
        ("site>a", "limits of a number"),
        ("site!=z", "no level z"),
        ("x3=1", "no column"),
    ],
)
def test_conditions_that_make_no_subgroup_are_refused(analyze, words, cause):
    assert cause in analyze("--subgroup", *words.split())
