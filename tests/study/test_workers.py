import sys
import time
from types import SimpleNamespace

import pytest

from semicomp_core.errors import FitCancelled, InputError
from semicomp_core.runtime import release
from semicomp_core.study import workers
from semicomp_core.study.plan import Plan, Task


def test_a_worker_with_the_same_version_but_other_code_refuses(monkeypatch):
    monkeypatch.setattr(workers, "fit_replicate", lambda *_: "fitted")
    assert workers._fit_as(release.release(), Plan(), None) == "fitted"
    monkeypatch.setattr(release, "source_digest", lambda _: "other")
    with pytest.raises(InputError, match="code other"):
        workers._fit_as(release.release(), Plan(), None)


@pytest.mark.parametrize(("system", "count"), [("win32", 61), ("linux", 100)])
def test_windows_gets_no_more_workers_than_it_allows(monkeypatch, system, count):
    monkeypatch.setattr(workers, "sys", SimpleNamespace(platform=system))
    monkeypatch.setattr(workers, "warm_up", lambda _: None)
    monkeypatch.setattr(workers, "ProcessPoolExecutor", lambda asked, *_: sys.exit(asked))
    with pytest.raises(SystemExit, match=f"^{count}$"):
        next(workers.run_locally(Plan(), [Task(1, "naive", n) for n in range(200)], 100))


@pytest.mark.long
def test_ctrl_c_stops_the_fits_under_way(monkeypatch):
    asked = []

    def interrupted(futures):
        asked.extend(futures)
        while not asked[0].running():
            time.sleep(0.01)
        raise KeyboardInterrupt

    monkeypatch.setattr(workers, "as_finished", interrupted)
    with pytest.raises(KeyboardInterrupt):
        next(workers.run_locally(Plan(), [Task(1, "naive", 1)], 1))
    assert isinstance(asked[0].exception(), FitCancelled)
