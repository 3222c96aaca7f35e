"""Seeded properties: sound files read back the same, and damaged ones give only our own error."""

import numpy as np
import pytest

from semicomp_core.errors import InputError
from semicomp_core.reading import read_trial
from semicomp_core.reading.api import read_source
from semicomp_core.reading.mapping import Mapping
from semicomp_core.reading.problems import TrialRefused
from tests.reading.trials import CHOICES, EXPORTS, FIXTURES, SHAPES, assert_reads_as, random_trial
from tests.reading.writers import BINARY, TEXT, WRITERS, written
from tests.support import long_except

ODD_CELLS = [
    *("", "NA", "None", "-1", "0", "1", "2", "1e999", "1e-320", "inf", "1,234", "1.234", "²", "٣"),
    *("yes", "dead", "OS", "PFS", "Zeta", "01/02/2020", "2020-02-30", "9" * 400, "=1+1", "\x1b[2J"),
]


def damage(content, rng):
    content = bytearray(content)
    start = rng.integers(len(content))
    match rng.integers(4):
        case 0:
            del content[start:]
        case 1:
            del content[start : start + rng.integers(1, 200)]
        case 2:
            content[start:start] = rng.bytes(rng.integers(1, 20))
        case _:
            for position in rng.integers(len(content), size=rng.integers(1, 10)):
                content[position] = rng.integers(256)
    return bytes(content)


def is_refused(source, **choices):
    """Any error but our own fails the test, and so does a refusal without a reason."""
    try:
        read_source(source, choices).checked_trial()
    except TrialRefused as refused:
        reasons = refused.problems
    except InputError as error:
        reasons = str(error)
    else:
        return False
    assert reasons
    return True


@pytest.mark.usefixtures("without_worker")
@pytest.mark.parametrize(
    ("shape", "kind"),
    [
        # Each format has two shapes among the short tests.
        pytest.param(shape, kind, marks=[pytest.mark.long] if (i + j) % 3 else [])
        for i, shape in enumerate(SHAPES)
        for j, kind in enumerate(WRITERS)
    ],
)
def test_a_random_trial_reads_back_the_same(shape, kind, tmp_path):
    truth = random_trial([list(SHAPES).index(shape), list(WRITERS).index(kind)])
    trial = read_trial(written(SHAPES[shape](truth), kind, tmp_path), **CHOICES)
    assert [covariate.name for covariate in trial.covariates] == ["weight", "region"]
    assert_reads_as(trial, truth)


@pytest.mark.parametrize("shape", SHAPES)
def test_the_saved_mapping_reads_the_next_cut(shape):
    saved = read_source(SHAPES[shape](random_trial(1)), CHOICES).mapping.to_json().encode()
    later = random_trial(2, patients=70)
    reading = read_source(SHAPES[shape](later), Mapping.from_json(saved).choices())
    assert_reads_as(reading.checked_trial(), later)


@pytest.mark.parametrize("kind", long_except(TEXT, "european"))
def test_damaged_text_gives_only_our_error(kind, tmp_path):
    rng = np.random.default_rng(list(TEXT).index(kind))
    refused = []
    for lay_out in SHAPES.values():
        content = written(lay_out(random_trial(0)), kind, tmp_path).read_bytes()
        refused += [is_refused(damage(content, rng), **CHOICES) for _ in range(4)]
    assert any(refused)


@pytest.mark.parametrize("kind", long_except([*BINARY, "sas7bdat"], "xlsx", "rds", "zip"))
def test_damaged_binary_files_give_only_our_error(kind, tmp_path):
    path = FIXTURES / "colon_first_60.sas7bdat"
    choices = {"treatment": "Lev"}
    if kind in BINARY:
        path, choices = written(random_trial(0), kind, tmp_path), CHOICES
    content = path.read_bytes()
    assert not is_refused(content, **choices)
    assert is_refused(content[: len(content) * 3 // 4 + 1], **choices)
    is_refused(damage(content, np.random.default_rng(len(kind))), **choices)


@pytest.mark.parametrize("shape", long_except(SHAPES | EXPORTS, "pfs", "transitions"))
def test_odd_cells_give_only_our_error(shape):
    layouts = SHAPES | EXPORTS
    rng = np.random.default_rng(list(layouts).index(shape))
    remedies = {"unusable_rows": "drop", "zero_times": "shift", "late_progression": "cut"}
    refused = []
    for attempt in range(10):
        table = layouts[shape](random_trial(attempt)).astype(object)
        for _ in range(rng.integers(1, 12)):
            table.iat[rng.integers(len(table)), rng.integers(table.shape[1])] = rng.choice(
                ODD_CELLS
            )
        refused.append(is_refused(table, **CHOICES, **(remedies if attempt % 2 else {})))
    assert any(refused)
