"""What a user can choose about a fit, with the defaults and the permitted ranges."""

from dataclasses import dataclass, field, fields, replace
from numbers import Integral, Real
from typing import Any, NamedTuple

from semicomp_core.errors import InputError

MODELS = {"bnp": "BNP", "naive": "Naive", "adaptive": "Adaptive"}
# The fields of `Prior` that each model has no use for.
UNUSED_PRIOR = {
    "bnp": (),
    "naive": ("components", "alpha_shape", "alpha_rate", "nugget", "amplitude", "length_scale"),
    "adaptive": ("components", "nugget"),
}
DEFAULT_RHOS = (0.2, 0.5, 0.8)

MOST_TOTAL_ITERATIONS = 2_000_000
FEWEST_DRAWS_A_CHAIN = 10
MOST_DRAWS = 20_000


class Range(NamedTuple):
    """How to present one number, and the values that it may take."""

    label: str
    lowest: float
    highest: float
    help: str


def _ranged(default: float | None, label: str, lowest: float, highest: float, help: str) -> Any:
    return field(default=default, metadata={"range": Range(label, lowest, highest, help)})


@dataclass(frozen=True, kw_only=True)
class Prior:
    """Hyperparameters of Appendix A1 and equation 7. The defaults are the paper's.

    The Naive model uses `covariance_df`, `covariance_scale` and `coefficient_variance` only.
    The adaptive model uses all but `components` and `nugget`, as docs/adaptive.md says.
    """

    components: int = _ranged(
        10, "Components K", 2, 30, "The most normal components that the mixture can use."
    )
    alpha_shape: float = _ranged(
        1.0, "Shape of α's prior", 0.1, 10, "A larger shape favours more components."
    )
    alpha_rate: float = _ranged(
        1.0, "Rate of α's prior", 0.1, 10, "A larger rate favours fewer components."
    )
    covariance_df: float = _ranged(
        4.0, "Degrees of freedom λ₀", 3.5, 50, "Σ has prior mean Ψ / (λ₀ − 3), held more firmly "
        "as λ₀ grows.",
    )  # fmt: skip
    covariance_scale: float = _ranged(
        1.0, "Scale of Ψ", 0.05, 20, "Ψ is this many times the covariance of the observed log "
        "times. A larger scale favours wider components.",
    )  # fmt: skip
    coefficient_variance: float = _ranged(
        10.0, "Coefficient variance", 0.1, 100, "How far a component's regression may stray from "
        "the prior mean.",
    )  # fmt: skip
    nugget: float = _ranged(
        0.1, "Nugget ε", 0.01, 1, "Noise in log time that belongs to each patient."
    )
    amplitude: float = _ranged(
        1.0, "Kernel amplitude", 0.05, 3, "How far covariates' effects may bend from a straight "
        "line, in log time.",
    )  # fmt: skip
    length_scale: float = _ranged(
        1.0, "Kernel length scale", 0.2, 10, "How far apart, in standard deviations, patients "
        "still resemble each other.",
    )  # fmt: skip

    def __post_init__(self) -> None:
        _check_numbers(self)


