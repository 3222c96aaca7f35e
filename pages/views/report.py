"""Leave the meeting with a report and a saved analysis, or open another."""

import streamlit as st

from pages.parts import session
from pages.parts.answers.departures import relaxed, show_tipping_sentence
from pages.parts.answers.plain import show_plain_answer
from pages.parts.blinding import stop_if_hidden
from pages.parts.display import show_blocks
from pages.parts.frame import end_page
from pages.parts.heading import any_results, name_place
from pages.parts.navigation import link_to
from pages.parts.sharing.downloads import show_downloads
from pages.parts.sharing.notes import show_notes
from pages.parts.sharing.stored_meetings import show_stored
from semicomp_core.document.blocks import Text
from semicomp_core.document.paragraph import declaration

name_place("Report")
if session.tab().awaits_own_range:
    stop_if_hidden()
# One container whatever it holds: if the notes moved, the browser would lose what is being typed.
with st.container():
    if results := any_results():
        (result,), analysis = relaxed(results[:1]), session.workspace().analysis
        show_plain_answer(result, analysis.answer_time)
        with st.container():
            show_blocks([Text(declaration(analysis), "quiet")])
        tipping = st.container(key="tipping")
        show_downloads(analysis)
        with tipping:
            show_tipping_sentence(analysis.answer_time)

if session.is_guest():
    show_notes()
    end_page()

# Somebody with nothing open has most likely come to open something.
first, second = st.container(), st.container()
is_open = session.workspace().trial is not None
with first if is_open else second:
    show_notes()
    link_to("meeting", "Invite colleagues")
with second if is_open else first:
    show_stored()
