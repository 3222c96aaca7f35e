"""A variant: one named departure from the primary analysis."""

import json
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import reduce
from typing import Any

from semicomp_core.assumptions.registry import PAPER, Assumptions, departures_in
from semicomp_core.errors import InputError
from semicomp_core.models.prior import Prior, ranges
from semicomp_core.models.registry import MODELS, PAPER_MODEL, RIVAL_MODEL
from semicomp_core.models.settings import Settings, short_budget
from semicomp_core.number_formats import exact
from semicomp_core.plans.options import ASSUMING, READING, Keys, checked_key, key_name, prior_in
from semicomp_core.reading.messages import quoted

MOST_VARIANTS, MOST_NAME_LENGTH = 50, 200
PRIMARY = "Primary analysis"
# A field of the prior, and what to multiply it by: far enough to show whether it matters.
_OTHER_PRIORS = {
    "coefficient_variance": 0.1,
    "covariance_scale": 0.25,
    "alpha_shape": 4,
    "amplitude": 0.3,
}


@dataclass(frozen=True)
class Variant:
    """`changes` are the keys that differ. False withdraws the primary's value."""

    name: str
    changes: dict[str, Any] = field(hash=False)

    def __post_init__(self) -> None:
        if not (isinstance(self.name, str) and 0 < len(self.name.strip()) <= MOST_NAME_LENGTH):
            raise InputError(f"A variant needs a name of 1 to {MOST_NAME_LENGTH} characters.")
        if not self.changes:
            raise InputError(f"{quoted(self.name)} does not differ from the primary analysis.")
        pairs = (checked_key(key_name(k), v, in_variant=True) for k, v in self.changes.items())
        object.__setattr__(self, "name", " ".join(self.name.split()))
        object.__setattr__(self, "changes", dict(pairs))
        PAPER.adding(departures_in(self.changes))

    @property
    def key(self) -> str:
        """What its fit is filed under. Empty if it is the primary's fit under other assumptions."""
        own = {key: value for key, value in self.changes.items() if key not in ASSUMING}
        return json.dumps(own, sort_keys=True) if own else ""

    @property
    def reading(self) -> dict[str, Any]:
        """The changes to how the file is read."""
        return {key: value for key, value in self.changes.items() if key in READING}

    def assuming(self, primary: Assumptions) -> Assumptions:
        withdrawn = any(self.changes.get(key) is False for key in ("rho", "rho_prior"))
        prior = prior_in(self.changes.get("rho_prior"), self.changes.get("rho"))
        own = replace(primary, rho=prior or (PAPER if withdrawn else primary).rho)
        return reduce(Assumptions.changing, departures_in(self.changes), own)


def changes_in_words(changes: Keys) -> str:
    """With a plan's keys, which a statistician can look up."""

    def text(value: object) -> str:
        if isinstance(value, tuple):
            return ", ".join(map(text, value)) or "none"
        if isinstance(value, bool):
            return "yes" if value else "not given"
        return exact(value) if isinstance(value, float) else str(value)

    return "; ".join(f"{key_name(key)}: {text(value)}" for key, value in changes.items())


def checked_variants(variants: Iterable[Variant]) -> tuple[Variant, ...]:
    checked, names = tuple(variants), {PRIMARY.casefold()}
    if len(checked) > MOST_VARIANTS:
        raise InputError(f"An analysis has at most {MOST_VARIANTS} variants.")
    for variant in checked:
        if variant.name.casefold() in names:
            raise InputError(f"There is a row called {quoted(variant.name)} already.")
        names.add(variant.name.casefold())
    return checked


def model_variants(settings: Settings) -> dict[str, Variant]:
    """Each other model, by its name."""
    limit = {"most_iterations": short_budget(settings)} if settings.open_ended else {}
    return {
        name: Variant(f"The {model.label} model", {"model": name} | limit)
        for name, model in MODELS.items()
        if name != settings.model
    }


def usual_variants(settings: Settings, has_covariates: bool) -> list[Variant]:
    """The other flexible model, and a few priors that each move one thing."""
    models = model_variants(settings)
    variants = [models[name] for name in (PAPER_MODEL, RIVAL_MODEL) if name in models]
    for name, factor in _OTHER_PRIORS.items():
        limits, now = ranges(Prior)[name], getattr(settings.prior, name)
        value = float(f"{min(max(now * factor, limits.lowest), limits.highest):.4g}")
        idle = name == "amplitude" and not has_covariates
        if name in MODELS[settings.model].controls and value != now and not idle:
            variants.append(Variant(f"Another prior: {limits.label} {value:g}", {name: value}))
    return variants
