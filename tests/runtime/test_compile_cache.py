"""A cache of machine code that is damaged, full or out of reach costs only a compilation."""

import errno
import os
from pathlib import Path

import pytest
from numba.core.caching import IndexDataCacheFile

from semicomp_core.runtime import compile_cache
from semicomp_core.runtime.compiler import kernel


def twice(number):
    return 2 * number


def loaded(number=1.5):
    """Whether a new process would find the code on disk. It must be right either way."""
    compiled = kernel(twice)
    assert compiled(number) == 2 * number
    return bool(compiled.stats.cache_hits)


def refuse(*_):
    raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    compile_cache._folder.cache_clear()
    yield tmp_path / "cache"
    compile_cache._folder.cache_clear()


@pytest.mark.parametrize("ending", ["nbi", "nbc"])
@pytest.mark.parametrize("length", [0, 60])
def test_a_damaged_file_is_compiled_again_once(folder, ending, length):
    assert [loaded(), loaded()] == [False, True]
    (path,) = folder.rglob(f"*.{ending}")
    path.write_bytes(path.read_bytes()[:length])
    assert [loaded(), loaded()] == [False, True]


def test_a_full_disk_is_named_once_and_stops_nothing(monkeypatch, caplog):
    monkeypatch.setattr(IndexDataCacheFile, "_open_for_write", refuse)
    assert [loaded(), loaded()] == [False, False]
    assert caplog.text.count(os.strerror(errno.ENOSPC)) == 1


def test_an_index_that_names_other_code_is_not_believed(folder, monkeypatch):
    loaded(1)
    next(folder.rglob("*.nbi")).write_bytes(b"")
    with monkeypatch.context() as patch:
        patch.setattr(IndexDataCacheFile, "_save_data", refuse)
        loaded(1.5)
    assert [loaded(1.5), loaded(1.5)] == [False, True]


@pytest.mark.parametrize("blocked", ["the root", "a folder within"])
def test_code_is_never_kept_where_no_digest_guards_it(folder, caplog, blocked):
    if blocked == "a folder within":
        folder = Path(kernel(twice).stats.cache_path)
        folder.rmdir()
    folder.touch()
    assert [loaded(), loaded()] == [False, False]
    assert not list(Path(__file__).parent.rglob("*.nbi"))
    assert caplog.text.count("NUMBA_CACHE_DIR") == 1
