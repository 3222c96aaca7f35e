"""The keys of a plan, which are the flags of `analyze`, and the settings that they stand for.

In the code a key has underscores, as a flag's destination has. In a plan it has hyphens.
"""

import difflib
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import fields, replace
from functools import partial
from typing import Any

from semicomp_core.errors import InputError
from semicomp_core.estimands.beliefs import RhoPrior
from semicomp_core.estimands.grids import check_delta, check_kappa, check_rhos, check_times
from semicomp_core.models.prior import Prior, checked_number, ranges
from semicomp_core.models.registry import on_offer
from semicomp_core.models.settings import Settings, for_model
from semicomp_core.reading import mapping
from semicomp_core.reading.messages import listed, quoted

Keys = Mapping[str, Any]

FILES = ("file", "adsl", "assessments")
READING = (*FILES, "mapping", *(one for one in mapping.CHOICES if one not in mapping.GROUP_CHOICES))
FITTING = ("model", "until_converged", *ranges(Settings), *ranges(Prior))
ASSUMING = ("rho_prior", "rho", "kappa", "delta")
VARYING = (*READING, *FITTING, *ASSUMING)
SWITCHES = ("pfs", "until_converged", "json", "all")


def key_name(key: str) -> str:
    return key.replace("_", "-")


def checked_key(written: str, value: object, *, in_variant: bool) -> tuple[str, Any]:
    """In a variant, false withdraws what the primary analysis has for that key."""
    known = {key_name(key): key for key in _CHECKS}
    if (key := known.get(written)) is None:
        close = difflib.get_close_matches(key_name(written).lstrip("-").lower(), known, n=1)
        hint = f"Did you mean {close[0]}?" if close else "A key is a flag of semicomp analyze."
        raise InputError(f"There is no key {quoted(written)}. {hint}")
    if in_variant and key not in VARYING:
        raise InputError(f"{written} holds for the whole plan, so it belongs under [primary].")
    if value is False and key != "file":
        return key, False
    if isinstance(value, bool) and key not in (*SWITCHES, "contrasts"):
        raise InputError(f"{written} takes a value, and not {str(value).lower()}.")
    try:
        return key, _CHECKS[key](value)
    except InputError as error:
        raise InputError(f"{written} is wrong. {error}") from None


def given(keys: Keys) -> dict[str, Any]:
    """Without those that are absent or withdrawn."""
    return {k: v for k, v in keys.items() if v is not None and (v is not False or k in SWITCHES)}


def files_in(tables: Iterable[Keys]) -> list[str]:
    """The paths of all that they read."""
    named = (table.get(key) for table in tables for key in (*FILES, "mapping"))
    return list(dict.fromkeys(filter(None, named)))


def settings_with(base: Settings, keys: Keys) -> Settings:
    own = {key: keys[key] for key in FITTING if keys.get(key) is not None}
    usual = vars(Settings()) | vars(Prior())
    own = {key: usual[key] if value is False else value for key, value in own.items()}
    prior = replace(base.prior, **{key: own.pop(key) for key in ranges(Prior) if key in own})
    return replace(automatic(base), prior=prior, **own)


def automatic(settings: Settings) -> Settings:
    """The same run, with the burn-in and the thinning left open if they would come out the same."""
    with suppress(InputError):
        if (left_open := replace(settings, burn_in=None, thin=None)).spelt_out() == settings:
            return left_open
    return settings


def fitting_keys(settings: Settings) -> dict[str, Any]:
    """The model, and those of its settings that differ from the defaults."""
    own = automatic(for_model(settings, settings.model).spelt_out())
    values, usual = (vars(one) | vars(one.prior) for one in (own, Settings()))
    return {key: values[key] for key in FITTING if key == "model" or values[key] != usual[key]}


def changes_from(base: Settings, settings: Settings) -> dict[str, Any]:
    """What a variant must say to have these settings. False withdraws a key."""
    own, other = fitting_keys(settings), fitting_keys(base)
    return {key: own.get(key, False) for key in FITTING if own.get(key) != other.get(key)}


