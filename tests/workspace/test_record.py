"""A meeting's record keeps what was said, forgets what was erased, and knows what was blind."""

from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from semicomp_core import InputError, RhoPrior
from semicomp_core.assumptions.beliefs import BLIND, HIDDEN, REMOVED, UNBLINDED
from semicomp_core.document.outline import Document
from semicomp_core.meetings.merging import Conflict, merged_text
from semicomp_core.meetings.minutes import NameInUse
from semicomp_core.report import results_table
from semicomp_core.saving.api import analysis_from_bytes, analysis_to_bytes
from semicomp_core.saving.keeping import with_earlier_record
from semicomp_core.sentences.beliefs import blindness
from semicomp_core.workspace.source import Source
from tests.workspace.server import agree, downloads, give, table, upload


def timings(tab):
    tab.catch_up()
    return {one.name: one.timing for one in tab.workspace.minutes.experts}


def compare(server, host, arm):
    host.reread(Source.choosing, "treatment", arm)
    server.finish(host)


def test_what_is_erased_from_a_range_leaves_every_download_and_the_disk(server, host):
    guest = server.guest(host)
    give(guest, "Nurse of SECRET-1", reason="As with SECRET-2")
    give(host, "SECRET-3", 0.4, 0.9, "SECRET-4")
    agree(host)
    assert b"SECRET-2" in server.disk()
    guest.see_results()
    give(guest, "Nurse", reason="Frailty")
    host.catch_up()
    host.withdraw_range(host.workspace.minutes.experts[0])
    at_hand = host.workspace.minutes.agreement.ranges
    assert [(one.name, one.upper) for one in at_hand] == [("Nurse", 0.5), (REMOVED, 0.9)]
    assert timings(guest) == {"Nurse": BLIND}
    agree(host)
    server.finish(host, guest)
    assert host.workspace.minutes.replaced_blind
    for tab in (host, guest):
        text = downloads(tab.workspace.analysis)
        assert ("Frailty" in text, "SECRET" in text) == (True, False)
    assert b"SECRET" not in server.disk()


def test_a_new_range_under_a_removed_name_is_not_taken_for_the_old(host):
    give(host, "Nurse")
    agree(host)
    host.withdraw_range(*host.workspace.minutes.experts)
    give(host, "Nurse", 0.7, 0.9)
    assert [one.name for one in host.workspace.minutes.agreement.ranges] == [REMOVED]


def test_each_comparison_keeps_its_ranges_its_agreement_and_its_guests(server, host):
    guest, said = server.guest(host), {}
    for arm, upper in (("1", 0.3), ("2", 0.9)):
        compare(server, host, arm)
        guest.catch_up()
        assert (guest.awaits_own_range, host.workspace.minutes.agreed) == (True, None)
        give(guest, "Nurse", 0.2, upper, f"About {arm}")
        agree(host)
        said[arm] = replace(host.workspace.minutes, comparisons=())
    host.keep_file(True)
    host = (server := server.restart()).host(host.desk.id)
    for arm in ("1", "2", "1"):
        compare(server, host, arm)
        assert replace(host.workspace.minutes, comparisons=()) == said[arm]
    host.reread(Source.choosing, "control", "1")
    assert host.workspace.minutes.experts == said["1"].experts


def test_an_answer_about_the_arms_before_is_refused(server, host):
    guest = server.guest(host)
    give(guest, "Nurse", reason="SECRET")
    agree(host)
    first, agreement = guest.own_range, host.workspace.minutes.agreement
    compare(server, host, "2")
    for late in (lambda: guest.give_range(first), lambda: host.agree(agreement)):
        with pytest.raises(InputError, match="other arms"):
            late()
    server.guest(host, "another").withdraw_range(first)
    assert b"SECRET" in server.disk()
    guest.withdraw_range(first)
    assert b"SECRET" not in server.disk()


def test_the_host_replaces_a_range_only_when_asked_and_its_guest_then_has_none(server, host):
    give(guest := server.guest(host), "Nurse", reason="Frailty")
    with pytest.raises(NameInUse) as refusal:
        give(host, " NURSE", 0.6, 0.9)
    assert refusal.value.holder == guest.own_range == host.workspace.minutes.experts[0]
    assert host.workspace.minutes.free_name("NURSE") == "NURSE (2)"
    give(host, "NURSE", 0.6, 0.9, replacing=guest.own_range)
    assert (list(timings(guest)), guest.own_range) == (["NURSE"], None)


def test_the_blind_agreement_outlasts_a_later_one_in_every_form(server, host):
    host.hide(True)
    guest = server.guest(host)
    give(guest, "Nurse", 0, 0.2)
    give(host, "Surgeon", 0.1, 0.3)
    agree(host)
    blind, answer = host.workspace.minutes.agreed, host.workspace.analysis.verdict(30)
    host.hide(False)
    host.see_results()
    host.hide(True)  # To hide them again makes nobody blind.
    guest.see_results()
    give(guest, "Nurse", 0.8, 1)
    agree(host, RhoPrior.uniform(0.9, 1))
    host.look(time=30.0)
    assert timings(host) == {"Surgeon": BLIND, "Nurse": UNBLINDED}
    server.finish()
    saved = analysis_from_bytes(analysis_to_bytes(host.workspace.analysis))
    refitted = with_earlier_record(type(saved)(result=saved.result, time=30.0), saved)
    for analysis in (saved, refitted, server.restart().host(host.desk.id).workspace.analysis):
        analysis = replace(analysis, time=30.0)
        assert (analysis.agreement.timing, analysis.blind.timing) == (UNBLINDED, BLIND)
        assert (analysis.blind.prior, analysis.blind.ranges[0].upper) == (blind, 0.2)
        (row,) = results_table(analysis).query("table == 'tau_blind'").itertuples()
        assert row.estimate == pytest.approx(answer.median, rel=1e-3)
        assert analysis.verdict().median != pytest.approx(answer.median, rel=1e-3)
    assert Document(saved).values()["blind"]["timing"] == BLIND
    assert "The answer under the blind agreement" in downloads(saved)


