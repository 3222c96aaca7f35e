"""One plan gives every row, each as its own command would, and every file says the same."""

import contextlib
import hashlib
import html
import io
import json
import re
import shutil
import zipfile
from dataclasses import replace

import docx
import pandas as pd
import pytest

from semicomp_core import (
    RhoPrior,
    Settings,
    figures,
    fit,
    load_analysis,
    read_trial,
    run_plan,
    sensitivity_table,
    subgroup_table,
)
from semicomp_core.analysis.fitting import fit_quietly
from semicomp_core.cli.main import main
from semicomp_core.document.paragraph import declaration
from semicomp_core.document.sections.conclusion import conclusion
from semicomp_core.document.sections.subgroups import PICKED_SUBGROUP, subgroup_note
from semicomp_core.jobs import runner
from semicomp_core.reading.samples import SAMPLES
from semicomp_core.report import report_docx, report_html, results_table
from tests.report.meeting import body_of, repeated, tables_in

pytestmark = pytest.mark.usefixtures("_as_if_converged")
MARKUP = "=1+1 </td><img src=x> {PAGE} & \u05e9\u05dc\u05d5\u05dd"
PLAN = f"""\
[primary]
file = "data/adtte_simulated.csv"
adsl = "data/adsl_simulated.csv"
assessments = "data/adrs_simulated.csv"
control = "Chemotherapy"
model = "bnp"
chains = 2
iterations = 200
times = [183, 365]
rho-prior = [0.1, 0.7]
strata = ["SEX"]
subgroups = ["BIOMARK"]

[[variant]]
name = "As detected"
assessments = false

[[variant]]
name = "As detected, at once"
assessments = false
delta = [1, inf]

[[variant]]
name = "{MARKUP}"
model = "naive"
covariates = "SEX"

[[variant]]
name = "Independent lifespans"
rho = 0

[[variant]]
name = "The same seed"
seed = 1
"""
RUN, TIMES, PRIOR = (
    Settings(model="bnp", chains=2, iterations=200),
    [183, 365],
    RhoPrior.uniform(0.1, 0.7),
)
NUMBERS = ["median", "lower", "upper"]


def lay_out(folder, text=PLAN):
    (folder / "data").mkdir(exist_ok=True)
    for path in (SAMPLES["phase3"].path, *SAMPLES["phase3"].other_paths):
        shutil.copy(path, folder / "data")
    (folder / "plan.toml").write_text(text, "utf-8")
    return str(folder / "plan.toml")


def run(*words):
    """Gives the exit status, what was printed, what was told, and how many fits were made."""
    out, err, fits = io.StringIO(), io.StringIO(), []
    with (
        pytest.MonkeyPatch.context() as patch,
        contextlib.redirect_stdout(out),
        contextlib.redirect_stderr(err),
    ):
        patch.setattr(runner, "fit_quietly", lambda *given: fits.append(0) or fit_quietly(*given))
        status = main(list(map(str, words)))
    return status, out.getvalue(), err.getvalue(), len(fits)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("plan")


@pytest.fixture(scope="module")
def ran(folder):
    files = [word for end in ("html", "docx", "csv") for word in ("--report", folder / f"r.{end}")]
    status, printed, told, fits = run(
        "run", lay_out(folder), "--json", "--save", folder / "a", *files
    )
    assert status == 0
    return json.loads(printed), told, fits


@pytest.fixture(scope="module")
def saved(ran, folder):
    return load_analysis(folder / "a")


def trial(**choices):
    adsl, visits = SAMPLES["phase3"].other_paths
    usual = {"adsl": adsl, "assessments": visits, "control": "Chemotherapy"}
    return read_trial(SAMPLES["phase3"].path, **usual | choices)


@pytest.mark.long
def test_each_row_is_what_its_own_analysis_gives(ran):
    rows = pd.DataFrame(ran[0]["sensitivity"]).set_index("name")
    primary, detected = (fit(one, RUN, times=TIMES) for one in (trial(), trial(assessments=None)))
    naive = fit(trial(covariates=["SEX"]), replace(RUN, model="naive"), times=TIMES)
    faster, slower = map(primary.with_delta, ([1, 2], [0.5, 1]))
    kappa, pair = primary.with_kappa([0.3, -0.3]), "κ = 0.3 on Chemotherapy and −0.3 on Drug X"
    expected = {
        "Primary analysis": primary.tau_under(PRIOR),
        "The lowest link between lifespans (ρ = 0.1)": primary.tau(0.1),
        f"Progression foretells life on the other arm ({pair})": kappa.tau_under(PRIOR),
        "Dropouts on Drug X progressed twice as fast (δ = 2)": faster.tau_under(PRIOR),
        "Dropouts on Chemotherapy progressed half as fast (δ = 0.5)": slower.tau_under(PRIOR),
        "As detected": detected.tau_under(PRIOR),
        "As detected, at once": detected.with_delta([1, float("inf")]).tau_under(PRIOR),
        MARKUP: naive.tau_under(PRIOR),
        "Independent lifespans": primary.tau(0),
    }
    for name, table in expected.items():
        own = rows.loc[name]
        assert own["time"].tolist() == TIMES
        assert own["supported"].tolist() == table["supported"].tolist()
        assert own[NUMBERS].to_numpy(float) == pytest.approx(table[NUMBERS].to_numpy(), rel=1e-6)


