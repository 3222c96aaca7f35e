from dataclasses import dataclass, replace
from queue import SimpleQueue
from threading import Event

import pytest

from semicomp_core import FitCancelled, InputError, Settings, Trial, fit
from semicomp_core.jobs import fit_queue
from semicomp_core.jobs.cache import ResultCache, fit_key
from semicomp_core.jobs.fit_queue import MOST_JOBS, FitQueue

PATIENCE = 300
BROKEN_SEED = 99


@dataclass
class Outcome:
    """As much of a result as the queue and the cache look at."""

    trial: Trial
    requested: Settings
    nbytes: int = 10


class Bench:
    """A queue whose fits run until `release` is set."""

    def __init__(self, trial):
        self.trial, self.started, self.release, self.compiled = (
            trial,
            SimpleQueue(),
            Event(),
            Event(),
        )
        self.compiled.set()
        self.queue = FitQueue(self._fit, ResultCache(1000), {"bnp": self.compiled})

    def _fit(self, trial, settings, progress, cancel, preview):
        self.started.put(settings.seed)
        if settings.seed == BROKEN_SEED:
            raise RuntimeError(f"patient {4700 + 11}")
        while not (cancel.is_set() or self.release.wait(0.005)):
            progress(0.5, "Sampling")
        if cancel.is_set():
            raise FitCancelled
        return Outcome(trial, settings)

    def ask(self, seed, is_present=lambda: True):
        return self.queue.submit(self.trial, Settings(seed=seed), is_present)

    def next_started(self):
        return self.started.get(timeout=PATIENCE)


def ended(ticket):
    assert ticket.job.finished.wait(PATIENCE)
    return ticket.job


@pytest.fixture
def bench(trial):
    made = Bench(trial)
    yield made
    made.queue.stop_all()


def test_fits_run_one_at_a_time_in_the_order_asked(bench):
    tickets = [bench.ask(seed) for seed in range(5)]
    assert bench.next_started() == 0
    assert [bench.queue.ahead_of(ticket) for ticket in tickets] == [0, 1, 2, 3, 4]
    assert bench.started.empty()
    bench.release.set()
    assert [ended(ticket).result.requested.seed for ticket in tickets] == [0, 1, 2, 3, 4]
    assert [bench.next_started() for _ in range(4)] == [1, 2, 3, 4]


def test_a_shared_fit_outlives_one_cancel_and_is_then_cached(bench):
    first, second = bench.ask(1), bench.ask(1)
    bench.queue.withdraw(first)
    bench.release.set()
    assert ended(second).result is bench.ask(1).job.result is not None
    assert bench.started.qsize() == 1


def test_a_fit_stops_with_its_last_ticket_and_can_be_asked_for_again(bench):
    running, queued = bench.ask(1), bench.ask(2)
    assert bench.next_started() == 1
    bench.queue.withdraw(queued)
    bench.queue.withdraw(running)
    again = bench.ask(1)
    assert ended(running).result is ended(queued).result is None
    assert bench.next_started() == 1
    bench.release.set()
    assert ended(again).result


def test_a_fit_can_be_cancelled_while_the_kernels_compile(bench):
    bench.compiled.clear()
    ticket = bench.ask(1)
    bench.queue.withdraw(ticket)
    assert ended(ticket).result is None
    assert bench.started.empty()


def test_the_fit_of_a_closed_tab_gives_way(bench):
    orphan = bench.ask(1, lambda: False)
    assert bench.next_started() == 1
    bench.ask(2)
    assert bench.next_started() == 2
    assert ended(orphan).result is None


def test_the_fit_of_a_closed_tab_finishes_if_nobody_waits(bench):
    bench.release.set()
    assert ended(bench.ask(1, lambda: False)).result


def test_a_failure_is_shown_but_not_logged_or_cached(bench, caplog):
    bench.release.set()
    assert "RuntimeError: patient 4711" in ended(bench.ask(BROKEN_SEED)).failure
    assert "RuntimeError" in caplog.text
    assert "4711" not in caplog.text
    ended(bench.ask(BROKEN_SEED))
    assert ended(bench.ask(1)).result
    assert bench.started.qsize() == 3


def test_a_full_queue_refuses_new_fits_but_still_shares(bench):
    tickets = [bench.ask(seed) for seed in range(MOST_JOBS)]
    with pytest.raises(InputError, match="are waiting"):
        bench.ask(MOST_JOBS)
    assert bench.ask(3).job is tickets[3].job


def test_automatic_and_spelt_out_settings_are_one_fit(trial):
    automatic = Settings()
    spelt_out = replace(automatic, burn_in=automatic.discarded, thin=automatic.stride)
    assert fit_key(trial, automatic) == fit_key(trial, spelt_out)
    assert fit_key(trial, automatic) != fit_key(trial, replace(spelt_out, burn_in=1))


def test_a_cached_fit_carries_the_askers_names(trial, result, renamed):
    cache = ResultCache(2**30)
    cache.put(result)
    found = FitQueue(fit, cache, {}).cached(renamed("Mine"), result.settings)
    assert set(found.survival()["arm"]) == {"Placebo", "Mine", "Mine − Placebo"}


def test_the_cache_drops_the_least_recently_used_to_stay_within_its_bytes(trial):
    cache = ResultCache(30)
    outcomes = [Outcome(trial, Settings(seed=seed)) for seed in range(4)]

    def held():
        return [seed for seed in range(5) if cache.get(fit_key(trial, Settings(seed=seed)))]

    for outcome in outcomes[:3]:
        cache.put(outcome)
    cache.get(fit_key(trial, outcomes[0].requested))
    cache.put(outcomes[3])
    assert held() == [0, 2, 3]
    cache.put(Outcome(trial, Settings(seed=4), nbytes=31))
    assert held() == [0, 2, 3]
    outcomes[3].nbytes = 20
    assert held() == [0, 3]


def test_noise_as_python_starts_does_not_stop_the_compiling(monkeypatch):
    noisy = fit_queue._COMPILE.replace(
        "from semicomp_core.analysis.fitting import warm_up",
        "import os; os.write(1, b'Welcome \\xff'); warm_up = len",
    )
    warmed = []
    monkeypatch.setattr(fit_queue, "_COMPILE", noisy)
    monkeypatch.setattr(fit_queue, "warm_up", warmed.append)
    fit_queue._compile({model: Event() for model in fit_queue.MODELS})
    assert warmed == list(fit_queue.MODELS)
