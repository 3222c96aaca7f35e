"""Text is read in the encoding that it was saved in."""

import pyreadstat
import pytest

from semicomp_core.errors import InputError
from semicomp_core.reading import read_trial
from semicomp_core.reading.formats import load_table
from semicomp_core.reading.mapping import Mapping
from tests.reading.trials import random_trial, with_arms

UNICODE = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
# The two arms and a column's name.
WORDS = {
    "cp1252": ("Contrôle", "Traité", "âge"),
    "cp1254": ("Plasebo", "İlaç", "yaş"),
    "cp1251": ("Плацебо", "Препарат", "возраст"),
    "cp1253": ("Εικονικό", "Φάρμακο", "ηλικία"),
    "cp932": ("プラセボ", "治療群", "年齢"),
    "gb18030": ("安慰剂", "治疗组", "年龄"),
}


def guesses(warnings):
    return [warning for warning in warnings if "--encoding" in warning]


@pytest.mark.parametrize("code_page", WORDS)
def test_names_keep_their_letters_and_only_a_code_page_is_a_guess(code_page):
    control, treatment, column = WORDS[code_page]
    table = random_trial(1).drop(columns="region").rename(columns={"weight": column})
    table["arm"] = table["arm"].map({"Zeta": control, "Alpha": treatment})
    for encoding in (code_page, *UNICODE):
        content = table.to_csv(index=False).encode(encoding)
        trial = read_trial(content, control=control, covariates=column)
        assert (trial.treatment.label, trial.covariate_names) == (treatment, (column,))
        assert len(guesses(trial.warnings)) == (encoding == code_page)


@pytest.mark.parametrize(
    ("start", "end"),
    [("id", ""), ("ID3", ""), ("MZ", ""), ("# coding: cp1251\nid", ""), ("id", "\x1a")],
)
@pytest.mark.parametrize("last", ["é", "plain"])
def test_utf8_is_read_as_such_whatever_comes_before_its_first_accent(start, end, last):
    rows = "".join(f"{row},{'a' * 200},1\n" for row in range(5000))
    table = load_table(f"{start},site,arm\n{rows}5000,{last},0\n{end}".encode(), Mapping())
    assert table.cells["site"].iloc[-1] == last
    assert table.warnings == ()


@pytest.mark.parametrize(
    "label", ["Attività", "Lægemiddel", "Prüfarm", "Drug 10 mg/m²", "Süd", "Köln", "Málaga"]
)
def test_a_western_file_is_not_taken_for_another_script(label):
    table = random_trial(1).drop(columns="region").replace({"Alpha": label})
    trial = read_trial(table.to_csv(index=False).encode("cp1252"), control="Zeta")
    assert trial.treatment.label == label


def test_a_named_encoding_is_used_with_no_warning():
    content = with_arms("Łódź", "B").to_csv(index=False).encode("cp1250")
    trial = read_trial(content, treatment="B", encoding="cp1250")
    assert (trial.control.label, guesses(trial.warnings)) == ("Łódź", [])
    with pytest.raises(InputError, match="not valid utf-8"):
        read_trial(content, encoding="utf-8")


def saved_with(write, path, label):
    """The file with these bytes for its first arm, whatever encoding it declares."""
    stand_in = "@" * len(label)
    table = with_arms(stand_in, "Y").set_axis(["ARM", "PFS", "PFSEVT", "OS", "OSEVT"], axis=1)
    write(table, path)
    return path.read_bytes().replace(stand_in.encode(), label)


@pytest.mark.usefixtures("without_worker")
@pytest.mark.parametrize("code_page", ["cp1252", "cp1251", "cp932"])
def test_a_transport_file_names_no_encoding(tmp_path, code_page):
    label = " ".join(WORDS[code_page])
    for encoding in (code_page, "utf-8"):
        content = saved_with(pyreadstat.write_xport, tmp_path / "a.xpt", label.encode(encoding))
        trial = read_trial(content, treatment="Y")
        assert trial.control.label == label
        assert len(guesses(trial.warnings)) == (encoding == code_page)


@pytest.mark.usefixtures("without_worker")
@pytest.mark.parametrize("write", [pyreadstat.write_sav, pyreadstat.write_dta])
def test_a_file_that_declares_the_wrong_encoding_asks_for_the_right_one(tmp_path, write):
    content = saved_with(write, tmp_path / "a", "Contrôle".encode("cp1252"))
    with pytest.raises(InputError, match="--encoding"):
        read_trial(content, treatment="Y")
    assert read_trial(content, treatment="Y", encoding="cp1252").control.label == "Contrôle"