@pytest.mark.long
def test_a_row_says_whether_it_holds_and_what_a_reader_must_know(ran):
    rows = pd.DataFrame(ran[0]["sensitivity"]).query("time == 365").set_index("name")
    sides = (rows["limit_lower"] > 1) * 1 - (rows["limit_upper"] < 1) * 1
    judged = rows[rows["holds"].notna()]
    assert judged["holds"].tolist() == (sides[judged.index] == sides.iloc[0]).tolist()
    assert set(judged["holds"]) == {True, False}
    assert rows.loc["The same seed", "holds"] is None
    assert "progression as detected, and not progression as it began" in rows["note"]["As detected"]
    assert "covariates change what ρ means" in rows["note"][MARKUP]
    assert ran[1].count("In “As detected”: The times of progression heap") == 1


@pytest.mark.long
def test_a_subgroup_is_its_own_trial_fitted_alone(ran):
    rows = pd.DataFrame(ran[0]["subgroups"]).set_index("level")
    for level, patients in (("High", 160), ("Low", 240)):
        alone = fit(trial(where=[f"BIOMARK={level}"]), RUN, times=TIMES)
        own = rows.loc[level]
        assert own[NUMBERS].to_numpy() == pytest.approx(alone.tau_under(PRIOR)[NUMBERS].to_numpy())
        events = sum(arm.progressions for arm in alone.trial.arms)
        assert own[["column", "patients", "events"]].iloc[0].tolist() == [
            "BIOMARK",
            patients,
            events,
        ]


@pytest.mark.long
def test_nothing_is_fitted_twice_and_each_fit_is_announced(ran, folder, tmp_path):
    assert ran[2] == 5  # The primary, one without scans, Naive, and two subgroups.
    assert "As detected." in ran[1]
    shutil.copy(folder / "a", tmp_path / "a")
    longer = lay_out(tmp_path, f'{PLAN}\n[[variant]]\nname = "New"\nseed = 2\n')
    status, printed, _, fits = run("run", longer, "--json", "--save", tmp_path / "a")
    assert (status, fits) == (0, 1)
    assert json.loads(printed)["subgroups"] == ran[0]["subgroups"]


@pytest.mark.parametrize(
    ("old", "new", "line", "cause"),
    [
        ("seed = 1", 'progression-code = "PFSX"', 34, "PFSX"),
        ("seed = 1", 'adsl = "lost.csv"', 34, "Cannot open"),
        ("seed = 1", 'time-unit = "months"', 34, "given as months"),
        ('["BIOMARK"]', '["BIOMARKER"]', 12, 'Did you mean "BIOMARK"'),
        ('control = "Chemotherapy"', "", 1, 'control = "Chemotherapy"'),
    ],
)
def test_all_of_it_is_checked_against_the_data_before_any_fit(old, new, line, cause, tmp_path):
    status, _, told, fits = run("run", lay_out(tmp_path, PLAN.replace(old, new)))
    assert (status, fits) == (2, 0)
    assert f"plan.toml, line {line}: " in told
    assert cause in told


@pytest.mark.long
def test_python_and_a_saved_analysis_give_the_same_rows(ran, saved, folder):
    shown = json.loads(run("show", folder / "a", "--json")[1])
    for analysis in (saved, run_plan(folder / "plan.toml")):
        for key, table in (("sensitivity", sensitivity_table), ("subgroups", subgroup_table)):
            assert shown[key] == ran[0][key]
            assert table(analysis)["median"].tolist() == [row["median"] for row in ran[0][key]]
    (point,) = figures.subgroups_figure(saved, 365).data[4].x
    assert point == subgroup_table(saved, 365)["median"][0]


