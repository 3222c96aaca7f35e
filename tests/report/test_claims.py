"""The terminal, the JSON and the report say the same, and only what is on record."""

import json
import re
import tomllib
from dataclasses import replace
from pathlib import Path

import pytest

from semicomp_core import Expert, RhoPrior, simulate
from semicomp_core.assumptions.beliefs import MEETING, Agreement
from semicomp_core.cli.main import main
from semicomp_core.report import report_html
from tests.report.meeting import body_of, meeting, plan_in, repeated, tables_in

RUN = ["--model", "bnp", "--chains", "2", "--iterations", "40"]
RUN += ["--time-unit", "days", "--covariates", "x2"]
CHANGED = "ranges have changed since"


@pytest.fixture
def analyze(tmp_path, capsys, monkeypatch):
    """Gives what was printed, and the report."""
    monkeypatch.chdir(tmp_path)
    simulate(1, 600, seed=1).to_csv("simulated.csv", index=False)

    def run(*flags, command=("analyze", "simulated.csv", *RUN)):
        capsys.readouterr()
        assert main([*command, *flags, "--report", "report.html"]) == 0
        return capsys.readouterr(), body_of((tmp_path / "report.html").read_text("utf-8"))

    return run


@pytest.fixture(scope="module")
def file(tmp_path_factory):
    return tmp_path_factory.mktemp("claims") / "simulated.csv"


@pytest.fixture(scope="module")
def agreed(file):
    analysis = meeting(file)
    pool = RhoPrior.pool(analysis.experts)
    return replace(analysis, agreed=pool, agreement=Agreement(pool, MEETING, analysis.experts))


@pytest.mark.long
def test_a_pool_that_has_fallen_behind_says_so_and_gives_the_ranges_that_were_agreed(agreed):
    assert CHANGED not in body_of(report_html(agreed))
    first, second = agreed.experts
    body = body_of(report_html(replace(agreed, experts=(replace(first, upper=0.9), second))))
    assert CHANGED in body.partition("<h2>The question")[0]
    assert "The meeting agreed on ρ from −0.2 to 0.7" in body
    assert re.search(r"Range at the time.*?Oncologist</td><td[^>]*>ρ from 0.1 to 0.4", body, re.S)


def test_so_does_a_pool_of_one_range(agreed):
    pool = RhoPrior.pool(alone := agreed.experts[:1])
    analysis = replace(agreed, agreed=pool, agreement=Agreement(pool, MEETING, alone))
    assert CHANGED in body_of(report_html(analysis))


def test_a_prior_that_a_script_puts_in_is_not_the_meetings(agreed):
    assert "meeting agreed" not in report_html(replace(agreed, agreed=RhoPrior.uniform(0, 1)))


def test_the_plan_of_a_meetings_report_gives_its_numbers_and_none_of_its_reasons(agreed, file):
    late = Expert("O'Brien", 0, 1, "Two\nlines", covariates=(), arms=("A", "B"))
    analysis = replace(agreed, experts=(*agreed.experts, late), time_fixed=True, title="-Third cut")
    body = body_of(report_html(analysis, rhos=[-0.3, 0.55]))
    again = repeated(body, file.parent)
    assert tables_in(again)["Analysis"] == tables_in(body)["Analysis"]
    assert plan_in(again).partition("times =")[2] == plan_in(body).partition("times =")[2]
    experts = tomllib.loads(plan_in(body))["primary"]["expert"]
    assert experts == [["Oncologist", 0.1, 0.4], ["Surgeon", -0.2, 0.7], ["O'Brien", 0, 1]]


@pytest.mark.long
def test_all_that_was_asked_is_printed_reported_and_repeated(analyze):
    asking = ["--contrasts", "20", "--subgroup", "x2=0", "--subgroup", "x2=1", "--profile", "x2=1"]
    printed, body = analyze(*asking, "--times", "10", "30")
    for title in ("subgroup with x2 = 0", "subgroup with x2 = 1", "profile x2 = 1", "Cumulative"):
        assert title in printed.out
        assert title in body
    again = repeated(body, Path())
    assert all(
        title in again for title in re.findall("<h3>(τ in the subgroup.*?|Pred.*?)</h3>", body)
    )
    assert tables_in(again)["Measure"] == tables_in(body)["Measure"]
    rows = json.loads(analyze(*asking, "--times", "30", "--rho", "0.5", "--json")[0].out)
    assert [row["subgroup"] for row in rows["subgroup_tau"]] == ["x2 = 0", "x2 = 1"]
    assert any(row["supported"] for row in rows["subgroup_tau"])
    for row in rows["subgroup_tau"]:
        interval = f"{row['median']:.2f} ({row['lower']:.2f} to"
        assert (interval if row["supported"] else f"Not supported. {row['reason']}") in body


@pytest.mark.long
@pytest.mark.parametrize("flags", [[], ["--times", "30"], ["--planned-time", "30"]])
def test_a_time_was_fixed_beforehand_only_if_that_was_declared(analyze, flags):
    assert ("As the analyst declared" in analyze(*flags)[1]) == ("--planned-time" in flags)


@pytest.mark.long
def test_a_prior_from_the_command_line_is_the_analysts_even_when_it_is_shown_again(analyze):
    _, first = analyze("--rho-prior", "0.2", "0.8", "--save", "saved")
    for body in (first, analyze(command=("show", "saved"))[1]):
        assert "The analyst gave ρ from 0.2 to 0.8" in body
        assert not re.search("meeting agreed|was agreed", body)


@pytest.mark.long
def test_there_is_one_conclusion(analyze):
    analyze("--save", "saved")
    asking, show = ("--rho", "0", "0.9", "--times", "10", "30", "--all"), ("show", "saved")
    printed, body = analyze(*asking, command=show)
    content = json.loads(analyze(*asking, "--json", command=show)[0].out)
    assert content["conclusion"].startswith("Provisional")
    assert "ρ from 0 to 0.9" in content["conclusion"]
    for words in (content["conclusion"], content["belief"], content["tipping"][1]["sentence"]):
        assert words in " ".join(printed.out.split())
        assert words in body


def test_a_flag_that_drops_an_earlier_value_says_so(analyze):
    assert "--times is given twice" in analyze("--times", "10", "--times", "30")[0].err


@pytest.mark.parametrize("record", ["{", "[]", '{"time": "soon"}', '{"agreed": [[1, 0, 1, 1]]}'])
def test_a_bad_record_in_an_earlier_plan_is_refused(analyze, record, capsys):
    Path("plan.toml").write_text(f"[primary]\nfile = 'simulated.csv'\nrecord = '{record}'")
    assert main(["run", "plan.toml"]) == 2
    assert "plan.toml, line " in capsys.readouterr().err
