"""The Fit page's controls, and the settings that they stand at, readable from any page."""

from contextlib import suppress
from dataclasses import asdict, replace
from typing import Any

import streamlit as st

from semicomp_core import InputError, Prior, Settings
from semicomp_core.models.prior import Range, ranges
from semicomp_core.models.registry import BEST, on_offer
from semicomp_core.models.settings import for_model

DEFAULTS: dict[str, Any] = {
    "model": BEST.name,
    "with_others": False,
    "until_converged": False,
    **{name: getattr(Settings(), name) for name in ranges(Settings)},
    **{name: getattr(Prior(), name) for name in ranges(Prior)},
}

# Most hyperparameters are scales, so their sliders step through round values by ratio.
_ROUND_VALUES = [
    round(digits * 10.0**power, 6) for power in range(-3, 4) for digits in (1, 1.5, 2, 3, 5, 7)
]
_SLIDERS_A_ROW = 3


def state_key(name: str) -> str:
    return f"setting_{name}"


def choice(name: str) -> Any:
    return st.session_state.get(state_key(name), DEFAULTS[name])


def choose(**values: Any) -> None:
    """Move controls. Streamlit allows it in a callback, or before they are drawn."""
    for name, value in values.items():
        st.session_state[state_key(name)] = value


def choose_settings(settings: Settings) -> Settings:
    """Move all controls to a fit's settings, leaving automatic what can be. Returns them so."""
    with suppress(InputError):
        if (automatic := replace(settings, burn_in=None, thin=None)).spelt_out() == settings:
            settings = automatic
    choose(model=settings.model, **{name: getattr(settings, name) for name in ranges(Settings)})
    choose(until_converged=settings.until_converged, **asdict(settings.prior))
    return settings


def chosen_settings() -> Settings:
    """Raises `InputError` if the controls contradict each other."""
    prior = Prior(**{name: choice(name) for name in ranges(Prior)})
    run = {name: choice(name) for name in ranges(Settings)}
    return Settings(
        model=choice("model"), prior=prior, until_converged=choice("until_converged"), **run
    )


def differences(fitted: Settings, chosen: Settings) -> list[str]:
    """Each setting that differs, in words."""
    if fitted.model != chosen.model:
        return [
            f"the {on_offer()[fitted.model].label} model (now {on_offer()[chosen.model].label})"
        ]
    old, new = (for_model(settings, chosen.model).spelt_out() for settings in (fitted, chosen))
    rule = ["a run until converged" if fitted.open_ended else "a run of set length"]
    return rule * (fitted.open_ended != chosen.open_ended) + [
        f"{limits.label} {getattr(before, name):,.10g} (now {getattr(after, name):,.10g})"
        for before, after in ((old.prior, new.prior), (old, new))
        for name, limits in ranges(type(before)).items()
        if getattr(before, name) != getattr(after, name)
    ]


def show_model_choice() -> None:
    offers = {BEST.name: BEST, **on_offer()}
    st.radio(
        "Model",
        list(offers),
        format_func=lambda model: offers[model].label,
        captions=[model.caption for model in offers.values()],
        horizontal=True,
        label_visibility="collapsed",
        **_kept("model"),
    )
    st.checkbox("Fit the others too, to compare", **_kept("with_others"))


def prior_in_words() -> str:
    moved = sum(choice(name) != DEFAULTS[name] for name in ranges(Prior))
    return f"{moved} changed from the paper's values" if moved else "the paper's values"


def show_prior_sliders() -> None:
    sliders = list(ranges(Prior).items())
    for start in range(0, len(sliders), _SLIDERS_A_ROW):
        row = sliders[start : start + _SLIDERS_A_ROW]
        for column, (name, limits) in zip(
            st.columns(_SLIDERS_A_ROW, gap="large"), row, strict=False
        ):
            with column:
                _show_slider(name, limits)
    _show_reset("Reset all to the paper's values", list(ranges(Prior)))


def show_run_fields() -> None:
    fields = ranges(Settings)
    for column, (name, limits) in zip(st.columns(len(fields)), fields.items(), strict=True):
        optional = DEFAULTS[name] is None
        column.number_input(
            limits.label,
            int(limits.lowest),
            int(limits.highest),
            value=None if optional else "min",
            step=500 if name in ("iterations", "burn_in", "most_iterations") else 1,
            placeholder="Automatic" if optional else None,
            **_kept(name),
        )
        column.caption(limits.help)
    st.checkbox(
        "Run until converged",
        help=f"Double the run until the chains agree. {BEST.label} always does.",
        disabled=choice("model") == BEST.name,
        **_kept("until_converged"),
    )
    _show_reset("Reset the sampler", [*fields, "until_converged"])


def _show_slider(name: str, limits: Range) -> None:
    default = DEFAULTS[name]
    if isinstance(default, int):
        steps: list[float] = list(range(int(limits.lowest), int(limits.highest) + 1))
    else:
        inside = [value for value in _ROUND_VALUES if limits.lowest < value < limits.highest]
        steps = sorted({float(limits.lowest), *inside, default, float(limits.highest)})
        # An opened analysis can bring a value between the steps.
        steps = sorted({*steps, choice(name)})
    model = choice("model")
    unused = name not in on_offer()[model].controls
    with st.container(gap="xxsmall"):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.select_slider(
                limits.label, steps, format_func="{:g}".format, disabled=unused, **_kept(name)
            )
            st.button(
                "Reset",
                key=f"reset_{name}",
                help=f"Back to the paper's {default:g}",
                type="tertiary",
                disabled=choice(name) == default,
                on_click=choose,
                kwargs={name: default},
            )
        st.caption(f"Not used by the {on_offer()[model].label} model." if unused else limits.help)


def _show_reset(label: str, names: list[str]) -> None:
    defaults = {name: DEFAULTS[name] for name in names}
    untouched = all(choice(name) == value for name, value in defaults.items())
    st.button(label, icon=":material/undo:", disabled=untouched, on_click=choose, kwargs=defaults)


def _kept(name: str) -> dict[str, Any]:
    """The arguments of a widget that starts at its default and outlives a change of page."""
    st.session_state.setdefault(state_key(name), DEFAULTS[name])
    return {"key": state_key(name), "persist_state": "session"}
