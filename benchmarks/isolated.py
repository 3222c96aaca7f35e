"""Measurements that need a process of their own: peak memory, and the first compilation."""

import json
import os
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import psutil

from benchmarks.parts import MAIN
from benchmarks.trials import scenario_trial
from semicomp_core import Settings, fit
from semicomp_core.analysis.warming import warm_up


class Measurement(NamedTuple):
    """`peak` is the most bytes that the command and its helpers held at once."""

    seconds: float
    peak: int
    output: bytes


def analyze_alone(
    flags: Sequence[str], folder: Path | None = None, variables: Mapping[str, str] | None = None
) -> Measurement:
    """The whole of `analyze --model best`, from the start of Python."""
    return command_alone(["analyze", *flags, "--model", "best"], folder, variables)


def command_alone(
    arguments: Sequence[str],
    folder: Path | None = None,
    variables: Mapping[str, str] | None = None,
    status: int = 0,
) -> Measurement:
    """`status` is the exit status to expect."""
    command = [sys.executable, "-c", MAIN, *arguments]
    environment = {**os.environ, **(variables or {})}
    with tempfile.TemporaryFile() as output:
        start, peak = time.perf_counter(), 0
        process = subprocess.Popen(
            command, cwd=folder, env=environment, stdout=output, stderr=subprocess.DEVNULL
        )
        while process.poll() is None:
            peak = max(peak, memory_of(process.pid))
            time.sleep(0.1)
        seconds = time.perf_counter() - start
        if process.returncode != status:
            raise subprocess.CalledProcessError(process.returncode, command)
        output.seek(0)
        return Measurement(seconds, peak, output.read())


def memory_of(process_id: int) -> int:
    try:
        process = psutil.Process(process_id)
        return sum(one.memory_info().rss for one in (process, *process.children()))
    except psutil.Error:
        return 0


def fit_alone(patients: int, covariates: int, model: str) -> dict[str, float]:
    """Seconds, and bytes before and at the peak, for a default fit with its tables."""
    return _run([str(patients), str(covariates), model], {})


def compile_seconds() -> tuple[float, float]:
    """The first fit with an empty cache, and the first in a later process."""
    with tempfile.TemporaryDirectory() as cache:
        first, second = (_run([], {"NUMBA_CACHE_DIR": cache})["seconds"] for _ in range(2))
    return first, second


def _run(arguments: list[str], environment: dict[str, str]) -> dict[str, float]:
    command = [sys.executable, "-m", "benchmarks.isolated", *arguments]
    return dict(json.loads(subprocess.check_output(command, env=os.environ | environment)))


def _watch_memory(readings: list[int]) -> None:
    """The system's own peak will not do: a process inherits that of its parent."""
    process = psutil.Process()
    while True:
        readings.append(process.memory_info().rss)
        time.sleep(0.02)


def main() -> None:
    start = time.perf_counter()
    warm_up("best" if sys.argv[1:] else "bnp")
    readings = [psutil.Process().memory_info().rss]
    threading.Thread(target=_watch_memory, args=(readings,), daemon=True).start()
    if sys.argv[1:]:
        trial = scenario_trial(*map(int, sys.argv[1:3]))
        start = time.perf_counter()
        result = fit(trial, Settings(model=sys.argv[3]))
        result.survival(), result.tau(), result.diagnostics(), result.lpml()
    seconds = time.perf_counter() - start
    print(json.dumps({"seconds": seconds, "before": readings[0], "peak": max(readings)}))


if __name__ == "__main__":
    main()
