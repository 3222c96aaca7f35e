"""Which model predicts a trial's patients best, and whether its lead is more than noise."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from semicomp_core.arrays import Floats
from semicomp_core.estimands.curves import Curves

# A lead must pass both. Where models predict nearly alike, the standard error is too small.
STANDARD_ERRORS, LEAST_LEAD = 2, 4


def joint_ordinates(curves: Curves) -> list[Floats]:
    """Each arm's terms of joint LPML, with the patients in one order whatever the model.

    Every model sorts them by profile and times, but within the blocks of its own process.
    """
    design, blocks = curves.posterior.design, curves.posterior.basis.blocks
    block_of = np.empty(len(design.profiles), np.int64)
    for index, (profiles, _) in enumerate(blocks):
        block_of[profiles] = index
    arms = []
    for profiles, ordinates in zip(design.profile_of, curves.log_ordinates, strict=True):
        as_sorted = profiles[np.lexsort((profiles, block_of[profiles]))]
        arms.append(ordinates[0, np.argsort(as_sorted, kind="stable")])
    return arms


def rank_models(ordinates: Mapping[str, Sequence[Floats]]) -> pd.DataFrame:
    """Best first. The standard error is that of a sum of paired differences over patients.

    Returns:
        Columns model, lpml (of both arms), behind (the best), standard_error, beyond_noise.
    """
    totals = {model: sum(arm.sum() for arm in arms) for model, arms in ordinates.items()}
    ranked, rows = sorted(totals, key=lambda model: -totals[model]), []
    for model in ranked:
        pairs = zip(ordinates[ranked[0]], ordinates[model], strict=True)
        error = np.sqrt(sum(len(own) * np.var(best - own, ddof=1) for best, own in pairs))
        behind = totals[ranked[0]] - totals[model]
        clear = behind > max(STANDARD_ERRORS * error, LEAST_LEAD)
        rows.append((model, totals[model], behind, error, clear))
    columns = ["model", "lpml", "behind", "standard_error", "beyond_noise"]
    return pd.DataFrame(rows, columns=columns)
