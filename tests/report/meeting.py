"""A small analysis whose names would be markup if they were not kept as text."""

from semicomp_core import Analysis, Expert, Prior, RhoPrior, Settings, fit, simulate
from semicomp_core.reading.api import read_source

MARKUP = "</script><img src=x onerror=alert(1)>"


def meeting(path):
    table = simulate(1, 150, seed=1).replace({"arm": {0: "-usual care", 1: MARKUP}})
    table.insert(0, "id", [f"SIMULATED-{number}" for number in range(len(table))])
    table.loc[77, "death_time"] = None
    table.to_csv(path, index=False)
    choices = {"control": "-usual care", "covariates": ["x2"], "unusable_rows": "drop"}
    reading = read_source(path, choices | {"time_unit": "days"})
    settings = Settings(model="bnp", chains=2, iterations=100, seed=7, prior=Prior(nugget=0.2))
    return Analysis(
        result=fit(reading.checked_trial(), settings).with_kappa((0.2, -0.1)),
        mapping=reading.mapping.to_json(),
        experts=(
            Expert("Oncologist", 0.1, 0.4, f"Targeted {MARKUP}"),
            Expert("Surgeon", -0.2, 0.7, kappa=(-0.1, 0.5)),
        ),
        agreed=RhoPrior.beta(0.1, 0.6, 2, 2),
        time=30,
        notes=f"To be reviewed {MARKUP}",
    )
