"""`semicomp check`, and the samples."""

import json
import subprocess
import sys

import pytest

from semicomp_core.cli.main import main
from semicomp_core.notices import flag_name
from semicomp_core.reading.mapping import CHOICES
from semicomp_core.reading.samples import SAMPLES, load_sample
from tests.reading.trials import COLON, counts, said, small_trial

COLON_CHECK = ["check", str(COLON), "--treatment", "Lev+5FU"]


def test_json(capsys):
    assert main([*COLON_CHECK, "--times", "365", "--json"]) == 0
    result = json.loads(capsys.readouterr().out)
    expected = {"label": "Obs", "patients": 315, "progressions": 175, "deaths": 168}
    assert result["data"]["control"] == expected
    assert "5 patients" in said(result["data"]["notes"], "same time")
    # Nobody in this arm is censored within a year, and 24 die.
    assert result["kaplan_meier"]["control"]["estimate"] == pytest.approx([291 / 315])


def test_text_gives_the_reading_in_words_and_the_baseline(capsys):
    assert main([*COLON_CHECK, "--covariates", "nodes"]) == 0
    text = capsys.readouterr().out
    for words in ("Control is Obs", "death_event = 1: 291 deaths", "(missing)"):
        assert words in text


def test_a_refusal_offers_flags_that_work(capsys, tmp_path):
    path = tmp_path / "simulated.csv"
    small_trial((0, 0, 1, 9, 1), (1, 12, 1, 9, 1)).to_csv(path, index=False)
    assert main(["check", str(path), "--json"]) == 2
    printed = capsys.readouterr()
    assert printed.out == ""
    lines = printed.err.splitlines()
    flags = [said(lines, words).split(": ")[-1] for words in ("Cut to", "half the smallest")]
    assert main(["check", str(path), *" ".join(flags).split()]) == 0


def test_a_saved_mapping_stands_in_for_the_flags(capsys, tmp_path):
    saved = str(tmp_path / "mapping.json")
    assert main([*COLON_CHECK, "--covariates", "age", "--save-mapping", saved, "--json"]) == 0
    first = capsys.readouterr().out
    assert main(["check", str(COLON), "--mapping", saved, "--save-mapping", saved, "--json"]) == 0
    assert capsys.readouterr().out == first


def test_saving_a_mapping_overwrites_no_other_file(tmp_path):
    path = tmp_path / "precious.csv"
    path.write_text("kept")
    assert main([*COLON_CHECK, "--save-mapping", str(path)]) == 2
    assert path.read_text() == "kept"


def test_every_choice_has_a_flag(capsys):
    with pytest.raises(SystemExit):
        main(["check", "--help"])
    flags = capsys.readouterr().out
    assert [choice for choice in CHOICES if flag_name(choice) not in flags] == []


def test_reading_imports_neither_numba_nor_streamlit():
    code = (
        f"import sys; from semicomp_core.cli.main import main; main({COLON_CHECK!r});"
        "sys.exit(bool({'numba', 'streamlit'} & set(sys.modules)))"
    )
    assert subprocess.run([sys.executable, "-c", code], capture_output=True).returncode == 0


def test_the_colon_sample():
    trial = load_sample("colon")
    assert counts(trial) == [(315, 175, 168), (304, 116, 123)]
    assert trial.covariates == ()


@pytest.mark.parametrize("key", sorted(set(SAMPLES) - {"colon"}))
def test_the_other_samples_are_called_simulated(key):
    trial = load_sample(key)
    assert "simulated" in trial.name
    assert trial.covariates
    expected = ["Dropout is unequal"] if key == "phase3" else []
    assert [warning.partition(":")[0] for warning in trial.warnings] == expected
