"""Several browsers on one real server. Files, never clocks, say when a fit may go on."""

import pytest
from playwright.sync_api import expect

BROKEN_SEED = 99
# Run in the server before it starts: the real fit, held at a gate and written down.
WATCHED_FIT = f"""
from pathlib import Path
from semicomp_core import FitCancelled, fit
from semicomp_core.jobs import fit_queue

def note(event, settings):
    with open("fits.txt", "a") as journal:
        print(event, settings.seed, file=journal)

def watched_fit(job, progress, cancel, show):
    trial, settings = job.trial, job.settings
    if settings.seed == {BROKEN_SEED}:
        raise RuntimeError("row of patient " + str(4700 + 11))
    note("start", settings)
    while Path("hold").exists() and not cancel.wait(0.02):
        progress(0.0, "Held")
    try:
        result = fit(trial, settings, progress=progress, cancel=cancel)
    except FitCancelled:
        note("stop", settings)
        raise
    note("end", settings)
    return result

fit_queue.run_job = watched_fit
"""
# Run in the server: a whole run always loses its fragments, as it does if a poll is right behind.
LOST_FRAGMENTS = """
from streamlit.runtime.app_session import AppSession
clear, enqueue = AppSession._clear_queue, AppSession._enqueue_forward_msg

def starting(self, fragments=None):
    self.is_poll = bool(fragments)
    clear(self, fragments)

def losing(self, message):
    if not message.delta.fragment_id or self.is_poll:
        enqueue(self, message)

AppSession._clear_queue, AppSession._enqueue_forward_msg = starting, losing
"""
# Run in the browser: keeps a way to send each of its next messages again.
KEEP_MESSAGES = """() => {
    const send = WebSocket.prototype.send;
    window.kept = [];
    WebSocket.prototype.send = function (message) {
        const copy = message.slice();
        if (kept.length < 6) kept.push(() => send.call(this, copy));
        send.call(this, message);
    };
}"""


@pytest.fixture(scope="module")
def watched_server(browser, running_server, tmp_path_factory):
    folder = tmp_path_factory.mktemp("watched")
    with running_server(folder, WATCHED_FIT) as address:
        yield address, folder


@pytest.fixture
def folder(watched_server):
    (watched_server[1] / "fits.txt").write_text("")
    yield watched_server[1]
    (watched_server[1] / "hold").unlink(missing_ok=True)


@pytest.fixture
def start_fit(watched_server, visit, table):
    def start(patients=None, **sampler):
        """The upload itself starts a fit, with seed 1."""
        analyst = visit(watched_server[0])
        analyst.upload(table[:patients])
        analyst.open("Explore")
        analyst.set(**sampler)
        return analyst

    return start


def journal(folder):
    return (folder / "fits.txt").read_text().splitlines()


@pytest.mark.long
def test_five_browsers_queue_share_a_fit_and_do_not_wait_for_a_closed_tab(start_fit, folder):
    (folder / "hold").touch()
    analysts = []
    # The third asks for just what the second did.
    for seed, fits_ahead in [(1, 0), (2, 1), (2, 1), (3, 2), (4, 3)]:
        analysts.append(start_fit(seed=seed))
        analysts[-1].see(f"Waiting for {fits_ahead} other" if fits_ahead else "BNP · Held")
    leaver, canceller, sharer, fourth, fifth = analysts
    fifth.view("Survival")
    fifth.see("The results will appear here")
    canceller.press("Cancel")
    canceller.see("The fit was cancelled")
    assert journal(folder) == ["start 1"]

    leaver.page.close()
    sharer.see("BNP · Held")
    (folder / "hold").unlink()
    sharer.expect_fitted()
    fourth.expect_fitted()
    fifth.see("The difference over time")
    in_turn = [f"{event} {seed}" for seed in (2, 3, 4) for event in ("start", "end")]
    assert journal(folder) == ["start 1", "stop 1", *in_turn]


@pytest.mark.long
def test_cancel_stops_the_sampler_and_a_failure_leaves_the_server_up(start_fit, folder):
    (folder / "hold").touch()
    analyst = start_fit(patients=100, iterations=1_000_000, seed=5)
    while journal(folder)[-1:] != ["start 5"]:
        analyst.page.wait_for_timeout(100)
    (folder / "hold").unlink()
    analyst.see("BNP · Sampling")
    analyst.press("Cancel")
    analyst.see("The fit was cancelled")

    analyst.set(seed=BROKEN_SEED, iterations=50)
    analyst.see("RuntimeError: row of patient 4711")
    expect(analyst.page.get_by_text("Traceback")).to_have_count(0)
    log = (folder / "server.log").read_text()
    assert "RuntimeError" in log
    assert "patient 4711" not in log

    analyst.set(seed=6)
    analyst.expect_fitted()
    assert journal(folder)[-4:] == ["start 5", "stop 5", "start 6", "end 6"]


@pytest.mark.long
def test_a_late_poll_from_the_view_before_leaves_the_page_whole(start_fit, folder):
    """A busy browser goes on polling for a progress bar that the server has moved."""
    (folder / "hold").touch()
    analyst = start_fit(patients=110)
    analyst.see("BNP · Held")
    analyst.page.evaluate(KEEP_MESSAGES)
    analyst.page.wait_for_function("kept.length == 6")
    analyst.view("Survival")
    analyst.see("The results will appear here")
    analyst.page.evaluate("kept.forEach(send => send())")
    bar = analyst.page.get_by_text("BNP · Held")
    # Later polls are answered after those, and each moves the bar's clock.
    for _ in range(2):
        expect(bar).not_to_have_text(bar.inner_text())
    analyst.see("The results will appear here")


@pytest.mark.long
def test_a_poll_right_behind_a_rerun_leaves_the_button_that_cancels(
    running_server, visit, table, tmp_path
):
    (tmp_path / "hold").touch()
    with running_server(tmp_path, WATCHED_FIT + LOST_FRAGMENTS) as address:
        analyst = visit(address)
        analyst.upload(table)
        analyst.open("Explore")
        analyst.see("BNP · Held")
        assert analyst.page.get_by_role("button", name="Cancel").count() == 1
