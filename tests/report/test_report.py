import html
import json
import re
from dataclasses import replace

import pytest

from semicomp_core.cli.main import main
from semicomp_core.document.sections.answer import plain_answer
from semicomp_core.document.sections.conclusion import conclusion
from semicomp_core.document.sections.tipping import tipping_sentence
from semicomp_core.report import report_html
from tests.report.meeting import MARKUP, meeting, plan_in


@pytest.fixture(scope="module")
def file(tmp_path_factory):
    return tmp_path_factory.mktemp("report") / "simulated.csv"


@pytest.fixture(scope="module")
def analysis(file):
    return meeting(file)


@pytest.fixture(scope="module")
def body(analysis):
    return report_html(analysis).rpartition("<body>")[2]


def test_it_records_the_meeting(analysis, body):
    text = html.unescape(body)
    for part in (
        conclusion(analysis),
        "The prior on record is ρ from 0.1 to 0.6",
        f"Targeted {MARKUP}",
        analysis.notes,
        analysis.result.trial.digest,
        analysis.result.diagnostics().verdict,
        tipping_sentence(analysis, 30),
        "Unlike the paper, this supposes that later progression",
        "47 to 67 pairs, κ from −0.1 to 0.5",
        "semicomp's own extension",
        "x2 = 1",
        "Provisional",
        "Scharfstein",
        "seed 7",
    ):
        assert part in text


def test_it_opens_with_the_plain_answer_and_states_the_estimand_and_the_priors(analysis, body):
    text = html.unescape(body)
    opening = text.partition("<h2>The question")[0]
    assert all(part in opening for part in plain_answer(analysis, 30))
    for attribute in ("Treatment", "Population", "Variable", "Intercurrent", "Population-level"):
        assert re.search(f"<td[^>]*>{attribute}", text)
    assert re.search(r"Nugget[^<]*</td><td[^>]*>0.2<", text)
    assert re.findall(r"<strong>Figure (\d+)", text) == list(map(str, range(1, 11)))
    assert "Of 100 patients, at 1 month" in opening
    assert not re.search("under both|under either|--[a-z]", text.partition("<h2>To repeat")[0])


def test_it_has_its_title_and_a_word_on_an_outdated_agreement(analysis, body):
    changed = replace(analysis, title=f"Third cut {MARKUP}", agreed_covariates=())
    page = report_html(changed).rpartition("<body>")[2]
    assert "<img" not in page
    for part in ("<h1>Third cut", "ρ was agreed for"):
        assert part in page
        assert part not in body


def test_it_points_to_no_patient(analysis, body):
    assert "Row 79." in " ".join(analysis.result.trial.notes)
    assert "Left out" in body
    assert not re.search(r"Rows? \d|SIMULATED-", body)


def test_the_users_text_stays_text(body):
    assert "<img" not in body


def test_its_plan_gives_the_same_numbers(analysis, body, file, capsys):
    plan = file.with_name("plan.toml")
    plan.write_text(
        plan_in(html.unescape(body)).replace("times = [30]", "answer-time = 30"), "utf-8"
    )
    assert main(["run", str(plan), "--json"]) == 0
    again = json.loads(capsys.readouterr().out)
    assert again["tau"][1]["median"][-10] == analysis.result.tau(0.5)["median"].iloc[-10]
    pooled = analysis.result.tau_under(analysis.agreed)["median"].iloc[-10]
    assert again["tau_under_prior"][-10]["median"] == pooled
