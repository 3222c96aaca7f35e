"""Files as they are really saved."""

import bz2
import io
import zipfile
import zlib

import pandas as pd
import pyreadstat
import pytest

from semicomp_core.errors import InputError
from semicomp_core.reading import read_trial
from semicomp_core.reading.samples import template_csv
from tests.reading.trials import (
    COLON,
    FIXTURES,
    OUTCOMES,
    assert_reads_as,
    counts,
    ended,
    offered,
    refusal,
    said,
    sized_trial,
    small_trial,
)
from tests.reading.writers import r_text, written

HEADER = "arm,progression_time,progression_event,death_time,death_event\n"
ROWS = "0,10.5,1,1300,1\n0,49.5,0,50,0\n1,20.5,1,40,1\n1,60,0,60,0\n"
CLEAN = HEADER + ROWS
VARIANTS = {
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "bars": CLEAN.replace(",", "|"),
    "spaces": CLEAN.replace(",", "   "),
    "padding": CLEAN.replace(",", " ,\xa0"),
    "header in words": HEADER.replace("_", " ").title() + ROWS,
    "empty rows and columns": "".join(f",{line},,\n,,,\n\n" for line in CLEAN.splitlines()),
    "thousands": CLEAN.replace("1300", '"1,300"'),
    "thousands and decimal comma": CLEAN.replace(",", ";")
    .replace(".", ",")
    .replace("1300", "1.300"),
    "spaces in thousands": CLEAN.replace("1300", "1\u202f300"),
    "full-width digits": CLEAN.replace("1300", "１３００"),
    "comments and footer": f"# made by hand\n{HEADER}# first cut\n{ROWS}Source: the registry\n",
    "total": CLEAN + "Total,140.5,2,1450,2\n",
    "repeated header": CLEAN.replace("1,20.5", HEADER + "1,20.5"),
    "row names of R": HEADER + "".join(f"r{i},{row}\n" for i, row in enumerate(ROWS.split())),
}


@pytest.mark.parametrize("variant", VARIANTS)
def test_text_variants_give_the_same_trial(variant):
    assert read_trial(VARIANTS[variant].encode()).digest == read_trial(CLEAN.encode()).digest


def test_a_comma_that_could_be_either_is_asked():
    content = CLEAN.replace(".5", "").replace("1300", '"11,300"').encode()
    assert offered(refusal(content).problems[0]) == ["--decimal point", "--decimal comma"]
    assert read_trial(content, decimal="point").control.death_time[0] == 11300
    assert read_trial(content, decimal="comma").control.death_time[0] == 11.3


def test_rows_are_numbered_as_in_a_spreadsheet():
    content = f"sep=,\nTitle\n\n{CLEAN}\n1,-4,1,9,1\n".encode()
    assert refusal(content).problems[0].rows == (9,)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "empty"),
        (HEADER.encode(), "no rows"),
        (ROWS.encode(), "No row of column names"),
        (CLEAN.replace("1300", "1,300").encode(), "more cells"),
        (CLEAN.replace("1300", '"1300').encode(), "quotation mark"),
        (CLEAN.replace("death_time", "progression_time").encode(), "Which column"),
        (b"\x1f\x8b\x08", "compressed"),
        (bz2.compress(bz2.compress(bz2.compress(b"1"))), "archive inside an archive"),
        (b'{"datasetJSONVersion": "1.0.0"}', "version 1.1"),
        (b'[{"arm": 0}]', "not CDISC"),
        (b'{"datasetJSONVersion": "1.1", "records": 2, "columns": [], "rows": [[]]}', "cut short"),
        (b"<html><table>", "HTML"),
    ],
)
@pytest.mark.usefixtures("without_worker")
def test_what_is_not_a_table_is_refused_with_its_cause(content, words):
    with pytest.raises(InputError, match=words):
        read_trial(content)


def test_a_path_that_cannot_be_opened(tmp_path):
    for path in (tmp_path, tmp_path / "absent.csv"):
        with pytest.raises(InputError, match="Cannot open"):
            read_trial(path)


