"""Whatever is shown or assumed, every page, printout and file gives one verdict."""

import io
import json
from dataclasses import replace

import docx
import numpy as np
import pandas as pd
import pytest

from pages.parts.sharing import downloads
from semicomp_core import Expert, RhoPrior, save_analysis, simulate
from semicomp_core.analysis.tipping import tipping_points
from semicomp_core.assumptions.delta import Delta
from semicomp_core.assumptions.kappa import Kappa
from semicomp_core.assumptions.registry import Assumptions
from semicomp_core.assumptions.rho import Rho
from semicomp_core.cli.main import main
from semicomp_core.document.sections.answer import plain_answer
from semicomp_core.number_formats import ratio
from semicomp_core.sentences.verdicts import verdict_in_words
from tests.report.meeting import body_of
from tests.support import long_except


@pytest.fixture
def meeting(dashboard, tmp_path):
    """The drug only seems to help, through its dropouts, so assumptions decide the verdict."""
    table = simulate(9, 500, seed=1).drop(columns="last_clear_time")
    table["arm"] = table["arm"].map({0: "Placebo", 1: "Drug"})
    table.to_csv(tmp_path / "simulated.csv", index=False)
    dashboard.upload(table)
    dashboard.set(with_others=False, model="naive", chains=4, iterations=2000, until_converged=True)
    dashboard.fit()
    assert dashboard.results[0].diagnostics().converged
    return dashboard


def any_belief(rng):
    """What a meeting may have on record about ρ."""
    ranges = np.sort(rng.uniform(-0.6, 1, (2, 2)).round(2)).tolist()
    beliefs = [
        {},
        {"agreed": RhoPrior.uniform(*ranges[0])},
        {"agreed": RhoPrior.beta(*ranges[0], 2, 5)},
        {"experts": (Expert("Oncologist", *ranges[0]), Expert("Surgeon", *ranges[1]))},
    ]
    return {"agreed": None, "experts": ()} | beliefs[rng.integers(len(beliefs))]


def any_departure(rng):
    kappa, delta = rng.uniform(-0.5, 0.5, 2).round(2), rng.choice(Delta.scale[8:25], 2)
    return [None, Kappa(*kappa.tolist()), Delta(*delta.tolist())][rng.integers(3)]


def assume(meeting, belief, departure, time, declared):
    meeting.tab.record(lambda minutes: replace(minutes, **belief, planned_time=declared))
    meeting.tab.look(time=time, assumptions=Assumptions(departure=departure))
    return meeting.tab.workspace.analysis


def one_line(text):
    return " ".join(text.replace("\\", "").split())


def on_screen(meeting):
    """The headline of Explore, and its card."""
    app = meeting.open("explore/glance")
    (card,) = meeting.components("rho_card")
    return one_line(" ".join(text.value for text in app.markdown)), card["primary"]


def downloaded(meeting):
    """The three reports, and the plan."""
    files = {}
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(downloads, "_offer", lambda name, _, make, *__: files.update({name: make}))
        patch.setattr(
            downloads.st, "download_button", lambda _, text, **__: files.update(plan=text)
        )
        meeting.open("report")
    return [files[name]() for name in ("report", "Word file", "CSV")], files["plan"]


def assert_reports_say(reports, answer, words):
    page, word, table = reports
    paragraphs = docx.Document(io.BytesIO(word)).paragraphs
    rows = pd.read_csv(io.BytesIO(table))
    for text in (
        body_of(page.decode()),
        " ".join(paragraph.text for paragraph in paragraphs),
        " ".join(rows["note"].dropna()),
    ):
        assert all(part in one_line(text) for part in (*answer, words))


@pytest.mark.long
@pytest.mark.parametrize("seed", range(8))
def test_every_way_out_gives_the_same_verdict(meeting, tmp_path, capsys, seed):
    def printed(*words):
        assert main(list(map(str, words))) == 0
        return capsys.readouterr().out

    rng, saved, plan = np.random.default_rng(seed), tmp_path / "saved", tmp_path / "plan.toml"
    time, other = rng.uniform(15, 80, 2).round().tolist()
    declared = [None, time, other][rng.integers(3)]
    analysis = assume(meeting, any_belief(rng), any_departure(rng), time, declared)
    verdict, answer = analysis.verdict(), plain_answer(analysis, time)
    assert verdict.is_given
    assert verdict.by == ("interval" if declared == time else "band")

    headline, card = on_screen(meeting)
    assert all(part in headline for part in answer)
    assert card["median"] == ratio(verdict.median)
    assert card["verdict"].endswith("not clear") == (verdict.side is None)
    reports, text = downloaded(meeting)
    words = verdict_in_words(analysis.result.trial, verdict)
    assert_reports_say(reports, answer, words)

    save_analysis(analysis, saved)
    plan.write_text(text, "utf-8")
    shown = rng.uniform(5, 120, rng.integers(1, 12)).round(1)
    files = [tmp_path / f"report.{ending}" for ending in ("html", "docx", "csv")]
    asked = [word for file in files for word in ("--report", file)]
    for command in (
        ["run", plan],
        ["show", saved, "--times", *shown, "--answer-time", time],
    ):
        terminal = one_line(printed(*command, *asked))
        assert all(part in terminal for part in answer)
        assert_reports_say([file.read_bytes() for file in files], answer, words)
        content = json.loads(printed(*command, "--json"))
        assert content["answer"]["headline"] == str(answer)
        for name in ("time", "side", "by", "median", "lower", "upper"):
            assert content["verdict"][name] == getattr(verdict, name)


@pytest.mark.long
@pytest.mark.parametrize("seed", long_except(range(6), 0))
def test_a_tipping_point_is_just_what_changes_the_headline(meeting, seed):
    rng, tips = np.random.default_rng(seed), 0
    for _ in range(6):
        time = round(rng.uniform(15, 80))
        belief, declared = any_belief(rng), [None, time][rng.integers(2)]
        analysis = assume(meeting, belief, any_departure(rng), time, declared)
        fit, side = analysis.primary, analysis.verdict().side
        for part in filter(fit.assumptions.allows, fit.assumptions.parts(fit.trial)):
            for path, tip in tipping_points(fit, part, time, declared).items():
                points = part.paths(fit.trial)[path]
                reached = points.index(tip.point) if tip else len(points)
                for point in points[max(reached - 1, 0) : reached + 1]:
                    there = fit.assumptions.changing(point)
                    prior = {"agreed": Rho(there.rho).prior}
                    moved = assume(meeting, belief | prior, there.departure, time, declared)
                    verdict = moved.verdict()
                    is_tip = bool(tip) and point == tip.point
                    assert (verdict.is_given and verdict.side != side) == is_tip
                    basis = plain_answer(moved, time).basis
                    assert basis.startswith("This gap is clear") == bool(verdict.side)
                    tips += is_tip
    assert tips
