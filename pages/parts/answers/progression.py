"""τ beside the other usual answers about progression."""

import numpy as np
import pandas as pd
import streamlit as st

from pages.parts import session
from pages.parts.answers.departures import labelled, show_unreached
from pages.parts.display import offer_csv, show_figure, show_sentence
from pages.parts.focus import choose_time
from semicomp_core import Result, RhoPrior, Trial
from semicomp_core.analysis.estimates import assuming, cached
from semicomp_core.assumptions.registry import PAPER
from semicomp_core.assumptions.rho import belief_in_words
from semicomp_core.estimands.support import with_support
from semicomp_core.figures.curves import share_figure
from semicomp_core.number_formats import Form, duration, number, percent
from semicomp_core.runtime.escaping import for_markdown
from semicomp_core.sentences.explanation import Estimand, estimands
from semicomp_core.sentences.intervals import duration_sentence, share_sentence
from semicomp_core.sentences.timing import model_free_name
from semicomp_core.sentences.verdicts import tau_sentence
from semicomp_core.trial import arm_name


def show_progression(result: Result) -> None:
    trial, minutes = result.trial, session.workspace().minutes
    with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
        st.markdown(
            "These can disagree, because they answer different questions. Each is marked with "
            "the way it handles death, in the terms of ICH E9(R1).",
            width="stretch",
        )
        time = choose_time(result)
    asked, event = estimands(trial), trial.progression_name
    cards = [*st.columns(2, border=True), *st.columns(2, border=True)]
    for card, question in zip(cards, asked.values(), strict=True):
        with card:
            _show_question(question)
    # The cheap ones come first, so that there is something to read meanwhile.
    with cards[0]:
        show_sentence(result, tau_sentence(result, time, minutes.declared_time))
        st.caption("τ depends on ρ. The Data page estimates it with no model.")
    with cards[2]:
        table = result.progression_free_survival(np.union1d(result.times, time))
        _show_share(result, table, time, "progression_free_survival", f"are alive without {event}")
    with cards[1], st.spinner("Working it out…"):
        _show_free_time(result, minutes.rho_prior, time)
    with cards[3], st.spinner("Working it out…"):
        table = cached(assuming(result, PAPER), _incidence, time)
        _show_share(result, table, time, "cumulative_incidence", f"have had {event}")


def _incidence(result: Result, time: float) -> pd.DataFrame:
    """The time stands apart, since with the others they would all be integrated again."""
    one = [] if time in result.times else [result.cumulative_incidence(time)]
    both = pd.concat([result.cumulative_incidence(), *one])
    return both.sort_values("time", kind="stable", ignore_index=True)


def _show_question(question: Estimand) -> None:
    st.markdown(
        f"**{for_markdown(question.title)}** :gray-badge[{question.strategy}]  \n"
        f"*{for_markdown(question.asks)}*"
    )


def _show_share(result: Result, table: pd.DataFrame, time: float, name: str, fate: str) -> None:
    trial, table = result.trial, with_support(result.trial, table)
    show_sentence(result, share_sentence(trial, table, time, fate))
    show_unreached(result)
    if time in set((sound := table[table["supported"]])["time"]):
        _show_model_free(trial, table[table["time"] == time], percent)
    start, title = float(name == "progression_free_survival"), estimands(trial)[name].title
    if not sound.empty:
        show_figure(share_figure(trial, sound, title, start=start, time=time), name)
    offer_csv(labelled(result, table, assumed=False), name)


def _show_free_time(result: Result, prior: RhoPrior, time: float) -> None:
    trial, (tau,) = result.trial, result.tau_under(prior, [time]).to_dict("records")
    if not tau["supported"]:
        st.markdown(for_markdown(f"The data cannot support this here. {tau['reason']}."))
        return
    table = cached(result, Result.progression_free_time, prior, time)
    sentence = duration_sentence(trial, table, f"time free of {trial.progression_name}")
    assumed = "assumptions" if result.assumptions.departure else "ρ"
    show_sentence(result, f"In the same patients as τ, and for the same {assumed}. {sentence}")
    caveat = " These are each arm's own survivors, who need not be alike."
    _show_model_free(trial, table, duration, caveat)
    offer_csv(
        labelled(result, table.assign(rho=belief_in_words(prior))),
        f"progression_free_time_to_{time:.10g}",
    )


def _show_model_free(trial: Trial, rows: pd.DataFrame, form: Form, more: str = "") -> None:
    control, treatment = (number(form, value) for value in rows["model_free"][:2])
    estimates = f"{treatment} on {arm_name(trial.treatment)} and {control} on"
    st.caption(
        for_markdown(f"{model_free_name(trial)}: {estimates} {arm_name(trial.control)}.{more}")
    )