def prior_in(keys: Keys) -> RhoPrior | None:
    """Failing a prior, values of ρ stand for the range that they span."""
    if numbers := keys.get("rho_prior"):
        if len(numbers) not in (2, 4):
            raise InputError("--rho-prior takes LOWER UPPER, or LOWER UPPER A B.")
        return RhoPrior.uniform(*numbers) if len(numbers) == 2 else RhoPrior.beta(*numbers)
    return RhoPrior.uniform(min(rhos), max(rhos)) if (rhos := keys.get("rho")) else None


def _text(value: object) -> str:
    if not isinstance(value, str) or not value or "\0" in value:
        raise InputError("It takes text in quotes.")
    return value


def _switch(value: object) -> bool:
    if not isinstance(value, bool):
        raise InputError("It takes true or false, with no quotes.")
    return value


def _several(value: object) -> tuple[Any, ...]:
    return tuple(value) if isinstance(value, list | tuple) else (value,)


def _numbers(check: Callable[[Any], object], value: object) -> tuple[float, ...]:
    if not all(type(item) in (int, float) for item in _several(value)):
        raise InputError("It takes numbers with no quotes, such as 0.5 or [0.2, 0.8].")
    try:
        numbers = tuple(map(float, _several(value)))
    except OverflowError:
        raise InputError("A number is too large.") from None
    check(numbers)
    return numbers


def _rho_prior(numbers: tuple[float, ...]) -> None:
    if len(numbers) not in (2, 4):
        raise InputError("It takes [LOWER, UPPER], or [LOWER, UPPER, A, B] for a scaled beta.")
    prior_in({"rho_prior": numbers})


def _time(value: object) -> float:
    times = _numbers(check_times, value)
    if len(times) != 1 or not times[0]:
        raise InputError("It takes one time, greater than zero.")
    return times[0]


def _groups(size: int | None, value: object) -> tuple[tuple[str, ...], ...]:
    """A flag that may be repeated is a list of lists."""
    items = _several(value)
    groups = items if all(isinstance(item, list | tuple) for item in items) else (items,)
    for words in groups:
        if len(words) != (size or len(words)) or {type(w) for w in words} - {str, int, float}:
            raise InputError(f"It takes a list of {size or 'its'} values, or a list of such lists.")
    return tuple(tuple(map(str, words)) for words in groups)


def _model(value: object) -> str:
    if _text(value) not in on_offer():
        raise InputError(
            f"It must be {listed([*on_offer()], last='or')}, not {quoted(str(value))}."
        )
    return str(value)


def _choice(name: str, value: object) -> object:
    return getattr(mapping.Mapping().with_choices(**{name: value}), name)


def _workers(value: object) -> int:
    if not isinstance(value, int) or value < 1:
        raise InputError("It takes a whole number, from 1 up.")
    return value


_CHECKS: dict[str, Callable[[object], Any]] = {
    **dict.fromkeys((*FILES, "mapping", "title", "record", "save", "save_mapping"), _text),
    **{name: partial(_choice, name) for name in mapping.CHOICES},
    **{
        item.name: partial(checked_number, item)
        for item in (*fields(Settings), *fields(Prior))
        if item.metadata
    },
    **dict.fromkeys(SWITCHES, _switch),
    "model": _model,
    "workers": _workers,
    "times": partial(_numbers, check_times),
    "planned_time": _time,
    "rho": partial(_numbers, check_rhos),
    "rho_prior": partial(_numbers, _rho_prior),
    "kappa": partial(_numbers, check_kappa),
    "delta": partial(_numbers, check_delta),
    "contrasts": lambda value: () if value is True or value == [] else (_time(value),),
    "expert": partial(_groups, 4),
    "expert_kappa": partial(_groups, 3),
    "profile": partial(_groups, None),
    "subgroup": partial(_groups, None),
    "report": lambda value: tuple(map(_text, _several(value))),
}
