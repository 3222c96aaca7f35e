"""What earlier releases stored opens whole in this one."""

import json
import sqlite3
from contextlib import closing
from dataclasses import replace
from hashlib import sha256
from math import inf
from shutil import copy

import pytest

from semicomp_core import Expert, RhoPrior, load_analysis, read_trial
from semicomp_core.assumptions.beliefs import REMOVED, Agreement
from semicomp_core.assumptions.delta import Delta
from semicomp_core.assumptions.kappa import Kappa
from semicomp_core.assumptions.registry import Assumptions
from semicomp_core.cli.main import main
from semicomp_core.document.sections.patients import flow_rows
from semicomp_core.meetings.meeting import Meeting
from semicomp_core.meetings.minutes import Minutes, Remark
from semicomp_core.meetings.store import Store
from semicomp_core.notices import Gist, Rows
from semicomp_core.plans.text import load_plan
from semicomp_core.reading.mapping import Mapping
from semicomp_core.trial import LeftOut
from semicomp_core.workspace.source import read
from tests.saving.files import FIXTURES, VERSION_1

PLAN_1 = FIXTURES / "plan_version_1.toml"
ASKING = {
    "version_1": ["--profile", "x1=4.2", "site=south"],
    "version_2": ["--profile", "x1=4.2", "x2=1"],
    "version_3": ["--profile", "x1=4.2", "x2=1"],
    "version_4": ["--profile", "x1=4.2", "x2=1"],
    "version_5": ["--profile", "x2=1"],
    "version_7": ["--profile", "x2=1"],
    "version_6": ["--profile", "x2=1"],
    "version_8": ["--profile", "x2=1"],
    "version_10": ["--profile", "x2=1"],
    "version_9": ["--profile", "x2=1"],
    "version_11": ["--profile", "x2=1"],
    "version_12": ["--profile", "x2=1"],
    "version_13": ["--profile", "x2=1"],
}
STORED = ["times", "kaplan_meier", "survival", "alive_after_progression", "tau_bounds", "lpml"]
# Computed afresh from the draws, in single precision, so processors differ in the last digits.
RECOMPUTED = ["survival_contrasts", "cumulative_incidence", "prediction"]
EXPERTS = (Expert("Oncologist", 0.2, 0.7, "Prognosis ≫ treatment"), Expert("Surgeon", -0.1, 0.4))


def numbers(content, place=()):
    if isinstance(content, dict | list):
        parts = content.items() if isinstance(content, dict) else enumerate(content)
        # Earlier releases' band allowed only for the times that were shown.
        parts = [(key, part) for key, part in parts if not str(key).startswith("band_")]
        return {k: v for key, part in parts for k, v in numbers(part, (*place, key)).items()}
    if isinstance(content, str):
        return {}
    return {place: float("nan" if content is None else content)}


@pytest.mark.parametrize("name", ASKING)
def test_it_gives_the_numbers_that_it_gave(name, capsys):
    file = str(FIXTURES / f"{name}.semicomp")
    assert main(["show", file, "--contrasts", "20", *ASKING[name], "--json"]) == 0
    now = numbers(json.loads(capsys.readouterr().out))
    then = json.loads((FIXTURES / f"{name}.json").read_text())
    # Its rows were judged by another rule, and their numbers are the same.
    for row in then.get("sensitivity", ()):
        del row["holds"]
    pooled = ["tau_pooled"] if name == "version_1" else []
    # What κ and δ do is not stored.
    stored, recomputed = ([], ["tau"]) if name in ("version_5", "version_8") else (["tau"], [])
    recomputed += ["sensitivity", "subgroups", "hazard_ratios"] if name == "version_10" else []
    # Version 9 stores no curves, so this holds later quadratures to the same numbers.
    for keys, tolerance in (
        (
            [*STORED, *stored, *pooled, "settings"],
            1e-4 if int(name.removeprefix("version_")) >= 9 else 1e-6,
        ),
        ([*RECOMPUTED, *recomputed], 1e-3),
    ):
        expected = numbers({key: then[key] for key in keys})
        close = pytest.approx(expected, rel=tolerance, abs=tolerance / 10, nan_ok=True)
        assert {place: now[place] for place in expected} == close


def test_it_keeps_all_that_was_said():
    analysis = load_analysis(VERSION_1)
    trial = analysis.result.trial
    assert (analysis.experts, analysis.agreed) == (EXPERTS, RhoPrior.beta(0.1, 0.8, 2, 3))
    assert (analysis.time, analysis.notes) == (20, "Agreed on ρ.\nMeet again at the next cut.")
    assert Mapping.from_json(analysis.mapping.encode()).covariates == ("x1", "site")
    assert (trial.name, trial.time_unit, trial.progression_name) == (
        "Simulated",
        "months",
        "relapse",
    )
    assert [arm.label for arm in trial.arms] == ["Placebo", "Drug"]
    assert trial.covariates[1].levels == ("north", "south")
    assert trial.notes[0].endswith("Row 5.")


