from dataclasses import dataclass, replace
from queue import SimpleQueue
from threading import Event

import pytest

from semicomp_core import FitCancelled, Settings, Trial, read_trial, simulate
from semicomp_core.jobs.cache import ResultCache
from semicomp_core.jobs.fit_queue import MOST_JOBS, FitQueue
from semicomp_core.jobs.job import Job

PATIENCE = 300
BROKEN_SEED = 99


@dataclass(eq=False)
class Outcome:
    """As much of a result as the queue and the cache look at."""

    trial: Trial
    requested: Settings
    nbytes: int = 10

    @property
    def settings(self):
        return self.requested


@dataclass(eq=False)
class Visitor:
    present: bool = True

    def is_present(self):
        return self.present

    def catch_up(self):
        pass


@pytest.fixture(scope="module")
def trial():
    return read_trial(simulate(1, 40, seed=1))


class Bench:
    """A queue whose fits run until `release` is set."""

    def __init__(self, trial):
        self.trial, self.started, self.release = trial, SimpleQueue(), Event()
        self.queue = FitQueue(self._fit, ResultCache(1000))

    def _fit(self, job, progress, cancel, show):
        trial, settings = job.trial, job.settings
        self.started.put(settings.seed)
        if settings.seed == BROKEN_SEED:
            raise RuntimeError(f"patient {4700 + 11}")
        while not (cancel.is_set() or self.release.wait(0.005)):
            progress(0.5, "Sampling")
        if cancel.is_set():
            raise FitCancelled
        return Outcome(trial, settings)

    def ask(self, seed, present=True):
        return self.queue.submit(
            Job(self.trial, Settings(model="bnp", seed=seed)), Visitor(present)
        )

    def withdraw(self, run):
        self.queue.withdraw(run, run.askers[0])

    def next_started(self):
        return self.started.get(timeout=PATIENCE)


def ended(run):
    assert run.finished.wait(PATIENCE)
    return run


@pytest.fixture
def bench(trial):
    made = Bench(trial)
    yield made
    made.queue.stop_all()


def test_fits_run_one_at_a_time_in_the_order_asked(bench):
    runs = [bench.ask(seed) for seed in range(5)]
    assert bench.next_started() == 0
    assert [bench.queue.ahead_of(run) for run in runs] == [0, 1, 2, 3, 4]
    assert bench.started.empty()
    bench.release.set()
    assert [ended(run).result.requested.seed for run in runs] == [0, 1, 2, 3, 4]
    assert [bench.next_started() for _ in range(4)] == [1, 2, 3, 4]


def test_a_shared_fit_outlives_one_cancel_and_is_then_cached(bench):
    first, second = bench.ask(1), bench.ask(1)
    bench.withdraw(first)
    bench.release.set()
    assert ended(second).result is bench.ask(1).result is not None
    assert bench.started.qsize() == 1


def test_a_fit_stops_with_its_last_run_and_can_be_asked_for_again(bench):
    running, queued = bench.ask(1), bench.ask(2)
    assert bench.next_started() == 1
    bench.withdraw(queued)
    bench.withdraw(running)
    again = bench.ask(1)
    assert ended(running).result is ended(queued).result is None
    assert bench.next_started() == 1
    bench.release.set()
    assert ended(again).result


def test_the_fit_of_a_closed_tab_gives_way(bench):
    orphan = bench.ask(1, False)
    assert bench.next_started() == 1
    bench.ask(2)
    assert bench.next_started() == 2
    assert ended(orphan).result is None


def test_the_fit_of_a_closed_tab_finishes_if_nobody_waits(bench):
    bench.release.set()
    assert ended(bench.ask(1, False)).result


def test_a_failure_is_shown_but_not_logged_or_cached(bench, caplog):
    bench.release.set()
    assert "RuntimeError: patient 4711" in ended(bench.ask(BROKEN_SEED)).failure
    assert "RuntimeError" in caplog.text
    assert "4711" not in caplog.text
    ended(bench.ask(BROKEN_SEED))
    assert ended(bench.ask(1)).result
    assert bench.started.qsize() == 3


def test_a_full_queue_refuses_new_fits_but_still_shares(bench):
    runs = [bench.ask(seed) for seed in range(MOST_JOBS)]
    assert "are waiting" in ended(bench.ask(MOST_JOBS)).failure
    assert bench.ask(3) is runs[3]


def test_automatic_and_spelt_out_settings_are_one_fit(trial):
    automatic = Settings()
    spelt_out = replace(automatic, burn_in=automatic.discarded, thin=automatic.stride)
    assert Job(trial, automatic).key == Job(trial, spelt_out).key
    assert Job(trial, automatic).key != Job(trial, replace(spelt_out, burn_in=1)).key


def test_the_cache_drops_the_least_recently_used_to_stay_within_its_bytes(trial):
    cache = ResultCache(30)
    outcomes = [Outcome(trial, Settings(model="bnp", seed=seed)) for seed in range(4)]

    def held():
        return [
            seed for seed in range(5) if cache.get(Job(trial, Settings(model="bnp", seed=seed)))
        ]

    for outcome in outcomes[:3]:
        cache.put(outcome)
    cache.get(Job(trial, outcomes[0].requested))
    cache.put(outcomes[3])
    assert held() == [0, 2, 3]
    cache.put(Outcome(trial, Settings(model="bnp", seed=4), nbytes=31))
    assert held() == [0, 2, 3]
    outcomes[3].nbytes = 20
    assert held() == [0, 3]
