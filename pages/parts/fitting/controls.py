"""The controls of the fit, and the settings that they stand at, readable from any page."""

from contextlib import suppress
from dataclasses import asdict, replace
from typing import Any

import streamlit as st

from pages.parts.memoization import remembered
from semicomp_core import InputError, Prior, Settings, Trial
from semicomp_core.models.design import build_design
from semicomp_core.models.prior import ranges
from semicomp_core.models.registry import BEST, MODELS, on_offer
from semicomp_core.models.settings import for_model
from semicomp_core.runtime.threads import RIGHT_OF_WAY

DEFAULTS: dict[str, Any] = {
    "model": BEST.name,
    "with_others": False,
    "until_converged": True,
    **{name: getattr(Settings(), name) for name in ranges(Settings)},
    **{name: getattr(Prior(), name) for name in ranges(Prior)},
}

# Most hyperparameters are scales, so their sliders step through round values by ratio.
_ROUND_VALUES = [
    round(digits * 10.0**power, 6) for power in range(-3, 4) for digits in (1, 1.5, 2, 3, 5, 7)
]
# The width of the components, then the rest by how far their ends move τ in the colon trial.
_SLIDERS = (
    *("covariance_scale", "components", "coefficient_variance", "covariance_df", "nugget"),
    *("amplitude", "length_scale", "alpha_shape", "alpha_rate"),
)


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
    choose(until_converged=settings.open_ended, **asdict(settings.prior))
    return settings


def chosen_settings() -> Settings:
    """Raises `InputError` if the controls contradict each other."""
    prior = Prior(**{name: choice(name) for name in ranges(Prior)})
    run = {name: choice(name) for name in ranges(Settings)}
    # The choice of a model always runs until converged, and needs no flag to say so.
    until_converged = choice("until_converged") and choice("model") != BEST.name
    return Settings(model=choice("model"), prior=prior, until_converged=until_converged, **run)


def valid_settings() -> Settings | None:
    with suppress(InputError):
        return chosen_settings()
    return None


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
    st.selectbox(
        "Model",
        list(offers),
        format_func=lambda model: f"{offers[model].label}: {offers[model].caption}",
        label_visibility="collapsed",
        filter_mode=None,
        **_kept("model"),
    )


def offer_other_models() -> None:
    st.toggle("Show the other models too", **_kept("with_others"))


def show_prior_sliders(trial: Trial, model: str) -> None:
    """Those that change the fit of `model`, which is the one on show."""
    idle = MODELS[model].idle_controls(remembered(trial, build_design))
    for name in sorted(MODELS[model].controls, key=_SLIDERS.index):
        if name not in idle:
            _show_slider(name, model)
    _show_reset("Reset all to the paper's values", list(ranges(Prior)))


def show_run_fields() -> None:
    fields, columns = ranges(Settings), st.columns(2)
    for place, (name, limits) in enumerate(fields.items()):
        optional = DEFAULTS[name] is None
        columns[place % 2].number_input(
            limits.label,
            int(limits.lowest),
            int(limits.highest),
            value=None if optional else "min",
            step=500 if name in ("iterations", "burn_in", "most_iterations") else 1,
            placeholder="Automatic" if optional else None,
            help=limits.help,
            **_kept(name),
        )
    st.checkbox(
        "Run until converged",
        help=f"Double the run until the chains agree. {BEST.label} always does.",
        disabled=choice("model") == BEST.name,
        **_kept("until_converged"),
    )
    if settings := valid_settings():
        st.caption(
            f"Each chain discards {settings.discarded:,} iterations, then keeps one in "
            f"{settings.stride:,}: {settings.chains * settings.draws_a_chain:,} draws in all."
        )
    _show_reset("Reset the sampler", [*fields, "until_converged"])


def _show_slider(name: str, model: str) -> None:
    default, limits = DEFAULTS[name], ranges(Prior)[name]
    if isinstance(default, int):
        steps: list[float] = list(range(int(limits.lowest), int(limits.highest) + 1))
    else:
        inside = [value for value in _ROUND_VALUES if limits.lowest < value < limits.highest]
        steps = sorted({float(limits.lowest), *inside, default, float(limits.highest)})
        # An opened analysis can bring a value between the steps.
        steps = sorted({*steps, choice(name)})
    with st.container(horizontal=True, vertical_alignment="center", wrap=False, key=f"row_{name}"):
        st.select_slider(
            limits.label,
            steps,
            format_func="{:g}".format,
            help=f"{limits.help} The paper's value is {default:g}.",
            on_change=_keep_model,
            args=(model,),
            **_kept(name),
        )
        st.button(
            "Reset",
            key=f"reset_{name}",
            type="tertiary",
            disabled=choice(name) == default,
            on_click=choose,
            kwargs={name: default},
        )


def _keep_model(model: str) -> None:
    """Were the model chosen afresh, a change of model could pass for the prior's effect."""
    RIGHT_OF_WAY.claim(2)  # from the storing of the last fit, while this page is drawn
    if choice("model") == BEST.name:
        choose(model=model, until_converged=True)


def _show_reset(label: str, names: list[str]) -> None:
    defaults = {name: DEFAULTS[name] for name in names}
    untouched = all(choice(name) == value for name, value in defaults.items())
    st.button(label, icon=":material/undo:", disabled=untouched, on_click=choose, kwargs=defaults)


def _kept(name: str) -> dict[str, Any]:
    """The arguments of a widget that starts at its default and outlives a change of page."""
    st.session_state.setdefault(state_key(name), DEFAULTS[name])
    return {"key": state_key(name), "persist_state": "session"}
