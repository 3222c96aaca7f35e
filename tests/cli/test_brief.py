"""What a command prints unless all is asked for."""

import json
import sys

import pytest

from semicomp_core.cli.main import main
from semicomp_core.cli.results import MOST_LINES
from semicomp_core.reading.samples import SAMPLES

EXPORT = SAMPLES["phase3"]
ANALYZE = ["analyze", str(EXPORT.path), "--control", "Chemotherapy", "--covariates", "BIOMARK"]
ANALYZE += ["--adsl", str(EXPORT.other_paths[0]), "--assessments", str(EXPORT.other_paths[1])]
ANALYZE += ["--model", "bnp", "--chains", "2", "--iterations", "50"]


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    path = str(tmp_path_factory.mktemp("brief") / "export.semicomp")
    assert main([*ANALYZE, "--save", path, "--json"]) == 0
    return path


@pytest.fixture
def run(capsys, monkeypatch):
    def printed(*words, terminal=True):
        monkeypatch.setenv("COLUMNS", "80")
        monkeypatch.setattr(sys.stdout, "isatty", lambda: terminal)
        capsys.readouterr()
        assert main(list(words)) == 0
        return capsys.readouterr()

    return printed


def flowing(text):
    return " ".join(text.split())


def test_a_terminal_gets_the_answer_one_table_and_the_cautions(run, saved):
    answer = json.loads(run("show", saved, "--json").out)["answer"]
    for out, err in (run(*ANALYZE), run("show", saved)):
        assert sum(len(line) // 80 + 1 for line in (out + err).splitlines()) <= MOST_LINES
        assert answer["everyone"] in flowing(out)
        assert answer["headline"].partition("converged. ")[2] in flowing(out)
        assert "Warning: The chains" in out
        assert "Warning: Dropout is unequal" in out
        assert "LPML" not in out


def test_a_pipe_gets_what_a_terminal_gets_and_a_flag_prints_every_table(run, saved):
    assert run("show", saved, terminal=False) == run("show", saved)
    assert len(run("show", saved, "--all").out.splitlines()) > 400


def test_what_is_asked_for_by_name_is_not_left_out(run, saved):
    asked = ["--subgroup", "BIOMARK=High", "--expert", "Surgeon", "0", "0.5", "", "--rho", "-0.5"]
    out = run("show", saved, *asked, "--times", "183").out
    for words in ("subgroup with BIOMARK = High", "Surgeon", "ρ = −0.5", "alive at 6 months"):
        assert words in flowing(out)


def test_the_jsons_states_add_up_and_agree_with_its_curves(run, saved):
    content = json.loads(run("show", saved, "--json").out)
    for role, states in content["states"].items():
        assert list(states) == ["event_free", "alive_after_progression", "dead"]
        free, after, dead = (state["mean"] for state in states.values())
        assert after == pytest.approx(content["alive_after_progression"][role]["mean"], abs=1e-6)
        assert [1 - one for one in dead] == pytest.approx(content["survival"][role]["mean"])
        assert list(map(sum, zip(free, after, dead, strict=True))) == pytest.approx([1] * len(free))