def test_a_host_who_looked_alone_does_not_pass_for_blind(server, host):
    host.see_results()
    early, late = (server.guest(host, key) for key in ("early", "late"))
    give(early, "Early")
    host.hide(True)
    give(host, "At the keyboard")
    agree(host)
    assert host.workspace.minutes.agreement.timing == HIDDEN
    host.hide(False)
    early.catch_up()
    early.see_results()
    early.withdraw_range(early.own_range)
    give(early, "Early")
    give(late, "Late")
    assert timings(host) == {"At the keyboard": HIDDEN, "Early": UNBLINDED, "Late": HIDDEN}


def test_a_blind_pool_is_kept_too_and_a_change_made_blind_is_no_replacement(server, host):
    for name, upper in (("Nurse", 0.3), ("Surgeon", 0.9)):
        give(host, name, 0.1, upper)
        agree(host)
    host.agree(None)
    pool = host.workspace.minutes.rho_prior
    assert (host.workspace.minutes.blind.prior, host.workspace.minutes.replaced_blind) == (
        pool,
        None,
    )
    host.see_results()
    host.withdraw_range(host.workspace.minutes.experts[0])
    give(server.guest(host), "Late")
    assert host.workspace.minutes.replaced_blind.prior == pool


def test_a_record_with_no_timing_says_so(host):
    give(host, "Nurse")
    minutes = host.workspace.minutes
    old = replace(
        minutes, experts=[replace(*minutes.experts, timing=None)], agreed=minutes.rho_prior
    )
    assert blindness(old).count("is not on record") == 2
    assert blindness(minutes) == "The range of Nurse was given before any result was shown."


@pytest.mark.parametrize(
    ("base", "stored", "typed", "expected"),
    [
        (
            "We agred on it.",
            "We agred on it. Meet in May.",
            "We agreed on it.",
            "We agreed on it. Meet in May.",
        ),
        (
            "As Mrs Jones did. Fine",
            "As one did. Fine",
            "As Mrs Jones did. Good",
            "As one did. Good",
        ),
        ("", "From the one", "From the other", "From the one\n\nFrom the other"),
        ("One", "One two", "One two", "One two"),
        ("One two", "", "One two", ""),
    ],
)
def test_the_changes_of_two_tabs_make_one_text(base, stored, typed, expected):
    assert merged_text(base, stored, typed) == expected


@pytest.mark.parametrize(
    ("base", "stored", "typed"),
    [
        ("Up to 12 weeks", "Up to 13 weeks", "Up to 14 weeks"),
        ("As Mrs Jones did", "As one did", "As Mrs Joness did"),
        ("", "We agred on a pool of them", "We agreed on a pool of them"),
    ],
)
def test_two_changes_to_the_same_words_are_asked_about(base, stored, typed):
    with pytest.raises(Conflict):
        merged_text(base, stored, typed)


@settings(derandomize=True, database=None, max_examples=300)
@given(st.lists(st.sampled_from(["keep", "keep", "erase", "add"]), min_size=16, max_size=16))
def test_a_merged_text_has_each_new_word_once_and_no_erased_one(steps):
    base = [f"old{place}" for place in range(8)]

    def edited(own, mark):
        pairs = zip(base, own, strict=True)
        kept = {"keep": "{0}", "erase": "", "add": "{0} {0}" + mark}
        return " ".join(kept[step].format(word) for word, step in pairs).split()

    one, other = edited(steps[:8], "a"), edited(steps[8:], "b")
    try:
        merged = merged_text(*map(" ".join, (base, one, other))).split()
    except Conflict:
        assert one != base != other
        return
    assert sorted(merged) == sorted({*one, *other} - ({*base} - ({*one} & {*other})))


def test_ranges_stay_with_their_patients_when_the_arms_get_other_labels(server):
    host, rows = server.host(), table("A")
    host.choose(upload("A", rows.assign(label=rows["arm"].map("Arm {}".format))))
    give(host, "Nurse")
    for choice in (("arm", "label"), ("control", "Arm 0"), ("treatment", "Arm 1")):
        host.reread(Source.choosing, *choice)
    assert host.workspace.meeting.question.treatment == "Arm 1"
    assert (list(timings(host)), host.workspace.minutes.comparisons) == (["Nurse"], ())


def test_a_range_given_before_any_trial_stays_blind_when_only_its_reason_is_mended(server):
    host = server.host()
    give(guest := server.guest(host), "Nurse", reason="SECRET")
    host.choose(upload("A"))
    host.see_results()
    give(guest, "Nurse")
    assert (timings(host), b"SECRET" in server.disk()) == ({"Nurse": BLIND}, False)
