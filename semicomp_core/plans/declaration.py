"""What an analysis keeps of the plan that it came from, to tell later if it still follows it."""

import hashlib
import json
from collections.abc import Sequence
from dataclasses import dataclass

from semicomp_core.estimands.assumptions import Assumptions
from semicomp_core.estimands.beliefs import RhoPrior
from semicomp_core.models.registry import BEST
from semicomp_core.models.settings import Settings
from semicomp_core.plans.keys import fitting_keys
from semicomp_core.plans.variant import Variant
from semicomp_core.trial import Trial

SUBGROUPS = "subgroups"
PARTS = ("data", "settings", "assumptions", "variants", "strata", SUBGROUPS)


@dataclass(frozen=True)
class Declaration:
    """`digest` is the SHA-256 of the plan's file, and `parts` has one for each of `PARTS`."""

    digest: str
    times: tuple[float, ...]
    results_seen: bool
    parts: tuple[str, ...]


def parts_of(
    trial: Trial, settings: Settings, assumptions: Assumptions, variants: Sequence[Variant]
) -> tuple[str, ...]:
    """These are stored, so what goes into each must never change."""
    run, rho = fitting_keys(settings), assumptions.rho
    if settings.model == BEST.name:
        run.pop("until_converged", None)
    ranges = rho.parts if isinstance(rho, RhoPrior) else [[rho]]
    pairs = [assumptions.kappa, assumptions.delta]
    parts = (
        [trial.digest, [[one.text, one.dropout] for one in trial.reasons]],
        run,
        [[value + 0.0 for value in part] for part in (*ranges, *pairs)],
        [[one.name, one.changes] for one in variants],
        sorted(one.name for one in trial.strata),
        sorted(one.name for one in trial.subgroups),
    )
    texts = (json.dumps(part, sort_keys=True).encode() for part in parts)
    return tuple(hashlib.sha256(text).hexdigest()[:16] for text in texts)
