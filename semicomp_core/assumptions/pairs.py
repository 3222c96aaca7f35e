"""A correlation as experts are asked about it: a number of pairs of patients in 100."""

import math
from numbers import Real

import numpy as np
import scipy

from semicomp_core.arrays import Floats
from semicomp_core.errors import InputError
from semicomp_core.estimands.grids import MOST_KAPPA


def concordance(rho: float) -> float:
    """Of two patients alike, the chance that the same one lives longer under both arms."""
    check_range(rho, rho)
    return 0.5 + math.asin(rho) / math.pi


def rho_from_concordance(share: float) -> float:
    """The inverse of `concordance`."""
    if not 0 <= share <= 1:
        raise InputError(f"A share of pairs runs from 0 to 1, not {share}.")
    return math.sin(math.pi * (share - 0.5))


def in_pairs(correlation: float) -> int:
    return round(100 * concordance(correlation))


def rho_of_pairs(pairs: int) -> float:
    """To four decimals, which is enough to tell 99 pairs from 100."""
    return round(rho_from_concordance(pairs / 100), 4) + 0.0


def kappa_of_pairs(pairs: int) -> float:
    return min(max(rho_of_pairs(pairs), -MOST_KAPPA), MOST_KAPPA)


def pairs_in_words(lower: float, upper: float) -> str:
    """A range of ρ or κ, such as "60 to 80 pairs"."""
    first, last = in_pairs(lower), in_pairs(upper)
    return f"{first} pairs" if first == last else f"{first} to {last} pairs"


def paired_survival(rho: float, pairs: int = 200) -> Floats:
    """Simulated patients' places, 0 to 1, among like patients' survival under each arm.

    The shape is (pairs, 2). They are the same patients at every ρ, so a scatter moves smoothly.
    """
    check_range(rho, rho)
    first, noise = np.random.default_rng(0).standard_normal((2, pairs))
    # So few patients would otherwise show a chance slope, even at ρ = 0.
    first = (first - first.mean()) / first.std()
    noise -= noise.mean() + first * (first @ noise) / pairs
    noise /= noise.std()
    return scipy.special.ndtr(np.column_stack([first, rho * first + math.sqrt(1 - rho**2) * noise]))


def check_range(lower: object, upper: object) -> None:
    if not (isinstance(lower, Real) and isinstance(upper, Real)):
        raise InputError("A range of ρ (rho) is two numbers.")
    if not -1 <= float(lower) <= float(upper) <= 1:
        raise InputError(
            f"A range of ρ (rho) runs upwards within −1 to 1, not from {lower} to {upper}."
        )
