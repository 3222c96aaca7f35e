"""Make and revoke the links that let colleagues in."""

from urllib.parse import urlsplit

import streamlit as st

from pages.parts.sharing.current import current, stored
from semicomp_core.analysis.beliefs import MOST_NAME_LENGTH
from semicomp_core.meetings import access
from semicomp_core.meetings.store import shared_store


def show_links() -> None:
    st.subheader("Share with colleagues")
    st.caption(
        "Whoever has a link sees these results, follows your ρ and time, and can add a range and "
        "a note. They get no patient's row, and cannot refit or upload."
    )
    with st.container(horizontal=True, vertical_alignment="bottom", wrap=False):
        st.text_input("Who is it for? (optional)", max_chars=MOST_NAME_LENGTH, key="link_label")
        st.button("Make a link", icon=":material/link:", on_click=_make_link)
    keys = shared_store().keys
    links = keys.links_to(current().id)
    for number, link in enumerate(links, 1):
        with st.container(border=True, gap="xsmall"):
            with st.container(horizontal=True, vertical_alignment="center", wrap=False):
                st.text(link.label or f"Link {number}", width="stretch")
                st.button(
                    "Revoke", key=f"revoke_{link.token}", on_click=keys.revoke, args=(link.token,)
                )
            st.code(f"{_url()}/?{access.LINK}={link.token}", language=None, wrap_lines=True)
    if links and not (access.serving and access.serving.guarded):
        st.info(
            "These links open on this computer only. To reach other computers, start with "
            "`semicomp app --listen 0.0.0.0`, or with `--url` behind TLS."
        )


def _make_link() -> None:
    shared_store().keys.make_link(stored().id, st.session_state["link_label"].strip())
    st.session_state["link_label"] = ""


def _url() -> str:
    if access.serving and access.serving.guarded:
        return access.serving.url
    # A tunnel may have brought the host here by another port.
    here = urlsplit(st.context.url or "")
    return f"{here.scheme}://{here.netloc}"