def test_it_keeps_how_the_model_and_the_time_were_chosen():
    analysis = load_analysis(FIXTURES / "version_3.semicomp")
    result = analysis.result
    assert (result.requested.model, result.requested.iterations) == ("best", 20)
    assert (result.model_choice.chosen, result.settings.iterations) == ("adaptive", 40)
    assert "could not converge in 40 iterations" in result.model_choice.reason
    assert (analysis.time, analysis.time_fixed) == (20, True)
    assert not load_analysis(VERSION_1).time_fixed


def test_it_keeps_the_title_the_kind_of_event_and_the_covariates_of_each_belief():
    analysis = load_analysis(FIXTURES / "version_4.semicomp")
    assert (analysis.title, analysis.result.trial.progression_is) == ("Third cut", "good")
    assert [expert.covariates for expert in analysis.experts] == [("x1", "x2"), ()]
    assert analysis.agreed_covariates == ("x1",)
    assert Mapping.from_json(analysis.mapping.encode()).progression_is == "good"


def test_it_keeps_kappa_and_the_experts_ranges_of_it():
    analysis = load_analysis(FIXTURES / "version_5.semicomp")
    assert analysis.result.kappa == (0.3, -0.2)
    assert [expert.kappa for expert in analysis.experts] == [(0, 0.6), None]


def test_it_keeps_which_question_it_answers():
    analysis = load_analysis(FIXTURES / "version_6.semicomp")
    assert analysis.result.trial.progression_timing == "onset"
    assert Mapping.from_json(analysis.mapping.encode()).last_clear_time == "last_clear_time"
    assert load_analysis(VERSION_1).result.trial.progression_timing == "detection"


def test_it_keeps_who_agreed_on_what_from_which_ranges():
    analysis = load_analysis(FIXTURES / "version_7.semicomp")
    nurse = Expert("Nurse", 0.1, 0.5, "Frailty", ("x2",), None, ("Placebo", "Drug"))
    at_hand = (replace(nurse, reason=""),)
    assert analysis.agreement == Agreement(RhoPrior.pool([nurse]), "meeting", at_hand, nurse.arms)
    assert analysis.experts == (replace(nurse, upper=0.7),)
    assert load_analysis(VERSION_1).agreement is None


def test_it_keeps_delta_and_the_reasons_for_censoring():
    analysis = load_analysis(FIXTURES / "version_8.semicomp")
    assert analysis.result.delta == (0.5, float("inf"))
    reasons = {one.text: one.dropout for one in analysis.result.trial.reasons}
    assert reasons == {"New anticancer therapy": True, "No reason given": None, "Ongoing": False}
    mapping = Mapping.from_json(analysis.mapping.encode())
    assert (mapping.censoring_reason, mapping.dropout) == ("why", ("New anticancer therapy",))
    assert load_analysis(VERSION_1).result.delta == (1, 1)


def test_an_analysis_from_before_kappa_takes_one():
    result = load_analysis(VERSION_1).result
    paper, relaxed = (
        one.tau(0.5, 20)["median"][0] for one in (result, result.with_kappa((0.5, 0)))
    )
    assert result.kappa == (0, 0)
    assert relaxed > paper


def test_it_keeps_its_rows_and_still_follows_its_plan():
    analysis, plan = load_analysis(FIXTURES / "version_10.semicomp"), load_plan(PLAN_1)
    assert (analysis.plan.digest, analysis.plan.times) == (plan.source.digest, (20, 40))
    assert analysis.variants == plan.variants
    assert [one.changes for one in plan.variants] == [{"covariates": False}, {"delta": (1, inf)}]
    assert analysis.departs_in == []
    assert analysis.result.trial.subgroups[0].levels == ("north", "south")


def test_it_keeps_its_notices_its_values_of_rho_and_its_files():
    analysis = load_analysis(FIXTURES / "version_11.semicomp")
    assert (analysis.rhos, analysis.declared_time) == ((0.1, 0.6), 20)
    assert analysis.recipe.files == {"file": "simulated.csv"}
    assert Rows((5,)) in analysis.result.trial.notes[0].parts


def test_it_keeps_who_was_left_out_and_what_was_confirmed():
    trial = load_analysis(FIXTURES / "version_12.semicomp").result.trial
    assert trial.left_out == (LeftOut("In arm Other", 0, 0, 20),)
    assert (len(trial.confirmed), trial.censors_deaths) == (1, True)
    earlier = load_analysis(FIXTURES / "version_11.semicomp").result.trial
    assert flow_rows(earlier).data["Patients"][0] == "Analysed"


