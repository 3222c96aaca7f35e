"""The settings that the Fit page's controls stand at, readable from any page."""

from contextlib import suppress
from dataclasses import asdict, replace
from typing import Any

import streamlit as st

from semicomp_core import InputError, Prior, Settings
from semicomp_core.jobs.keys import in_force
from semicomp_core.settings import MODELS, UNUSED_PRIOR, ranges

DEFAULTS: dict[str, Any] = {
    "model": Settings().model,
    "with_others": True,
    **{name: getattr(Settings(), name) for name in ranges(Settings)},
    **{name: getattr(Prior(), name) for name in ranges(Prior)},
}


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
        if in_force(automatic := replace(settings, burn_in=None, thin=None)) == settings:
            settings = automatic
    choose(model=settings.model, **{name: getattr(settings, name) for name in ranges(Settings)})
    choose(**asdict(settings.prior))
    return settings


def chosen_settings() -> Settings:
    """Raises `InputError` if the controls contradict each other."""
    prior = Prior(**{name: choice(name) for name in ranges(Prior)})
    run = {name: choice(name) for name in ranges(Settings)}
    return Settings(model=choice("model"), prior=prior, **run)


def for_model(settings: Settings, model: str) -> Settings:
    """What `model` ignores stays at its default, so that moving it never calls for a new fit."""
    prior = replace(settings.prior, **{name: DEFAULTS[name] for name in UNUSED_PRIOR[model]})
    return replace(settings, model=model, prior=prior)


def differences(fitted: Settings, chosen: Settings) -> list[str]:
    """Each setting that differs, in words."""
    if fitted.model != chosen.model:
        return [f"the {MODELS[fitted.model]} model (now {MODELS[chosen.model]})"]
    old, new = (in_force(for_model(settings, chosen.model)) for settings in (fitted, chosen))
    return [
        f"{limits.label} {getattr(before, name):,.10g} (now {getattr(after, name):,.10g})"
        for before, after in ((old.prior, new.prior), (old, new))
        for name, limits in ranges(type(before)).items()
        if getattr(before, name) != getattr(after, name)
    ]
