"""What an analysis keeps of the plan that it came from, to tell later if it still follows it."""

import hashlib
import json
from collections.abc import Sequence
from dataclasses import dataclass

from semicomp_core.assumptions.beliefs import RhoPrior
from semicomp_core.assumptions.registry import Assumptions
from semicomp_core.models.registry import BEST, PAPER_MODEL
from semicomp_core.models.settings import Settings
from semicomp_core.plans.options import fitting_keys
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
    elif settings.model == PAPER_MODEL:
        del run["model"]
    ranges = rho.parts if isinstance(rho, RhoPrior) else [[rho]]
    pairs = assumptions.pairs().values()
    return (
        _digest([trial.digest, [[one.text, one.dropout] for one in trial.reasons]]),
        _digest(run),
        _digest([[value + 0.0 for value in part] for part in (*ranges, *pairs)]),
        digest_of_variants(variants),
        _digest(sorted(one.name for one in trial.strata)),
        _digest(sorted(one.name for one in trial.subgroups)),
    )


def digest_of_variants(variants: Sequence[Variant]) -> str:
    return _digest([[one.name, one.changes] for one in variants])


def _digest(part: object) -> str:
    return hashlib.sha256(json.dumps(part, sort_keys=True).encode()).hexdigest()[:16]
