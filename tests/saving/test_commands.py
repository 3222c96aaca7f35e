import json
import shutil

import pytest

from semicomp_core import RhoPrior, load_analysis
from semicomp_core.analysis import fitting
from semicomp_core.cli.main import main
from tests.saving.files import VERSION_1

RUN = ["--model", "bnp", "--chains", "2", "--iterations", "30"]


@pytest.fixture
def file(tmp_path):
    path = str(tmp_path / "simulated.csv")
    assert main(["simulate", "--scenario", "1", "--patients", "70", "--out", path]) == 0
    return path


@pytest.mark.parametrize("form", [["--json"], []])
def test_show_prints_what_analyze_printed(file, tmp_path, capsys, form):
    saved, asking = str(tmp_path / "saved"), ["--rho", "0.3", "--times", "10", "25", *form]
    expert = ["--expert", "Oncologist", "0.1", "0.6", "why"]
    assert main(["analyze", file, *RUN, *asking, *expert, "--save", saved]) == 0
    analyzed = capsys.readouterr()
    assert "contains patient data" in analyzed.err
    assert main(["show", saved, *asking]) == 0
    assert capsys.readouterr().out == analyzed.out
    assert "progression_time" in load_analysis(saved).mapping


def test_show_warns_and_adds_to_the_saved_ranges_without_changing_the_file(capsys):
    before = VERSION_1.read_bytes()
    again, new = ["--expert", "Surgeon", "-0.1", "0.4", ""], ["--expert", "Nurse", "0", "1", ""]
    assert main(["show", str(VERSION_1), *again, *new, "--times", "20", "--json"]) == 0
    printed = capsys.readouterr()
    names = [row["expert"] for row in json.loads(printed.out)["tau_by_expert"]]
    assert names == ["Oncologist", "Surgeon", "Nurse"]
    assert printed.err.count(load_analysis(VERSION_1).result.trial.warnings[0]) == 1
    assert VERSION_1.read_bytes() == before


def test_a_revised_range_replaces_the_earlier_one(capsys):
    ranges = ["--expert", "Nurse", "0", "0.1", "", "--expert", "surgeon", "0.8", "0.9", ""]
    ranges += ["--expert", "Nurse", "0.5", "0.6", ""]
    assert main(["show", str(VERSION_1), *ranges, "--times", "20", "--json"]) == 0
    printed = capsys.readouterr()
    pool = RhoPrior(((0.2, 0.7, 1, 1), (0.5, 0.6, 1, 1), (0.8, 0.9, 1, 1)))
    expected = load_analysis(VERSION_1).result.tau_under(pool, [20])["mean"][0]
    assert json.loads(printed.out)["tau_pooled"][0]["mean"] == pytest.approx(expected)
    assert printed.err.count("Only the last counts") == 2


def test_the_title_the_kind_of_event_and_the_covariates_of_a_range_are_saved(file, tmp_path):
    saved, said = tmp_path / "saved", ["--title", "Third cut", "--progression-is", "good"]
    said += ["--covariates", "x2", "--expert", "Nurse", "0", "1", "", "--rho-prior", "0", "0.5"]
    assert main(["analyze", file, *RUN, *said, "--save", str(saved)]) == 0
    analysis = load_analysis(saved)
    assert (analysis.title, analysis.result.trial.progression_is) == ("Third cut", "good")
    assert analysis.experts[0].covariates == analysis.agreed_covariates == ("x2",)


def test_both_commands_write_a_report_and_replace_their_own(file, tmp_path):
    report = tmp_path / "report.html"
    assert main(["analyze", file, *RUN, "--report", str(report)]) == 0
    assert "simulated.csv" in report.read_text("utf-8")
    assert main(["show", str(VERSION_1), "--rho", "0.35", "--report", str(report)]) == 0
    assert "Meet again at the next cut." in report.read_text("utf-8")
    assert "rho = [0.35]" in report.read_text("utf-8")


@pytest.mark.parametrize("flag", ["--save", "--report"])
def test_a_bad_target_is_refused_before_the_fit(file, tmp_path, capsys, monkeypatch, flag):
    monkeypatch.setattr(fitting, "fit_from", lambda *_, **__: pytest.fail("It fitted."))
    ending = {"--save": ".semicomp", "--report": ".html"}[flag]
    shutil.copy(file, tmp_path / f"own{ending}")
    (tmp_path / f"folder{ending}").mkdir()
    causes = {"own": "not overwritten", "folder": "a folder", "no/a": "Cannot write"}
    for name, cause in causes.items():
        assert main(["analyze", file, flag, str(tmp_path / f"{name}{ending}")]) == 2
        assert cause in capsys.readouterr().err


def test_show_refuses_a_trial_file(file, capsys):
    assert main(["show", file]) == 2
    assert "not a saved analysis" in capsys.readouterr().err


def test_kappa_is_saved_and_shown_and_can_be_replaced(file, tmp_path, capsys):
    saved, asking = str(tmp_path / "saved"), ["--rho", "0.3", "--times", "25", "--json"]
    said = ["--expert", "Nurse", "0", "1", "", "--expert-kappa", "nurse", "-0.1", "0.5"]

    def printed(*words):
        assert main([*words, *asking]) == 0
        return json.loads(capsys.readouterr().out)

    first = printed("analyze", file, *RUN, "--kappa", "0.4", "-0.4", *said, "--save", saved)
    assert first["kappa"] == [0.4, -0.4]
    assert first["kappa_by_expert"] == [{"expert": "Nurse", "lower": -0.1, "upper": 0.5}]
    assert printed("show", saved) == first
    paper = printed("show", saved, "--kappa", "0", "--expert", "Nurse", "0.5", "1", "")
    assert (paper["kappa"], paper["kappa_by_expert"]) == ([0, 0], first["kappa_by_expert"])
    assert paper["tau"][0]["median"][0] < first["tau"][0]["median"][0]


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--kappa", "1"], "from −0.95 to 0.95"),
        (["--kappa", "0", "0", "0"], "one for both arms"),
        (["--expert-kappa", "Nobody", "0", "0.5"], "no range of ρ"),
    ],
)
def test_a_bad_kappa_is_refused_before_the_fit(file, capsys, monkeypatch, flags, cause):
    monkeypatch.setattr(fitting, "fit_from", lambda *_, **__: pytest.fail("It fitted."))
    assert main(["analyze", file, *flags]) == 2
    assert cause in capsys.readouterr().err
