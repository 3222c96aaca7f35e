"""Whether some of the patients are nearly all of one arm or one outcome, beyond chance."""

import math

import pandas as pd


def one_sided(
    patients: pd.DataFrame, chosen: pd.Series, share: float, chance: float, by_arm: bool = True
) -> str | None:
    """Such as "all 25 are patients of arm A who progressed", if at least this `share` of them are.

    `patients` has the columns that `rules.apply_rules` gives, with ties read as deaths.
    """
    everybody = pd.Series(True, index=patients.index)
    arms = {f" of arm {a}": patients["arm"] == a for a in patients["arm"].dropna().unique()}
    outcomes = {"": everybody}
    for flag, not_had in ("progressed", "did not progress"), ("died", "survived"):
        # A cell that cannot be read may well record the event.
        doubt = " or may have" if patients.loc[chosen, flag].isna().any() else ""
        outcomes |= {
            f" who {flag}{doubt}": patients[flag] != 0,
            f" who {not_had}": patients[flag] == 0,
        }
    size = int(chosen.sum())
    found: dict[float, str] = {}
    for arm, in_arm in ({"": everybody} | (arms if by_arm else {})).items():
        for outcome, has_outcome in outcomes.items():
            count, usual = int((chosen & in_arm & has_outcome).sum()), (in_arm & has_outcome).mean()
            if count >= share * size > 0 and count > usual * size:
                # Chernoff's bound on the tail of a binomial count, as a logarithm.
                parts = (count, usual), (size - count, 1 - usual)
                tail = sum(k * math.log(p * size / k) for k, p in parts if k)
                some = "all" if count == size else f"{count:,} of the"
                found.setdefault(tail, f"{some} {size:,} are patients{arm}{outcome}")
    return found[min(found)] if found and min(found) < math.log(chance) else None
