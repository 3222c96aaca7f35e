"""No process that we start outlives us, even if we are killed and can clean nothing up."""

import os
import subprocess
import sys
import time

import psutil
import pytest

from semicomp_core.runtime.children import _is_running
from tests.support import long_except

PATIENCE = 60
# Each leaves a child at work for longer than the test waits. The child touches $BUSY as it begins.
BUSY = "open(os.environ['BUSY'], 'w').close()"
PARENTS = {
    "a compiler": f"""
from semicomp_core.jobs import compiling
warmers = "from semicomp_core.analysis.warming import WARMERS"
assert warmers in compiling._HELPER
work = "import time; {BUSY}; time.sleep(600)"
compiling._HELPER = compiling._HELPER.replace(warmers, work)
compiling.compile_ahead(["some"])
input()
""",
    "a reader": f"""
from semicomp_core.reading.formats import isolation
# As a native parser may, it never lets go of the GIL.
stuck = "10 ** 10 ** 10" if sys.platform == "linux" else "time.sleep(600)"
work = f'''
import os, runpy, time
from semicomp_core.reading.formats import parquet
parquet.table_from_parquet = lambda _: ({BUSY}, {{stuck}})
runpy.run_module("semicomp_core.reading.formats.worker", run_name="__main__")
'''
isolation._COMMAND = (sys.executable, "-c", work)
isolation.table_from_worker("Parquet", b"", None)
""",
    "a child on a system that sends no signal": f"""
work = f'''
import os, sys, time
from semicomp_core.runtime.children import end_with_parent
sys.platform = "another"
end_with_parent({{os.getpid()}})
{BUSY}
time.sleep(600)
'''
subprocess.run([sys.executable, "-c", work])
""",
    "a study's worker": f"""
from semicomp_core.study.plan import Plan, Task
from semicomp_core.study.workers import run_locally
for _ in run_locally(Plan(), [Task(1, "naive", n) for n in range(1, 999)], 1):
    {BUSY}
""",
}


def comes_true(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition() and time.monotonic() < deadline:
        time.sleep(0.05)
    return condition()


@pytest.mark.parametrize("child", long_except(PARENTS, "a compiler"))
def test_it_ends_when_its_parent_is_killed(child, tmp_path):
    busy, code = tmp_path / "busy", f"import os, subprocess, sys\n{PARENTS[child]}"
    command, children = [sys.executable, "-c", code], []
    environment = os.environ | {"BUSY": str(busy)}
    with subprocess.Popen(command, stdin=subprocess.PIPE, env=environment) as parent:
        try:
            assert comes_true(busy.exists)
            children = psutil.Process(parent.pid).children(recursive=True)
            assert children
            parent.kill()
            assert comes_true(lambda: not any(_is_running(one.pid) for one in children))
        finally:
            parent.kill()
            for one in filter(psutil.Process.is_running, children):
                one.kill()
