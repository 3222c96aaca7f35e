"""Each option, declared once. Its flag, its key in a plan, its check and its help all follow.

In the code a key has underscores, as a flag's destination has. In a plan it has hyphens.
"""

import difflib
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, fields, replace
from functools import partial
from typing import Any, NamedTuple

from semicomp_core.assumptions.beliefs import Expert, RhoPrior
from semicomp_core.assumptions.protocol import Span
from semicomp_core.assumptions.registry import DEPARTURES
from semicomp_core.errors import InputError
from semicomp_core.estimands.grids import check_rhos, check_times
from semicomp_core.models.prior import Prior, ranges
from semicomp_core.models.registry import BEST, on_offer
from semicomp_core.models.settings import Settings, for_model
from semicomp_core.plans import values
from semicomp_core.plans.reading_options import READING_OPTIONS, checked_choice, choice_form
from semicomp_core.reading.formats.signatures import READ_FORMATS
from semicomp_core.reading.mapping import CHOICES, GROUP_CHOICES
from semicomp_core.reading.messages import quoted

Keys = Mapping[str, Any]

ASKING, OUTPUT, SAVING, RUNNING = "asking", "output", "saving", "fitting"
_OTHER_FILES, _PRIOR = "reading: other files", "prior (the defaults are the paper's)"
_SWITCH: dict[str, Any] = {"action": "store_true"}
_NUMBERS: dict[str, Any] = {"type": float, "nargs": "+"}
_AUTOMATIC = {"burn_in": "a fifth of the iterations", "thin": "about 300 draws a chain"}


class Option(NamedTuple):
    """`group` is its heading in the help, and `form` has argparse's keywords for its flag."""

    group: str
    help: str
    check: Callable[[Any], Any]
    form: dict[str, Any]


def option(default: Any, group: str, check: Callable[[Any], Any], help: str, **form: Any) -> Any:
    declared = {"option": Option(group, help, check, form)}
    return field(default_factory=lambda: default, metadata=declared)


# fmt: off
@dataclass(frozen=True, kw_only=True)
class Asking:
    """The options that are no part of a reading, of `Settings` or of a departure."""

    times: tuple[float, ...] = option(
        (), ASKING, partial(values.numbers, check_times),
        "times to show, in the file's own unit", metavar="T", **_NUMBERS,
    )
    answer_time: float | None = option(
        None, ASKING, values.time,
        "the time of the answer; default: the time of main interest, or one year",
        type=float, metavar="T",
    )
    planned_time: float | None = option(
        None, RUNNING, values.time,
        "declare that this time of main interest was fixed before any result was seen",
        type=float, metavar="T",
    )
    rho: tuple[float, ...] = option(
        (), ASKING, partial(values.numbers, check_rhos),
        "correlations between a patient's death times under the two arms, from -1 to 1; default: "
        "0.2 0.5 0.8",
        metavar="R", **_NUMBERS,
    )
    rho_prior: tuple[Any, ...] = option(
        (), ASKING, values.rho_prior,
        "LOWER UPPER for a uniform prior on rho, or LOWER UPPER A B for a scaled beta",
        metavar="X", **_NUMBERS,
    )
    expert: tuple[Expert, ...] = option(
        (), ASKING, values.experts,
        "one expert's range of rho; repeat it to pool several",
        nargs=4, action="append", metavar=("NAME", "LOWER", "UPPER", "REASON"),
    )
    expert_kappa: Mapping[str, Span] = option(
        {}, ASKING, values.named_ranges,
        "the range of kappa of an expert who has given one of rho",
        nargs=3, action="append", metavar=("NAME", "LOWER", "UPPER"),
    )
    contrasts: tuple[float, ...] | None = option(
        None, ASKING, values.optional_time,
        "add the other usual summaries of survival and progression, up to T (one year)",
        type=float, nargs="*", metavar="T",
    )
    profile: tuple[tuple[str, ...], ...] = option(
        (), ASKING, values.words,
        "predict for a patient like this; repeat it for another",
        nargs="*", action="append", metavar="COL=VALUE",
    )
    subgroup: tuple[tuple[str, ...], ...] = option(
        (), ASKING, values.words,
        "fit one subgroup alone and add its tau, such as sex=1 age=60: or site=a site=b; repeat it "
        "for another",
        nargs="+", action="append", metavar="COL=VALUE",
    )
    json: bool = option(False, OUTPUT, values.switch, "print one JSON object instead", **_SWITCH)
    all: bool = option(False, OUTPUT, values.switch, "print every table, at every time", **_SWITCH)
    report: tuple[str, ...] = option(
        (), OUTPUT, lambda value: tuple(map(values.path, values.several(value))),
        "write a report with no patient's row: OUT.html, its text and tables as OUT.docx, or all "
        "results as OUT.csv; repeat it for another",
        action="append", metavar="OUT",
    )
    title: str = option(
        "", OUTPUT, values.text, "the report's; default: the trial's name", metavar="TEXT"
    )
    save: str | None = option(
        None, SAVING, values.path, "save the analysis; the file holds patient data", metavar="OUT"
    )
    save_mapping: str | None = option(
        None, _OTHER_FILES, values.path, "save the mapping for the next cut", metavar="OUT"
    )
    workers: int | None = option(
        None, RUNNING, values.count, "threads; default: one a core", type=int, metavar="N"
    )
