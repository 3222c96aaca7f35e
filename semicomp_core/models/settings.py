"""What a user can choose about a fit: the model, its prior and the run."""

from dataclasses import dataclass, field, replace

from semicomp_core.errors import InputError
from semicomp_core.models.prior import Prior, check_numbers, ranged
from semicomp_core.models.registry import BEST, on_offer

MOST_TOTAL_ITERATIONS = 2_000_000
FEWEST_DRAWS_A_CHAIN = 10
MOST_DRAWS = 20_000
_PATIENCE = 4


@dataclass(frozen=True, kw_only=True)
class Settings:
    """Everything besides the trial that decides a fit. Equal settings give equal results.

    Attributes:
        model: "best" chooses between "bnp" (the paper's DDP-GP) and "adaptive" (a sparse mixture
            with learnt tails and curvature) for the trial in hand, and runs until converged.
            Either may be named instead, as may "naive" (one bivariate normal regression).
        chains: Independent chains for each arm.
        iterations: Iterations a chain, burn-in included. A run until converged starts with these.
        burn_in: Iterations discarded first. None: a fifth of `iterations`.
        thin: Keep one iteration in this many. None: keep about 300 draws a chain.
        seed: Seed of all random numbers.
        prior: The hyperparameters.
        until_converged: Double a named model's run, with its burn-in and thinning, until it has
            converged.
        most_iterations: The length of a chain at which that gives up.
    """

    model: str = BEST.name
    chains: int = ranged(4, "Chains", 1, 16, "Independent runs, compared to judge convergence.")
    iterations: int = ranged(
        4000, "Iterations", 20, 1_000_000, "Length of each chain, burn-in included."
    )
    burn_in: int | None = ranged(
        None, "Burn-in", 0, 1_000_000, "Iterations discarded at the start of each chain."
    )
    thin: int | None = ranged(None, "Thinning", 1, 100_000, "Keep one iteration in this many.")
    seed: int = ranged(1, "Seed", 0, 2**32 - 1, "The same seed gives the same answer.")
    prior: Prior = field(default_factory=Prior)
    until_converged: bool = False
    most_iterations: int = ranged(
        128_000, "Budget", 20, 1_000_000, "The longest chain when running until converged."
    )

    def __post_init__(self) -> None:
        if self.model not in on_offer():
            raise InputError(f"The model must be one of {', '.join(on_offer())}, not {self.model}.")
        if not isinstance(self.until_converged, bool):
            raise InputError(f"until_converged must be True or False, not {self.until_converged}.")
        if not isinstance(self.prior, Prior):
            raise InputError("The prior must be given as a Prior.")
        check_numbers(self)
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

    @property
    def open_ended(self) -> bool:
        """Whether the diagnostics decide the length of the run."""
        return self.until_converged or self.model == BEST.name

    def spelt_out(self) -> "Settings":
        """The same run, with the burn-in and thinning in force stated."""
        return replace(self, burn_in=self.discarded, thin=self.stride)

    @property
    def draws_a_chain(self) -> int:
        return (self.iterations - self.discarded) // self.stride


def for_model(settings: Settings, model: str) -> Settings:
    """What `model` ignores goes to its default, so that moving it never calls for a new fit."""
    used = {name: getattr(settings.prior, name) for name in on_offer()[model].controls}
    return replace(settings, model=model, prior=Prior(**used))


def short_budget(settings: Settings) -> int:
    """A few times the first run's length, for a model that may suit the trial badly."""
    return min(settings.most_iterations, _PATIENCE * settings.iterations)
