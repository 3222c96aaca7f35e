"""Write the simulated samples: the paper's three scenarios and the brain tumour stand-in."""

from pathlib import Path

import numpy as np
import pandas as pd

from semicomp_core.simulation.log_normal import observe
from semicomp_core.simulation.scenarios import PAPER_SCENARIOS, simulate

BRAIN_PATIENTS = 219
# Invented shares of the two-valued covariates, and their effects on log time.
BRAIN_TRAITS = {
    "white": (0.92, -0.1),
    "male": (0.64, 0.0),
    "karnofsky_over_70": (0.55, 0.35),
    "local_radiation": (0.22, 0.15),
    "resection_over_75": (0.75, 0.25),
    "prior_nitrosoureas": (0.45, -0.25),
    "prior_chemotherapy": (0.52, -0.05),
    "glioblastoma": (0.66, -0.35),
    "active_tumour": (0.92, -0.2),
}


def brain_tumour_stand_in(seed: int) -> pd.DataFrame:
    """A simulated trial in weeks, of about the size and event counts of the paper's Section 2."""
    rng = np.random.default_rng(seed)
    treated = rng.permutation(BRAIN_PATIENTS) < 110
    age = np.clip(rng.normal(48, 13, BRAIN_PATIENTS), 19, 80).round().astype(int)
    years = rng.lognormal(0.1, 0.7, BRAIN_PATIENTS).round(1)
    traits = {name: rng.random(BRAIN_PATIENTS) < share for name, (share, _) in BRAIN_TRAITS.items()}
    prognosis = -0.012 * (age - 48) + 0.05 * (years - 1.4)
    for name, (share, effect) in BRAIN_TRAITS.items():
        prognosis += effect * (traits[name] - share)
    means = np.column_stack(
        [3.3 + 0.6 * prognosis + 0.1 * treated, 3.2 + prognosis + 0.2 * treated]
    )
    errors = rng.multivariate_normal([0, 0], [[0.8, 0.35], [0.35, 0.65]], BRAIN_PATIENTS)
    seen = observe(np.exp(means + errors), rng.uniform(60, 190, BRAIN_PATIENTS))
    return pd.DataFrame(
        {
            "id": [f"SIMULATED-{number:03}" for number in range(1, BRAIN_PATIENTS + 1)],
            "arm": np.where(treated, "carmustine", "placebo"),
            **seen,
            "age": age,
            "years_since_diagnosis": years,
            **{name: values.astype(int) for name, values in traits.items()},
        }
    )


def main() -> None:
    tables = {f"scenario{number}": simulate(number, 500, seed=number) for number in PAPER_SCENARIOS}
    tables["brain_tumour"] = brain_tumour_stand_in(seed=1)
    for name, table in tables.items():
        path = Path(__file__).with_name(f"{name}_simulated.csv")
        table.to_csv(path, index=False, float_format="%.6g")


if __name__ == "__main__":
    main()