@dataclass(frozen=True, kw_only=True)
class Settings:
    """Everything besides the trial that decides a fit. Equal settings give equal results.

    Attributes:
        model: "bnp" (the paper's DDP-GP), "naive" (one bivariate normal regression) or
            "adaptive" (a sparse mixture with learnt tails and curvature).
        chains: Independent chains for each arm.
        iterations: Iterations a chain, burn-in included.
        burn_in: Iterations discarded first. None: a fifth of `iterations`.
        thin: Keep one iteration in this many. None: keep about 300 draws a chain.
        seed: Seed of all random numbers.
        prior: The hyperparameters.
    """

    model: str = "bnp"
    chains: int = _ranged(4, "Chains", 1, 16, "Independent runs, compared to judge convergence.")
    iterations: int = _ranged(
        4000, "Iterations", 20, 1_000_000, "Length of each chain, burn-in included."
    )
    burn_in: int | None = _ranged(
        None, "Burn-in", 0, 1_000_000, "Iterations discarded at the start of each chain."
    )
    thin: int | None = _ranged(None, "Thinning", 1, 10_000, "Keep one iteration in this many.")
    seed: int = _ranged(1, "Seed", 0, 2**32 - 1, "The same seed gives the same answer.")
    prior: Prior = field(default_factory=Prior)

    def __post_init__(self) -> None:
        if self.model not in MODELS:
            raise InputError(f"The model must be one of {', '.join(MODELS)}, not {self.model}.")
        if not isinstance(self.prior, Prior):
            raise InputError("The prior must be given as a Prior.")
        _check_numbers(self)
        if self.discarded >= self.iterations:
            raise InputError(
                f"A burn-in of {self.discarded:,} leaves none of the {self.iterations:,} "
                "iterations, which include it. Raise the iterations or lower the burn-in."
            )
        if self.chains * self.iterations > MOST_TOTAL_ITERATIONS:
            raise InputError(
                f"Iterations × chains is {self.chains * self.iterations:,}, over the limit of "
                f"{MOST_TOTAL_ITERATIONS:,}."
            )
        if self.draws_a_chain < FEWEST_DRAWS_A_CHAIN:
            raise InputError(
                f"These settings keep {self.draws_a_chain} draws a chain, and at least "
                f"{FEWEST_DRAWS_A_CHAIN} are needed. Raise the iterations or thin less."
            )
        if self.chains * self.draws_a_chain > MOST_DRAWS:
            raise InputError(
                f"These settings keep {self.chains * self.draws_a_chain:,} draws, over the limit "
                f"of {MOST_DRAWS:,}. Thin more."
            )

    @property
    def discarded(self) -> int:
        """The burn-in in force."""
        return self.iterations // 5 if self.burn_in is None else self.burn_in

    @property
    def stride(self) -> int:
        """The thinning in force."""
        return self.thin or max(1, (self.iterations - self.discarded) // 300)

    def spelt_out(self) -> "Settings":
        """The same run, with the burn-in and thinning in force stated."""
        return replace(self, burn_in=self.discarded, thin=self.stride)

    @property
    def draws_a_chain(self) -> int:
        return (self.iterations - self.discarded) // self.stride


def prior_variants(settings: Settings) -> dict[str, Settings]:
    """A few other priors, each moving one thing far enough to show whether it matters."""
    prior = settings.prior
    factors = {
        "Tighter coefficients": ("coefficient_variance", 0.1),
        "Narrower components": ("covariance_scale", 0.25),
    }
    if settings.model != "naive":
        factors |= {"More components": ("alpha_shape", 4), "Straighter effects": ("amplitude", 0.3)}
    variants = {}
    for label, (name, factor) in factors.items():
        limits = ranges(Prior)[name]
        value: Any = min(max(getattr(prior, name) * factor, limits.lowest), limits.highest)
        if value != getattr(prior, name):
            changed = replace(settings, prior=replace(prior, **{name: value}))
            variants[f"{label} ({limits.label} {value:g})"] = changed
    return variants


def ranges(kind: type[Prior] | type[Settings]) -> dict[str, Range]:
    """The numeric fields of `Prior` or `Settings`, by name."""
    return {item.name: item.metadata["range"] for item in fields(kind) if item.metadata}


def _check_numbers(choices: Prior | Settings) -> None:
    for item in fields(choices):
        value = getattr(choices, item.name)
        if not item.metadata or (value is None and item.default is None):
            continue
        limits = item.metadata["range"]
        whole = item.type is not float
        if (
            not isinstance(value, Integral if whole else Real)
            or not limits.lowest <= value <= limits.highest
        ):
            raise InputError(
                f"{limits.label} must be a {'whole ' * whole}number from {limits.lowest:,} to "
                f"{limits.highest:,}, not {value}."
            )
        object.__setattr__(choices, item.name, int(float(value)) if whole else float(value))
