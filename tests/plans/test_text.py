"""A plan's text: what it may say, where it is wrong, and its paragraph."""

import argparse
import hashlib
import math
import tomllib
from dataclasses import replace

import pytest

from semicomp_core import InputError
from semicomp_core.cli import analyze
from semicomp_core.cli.main import main
from semicomp_core.plans.options import OPTIONS
from semicomp_core.plans.recipe import beside
from semicomp_core.plans.text import plan_text, read_plan

PLAN = """\
# The seed is not chosen.
[primary]
control = "Placebo"
time-unit = "days"
times = [
  183,
  365,
]
rho-prior = [0.1, 0.6]
strata = ["REGION"]
subgroups = ["SEX"]
seed = 2

[[variant]]
name = "Another seed"
seed = 3

[[variant]]
name = 'Dropouts "at once"'
delta = [1, inf]
scans = false
"""


def refusal(text):
    with pytest.raises(InputError) as caught:
        read_plan(text.encode(), "plan.toml")
    return str(caught.value)


def test_the_keys_are_the_flags_of_analyze():
    parser = argparse.ArgumentParser()
    analyze.add_arguments(parser)
    assert set(OPTIONS) == set(vars(parser.parse_args(["trial.csv"])))


@pytest.mark.parametrize(
    ("old", "new", "line", "cause"),
    [
        ("rho-prior", "rho_prior", 9, "Did you mean rho-prior?"),
        ("[0.1, 0.6]", "[0.1, 1.6]", 9, "rho-prior is wrong"),
        ("365,", '"a year",', 5, "times is wrong"),
        ("seed = 2", "seed = -2", 12, "Seed must be a whole number"),
        ("seed = 2", "seed = true", 12, "seed takes a value"),
        ("seed = 3", "seed = 3.5", 16, "Seed must be a whole number"),
        ("seed = 3", "sead = 3", 16, 'no key "sead"'),
        ("seed = 3", "times = [1]", 16, "belongs under [primary]"),
        ("seed = 3", "burn-in = 5000", 14, "leaves none of the 4,000"),
        ("seed = 3", "", 14, "does not differ"),
        ('name = "Another seed"', "", 14, "needs a name"),
        ("scans = false", "kappa = 0.5", 18, "cannot be combined"),
        ("scans = false", 'model = "cox"', 21, "It must be bnp"),
        ("'Dropouts \"at once\"'", '"another seed"', 18, "already"),
        ("[primary]", "[primery]", 2, 'no part "primery"'),
        ("# The seed is not chosen.", "version = 3", 1, "Update semicomp"),
    ],
)
@pytest.mark.parametrize("ending", ["\n", "\r\n"])
def test_a_fault_is_named_with_its_line(old, new, line, cause, ending):
    message = refusal(PLAN.replace(old, new).replace("\n", ending))
    assert message.startswith(f"plan.toml, line {line}: ")
    assert cause in message


@pytest.mark.parametrize(
    ("typed", "advice"),
    [
        (r'file = "data\trial.csv"', 'forward slashes: "data/trial.csv"'),
        (r'adsl = "new\batch\first.csv"', 'forward slashes: "new/batch/first.csv"'),
        (r'file = "C:\Users\me\trial.csv"', 'path: file = "C:/Users/me/trial.csv"'),
        ("arm = “Treatment arm”", 'Use straight quotes: arm = "Treatment arm"'),
        ("covariates = [‘age’, ‘sex’]", "Use straight quotes: covariates = ['age', 'sex']"),
        ("model = best", 'Put text in quotes: model = "best"'),
        ("covariates = [age, sex]", 'in quotes: covariates = ["age", "sex"]'),
        ("rho = 0.2, 0.8", "square brackets: rho = [0.2, 0.8]"),
        ("pfs = True", "small letters: pfs = true"),
        ('iterations = "400"', "a number with no quotes"),
    ],
)
@pytest.mark.parametrize("rest", ["", "\n", "\r\nchains = 2\r\n"])
def test_a_slip_in_typing_is_told_what_to_type(typed, advice, rest):
    message = refusal(f"[primary]\n{typed}{rest}")
    assert advice in message
    assert "line 2" in message or not rest


def test_a_path_from_windows_in_single_quotes_is_found(tmp_path):
    plan = read_plan(rb"primary.file = 'data\trial.csv'", "plan.toml")
    assert beside(tmp_path / "plan.toml")(plan.reading["file"]) == tmp_path / "data" / "trial.csv"


def test_all_wrong_keys_are_named_at_once():
    lines = refusal(PLAN.replace("seed =", "sead =")).splitlines()
    assert [line.partition(":")[0] for line in lines] == [f"plan.toml, line {n}" for n in (12, 16)]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"[primary]\nfile = adtte.csv", "not TOML.*line 2"),
        (b"\xff\xfe", "UTF-8"),
        (b"", r"no table \[primary\]"),
        (b"[primary]\n[variant]", "double brackets"),
        (b"#" * 200_000, "larger than"),
    ],
    ids=range(5),
)
def test_what_is_no_plan_is_refused(content, cause):
    with pytest.raises(InputError, match=cause):
        read_plan(content, "plan.toml")


def test_a_plan_that_is_written_reads_back_the_same_and_owns_up_to_its_age():
    plan = read_plan(PLAN.encode("utf-8-sig"), "plan.toml")
    again = read_plan(plan_text(tomllib.loads(PLAN)["primary"], plan.variants).encode(), "again")
    assert replace(again, source=plan.source, results_seen=False) == plan
    assert again.variants[1].changes == {"delta": (1, math.inf), "scans": False}
    assert (plan.results_seen, again.results_seen) == (False, True)


@pytest.mark.parametrize("file", ["", 'file = "not_yet.csv"\n'])
def test_with_no_data_it_is_a_paragraph_in_the_future_tense(file, tmp_path, capsys):
    path = tmp_path / "plan.toml"
    path.write_text(PLAN.replace("control =", f"{file}control ="))
    assert main(["run", str(path)]) == 0
    printed = capsys.readouterr()
    assert "nothing is fitted" in printed.err
    (paragraph,) = printed.out.splitlines()
    assert all(" will " in sentence for sentence in paragraph.split(". "))
    for part in (
        "against Placebo",
        "at 183 and 365 days",
        "ρ from 0.1 to 0.6",
        "from seed 2",
        "“Another seed” (seed: 3)",
        "Subgroups by SEX",
        "stratified by REGION",
        hashlib.sha256(path.read_bytes()).hexdigest(),
    ):
        assert part in paragraph
    assert main(["run", str(path), "--report", str(tmp_path / "report.html")]) == 2
    assert "so there are no results" in capsys.readouterr().err
