"""A study so small that it only shows the machinery to work."""

import subprocess
import sys
import time

import pytest

from benchmarks.parts import MAIN
from semicomp_core.cli.main import main

SMALL = ["study", "--scenarios", "1", "6", "--patients", "60", "--iterations", "40"]
SMALL += ["--replicates", "5"]


class Study:
    fits = 2 * 3 * 5

    def __init__(self, path):
        self.path = path
        self.processes = []

    def run(self, *flags):
        return main([*SMALL, "--out", str(self.path), *flags])

    def start(self, *flags):
        return self.python("-c", MAIN, *SMALL, "--out", str(self.path), *flags)

    def python(self, *arguments):
        """Another process, which ends with the test."""
        quiet = subprocess.DEVNULL
        self.processes.append(subprocess.Popen([sys.executable, *arguments], stdout=quiet))
        return self.processes[-1]

    def wait_for(self, condition):
        deadline = time.monotonic() + 300
        while not condition():
            assert time.monotonic() < deadline
            assert all(process.poll() is None for process in self.processes)
            time.sleep(0.01)

    def finished(self):
        return sorted(self.path.glob("fits/*.json"))

    def results(self):
        return (self.path / "results.json").read_bytes()


@pytest.fixture
def study(tmp_path):
    made = Study(tmp_path / "study")
    yield made
    for process in made.processes:
        process.kill()
        process.wait()


@pytest.fixture(scope="session")
def undisturbed(tmp_path_factory):
    """The same study, on one worker and in one go."""
    made = Study(tmp_path_factory.mktemp("undisturbed"))
    assert made.run("--workers", "1") == 0
    return made
