"""The widgets of the model, its prior and the sampler."""

from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st

from pages.parts import session
from semicomp_core import Prior, Settings, Trial
from semicomp_core.models.design import build_design
from semicomp_core.models.prior import ranges
from semicomp_core.models.registry import BEST, MODELS, on_offer
from semicomp_core.runtime.memo import remembered
from semicomp_core.workspace.controls import DEFAULTS
from semicomp_core.workspace.tabs import Tab
from semicomp_core.workspace.workspace import Workspace

# Most hyperparameters are scales, so their sliders step through round values by ratio.
_ROUND_VALUES = [
    round(digits * 10.0**power, 6) for power in range(-3, 4) for digits in (1, 1.5, 2, 3, 5, 7)
]
# The width of the components, then the rest by how far their ends move τ in the colon trial.
# The model sees the patients as a mixture of types.
_SLIDERS = {
    "covariance_scale": "Spread within a patient type",
    "components": "Most patient types allowed",
    "coefficient_variance": "How far types may differ",
    "covariance_df": "How firmly the spread is held",
    "nugget": "Each patient's own noise",
    "amplitude": "How far covariates' effects bend",
    "length_scale": "How gently they bend",
    "alpha_shape": "Favour more patient types",
    "alpha_rate": "Favour fewer patient types",
}


def show_model_choice() -> None:
    offers = {BEST.name: BEST, **on_offer()}
    _control(st.selectbox, "Model", "model")(
        options=list(offers),
        format_func=lambda model: f"{offers[model].label}: {offers[model].caption}",
        label_visibility="collapsed",
        filter_mode=None,
    )


def offer_other_models() -> None:
    if not session.tab().presents:
        _control(st.toggle, "Show the other models too", "with_others")()


def show_prior_sliders(trial: Trial, model: str) -> None:
    """Those that change the fit of `model`, which is the one on show."""
    idle = MODELS[model].idle_controls(remembered(trial, build_design))
    for name in sorted(MODELS[model].controls, key=list(_SLIDERS).index):
        if name not in idle:
            _show_slider(name, model)
    _show_reset("Reset all to the paper's values", list(ranges(Prior)), icon=":material/undo:")


def show_run_fields() -> None:
    controls, fields, columns = session.workspace().controls, ranges(Settings), st.columns(2)
    for place, (name, limits) in enumerate(fields.items()):
        with columns[place % 2]:
            _control(st.number_input, limits.label, name)(
                min_value=int(limits.lowest),
                max_value=int(limits.highest),
                step=500 if name in ("iterations", "burn_in", "most_iterations") else 1,
                placeholder="Automatic",
                help=limits.help,
            )
    _control(st.checkbox, "Run until converged", "until_converged")(
        help=f"Double the run until the chains agree. {BEST.label} always does.",
        disabled=controls.chooses_model,
    )
    for settings in controls.settings[:1]:
        st.caption(
            f"Each chain discards {settings.discarded:,} iterations, then keeps one in "
            f"{settings.stride:,}: {settings.chains * settings.draws_a_chain:,} draws in all."
        )
    _show_reset("Reset the sampler", [*fields, "until_converged"], icon=":material/undo:")


def _show_slider(name: str, model: str) -> None:
    default, limits = DEFAULTS[name], ranges(Prior)[name]
    if isinstance(default, int):
        steps: list[float] = list(range(int(limits.lowest), int(limits.highest) + 1))
    else:
        inside = [value for value in _ROUND_VALUES if limits.lowest < value < limits.highest]
        # An opened analysis can bring a value between the steps.
        given = session.workspace().controls[name]
        steps = sorted({float(limits.lowest), *inside, default, given, float(limits.highest)})
    with st.container(horizontal=True, vertical_alignment="center", wrap=False, key=f"row_{name}"):
        _control(st.select_slider, f"{_SLIDERS[name]} ({limits.label})", name, model)(
            options=steps,
            format_func="{:g}".format,
            help=f"{limits.help} The paper's value is {default:g}.",
        )
        _show_reset("Reset", [name], key=f"reset_{name}", type="tertiary")


def _show_reset(label: str, names: list[str], **more: Any) -> None:
    controls, defaults = session.workspace().controls, {name: DEFAULTS[name] for name in names}
    untouched = all(controls[name] == value for name, value in defaults.items())
    st.button(label, disabled=untouched, on_click=session.act(Workspace.moving, defaults), **more)


def _control(
    widget: Callable[..., Any], label: str, name: str, on_show: str | None = None
) -> Callable[..., object]:
    def move(tab: Tab, value: object) -> None:
        tab.apply(Workspace.moving, {name: value}, on_show)

    value = session.workspace().controls[name]
    return partial(session.show, widget, label, f"setting_{name}", value, move)