@pytest.mark.long
def test_the_report_cites_the_plan_only_as_far_as_it_is_followed(saved, folder):
    page = body_of((folder / "r.html").read_text("utf-8"))
    assert "6 months (183 days) and 1 year (365 days) were declared in the analysis plan" in page
    assert hashlib.sha256((folder / "plan.toml").read_bytes()).hexdigest() in page
    assert "These subgroups were declared in the plan" in page
    assert "departs" not in page
    assert "That time was declared in the analysis plan as the one of main interest." in page
    relaxed = replace(saved, result=saved.result.with_kappa(0.2), variants=saved.variants[1:])
    assert declaration(relaxed).endswith("plan in its assumptions and variants.")
    assert [saved.verdict(time).by for time in TIMES] == ["interval", "band"]
    late = replace(saved, plan=replace(saved.plan, results_seen=True))
    assert late.verdict().by == "band"
    assert PICKED_SUBGROUP in subgroup_note(late)


@pytest.mark.long
def test_the_reports_plan_gives_its_rows(ran, folder):
    page = body_of((folder / "r.html").read_text("utf-8"))
    again = tables_in(repeated(page, folder))
    assert again == tables_in(page)


@pytest.mark.long
def test_word_has_every_table_of_the_page_and_the_users_text_stays_text(saved, folder):
    def plain(text):
        return re.sub("[\u2068\u2069\u200e]", "", text)

    page = (folder / "r.html").read_text("utf-8").rpartition("<body>")[2]
    assert "<img" not in page
    tables = re.findall(r'<div class="table">(.*?)</div>', page, re.S)
    cells = [re.findall(r"<t[hd](?: [^>]*)?>(.*?)</t[hd]>", table, re.S) for table in tables]
    document = docx.Document(folder / "r.docx")
    written = [[plain(c.text) for row in t.rows for c in row.cells] for t in document.tables]
    assert written == [[plain(html.unescape(cell)) for cell in table] for table in cells]
    assert any(MARKUP in table for table in written)
    text = [paragraph.text for paragraph in document.paragraphs]
    assert {conclusion(saved), declaration(saved)} <= set(text)

    odd = report_docx(replace(saved, notes="One\x00\x0b\n<w:br/>two", title="\x1b<b>"))
    assert {"One\n<w:br/>two", "<b>"} <= {p.text for p in docx.Document(io.BytesIO(odd)).paragraphs}
    with zipfile.ZipFile(io.BytesIO(odd)) as archive:
        assert not re.search(rb"fldChar|fldSimple|hyperlink", archive.read("word/document.xml"))


@pytest.mark.long
def test_the_long_table_has_every_result_and_no_formula(ran, saved, folder):
    table = pd.read_csv(folder / "r.csv")
    assert len(table) == len(results_table(saved))
    taus = table.query("measure == 'tau'").groupby("table")["estimate"].apply(list)
    for key in ("sensitivity", "subgroups"):
        assert taus[key] == pytest.approx([row["median"] for row in ran[0][key]], rel=1e-12)
    ratios = table.query("measure == 'hazard ratio'")["upper"].tolist()
    assert ratios == pytest.approx([row["upper"] for row in ran[0]["hazard_ratios"].values()])
    survival = table.query("table == 'survival' and arm == 'Drug X'")["estimate"].tolist()
    assert survival == pytest.approx(ran[0]["survival"]["treatment"]["mean"])
    assert f"'{MARKUP}" in set(table["analysis"])
    assert set(table["time_unit"]) == {"days"}


@pytest.mark.long
def test_a_report_replaces_its_own_kind_and_nobodys_data_or_edits(ran, folder, tmp_path):
    edited = docx.Document(folder / "r.docx")
    edited.core_properties.last_modified_by = "A medical writer"
    edited.save(tmp_path / "edited.docx")
    for path in (tmp_path / "edited.docx", folder / "data" / "adtte_simulated.csv"):
        status, _, told, _ = run("show", folder / "a", "--report", path)
        assert (status, "not overwritten" in told) == (2, True)
    own = [shutil.copy(folder / name, tmp_path) for name in ("r.docx", "r.csv")]
    assert run("show", folder / "a", "--json", "--report", own[0], "--report", own[1])[0] == 0


@pytest.mark.long
def test_a_row_that_is_not_fitted_keeps_its_place(saved):
    analysis = replace(saved, refits={})
    table = sensitivity_table(analysis, 183).set_index("name")
    assert table["reason"]["As detected"] == "Not fitted"
    assert table["supported"]["Independent lifespans"]
    assert "4 more rows are not fitted" in body_of(report_html(analysis))
