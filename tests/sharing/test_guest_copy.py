"""A guest's copy has the host's numbers, and no text or count of fewer than ten patients."""

import pickle
from dataclasses import replace

import pytest

from semicomp_core import hazard_ratios, sensitivity_table
from semicomp_core.document.sections.patients import censoring_blocks, flow_rows
from semicomp_core.notices import Notice, gist
from semicomp_core.plans.options import READING
from semicomp_core.plans.variant import Variant
from semicomp_core.reading.mapping import COLUMN_TITLES, GROUP_CHOICES, OPTIONS
from semicomp_core.trial import LeftOut
from semicomp_core.workspace.fits import StoredFits
from semicomp_core.workspace.guest_copy import _rows, guest_trial
from tests.sharing.planted import MARK, planted_files
from tests.workspace.server import Server, downloads, give


@pytest.fixture(scope="module")
def analyses(tmp_path_factory):
    """The host's, and a guest's."""
    server = Server(tmp_path_factory.mktemp("planted"))
    host = server.host()
    host.open_plan(planted_files())
    server.finish(host)
    give(guest := server.guest(host), "Nurse")
    server.finish(host, guest)
    return host.workspace.analysis, guest.workspace.analysis


def test_no_identifier_is_in_what_a_guests_pages_and_downloads_are_made_from(analyses):
    def held(analysis):
        trials = [fit.trial for fit in (analysis.result, *analysis.refits.values())]
        return pickle.dumps([trials, analysis.variants, list(analysis.refits), analysis.mapping])

    assert [MARK.encode() in held(one) for one in analyses] == [True, False]
    assert [MARK in downloads(one) for one in analyses] == [True, False]


def test_a_guest_has_every_number_and_every_row_of_the_hosts(analyses):
    hosts, guests = (sensitivity_table(one) for one in analyses)
    assert (hosts["fitted"].all(), (hosts["kind"] == "delta").any()) == (True, True)
    columns = ["median", "lower", "upper", "side", "holds"]
    assert guests[columns].equals(hosts[columns])
    assert hazard_ratios(analyses[1].result.trial).equals(hazard_ratios(analyses[0].result.trial))
    assert analyses[1].departs_in == analyses[0].departs_in


def test_a_row_keeps_its_name_unless_that_could_name_a_few_or_quotes_its_values(analyses):
    unnamed = [f"Another reading of the file ({number})" for number in (1, 2, 3)]
    assert [one.name for one in analyses[1].variants] == [*unnamed, "Women alone", "No covariates"]


def test_no_count_of_a_few_patients_is_in_the_tables_of_reasons_or_of_the_flow(analyses):
    hosts, guests = (censoring_blocks(one.result.trial)[0].data["patients"] for one in analyses)
    assert [counts.between(1, 9).any() for counts in (hosts, guests)] == [True, False]
    trial = analyses[0].result.trial
    assert flow_rows(guest_trial(trial)).data["Patients"][0] == "Analysed"
    many = replace(trial, left_out=(LeftOut(MARK, 9, 0, 0), LeftOut("In arm Other", 1, 0, 40)))
    assert guest_trial(many).left_out == (LeftOut("For any reason", 10, 0, 40),)


def test_a_notice_reaches_a_guest_only_by_its_gist_whatever_its_words(analyses):
    notices = (Notice(f"Of {MARK}.") + gist("Its gist."), f"A new wording, with {MARK}.", MARK)
    told = guest_trial(replace(analyses[0].result.trial, warnings=notices)).warnings
    assert (len(told), told[0]) == (2, "Its gist.")
    assert "2 warnings" in told[1]


def test_whatever_a_row_changes_in_the_reading_a_guest_gets_no_value_that_may_be_a_cell():
    typed = [key for key in READING if key not in (*OPTIONS, *GROUP_CHOICES, "pfs", "header_row")]
    columns = (*COLUMN_TITLES, "covariates", "factors", "censoring_reason")
    values = {key: MARK for key in typed if key not in columns} | {"confirm": f"schedule:{MARK}"}
    ((_, row),) = _rows([Variant(MARK, values)], StoredFits(), None)
    assert (list(row.changes), MARK in repr(row)) == (list(values), False)