@pytest.mark.usefixtures("without_worker")
def test_the_sheet_is_asked_and_its_rows_keep_their_numbers():
    content = io.BytesIO()
    with pd.ExcelWriter(content, engine="openpyxl") as book:
        small_trial().to_excel(book, sheet_name="Interim", index=False)
        small_trial((1, 0, 1, 9, 1)).to_excel(book, sheet_name="Final", index=False, startrow=3)
        pd.DataFrame(["Simulated data"]).to_excel(book, sheet_name="Read me")
    content = content.getvalue()
    assert offered(refusal(content).problems[0]) == ["--sheet Interim", "--sheet Final"]
    assert counts(read_trial(content, sheet="interim")) == [(2, 1, 1), (2, 1, 1)]
    assert refusal(content, sheet="Final").problems[0].rows == (9,)


@pytest.mark.usefixtures("without_worker")
def test_sas7bdat():
    choices = {"treatment": "Lev+5FU", "covariates": ["age", "nodes"]}
    from_sas = read_trial(FIXTURES / "colon_first_60.sas7bdat", **choices)
    assert from_sas.digest == read_trial(pd.read_csv(COLON).head(60), **choices).digest


@pytest.mark.usefixtures("without_worker")
def test_a_transport_file_of_several_data_sets_is_refused(tmp_path):
    path = tmp_path / "simulated.xpt"
    table = small_trial().set_axis(["ARM", "PFS", "PFSEVT", "OS", "OSEVT"], axis="columns")
    pyreadstat.write_xport(table, path, file_format_version=5)
    content = path.read_bytes()
    with pytest.raises(InputError, match="several data sets"):
        read_trial(content + content[240:])


def test_a_zip_of_several_files_is_refused_with_their_names():
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name in ("interim.csv", "final.csv"):
            archive.writestr(name, CLEAN)
    with pytest.raises(InputError, match=r'"interim\.csv" and "final\.csv"'):
        read_trial(content.getvalue())


@pytest.mark.usefixtures("without_worker")
def test_a_workspace_that_r_saved():
    path, colon = FIXTURES / "colon_first_60.rda", pd.read_csv(COLON).head(60)
    assert offered(refusal(path).problems[0]) == ["--sheet labelled", "--sheet dated"]
    choices = {"treatment": "Lev+5FU", "covariates": ["age", "nodes"]}
    for frame in ("labelled", "dated"):
        from_r = read_trial(path, sheet=frame, **choices)
        assert from_r.digest == read_trial(colon, time_unit=from_r.time_unit, **choices).digest


def test_the_template_reads_with_no_choice():
    trial = read_trial(template_csv())
    assert list(trial.censoring_patterns()["patients"]) == [1] * 8
    assert said(trial.warnings, "Arm 0 has few events")


@pytest.mark.usefixtures("without_worker")
@pytest.mark.parametrize("codes", [{"na_values": [8, 9]}, {"na_range": [7, 99]}])
def test_the_missing_codes_that_haven_keeps_are_missing(codes):
    rng, truth = sized_trial(codes)
    table = truth[["arm", *OUTCOMES]].assign(ecog=rng.choice([0, 1, 2, 8, 9], len(truth)))
    content = r_text(table, {"ecog": codes | {"class": ["haven_labelled_spss"]}})
    trial = read_trial(content, control="Zeta", covariates=["ecog"])
    assert f"{(table['ecog'] > 2).sum()} patients" in said(trial.notes, '"ecog" is missing')
    assert trial.control.covariates.max() == 2


@pytest.mark.usefixtures("without_worker")
@pytest.mark.parametrize(("unit", "wrong"), [("weeks", "days"), ("days", "months")])
def test_the_unit_of_a_duration_is_the_files(unit, wrong):
    truth = sized_trial(unit)[1][["arm", *OUTCOMES]].query("death_time < 1500")
    source = r_text(truth, {c: {"units": [unit], "class": ["difftime"]} for c in OUTCOMES[::2]})
    if unit == "days":
        source = truth.assign(**{c: pd.to_timedelta(truth[c], "D") for c in OUTCOMES[::2]})
    assert read_trial(source, control="Zeta").time_unit == unit
    assert_reads_as(ended(source, f"in {unit}", control="Zeta", time_unit=wrong), truth)


@pytest.mark.usefixtures("without_worker")
@pytest.mark.parametrize("level", [1, 4, 6, 9])
def test_dataset_json_in_a_bare_zlib_stream(level, tmp_path):
    truth = sized_trial(level)[1]
    content = zlib.compress(written(truth, "ndjson", tmp_path).read_bytes(), level)
    assert_reads_as(read_trial(content, control="Zeta"), truth)
    with pytest.raises(InputError, match="damaged or cut short"):
        read_trial(content[:-9], control="Zeta")
