"""Leave the meeting with a report and a saved analysis, and let colleagues in."""

import streamlit as st

from pages.parts import meeting
from pages.parts.heading import begin_with_any_results
from pages.parts.sharing.downloads import show_downloads
from pages.parts.sharing.links import show_links
from pages.parts.sharing.notes import show_notes
from pages.parts.sharing.stored_meetings import show_stored

results = begin_with_any_results("Take away")
with st.container():
    if results:
        show_downloads(results[0])

if meeting.is_guest():
    show_notes()
    st.stop()

# Somebody with nothing open has most likely come to open something.
first, second = st.container(), st.container()
with first if results else second:
    notes, links = st.columns(2, gap="large")
    with notes:
        show_notes()
    with links:
        show_links()
with second if results else first:
    show_stored()
