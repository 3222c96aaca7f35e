"""Make and revoke the links and QR codes that let colleagues in."""

from urllib.parse import urlsplit

import segno
import streamlit as st

from pages.parts import meeting
from pages.parts.sharing.current import current, stored
from semicomp_core.analysis.beliefs import MOST_NAME_LENGTH
from semicomp_core.meetings import access
from semicomp_core.meetings.store import shared_store

_QR_PIXELS = 260


def show_invitations() -> None:
    keys = shared_store().keys
    links = keys.links_to(current().id)
    making, made = st.columns([2, 3], gap="large")
    with making:
        st.markdown(
            "A guest lands on the question below. Once they have given a range they see the "
            "results and the other ranges. They get no patient's row, and cannot refit or upload."
        )
        with st.container(horizontal=True, vertical_alignment="bottom"):
            st.text_input("Who is it for? (optional)", max_chars=MOST_NAME_LENGTH, key="link_label")
            st.button("Make a link", icon=":material/qr_code:", type="primary", on_click=_make_link)
        st.session_state["open_to_guests"] = current().open_to_guests
        st.toggle(
            "Show guests results and ranges before they answer",
            key="open_to_guests",
            on_change=lambda: meeting.set_open_to_guests(st.session_state["open_to_guests"]),
        )
    for number, link in reversed(list(enumerate(links, 1))):
        address = f"{_url()}/?{access.LINK}={link.token}"
        with made.container(border=True, horizontal=True, vertical_alignment="center"):
            st.image(segno.make_qr(address).png_data_uri(scale=8), width=_QR_PIXELS)
            with st.container(gap="xsmall"):
                st.text(link.label or f"Link {number}")
                st.code(address, language=None, wrap_lines=True)
                st.button(
                    "Revoke", key=f"revoke_{link.token}", on_click=keys.revoke, args=(link.token,)
                )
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
