from dataclasses import replace

import numpy as np
import pytest

from semicomp_core import simulate
from semicomp_core.checks.lpml import rank_models
from semicomp_core.models import gaussian_process
from semicomp_core.sentences.comparison import ranking_in_words
from tests.support import SHORT, fit_table

ZERO, SWING = np.zeros(100), np.tile([1.0, -1.0], 50)


def test_a_lead_must_pass_its_standard_error_and_a_few_points():
    table = rank_models(
        {
            "Noisy": [SWING - 0.1, ZERO],
            "Best": [ZERO, ZERO],
            "Far": [SWING - 0.2, SWING - 0.2],
            "Near": [ZERO, ZERO - 0.01],
        }
    )
    assert table["model"].tolist() == ["Best", "Near", "Noisy", "Far"]
    assert table["behind"].to_numpy() == pytest.approx([0, 1, 10, 40])
    assert table["standard_error"].to_numpy() == pytest.approx([0, 0, 10.05, 14.21], abs=0.01)
    assert table["beyond_noise"].tolist() == [False, False, False, True]
    assert "over Near and Noisy is within noise" in ranking_in_words(table)
    assert ranking_in_words(table).endswith("over Far is beyond noise.")
    assert "within" not in ranking_in_words(table.iloc[[0, 3]])


def test_every_model_lists_the_patients_alike_even_in_blocks(monkeypatch):
    for limit in ("MOST_EXACT_PROFILES", "MOST_EXACT_RANK", "BLOCK_PROFILES"):
        monkeypatch.setattr(gaussian_process, limit, 40)
    table = simulate(1, 160, seed=1)
    table = table.assign(a=np.random.default_rng(0).normal(size=160))
    results = [
        fit_table(table, replace(SHORT, model=model), ["x1", "x2", "a"], times=[10])
        for model in ("bnp", "naive", "adaptive")
    ]
    assert len(results[0].curves.posterior.basis.blocks) > 1
    for arm in range(2):
        terms = [result.scores.joint()[arm] for result in results]
        # Of 80 patients in two unrelated orders, the correlation would be 0 ± 0.11.
        assert np.corrcoef(terms).min() > 0.5
