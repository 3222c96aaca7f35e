"""A new model needs one class and one call to `register`, and no edit anywhere else."""

import ast
import json
from dataclasses import dataclass

import numpy as np
import pytest
from scipy.stats import norm

from semicomp_core import Analysis, Settings, fit, load_analysis, read_trial, save_analysis
from semicomp_core.cli.main import main
from semicomp_core.models.gaussian_process import no_process
from semicomp_core.models.mixtures import Mixtures, Predictive, basis_of_row
from semicomp_core.models.protocol import Model
from semicomp_core.models.registry import MODELS, register
from semicomp_core.report import report_html
from semicomp_core.runtime.files import resource_root
from semicomp_core.simulation.scenarios import simulate
from tests.support import z_limit


@dataclass(frozen=True)
class ToyDraws:
    means: np.ndarray
    covariance: np.ndarray

    def mixtures(self, basis, draws):
        means = self.means.reshape(-1, 1, 1, 2)[draws].astype(np.float32)
        return Mixtures(
            np.ones((len(means), 1, 1)),
            means.repeat(len(basis.design), axis=1),
            self.covariance.reshape(-1, 1, 2, 2)[draws],
        )

    def saved_arrays(self):
        return {"means": self.means, "covariances": self.covariance[:, :, None]}


class ToySampler:
    """Independent log times of variance 1, with a flat prior on their means and no censoring."""

    kernels, sweeps = "toy", 1

    def __init__(self, data):
        self.times, self.observed = data.log_times, data.observed

    def start(self, rng, grouped):
        return np.zeros(2)

    def advance(self, rng, state, sweeps, keep):
        state[:] = rng.normal(self.times.mean(axis=0), len(self.times) ** -0.5)

    def empty_draws(self, run):
        return ToyDraws(np.empty((*run, 2)), np.tile(np.eye(2), (*run, 1, 1)))

    def record(self, state, draws, at):
        draws.means[at] = state

    def leave_one_out(self, draws, at):
        covariances = np.tile(np.eye(2), (1, len(self.times), 1, 1))
        return Predictive(np.zeros((1, 1)), (self.times - draws.means[at])[None], covariances)


class ToyModel(Model):
    name, label, caption, description = "toy", "Toy", "For tests", "two independent normals"
    controls = ()

    def process(self, design, prior):
        return no_process(len(design.profiles))

    def sampler(self, data, design, blocks, prior):
        return ToySampler(data)

    def bytes_a_draw(self, prior, patients, width):
        return 96

    def basis_at(self, row, design, basis, prior):
        return basis_of_row(row, []), 0.0

    def load_draws(self, saved, basis, prior):
        covariance = saved.covariances("covariances", 1)[:, :, 0]
        return ToyDraws(saved.coefficients("means", "<f8", 2), covariance)

    def warnings(self, label, draws):
        return [f"Arm {label} has a toy."]


@pytest.fixture
def toy():
    register(ToyModel())
    yield Settings(model="toy", chains=2, iterations=500)
    del MODELS["toy"]


@pytest.fixture
def table():
    return simulate(1, 120, seed=1)


def test_a_registered_model_is_fitted_saved_and_reopened(toy, table, tmp_path):
    trial = read_trial(table, covariates=["x2"])
    result = fit(trial, toy)
    save_analysis(result, tmp_path / "toy.semicomp")
    reopened = load_analysis(tmp_path / "toy.semicomp").result

    # The posterior mean of survival is known exactly, and the draws are independent.
    logs = np.log(trial.control.death_time)
    row = result.survival(20).iloc[0]
    exact = norm.sf(np.log(20), logs.mean(), np.sqrt(1 + 1 / len(logs)))
    error = (row["upper"] - row["lower"]) / (2 * 1.96) / np.sqrt(toy.chains * toy.draws_a_chain)
    assert abs(row["mean"] - exact) < z_limit(1) * error

    assert reopened.settings == toy.spelt_out()
    assert "Arm 0 has a toy." in reopened.warnings
    # No time here was stored, so these come from the reopened draws.
    assert reopened.tau(0.3, [17, 41]).equals(result.tau(0.3, [17, 41]))
    assert reopened.predict({"x2": 1}).table.equals(result.predict({"x2": 1}).table)
    assert reopened.lpml().equals(result.lpml())
    assert "two independent normals" in report_html(Analysis(result=reopened))


def test_the_command_line_offers_a_registered_model(toy, table, tmp_path, capsys):
    table.to_csv(tmp_path / "simulated.csv", index=False)
    flags = ["--model", "toy", "--iterations", "50", "--json"]
    assert main(["analyze", str(tmp_path / "simulated.csv"), *flags]) == 0
    assert json.loads(capsys.readouterr().out)["settings"]["model"] == "toy"


def test_a_name_is_registered_once(toy):
    with pytest.raises(ValueError, match="already a model named toy"):
        register(ToyModel())


def test_no_code_outside_the_models_names_one():
    root = resource_root()
    files = [*(root / "semicomp_core").rglob("*.py"), *(root / "pages").rglob("*.py")]
    naming = {
        path.parent if "models" in path.relative_to(root).parts else path
        for path in files
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.Constant) and node.value in MODELS
    }
    assert naming == {root / "semicomp_core" / "models" / name for name in ("bnp", "adaptive")}
