"""Whether some of the patients are nearly all of one arm or one outcome, beyond chance."""

import math

import pandas as pd

Groups = dict[str, pd.Series]


def outcome_groups(patients: pd.DataFrame) -> Groups:
    """Ties must have been read as deaths. A flag that cannot be read may well be an event."""
    groups = {}
    for flag, opposite in ("progressed", "did not progress"), ("died", "survived"):
        doubt = " or may have" if patients[flag].isna().any() else ""
        groups[f"who {flag}{doubt}"] = patients[flag] != 0
        groups[f"who {opposite}"] = patients[flag] == 0
    return groups


def arm_groups(patients: pd.DataFrame) -> Groups:
    """Each arm, and each outcome within it."""
    within = {"": patients["arm"].notna()} | outcome_groups(patients)
    arms = {arm: patients["arm"] == arm for arm in patients["arm"].dropna().unique()}
    return {f"of arm {a} {name}".strip(): arms[a] & within[name] for a in arms for name in within}


def one_sided(chosen: pd.Series, groups: Groups, share: float, chance: float) -> str:
    """Such as "all 25 are patients who died", of the least likely group that has this `share`."""
    size, found = int(chosen.sum()), {math.log(chance): ""}
    for name, members in groups.items():
        count, usual = int((chosen & members).sum()), members.mean()
        if count >= share * size and count > usual * size:
            # Chernoff's bound on the tail of a binomial count, as a logarithm.
            parts = (count, usual), (size - count, 1 - usual)
            tail = sum(k * math.log(p * size / k) for k, p in parts if k)
            some = "all" if count == size else f"{count:,} of the"
            found.setdefault(tail, f"{some} {size:,} are patients {name}")
    return found[min(found)]