# fmt: on


def _declared() -> Iterator[tuple[str, Option]]:
    for group, choices in READING_OPTIONS.items():
        for name, placeholder, purpose in choices:
            check = partial(checked_choice, name)
            yield name, Option(group, purpose, check, choice_form(name, placeholder))
    files = {
        "file": READ_FORMATS,
        "adsl": "join the columns of a subject-level file",
        "assessments": "one row an assessment, as in ADRS",
        "mapping": "a saved mapping; flags override it",
    }
    for name, purpose in files.items():
        yield name, Option(_OTHER_FILES, purpose, values.path, {"metavar": "FILE"})
    purpose = (
        f"one of {', '.join(on_offer())}; default: {BEST.name}, which chooses one for this trial "
        "and runs it until converged"
    )
    yield "model", Option(RUNNING, purpose, values.model, {"metavar": "NAME"})
    purpose = "double a named model's run until the chains agree, or its budget is spent"
    yield "until_converged", Option(RUNNING, purpose, values.switch, _SWITCH)
    for group, kind in ((RUNNING, Settings), (_PRIOR, Prior)):
        for one in (one for one in fields(kind) if one.metadata):
            default = _AUTOMATIC.get(one.name, one.default)
            purpose = f"{ranges(kind)[one.name].help} Default: {default}."
            is_real = isinstance(default, float)
            form = {"type": float, "metavar": "X"} if is_real else {"type": int, "metavar": "N"}
            yield one.name, Option(group, purpose, partial(values.setting, one), form)
    for departure in DEPARTURES:
        purpose = (
            f"{departure.help}; one value for both arms, or control's and then treatment's; "
            f"default: {departure.paper:g}, as in the paper, or the value that was saved"
        )
        pair = partial(values.numbers, departure.checked)
        yield departure.name, Option(ASKING, purpose, pair, _NUMBERS | {"metavar": "X"})
    yield from ((one.name, one.metadata["option"]) for one in fields(Asking))


OPTIONS = dict(_declared())
FILES = ("file", "adsl", "assessments")
READING = (*FILES, "mapping", *CHOICES)
FITTING = ("model", "until_converged", *ranges(Settings), *ranges(Prior))
ASSUMING = ("rho_prior", "rho", *(kind.name for kind in DEPARTURES))
_VARYING = {*READING, *FITTING, *ASSUMING} - set(GROUP_CHOICES)
SWITCHES = [name for name, one in OPTIONS.items() if one.form == _SWITCH]


def key_name(key: str) -> str:
    return key.replace("_", "-")


def checked_key(written: str, value: object, *, in_variant: bool) -> tuple[str, Any]:
    """In a variant, false withdraws what the primary analysis has for that key."""
    known = {key_name(key): key for key in OPTIONS}
    if written not in known:
        close = difflib.get_close_matches(key_name(written).lstrip("-").lower(), known, n=1)
        advice = f"Did you mean {close[0]}?" if close else "A key is a flag of semicomp analyze."
        raise InputError(f"There is no key {quoted(written)}. {advice}")
    key = known[written]
    if in_variant and key not in _VARYING:
        raise InputError(f"{written} holds for the whole plan, so it belongs under [primary].")
    if value is False and key != "file":
        return key, False
    if isinstance(value, bool) and key not in (*SWITCHES, "contrasts"):
        raise InputError(f"{written} takes a value, and not {str(value).lower()}.")
    return key, checked_value(key, value, written)


def checked_value(key: str, value: object, called: str) -> Any:
    try:
        return OPTIONS[key].check(value)
    except InputError as error:
        raise InputError(f"{called} is wrong. " + error.notice) from None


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


def prior_in(rho_prior: tuple[Any, ...] | None, rhos: tuple[float, ...] | None) -> RhoPrior | None:
    """Failing a prior, values of ρ stand for the range that they span."""
    if rho_prior:
        return values.prior_from(rho_prior)
    return RhoPrior.uniform(min(rhos), max(rhos)) if rhos else None
