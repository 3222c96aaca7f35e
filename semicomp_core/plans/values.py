"""Checks of the values that options take, whether they come from flags or from a plan's file."""

import json
from collections.abc import Callable
from dataclasses import Field
from typing import Any

from semicomp_core.assumptions.beliefs import Expert, RhoPrior
from semicomp_core.errors import InputError
from semicomp_core.estimands.grids import check_times
from semicomp_core.models.prior import checked_number
from semicomp_core.models.registry import on_offer
from semicomp_core.reading.messages import listed, quoted


def text(value: object) -> str:
    if not isinstance(value, str) or not value or "\0" in value:
        raise InputError("It takes text in quotes.")
    return value


def path(value: object) -> str:
    if set(text(value)) & set("\b\t\n\f\r"):
        meant = json.dumps(value, ensure_ascii=False).replace("\\\\", "/").replace("\\", "/")
        raise InputError(
            "In double quotes a backslash starts a special character, such as a tab. Write the "
            f"path with forward slashes: {meant}"
        )
    return text(value)


def switch(value: object) -> bool:
    if not isinstance(value, bool):
        raise InputError("It takes true or false, with no quotes.")
    return value


def several(value: object) -> tuple[Any, ...]:
    return tuple(value) if isinstance(value, list | tuple) else (value,)


def numbers(check: Callable[[Any], object], value: object) -> tuple[float, ...]:
    if not all(type(item) in (int, float) for item in several(value)):
        raise InputError("It takes numbers with no quotes, such as 0.5 or [0.2, 0.8].")
    try:
        found = tuple(map(float, several(value)))
    except OverflowError:
        raise InputError("A number is too large.") from None
    check(found)
    return found


def setting(field: Field[Any], value: object) -> float:
    if isinstance(value, str):
        raise InputError(f"It takes a number with no quotes, such as {field.default or 100}.")
    return checked_number(field, value)


def count(value: object) -> int:
    if not isinstance(value, int):
        raise InputError("It takes a whole number with no quotes, such as 2.")
    if value < 1:
        raise InputError("It must be at least 1.")
    return value


def time(value: object) -> float:
    times = numbers(check_times, value)
    if len(times) != 1 or not times[0]:
        raise InputError("It takes one time, greater than zero.")
    return times[0]


def optional_time(value: object) -> tuple[float, ...]:
    return () if value is True or value == [] else (time(value),)


def model(value: object) -> str:
    if text(value) not in on_offer():
        raise InputError(
            f"It must be {listed([*on_offer()], last='or')}, not {quoted(str(value))}."
        )
    return str(value)


def repeated(value: object) -> list[tuple[Any, ...]]:
    """A flag that may be repeated is a list of lists, or one plain list."""
    items = several(value)
    groups = items if all(isinstance(item, list | tuple) for item in items) else (items,)
    if any(type(word) not in (str, int, float) for words in groups for word in words):
        raise InputError("It takes a list of its values, or a list of such lists.")
    return list(map(tuple, groups))


def words(value: object) -> tuple[tuple[str, ...], ...]:
    return tuple(tuple(map(str, group)) for group in repeated(value))


def rho_prior(value: object) -> tuple[Any, ...]:
    """One range, or the several of a pool."""
    ranges = tuple(numbers(len, group) for group in repeated(value))
    prior_from(ranges)
    return ranges[0] if len(ranges) == 1 else ranges


def prior_from(value: tuple[Any, ...]) -> RhoPrior:
    ranges = repeated(value)
    if any(len(ends) not in (2, 4) for ends in ranges):
        raise InputError("It takes LOWER and UPPER, and for a scaled beta A and B as well.")
    priors = [RhoPrior.beta(*ends) if ends[2:] else RhoPrior.uniform(*ends) for ends in ranges]
    return RhoPrior(tuple(prior.parts[0] for prior in priors))


def experts(value: object) -> tuple[Expert, ...]:
    groups = repeated(value)
    if any(len(group) not in (3, 4) for group in groups):
        raise InputError("It takes a name, the two ends of a range, and perhaps a reason.")
    return tuple(
        Expert(str(name), as_number(lower), as_number(upper), "".join(map(str, reason)))
        for name, lower, upper, *reason in groups
    )


def named_ranges(value: object) -> dict[str, tuple[float, float]]:
    groups = repeated(value)
    if any(len(group) != 3 for group in groups):
        raise InputError("It takes a name and the two ends of a range.")
    return {str(name): (as_number(lower), as_number(upper)) for name, lower, upper in groups}


def as_number(word: str | float) -> float:
    try:
        return float(word)
    except (ValueError, OverflowError):
        raise InputError(f"It needs a number, not {word}.") from None