def test_it_keeps_what_was_blind_and_what_guests_are_told():
    analysis = load_analysis(FIXTURES / "version_13.semicomp")
    assert (analysis.blind.prior.parts[0][:2], analysis.blind.timing) == ((0.1, 0.5), "blind")
    assert [one.name for one in analysis.blind.ranges] == ["Nurse", REMOVED]
    assert (analysis.agreement.timing, analysis.experts[0].timing) == ("unblinded", "unblinded")
    assert any(
        isinstance(part, Gist) for note in analysis.result.trial.notes for part in note.parts
    )


def kept(folder, name):
    (folder / "uploads").mkdir()
    copy(FIXTURES / name, folder / "uploads" / "kept.zip")
    return read(Store(folder).uploads.read("kept"))


def test_a_kept_file_that_looks_wrong_opens_with_warnings_and_no_question(tmp_path):
    source = kept(tmp_path, "upload_version_3_doubtful.zip")
    trial = source.reading.trial
    assert ([arm.deaths for arm in trial.arms], trial.confirmed) == ([14, 13], ())
    for words in ("holds errors", "ITTFL"):
        assert words in " ".join(trial.warnings)
    assert b'"is_settled": false' in source.reading.mapping.to_json().encode()
    assert source.choosing("covariates", ["x2"]).reading.trial is None


def test_a_kept_file_keeps_what_was_confirmed(tmp_path):
    assert len(kept(tmp_path, "upload_version_4.zip").reading.trial.confirmed) == 1


def restore_database(folder, version):
    with closing(sqlite3.connect(folder / "meetings.sqlite")) as connection:
        connection.executescript((FIXTURES / f"meetings_version_{version}.sql").read_text("utf-8"))


def test_its_data_folder_opens(tmp_path):
    restore_database(tmp_path, 1)
    (tmp_path / "fits").mkdir()
    copy(VERSION_1, tmp_path / "fits" / "first.semicomp")
    store = Store(tmp_path)
    meeting = store.meetings.find(store.keys.meeting_of("example"))
    remarks = (Remark("Surgeon", "Too wide"),)
    assert meeting.minutes == Minutes(
        experts=EXPERTS, agreed=RhoPrior.beta(0.1, 0.8, 2, 3), notes="Agreed", remarks=remarks
    )
    assert (meeting.focus, meeting.blinded) == ((0.35, 20, Assumptions()), True)
    assert store.fits.get(*meeting.fits).result.trial.name == "Simulated"
    assert meeting.open_to_guests
    assert meeting.results_seen
    assert not store.meetings.find(store.meetings.add(Meeting()).id).open_to_guests


def test_its_guests_ranges_and_its_kept_file_open(tmp_path):
    restore_database(tmp_path, 2)
    (tmp_path / "uploads").mkdir()
    copy(FIXTURES / "upload_version_1.zip", tmp_path / "uploads" / "second.zip")
    store = Store(tmp_path)
    meeting, upload = store.meetings.find("second"), store.uploads.read("second")
    assert meeting.minutes.range_of("guest") == Expert("Nurse", 0, 0.5, "", ("x1",))
    assert (meeting.minutes.title, meeting.minutes.agreed_covariates) == ("Third cut", ())
    assert (meeting.question[:3], meeting.open_to_guests) == (("Placebo", "Drug", ("x1",)), False)
    assert (upload.name, upload.adsl) == ("simulated.csv", ("adsl.csv", b"USUBJID\n"))
    trial = read_trial(upload.content, **upload.choices.choices())
    assert (trial.control.patients + trial.treatment.patients, trial.progression_is) == (20, "good")


def test_its_kept_assessments_open(tmp_path):
    (tmp_path / "uploads").mkdir()
    copy(FIXTURES / "upload_version_2.zip", tmp_path / "uploads" / "kept.zip")
    upload = Store(tmp_path).uploads.read("kept")
    name, visits = upload.assessments
    trial = read_trial(upload.content, assessments=visits, **upload.choices.choices())
    assert (name, upload.adsl, trial.progression_timing) == ("visits.csv", None, "onset")


def test_its_kappa_in_view_and_its_ranges_of_kappa_open(tmp_path):
    restore_database(tmp_path, 3)
    meeting = Store(tmp_path).meetings.find("third")
    assert meeting.focus == (0.35, 20, Assumptions(departure=Kappa(0.3, -0.2)))
    assert meeting.minutes.experts == (Expert("Nurse", 0, 0.5, kappa=(0, 0.6)),)


