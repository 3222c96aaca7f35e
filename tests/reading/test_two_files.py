"""An ADTTE and its ADSL must agree, and every patient of either is accounted for."""

import numpy as np
import pandas as pd
import pytest

from semicomp_core import read_trial
from semicomp_core.document.sections.patients import flow_rows
from semicomp_core.reading.api import read_source
from semicomp_core.reading.samples import SAMPLES
from semicomp_core.trial import LeftOut
from tests.reading.trials import by_first_offers, counts, offered, question, refusal

ADSL = pd.read_csv(SAMPLES["phase3"].other_paths[0], keep_default_na=False)
ADTTE = pd.read_csv(SAMPLES["phase3"].path).drop(columns=["TRTP", "TRT01P"], errors="ignore")
ARM = ADSL.set_index("USUBJID")["TRT01P"]
READ = {"adsl": ADSL, "control": "Chemotherapy"}
SOUND = read_trial(ADTTE, **READ)


def some(count, arm="Drug X"):
    return ARM.index[arm == ARM].to_series().sample(count, random_state=count)


def test_randomized_patients_whom_the_adtte_lacks_are_asked_about():
    fewer = ADTTE[~ADTTE["USUBJID"].isin(some(12))]
    assert "12 of arm Drug X" in question(fewer, "missing-patients", **READ).message
    trial = read_trial(fewer, confirm="missing-patients", **READ)
    assert trial.left_out == (LeftOut("Only in the ADSL file", 0, 12, 0),)


@pytest.mark.parametrize("how", [{"TRT01P": ""}, {"TRT01P": "Screen Failure"}, {"ITTFL": "N"}])
def test_those_who_were_never_randomized_are_counted_but_not_asked_about(how):
    screened = ADSL.head(7).assign(USUBJID=[f"S{n}" for n in range(7)], **how)
    trial = read_trial(ADTTE, **READ | {"adsl": pd.concat([ADSL, screened])})
    assert (trial.digest, flow_rows(trial).data["In all"][1]) == (SOUND.digest, 7)


@pytest.mark.parametrize("name", ["TRT01P", "TRTP"])
def test_files_that_disagree_on_the_arm_are_asked_about(name):
    own = ADTTE.assign(**{name: ADTTE["USUBJID"].map(ARM)})
    assert read_trial(own, **READ).digest == SOUND.digest
    own.loc[own["USUBJID"].isin(some(9)), name] = "Chemotherapy"
    assert "for 9 patients" in question(own, "files-disagree:TRT01P", **READ).message
    if name == "TRT01P":
        assert by_first_offers(own, **READ).digest == SOUND.digest


def test_only_a_column_that_is_read_must_agree():
    own = ADTTE.merge(ADSL[["USUBJID", "AGE"]])
    own["AGE"] += own["USUBJID"].isin(some(4))
    assert read_trial(own, **READ).digest == SOUND.digest
    assert question(own, "files-disagree:AGE", covariates=["AGE"], **READ)


def test_a_death_that_only_the_adsl_has_is_asked_about():
    alive = ADTTE.query("PARAMCD == 'OS' and CNSR == 1")["USUBJID"]
    flags = np.where(ADSL["USUBJID"].isin(alive[5:]), "", "Y")
    adsl = ADSL.assign(DTHFL=flags)
    assert len(question(ADTTE, "unused-column:DTHFL", **READ | {"adsl": adsl}).rows) == 5


@pytest.mark.parametrize("name", ["SUBJID", "Nummer"])
def test_the_adsl_may_have_its_own_name_for_the_identifier(name):
    renamed = READ | {"adsl": ADSL.rename(columns={"USUBJID": name})}
    assert by_first_offers(ADTTE, **renamed).digest == SOUND.digest
    assert read_trial(ADTTE, adsl_id=name, **renamed).digest == SOUND.digest


def test_rows_that_an_analysis_flag_leaves_out_are_asked_about():
    kept = ~ADTTE["USUBJID"].isin(some(30))
    flagged = ADTTE.assign(ANL01FL=np.where(kept, "Y", ""))
    assert offered(question(flagged, "population:ANL01FL", **READ))[0] == "--where ANL01FL=Y"
    trial = by_first_offers(flagged, **READ)
    assert counts(trial) == counts(read_trial(ADTTE[kept], confirm="missing-patients", **READ))
    for_pfs = ADTTE.assign(ANL01FL=ADTTE["PARAMCD"].map({"PFS": "Y", "OS": ""}))
    assert read_trial(for_pfs, **READ).digest == SOUND.digest


def test_times_from_the_first_dose_are_not_blamed_on_the_scans():
    lag = (
        21
        * (ADTTE["USUBJID"].map(ARM) == "Drug X")
        * (ADTTE["AVAL"].groupby(ADTTE["USUBJID"]).transform("min") > 21)
    )
    starts = pd.to_datetime(ADTTE["STARTDT"]) + pd.to_timedelta(lag, "D")
    later = ADTTE.assign(STARTDT=starts, AVAL=ADTTE["AVAL"] - lag)
    assert "up to 21 days" in question(later, "start-dates", **READ).message


def test_descriptions_show_that_cnsr_holds_the_events():
    reversed_ = ADTTE.assign(CNSR=1 - ADTTE["CNSR"])
    kinds = [problem.kind for problem in refusal(reversed_, **READ).problems]
    assert kinds == ["reversed-flag:progression", "reversed-flag:death"]
    assert by_first_offers(reversed_, **READ).digest == SOUND.digest


def test_the_file_that_is_missing_is_named():
    assert "The ADTTE file is missing" in refusal(ADSL).problems[0].message
    saved = read_source(ADTTE, {"control": "Chemotherapy"}, ADSL).mapping.to_json().encode()
    assert "an ADSL file, which is missing" in refusal(ADTTE, mapping=saved).problems[0].message


def test_every_patient_is_in_the_flow_once():
    adsl = ADSL.assign(ITTFL=np.where(ADSL["USUBJID"].isin(some(6)), "N", "Y"))
    adsl.loc[adsl["USUBJID"].isin(some(60, "Chemotherapy")), "TRT01P"] = "Low dose"
    table = ADTTE[~ADTTE["USUBJID"].isin(some(2, "Chemotherapy"))].copy()
    sound = adsl.query("ITTFL == 'Y' and AGE > 50 and TRT01P == 'Drug X'")["USUBJID"]
    table.loc[table["USUBJID"].isin(sound[:2]) & (table["PARAMCD"] == "OS"), "AVAL"] = None
    table.loc[table["USUBJID"] == table["USUBJID"].iloc[-1], "PARAMCD"] = ["DOR", "TTD"]
    choices = {"population": "ITTFL", "where": "AGE>=45", "unusable_rows": "drop"}
    choices |= {"adsl": adsl, "treatment": "Drug X", "confirm": "missing-patients"}
    trial = read_trial(table, **READ | choices)
    flow = flow_rows(trial).data.set_index("Patients")
    sizes = adsl["TRT01P"].value_counts()
    assert flow.loc["In the file"].tolist() == [sizes["Chemotherapy"], sizes["Drug X"], len(adsl)]
    assert flow.loc["Analysed"].tolist()[:2] == [arm.patients for arm in trial.arms]
    assert len(trial.left_out) == 6
