"""The manual's links lead somewhere, and its worked analysis gives the figures that it prints."""

import json
import re
import shlex
import shutil

import pytest
from scipy.stats import norm

from semicomp_core.cli.main import main
from semicomp_core.runtime.files import resource_root
from tests.support import z_limit

ROOT = resource_root()
PAGES = [ROOT / "README.md", ROOT / "sample_data" / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_their_heading_or_function(page):
    links = re.findall(r"\[([^\]]*)\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8"))
    for words, path, anchor in links:
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), anchor
        if target.suffix == ".py":
            assert re.search(rf"^(def|class) {words.strip('`')}\b", target.read_text("utf-8"), re.M)


@pytest.mark.long
def test_the_worked_analysis_gives_its_figures(tmp_path, monkeypatch, capsys):
    text = (ROOT / "docs" / "example.md").read_text("utf-8")
    shutil.copytree(ROOT / "sample_data", tmp_path / "sample_data")
    monkeypatch.chdir(tmp_path)
    for command in re.findall(r"^semicomp (.*)", text, re.M):
        assert main([*shlex.split(command), "--json"]) == 0
        shown = json.loads(capsys.readouterr().out)

    found = {(row["time"], "0.2 to 0.8"): row for row in shown["tau_under_prior"]}
    for curve in shown["tau"]:
        for at, time in enumerate(shown["times"]):
            ends = ("median", "lower", "upper")
            found[time, str(curve["rho"])] = {name: curve[name][at] for name in ends}
    printed = re.findall(r"^\| (\d+) \| ([\d. to]+) \| (\S+) \((\S+) to (\S+)\) \|", text, re.M)
    assert len(printed) == 6
    for time, rho, *figures in printed:
        row = found[float(time), rho]
        # τ is near log-normal, which gives each quantile's relative Monte Carlo error.
        spread = (row["upper"] / row["lower"]) ** (1 / (2 * norm.ppf(0.975))) - 1
        quantiles = {"median": 0.5, "lower": 0.025, "upper": 0.975}
        for figure, (name, p) in zip(figures, quantiles.items(), strict=True):
            variance = p * (1 - p) / shown["diagnostics"]["min_ess"] / norm.pdf(norm.ppf(p)) ** 2
            # Both the page and this run have that error, and the page rounds.
            limit = z_limit(3 * len(printed)) * (2 * variance) ** 0.5 * spread * row[name] + 0.005
            assert abs(float(figure) - row[name]) < limit