def test_its_delta_in_view_opens(tmp_path):
    restore_database(tmp_path, 5)
    focus = Store(tmp_path).meetings.find("fifth").focus
    assert focus == (0.35, 20, Assumptions(departure=Delta(0.5, float("inf"))))


def test_its_rows_and_the_files_of_its_variants_open(tmp_path):
    restore_database(tmp_path, 6)
    (tmp_path / "uploads").mkdir()
    copy(FIXTURES / "upload_version_3.zip", tmp_path / "uploads" / "sixth.zip")
    store, plan = Store(tmp_path), load_plan(PLAN_1)
    meeting, ((name, content),) = store.meetings.find("sixth"), store.uploads.read("sixth").others
    assert (meeting.minutes.variants, meeting.minutes.plan.digest) == (
        plan.variants,
        plan.source.digest,
    )
    assert meeting.refits == {plan.variants[0].key: "row"}
    assert (name, len(read_trial(content).covariate_values)) == ("review_simulated.csv", 20)


def test_its_values_of_rho_and_its_declared_time_open(tmp_path):
    restore_database(tmp_path, 7)
    minutes = Store(tmp_path).meetings.find("seventh").minutes
    assert (minutes.rhos, minutes.declared_time) == ((0.1, 0.6), 20)


def test_its_controls_its_earlier_fits_and_what_was_seen_open(tmp_path):
    restore_database(tmp_path, 4)
    meeting = Store(tmp_path).meetings.find("fourth")
    assert (meeting.fits, meeting.earlier, meeting.file) == (("last",), ("first",), "colon")
    assert (meeting.controls["held"], meeting.controls["covariance_scale"]) == (True, 2)
    assert (meeting.results_seen, meeting.question.time_unit) == (True, "days")
    assert meeting.minutes.agreement.ranges[0].arms == ("Placebo", "Drug")


def test_its_other_comparisons_its_marks_and_its_spare_scans_open(tmp_path):
    restore_database(tmp_path, 8)
    upload = kept(tmp_path, "upload_version_5.zip").upload
    assert (upload.spare_assessments[0], upload.spare_scans[0][0]) == ("visits.csv", "file")
    meeting = Store(tmp_path).meetings.find("eighth")
    ((arms, other),) = meeting.minutes.comparisons
    assert (arms, other.range_of("guest").timing) == (("Placebo", "Other"), "blind")
    assert (meeting.minutes.replaced_blind.timing, meeting.shown_to) == ("blind", ("guest", "host"))
    assert [marks.row and marks.row[0] for marks in meeting.marks] == [None, 2, None]


def test_what_was_erased_under_an_earlier_release_is_cleaned_and_the_rest_stays(tmp_path):
    restore_database(tmp_path, "7_erased")
    path = tmp_path / "meetings.sqlite"
    with closing(sqlite3.connect(path, isolation_level=None)) as connection:
        # As the first release left a deleted meeting, and the next two kept an earlier fit.
        connection.execute("PRAGMA secure_delete = OFF")
        add = "INSERT INTO meetings (id, browser, changed, title, fits, minutes, rho, blinded) "
        add += "VALUES (?, '', 0, '', 'first', ?, 0.5, 0)"
        minutes = json.dumps({"experts": [], "agreed": None, "notes": "ERASED-4", "remarks": []})
        connection.execute(add, (sha256(f"erased{minutes}".encode()).hexdigest()[:32], minutes))
        connection.execute(add, ("deleted", "ERASED-5" * 3000))
        connection.execute("DELETE FROM meetings WHERE id = 'deleted'")
    assert all(b"ERASED-%d" % number in path.read_bytes() for number in range(1, 6))
    (meeting,) = Store(tmp_path).meetings.all()
    assert b"ERASED" not in path.read_bytes()
    minutes = meeting.minutes
    assert (meeting.earlier, minutes.range_of("guest").reason) == (("first",), "Frailty")
    assert [(one.name, one.upper) for one in minutes.agreement.ranges] == [
        ("Nurse", 0.5),
        (REMOVED, 0.9),
    ]
    assert (minutes.agreement.timing, minutes.blind) == (None, None)
    assert replace(meeting, blinded=True).timing_for("guest") == "unblinded"


def test_ranges_that_shared_one_list_each_go_with_their_own_comparison(tmp_path):
    restore_database(tmp_path, "7_erased")
    before = Store(tmp_path).meetings.find("erased").minutes
    after = before.comparing(("Placebo", "Other"), ("Placebo", "Drug"))
    ((_, other),) = after.comparisons
    assert (after.experts, other.experts) == (before.experts[:1], before.experts[1:])
    assert (after.agreed, other.agreed, after.owners) == (before.agreed, None, before.owners)
