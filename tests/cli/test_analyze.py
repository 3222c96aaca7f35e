import json
import subprocess
import sys

import pandas as pd
import pytest

from semicomp_core import RhoPrior, Settings, fit, read_trial
from semicomp_core.cli.main import main

RUN = ["--model", "bnp", "--chains", "2", "--iterations", "200"]


@pytest.fixture
def file(tmp_path):
    path = str(tmp_path / "simulated.csv")
    assert main(["simulate", "--scenario", "1", "--patients", "100", "--out", path]) == 0
    return path


def test_the_json_has_every_field_along_the_times(file, capsys):
    times = [30.0, 0.0, 10.0, 1e9]
    asking = ["--rho", "-0.5", "1", "--times", *map(str, times)]
    assert main(["analyze", file, "--covariates", "x1", *RUN, *asking, "--json"]) == 0
    printed = capsys.readouterr()
    content = json.loads(printed.out, parse_constant=pytest.fail)
    assert content["times"] == times
    assert [tau["rho"] for tau in content["tau"]] == [-0.5, 1]
    interval, roles = ["mean", "lower", "upper"], ["control", "treatment"]
    arrays = [
        content["survival"][role][name] for role in [*roles, "difference"] for name in interval
    ]
    arrays += [
        content["alive_after_progression"][role][name] for role in roles for name in interval
    ]
    arrays += [
        content["tau"][0][name] for name in [*interval, "median", "prob_below_one", "stratum"]
    ]
    arrays += [*content["tau_bounds"].values(), content["kaplan_meier"]["difference"]["estimate"]]
    assert {len(array) for array in arrays} == {len(times)}
    assert content["tau"][0]["median"][1] is None
    assert content["survival"]["control"]["mean"][1] == 1
    assert set(content["lpml"]["treatment"]) == {"joint", "survival"}
    assert content["diagnostics"]["max_rhat"] > 0.9
    assert "Give more iterations (--iterations)" in printed.err

    result = fit(
        read_trial(file, covariates=["x1"]),
        Settings(model="bnp", chains=2, iterations=200),
        times=times,
    )
    assert content["tau"][1]["median"][0] == result.tau(1)["median"][0]


@pytest.mark.long
def test_further_questions_give_the_tables_of_the_api(file, capsys):
    asking = ["--times", "20", "--rho", "0.5", "--contrasts", "30", "--rho-prior", "0", "0.5"]
    asking += ["--expert", "A", "0.1", "0.3", "", "--expert", "B", "0.6", "0.9", "why"]
    asking += ["--profile", "x1=9", "--subgroup", "x1=4:"]
    command = ["analyze", file, "--covariates", "x1", *RUN, *asking]
    assert main([*command, "--json"]) == 0
    printed = capsys.readouterr()
    content = json.loads(printed.out)
    assert "outside the trial's range" in printed.err
    result = fit(
        read_trial(file, covariates=["x1"]),
        Settings(model="bnp", chains=2, iterations=200),
        times=20,
    )
    expected = {
        "tau_under_prior": result.tau_under(RhoPrior.uniform(0, 0.5)),
        "tau_pooled": result.tau_under(RhoPrior(((0.1, 0.3, 1, 1), (0.6, 0.9, 1, 1)))),
        "survival_contrasts": result.survival_contrasts(30),
        "progression_free_survival": result.progression_free_survival(),
        "cumulative_incidence": result.cumulative_incidence(),
        "stratum_risks": result.stratum_risks(0.5),
        "progression_free_time": result.progression_free_time(0.5, 30),
        "prediction": result.predict({"x1": 9}).table,
        "subgroup_tau": result.subgroup_tau({"x1": (4, None)}, 0.5),
    }
    for key, table in expected.items():
        assert content[key][0]["mean"] == pytest.approx(table["mean"][0]), key
    assert [row["expert"] for row in content["tau_by_expert"]] == ["A", "B"]
    assert main(command) == 0
    assert "τ in the subgroup" in capsys.readouterr().out


def test_tables_are_printed_without_json(file, capsys):
    assert main(["analyze", file, *RUN, "--model", "naive", "--times", "10", "--all"]) == 0
    printed = capsys.readouterr().out
    for heading in ("Naive model", "Kaplan–Meier", "Survival", "Pr[τ < 1]", "LPML", "R-hat"):
        assert heading in printed


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--rho", "1.5"], "from −1 to 1"),
        (["--times", "-1"], "zero or more"),
        (["--chains", "0"], "Chains"),
        (["--nugget", "nan"], "Nugget"),
        (["--workers", "0"], "--workers is wrong. It must be at least 1"),
        (["--covariates", "absent"], "absent"),
        (["--rho-prior", "0.2"], "LOWER and UPPER"),
        (["--expert", "A", "low", "1", ""], "needs a number"),
        (["--contrasts", "0"], "greater than zero"),
        (["--profile", "x1=4"], "not a covariate"),
        (["--subgroup", "x1"], "COL=VALUE"),
    ],
)
def test_a_refusal_names_its_cause(file, capsys, flags, cause):
    capsys.readouterr()
    assert main(["analyze", file, *flags, "--json"]) == 2
    printed = capsys.readouterr()
    assert printed.out == ""
    assert cause in printed.err


def test_simulate_repeats_with_its_seed(tmp_path):
    tables = []
    for seed in "556":
        path = tmp_path / "simulated.csv"
        main(
            ["simulate", "--scenario", "2", "--patients", "40", "--seed", seed, "--out", str(path)]
        )
        tables.append(pd.read_csv(path))
    assert len(tables[0]) == 40
    assert tables[0].equals(tables[1])
    assert not tables[0].equals(tables[2])


def test_simulate_refuses_a_missing_folder(tmp_path, capsys):
    assert main(["simulate", "--scenario", "1", "--out", str(tmp_path / "no" / "such.csv")]) == 2
    assert "Cannot write" in capsys.readouterr().err


def test_help_and_check_leave_the_compiler_alone(file):
    program = f"""
import contextlib, sys
from semicomp_core.cli.main import main
for words in (["--help"], ["analyze", "--help"], ["check", {file!r}, "--times", "10"]):
    with contextlib.suppress(SystemExit):
        assert main(words) == 0
sys.exit("numba" in sys.modules)
"""
    assert subprocess.run([sys.executable, "-c", program], capture_output=True).returncode == 0
