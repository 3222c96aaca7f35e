"""Numbers as a reader sees them."""

import math
from collections.abc import Callable
from typing import Literal

import numpy as np

Form = Callable[[float], str]
Side = Literal["below", "above"]


def side_of(lower: float, upper: float, no_effect: float = 1) -> Side | None:
    """That of no effect on which a whole interval lies, if it does."""
    if upper < no_effect:
        return "below"
    return "above" if lower > no_effect else None


def percent(share: float) -> str:
    return f"{share:.1%}"


def points(difference: float) -> str:
    """A difference of two shares, in percentage points."""
    return f"{100 * difference:+.1f}".replace("-", "−")


def points_in_full(difference: float) -> str:
    return f"{points(difference)} points"


def ratio(value: float) -> str:
    """Two decimals, or two digits where those would show nothing."""
    if math.isinf(value):
        return "infinity"
    if value < 0.1:
        return np.format_float_positional(value, precision=2, fractional=False, trim="-")
    return f"{value:,.2f}" if value < 100 else f"{value:,.0f}"


def duration(value: float) -> str:
    """Three digits, or whole units where there are more."""
    return f"{value:,.0f}" if abs(value) >= 99.95 else f"{value:#.3g}"


def change(difference: float) -> str:
    """A difference of two durations."""
    return ("−" if difference < 0 else "+") + duration(abs(difference))


def chance(probability: float) -> str:
    """Whole percentages that never round to a certainty."""
    if not 0.01 <= probability <= 0.99:
        return "< 1%" if probability < 0.01 else "> 99%"
    return f"{probability:.0%}"


def number(form: Form, value: float) -> str:
    return "–" if math.isnan(value) else form(value)


def interval(form: Form, lower: float, upper: float) -> str:
    return "–" if math.isnan(lower + upper) else f"{form(lower)} to {form(upper)}"


def with_interval(form: Form, value: float, lower: float, upper: float) -> str:
    if math.isnan(value + lower + upper):
        return number(form, value)
    return f"{form(value)} ({interval(form, lower, upper)})"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}" if count else f"no {noun}s"


def exact(value: float) -> str:
    """A value that somebody chose, as they would write it."""
    return f"{value + 0.0:g}".replace("-", "−").replace("inf", "∞")


def value_range(symbol: str, lower: float, upper: float) -> str:
    """Such as "ρ from 0.2 to 0.8", or "ρ = 0.5"."""
    first, last = (exact(round(end, 2)) for end in (lower, upper))
    return f"{symbol} = {first}" if first == last else f"{symbol} from {first} to {last}"


def capitalized(words: str) -> str:
    """The rest stays as it is, since it may hold a user's names."""
    return words[:1].upper() + words[1:]


def continuing(sentence: str) -> str:
    """One of our own, as it goes on after a colon."""
    return sentence[:1].lower() + sentence[1:]
