"""The hyperparameters, with their defaults and permitted ranges."""

from dataclasses import Field, dataclass, field, fields
from numbers import Integral, Real
from typing import Any, NamedTuple

from semicomp_core.errors import InputError


class Range(NamedTuple):
    """How to present one number, and the values that it may take."""

    label: str
    lowest: float
    highest: float
    help: str


def ranged(default: float | None, label: str, lowest: float, highest: float, help: str) -> Any:
    return field(default=default, metadata={"range": Range(label, lowest, highest, help)})


@dataclass(frozen=True, kw_only=True)
class Prior:
    """Hyperparameters of Appendix A1 and equation 7. The defaults are the paper's.

    The Naive model uses `covariance_df`, `covariance_scale` and `coefficient_variance` only.
    The adaptive model uses all but `components` and `nugget`, as docs/evidence/adaptive.md says.
    A fit warns of any that was moved and that its model does not use.

    Attributes:
        components: K, the most components of the mixture.
        alpha_shape, alpha_rate: The gamma prior of the Dirichlet process's mass α.
        covariance_df, covariance_scale: λ₀ and a multiplier of Ψ, in the prior of Σ.
        coefficient_variance: The prior variance of each regression coefficient.
        nugget, amplitude, length_scale: ε and the two scales of the Gaussian process.
    """

    components: int = ranged(
        10, "Components K", 2, 30, "The most normal components that the mixture can use."
    )
    alpha_shape: float = ranged(
        1.0, "Shape of α's prior", 0.1, 10, "A larger shape favours more components."
    )
    alpha_rate: float = ranged(
        1.0, "Rate of α's prior", 0.1, 10, "A larger rate favours fewer components."
    )
    covariance_df: float = ranged(
        4.0, "Degrees of freedom λ₀", 3.5, 50, "Σ has prior mean Ψ / (λ₀ − 3), held more firmly "
        "as λ₀ grows.",
    )  # fmt: skip
    covariance_scale: float = ranged(
        1.0, "Scale of Ψ", 0.05, 20, "Ψ is this many times the covariance of the observed log "
        "times. A larger scale favours wider components.",
    )  # fmt: skip
    coefficient_variance: float = ranged(
        10.0, "Coefficient variance", 0.1, 100, "How far a component's regression may stray from "
        "the prior mean.",
    )  # fmt: skip
    nugget: float = ranged(
        0.1, "Nugget ε", 0.01, 1, "Noise in log time that belongs to each patient."
    )
    amplitude: float = ranged(
        1.0, "Kernel amplitude", 0.05, 3, "How far covariates' effects may bend from a straight "
        "line, in log time.",
    )  # fmt: skip
    length_scale: float = ranged(
        1.0, "Kernel length scale", 0.2, 10, "How far apart, in standard deviations, patients "
        "still resemble each other.",
    )  # fmt: skip

    def __post_init__(self) -> None:
        check_numbers(self)


def moved(prior: Prior) -> list[str]:
    """The hyperparameters that are not at their defaults."""
    return [item.name for item in fields(prior) if getattr(prior, item.name) != item.default]


def ranges(kind: type[Any]) -> dict[str, Range]:
    """The numeric fields of `Prior` or `Settings`, by name."""
    return {item.name: item.metadata["range"] for item in fields(kind) if item.metadata}


def check_numbers(choices: Any) -> None:
    """Refuse a field of `Prior` or `Settings` that is out of its range, and settle its type."""
    for item in fields(choices):
        value = getattr(choices, item.name)
        if item.metadata and not (value is None and item.default is None):
            object.__setattr__(choices, item.name, checked_number(item, value))


def checked_number(item: Field[Any], value: object) -> float:
    limits, whole = item.metadata["range"], item.type is not float
    if not (
        isinstance(value, Integral if whole else Real) and limits.lowest <= value <= limits.highest
    ):
        raise InputError(
            f"{limits.label} must be a {'whole ' if whole else ''}number from {limits.lowest:,} "
            f"to {limits.highest:,}, not {value}."
        )
    return int(float(value)) if whole else float(value)
