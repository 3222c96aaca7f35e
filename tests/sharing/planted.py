"""A simulated trial with an identifier in every cell of free text, and a plan that uses them."""

import numpy as np

from semicomp_core import simulate

MARK = "SECRET"
RARE = f"{MARK}ville"
PLAN = f"""\
[primary]
file = "planted.csv"
id = "id"
control = "Placebo"
treatment = "Drug"
where = ["remark!={MARK} remark 9"]
recode = ["site:{MARK}burg=North"]
unusable-rows = "drop"
censoring-reason = "reason"
reason-meanings = ["{MARK} moved=dropout", "{MARK} is well=no dropout", "{MARK} is mute=by time"]
covariates = ["site"]
strata = ["site"]
subgroups = ["site", "sex"]
time-unit = "days"
model = "bnp"
chains = 2
iterations = 50
times = [30]

[[variant]]
name = "Without the smallest site"
where = ["site!={RARE}"]

[[variant]]
name = "Without {MARK}-12"
where = ["id!={MARK}-12"]

[[variant]]
name = 'recode = ["site:{RARE}=South"]'
recode = ["site:{RARE}=South", "site:{MARK}burg=North"]

[[variant]]
name = "Women alone"
where = ["sex=F"]

[[variant]]
name = "No covariates"
covariates = false
"""


def planted_table():
    rows = simulate(1, 400, seed=3).drop(columns=["x1", "x2"])
    places = np.arange(len(rows))
    rows["arm"] = rows["arm"].map({0: "Placebo", 1: "Drug"})
    rows["id"] = [f"{MARK}-{place}" for place in places]
    rows["remark"] = [f"{MARK} remark {place}" for place in places]
    rows["sex"] = np.where(places % 2, "F", "M")
    rows["site"] = np.where(places % 4 < 2, "North", "South")
    rows.loc[20:25, "site"], rows.loc[30, "site"] = RARE, f"{MARK}burg"
    rows.loc[31, "site"], rows.loc[40, "arm"] = None, f"{MARK} was not randomized"
    censored = rows.index[-50:]
    rows.loc[censored, ["progression_event", "death_event"]] = 0
    rows.loc[censored, "death_time"] = rows.loc[censored, "progression_time"]
    rows["reason"] = ""
    rows.loc[censored, "reason"] = "Ongoing at the data cut"
    rows.loc[censored[:12], "reason"] = "Withdrew consent"
    rows.loc[censored[12:15], "reason"] = [
        f"{MARK} {words}" for words in ("moved", "is well", "is mute")
    ]
    rows = rows.astype({"death_time": object})
    rows.loc[41, "death_time"] = f"ask {MARK}"
    return rows


def planted_files():
    content = planted_table().to_csv(index=False).encode()
    return [("plan.toml", PLAN.encode()), ("planted.csv", content)]
