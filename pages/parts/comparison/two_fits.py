"""Any two of the fits at hand, and how they differ."""

from collections.abc import Sequence

import pandas as pd
import streamlit as st

from pages.parts import session
from pages.parts.comparison.overlay import show_overlay
from pages.parts.display import show_table
from semicomp_core import Result
from semicomp_core.runtime.escaping import for_markdown
from semicomp_core.sentences.comparison import description, incomparable
from semicomp_core.sentences.names import model_name


def show_two_fits(results: Sequence[Result]) -> None:
    (lead, *others), workspace = results, session.workspace()
    fits = {f"{model_name(lead)}, as shown": lead}
    fits |= {f"Earlier: {name}": fit for name, fit in workspace.earlier.items() if fit is not lead}
    fits |= {f"{model_name(result)}, as shown": result for result in others}
    fits |= {name: fit for name, fit in workspace.variants.items() if fit}
    if len(fits) < 2:
        st.info("There is only one fit so far. Change a setting or a covariate, and come back.")
        return
    controls = st.container(horizontal=True, vertical_alignment="bottom")
    with controls:
        first = _choose("Compare", list(fits))
        second = _choose("With", [name for name in fits if name != first])
    pair = {name: fits[name] for name in (first, second)}
    one, other = (result.trial for result in pair.values())
    if reason := incomparable(one, other):
        st.error(for_markdown(reason))
    else:
        show_overlay(pair, controls)
        if one.covariates != other.covariates:
            st.caption("ρ is conditional on the covariates, so its meaning differs in these fits.")
    _show_differences(pair)


def _choose(label: str, names: list[str]) -> str:
    return str(session.drafted(st.selectbox, label, label, names[0], options=names, width=280))


def _show_differences(pair: dict[str, Result]) -> None:
    st.subheader("How the two fits differ")
    table = pd.DataFrame({name: description(result) for name, result in pair.items()})
    differing = table[table.nunique(axis="columns") > 1]
    if differing.empty:
        st.caption("They do not: these are the same data and settings.")
    else:
        show_table(differing.reset_index(names="What differs"), "differences")
