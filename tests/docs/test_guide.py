"""A newcomer's way through the README and the guide: every command as printed, and the figures."""

import json
import os
import re
import shutil
import signal
import subprocess
import sys

import pytest
from scipy.stats import norm

from semicomp_core import RhoPrior, load_analysis
from tests.docs.manual import (
    DOCS,
    GUIDE,
    PAGES,
    README,
    ROOT,
    assert_quoted,
    blocks,
    quotations,
    text_of,
)
from tests.support import z_limit

pytestmark = [
    pytest.mark.long,
    pytest.mark.skipif(sys.platform == "win32", reason="The commands are run by bash."),
]
ACTIVATE = "source .venv/bin/activate"
NUMBER = r"\d+(?:\.\d+)?"


def run(command, folder):
    done = subprocess.run(["bash", "-c", command], cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, (command, done.stderr)
    return done.stdout


def serve(command, folder):
    """Until the dashboard says where it is. Then Ctrl+C stops it."""
    with subprocess.Popen(
        ["bash", "-c", command],
        cwd=folder,
        env=os.environ | {"BROWSER": "true"},
        stdout=subprocess.PIPE,
        text=True,
        start_new_session=True,
    ) as process:
        address = next(
            filter(None, (re.search(r"http://\S+", one) for one in process.stdout)), None
        )
        assert address, command
        os.killpg(process.pid, signal.SIGINT)
        process.communicate(timeout=120)


def allowance(row, name, size):
    """`size` is the effective sample size. Both the page and this run have Monte Carlo error."""
    # τ is near log-normal, which gives each quantile's relative error.
    spread = (row["upper"] / row["lower"]) ** (1 / (2 * norm.ppf(0.975))) - 1
    p = {"median": 0.5, "lower": 0.025, "upper": 0.975}[name]
    error = (p * (1 - p) / size) ** 0.5 / norm.pdf(norm.ppf(p)) * spread * row[name]
    return z_limit(5) * 2**0.5 * error


def test_a_fresh_copy_follows_the_guide(tmp_path, store):
    folder = tmp_path / "semicomp"
    left_out = shutil.ignore_patterns(".venv", ".git", "__pycache__", ".*_cache", "tests")
    shutil.copytree(ROOT, folder, ignore=left_out)
    serve(next(text for _, text in blocks(README) if "pip install -q ." in text), folder)

    assert ACTIVATE in text_of(GUIDE[0])
    for language, text in (block for page in GUIDE for block in blocks(page)):
        if language == "toml":
            (folder / "plan.toml").write_text(text, "utf-8")
            continue
        for command in text.splitlines():
            (serve if command.startswith("semicomp app") else run)(
                f"{ACTIVATE} && {command}", folder
            )
            for written in re.findall(r"--(?:save|save-mapping|report) (\S+)", command):
                assert (folder / written).stat().st_size

    shown = json.loads(run(f"{ACTIVATE} && semicomp show trial.semicomp --json", folder))
    size, arms = shown["diagnostics"]["min_ess"], ("control", "treatment")
    assert shown["diagnostics"]["converged"]
    assert shown["fit_checks"]["passed"]
    counts = [shown["data"][arm][name] for name in ("progressions", "deaths") for arm in arms]
    assert "with {} and {} progressions and {} and {} deaths".format(*counts) in text_of(GUIDE[0])
    for page in (GUIDE[1], DOCS / "guide" / "clinician.md"):
        assert_quoted(quotations(page)[0], shown["answer"]["headline"])

    result, prior = load_analysis(folder / "planned.semicomp").result, RhoPrior.uniform(0.2, 0.8)
    sentence, size = quotations(GUIDE[-1])[0], result.diagnostics().min_ess
    printed = re.search(rf"was ({NUMBER}) times .*? ({NUMBER}) to ({NUMBER})\)", sentence).groups()
    row = result.tau_under(prior, 365).iloc[0]
    for name, figure in zip(("median", "lower", "upper"), printed, strict=True):
        assert abs(float(figure) - row[name]) < allowance(row, name, size) + 0.005, name
    for words, departed in {
        "dropouts on Drug X progressed 2.5 times as fast": result.with_delta((1, 2.5)),
        "by 0.25 on chemotherapy and −0.25 on Drug X": result.with_kappa((0.25, -0.25)),
    }.items():
        row = departed.tau_under(prior, 365).iloc[0]
        assert words in sentence
        assert row["upper"] > 1 - allowance(row, "upper", size)


@pytest.mark.parametrize(
    "code", [text for page in PAGES for kind, text in blocks(page) if kind == "python"], ids=len
)
def test_the_python_examples_run(code, tmp_path):
    shutil.copytree(ROOT / "sample_data", tmp_path / "sample_data")
    printed = subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path, text=True)
    assert "The chains agree" in printed
