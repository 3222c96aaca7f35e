"""Saved mappings and keywords."""

import json

import pytest

from semicomp_core import simulate
from semicomp_core.errors import InputError
from semicomp_core.reading import read_trial
from semicomp_core.reading.mapping import VERSION, Mapping
from tests.reading.trials import FIXTURES, refusal, small_trial

VERSION_1 = FIXTURES / "mapping_version_1.json"
SIMULATED_CUT = """Nr;Gruppe;ITT;Phase;t1;d1;t2;d2;Größe;Stadium
1;B;Y;3;0;2;4,5;2;1,70;1
2;B;Y;3;9;2;8;2;999;2
3;B;N;3;2;2;3;2;1,60;2
4;A;Y;3;2;2;6;2;1,80;3
5;A;Y;2;2;2;6;2;1,80;3
6;A;Y;3;7;1;7;1;1,90;1
7;A;Y;3;7;1;;1;1,90;1
""".encode("cp1252")


def test_a_mapping_of_version_1_still_opens():
    trial = read_trial(SIMULATED_CUT, mapping=VERSION_1)
    control = trial.control
    assert (control.label, trial.time_unit, trial.progression_name) == ("B", "months", "relapse")
    assert (list(control.progression_time), list(control.progressed)) == ([1, 8], [True, False])
    assert control.covariates.tolist() == [[1.7, 0], [1.8, 1]]
    assert list(trial.treatment.died) == [True, False]


def test_a_mapping_of_version_3_still_opens():
    cut = b"""Nr,Gruppe,t0,t1,d1,t2,d2,t3
1,B,0,4,1,9,1,
1,,,,,,,
2,B,0,999,0,,0,6
2,,,,,,,8
3,A,0,2,1,5,1,
4,A,0,999,0,,0,7
"""
    trial = read_trial(cut, mapping=FIXTURES / "mapping_version_3.json")
    assert list(trial.control.progression_time) == [4, 8]
    assert list(trial.treatment.death_time) == [5, 7]


CUT_WITH_GAPS = b"""Klinik,Nr,arm,rand_date,progression_date,death_date,last_contact_date
A,1,0,2020-01-01,2020-02,unbekannt,2020-03-01
B,1,0,2020-01-01,,,2020-04-01
A,2,1,2020-01-01,2020-01-21,2020-01-31,2020-01-31
"""


def test_a_mapping_of_version_6_still_opens():
    control = read_trial(CUT_WITH_GAPS, mapping=FIXTURES / "mapping_version_6.json").control
    assert (list(control.progression_time), list(control.death_time)) == ([45, 91], [61, 91])


def test_a_mapping_of_version_7_still_opens():
    table = simulate(1, 60, seed=1)
    trial = read_trial(table, mapping=FIXTURES / "mapping_version_7.json")
    assert [[one.name for one in own] for own in (trial.strata, trial.subgroups)] == [
        ["x2"],
        ["x1"],
    ]


def test_a_mapping_of_version_8_still_opens():
    table = simulate(1, 60, seed=1)
    trial = read_trial(table, mapping=FIXTURES / "mapping_version_8.json")
    assert trial.digest == read_trial(table.query("x1 >= 4 and x2 != 1")).digest


def test_a_mapping_of_version_9_still_opens():
    table = simulate(1, 60, seed=1).replace({"arm": {0: "Placebo", 1: "Drug"}})
    table.loc[table["arm"].eq("Drug").idxmax(), "arm"] = "Drgu"
    path = FIXTURES / "mapping_version_9.json"
    trial = read_trial(table.assign(ITTFL=["N"] * 3 + ["Y"] * 57), mapping=path)
    assert (len(trial.covariate_values), len(trial.confirmed)) == (60, 1)
    with pytest.raises(InputError, match="settled for 3 patients"):
        read_trial(table.assign(ITTFL=["N"] * 20 + ["Y"] * 40), mapping=path)


def test_a_mapping_is_saved_whole_and_in_the_latest_version():
    opened = Mapping.from_json(VERSION_1.read_bytes()).with_choices(strata=[], last_clear_time="")
    assert json.loads(opened.to_json())["version"] == VERSION
    assert Mapping.from_json(opened.to_json().encode()) == opened


def test_keywords_override_the_mapping():
    trial = read_trial(SIMULATED_CUT, mapping=VERSION_1, covariates=[], population="")
    assert (trial.covariates, trial.control.patients) == ((), 3)


def test_a_mapping_names_the_column_that_the_next_cut_lacks():
    (problem,) = refusal(SIMULATED_CUT.replace(b";t2;", b";t3;"), mapping=VERSION_1).problems
    assert 'no column "t2"' in problem.message


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"version": VERSION + 1}, "Update semicomp"),
        ({"format": "other"}, "not a mapping"),
        ({"choices": {"self": 1}}, "no reading choice"),
        ({"choices": {"arm": {"a": 1}}}, "takes text"),
        ({"choices": {"zero_times": "ignore"}}, "must be shift or drop"),
        ({"choices": {"header_row": 0}}, "whole number"),
    ],
)
def test_a_bad_mapping_is_refused(change, words, tmp_path):
    path = tmp_path / "mapping.json"
    path.write_text(json.dumps(json.loads(VERSION_1.read_bytes()) | change))
    with pytest.raises(InputError, match=words):
        read_trial(small_trial(), mapping=path)


def test_a_misspelt_keyword_is_refused():
    with pytest.raises(InputError, match="Did you mean zero_times"):
        read_trial(small_trial(), zero_time="shift")


def test_a_choice_of_another_shape_is_refused():
    assert "choices (--start-date)" in str(refusal(small_trial(), shape="wide", start_date="arm"))
