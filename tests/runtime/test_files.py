"""A file is written whole, or leaves nothing."""

import os
import signal
import subprocess
import sys

import pytest

from semicomp_core.errors import InputError
from semicomp_core.runtime.files import INTERNAL, check_target, replacing

on_posix = pytest.mark.skipif(os.name == "nt", reason="Windows has no such signals")
SIGNALLED_WHILE_SAVING = """
import signal, sys
from pathlib import Path
from semicomp_core.runtime.files import INTERNAL, replacing
{prelude}
with replacing(Path(sys.argv[1]), INTERNAL) as file:
    file.write(b"new patients")
    signal.raise_signal(signal.{name})
"""


def signalled(path, name, prelude=""):
    path.write_bytes(b"old patients")
    code = SIGNALLED_WHILE_SAVING.format(name=name, prelude=prelude)
    return subprocess.run([sys.executable, "-c", code, path], check=False).returncode


@on_posix
@pytest.mark.parametrize("name", ["SIGHUP", "SIGTERM"])
def test_a_signal_during_a_save_leaves_the_old_file_alone_and_still_ends_python(tmp_path, name):
    default = f"signal.signal(signal.{name}, signal.SIG_DFL)"
    assert signalled(tmp_path / "trial", name, default) == -getattr(signal, name)
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"old patients"]


@on_posix
def test_a_signal_that_the_program_ignores_stays_ignored(tmp_path):
    ignored = "signal.signal(signal.SIGHUP, signal.SIG_IGN)"
    assert signalled(tmp_path / "trial", "SIGHUP", ignored) == 0
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"new patients"]


@on_posix
def test_what_cannot_be_cleaned_up_is_in_plain_sight(tmp_path):
    signalled(tmp_path / "trial", "SIGKILL")
    assert len(list(tmp_path.glob("trial.*.partial"))) == 1


def test_a_folder_that_denies_writing_is_tried_once(tmp_path, monkeypatch):
    attempts = []

    def deny(name, *_):
        attempts.append(name)
        # What `tempfile` takes on Windows for a name in use, and so tries the next.
        raise PermissionError(13, "Access is denied")

    monkeypatch.setattr(os, "open", deny)
    with pytest.raises(InputError, match="Access is denied"):
        check_target(tmp_path / "trial", INTERNAL)
    with (
        pytest.raises(InputError, match="Access is denied"),
        replacing(tmp_path / "trial", INTERNAL),
    ):
        pass
    assert [name.endswith(".partial") for name in map(str, attempts)] == [True, True]
