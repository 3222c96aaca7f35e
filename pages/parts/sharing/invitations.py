"""Make and revoke the links and QR codes that let colleagues in."""

from urllib.parse import urlsplit

import segno
import streamlit as st

from pages.parts import session
from semicomp_core.assumptions.beliefs import MOST_NAME_LENGTH
from semicomp_core.meetings import access
from semicomp_core.meetings.store import shared_store
from semicomp_core.workspace.tabs import Host

_QR_PIXELS = 260


def show_invitations() -> None:
    keys, meeting = shared_store().keys, session.workspace().meeting
    links = keys.links_to(meeting.id)
    making, made = st.columns([2, 3], gap="large")
    with making:
        st.markdown(
            "A guest lands on the question below. Once they have given a range they see the "
            "results and the other ranges. They get no patient's row, and cannot refit or upload."
        )
        with st.container(horizontal=True, vertical_alignment="bottom"):
            label = "Who is it for? (optional)"
            session.drafted(st.text_input, label, "link_label", "", max_chars=MOST_NAME_LENGTH)
            make = session.on(_make_link)
            st.button("Make a link", icon=":material/qr_code:", type="primary", on_click=make)
        label = "Show guests results and ranges before they answer"
        session.show(st.toggle, label, "open_to_guests", meeting.open_to_guests, _open_to_guests)
    for number, link in reversed(list(enumerate(links, 1))):
        address = f"{_url()}/?{access.LINK}={link.token}"
        with made.container(border=True, horizontal=True, vertical_alignment="center"):
            st.image(segno.make_qr(address).png_data_uri(scale=8), width=_QR_PIXELS)
            with st.container(gap="xsmall"):
                st.text(link.label or f"Link {number}")
                st.code(address, language=None, wrap_lines=True)
                revoke = session.on(lambda _, token: keys.revoke(token), link.token)
                st.button("Revoke", key=f"revoke_{link.token}", on_click=revoke)
    if links and not (access.serving and access.serving.guarded):
        st.info(
            "These links open on this computer only. To reach other computers, start with "
            "`semicomp app --listen 0.0.0.0`, or with `--url` behind TLS."
        )


def _make_link(host: Host) -> None:
    host.make_link(host.drafts.get("link_label", ""))
    host.draft("link_label", "")


def _open_to_guests(host: Host, is_open: bool) -> None:
    host.apply(lambda workspace: workspace.amending(open_to_guests=is_open))


def _url() -> str:
    if access.serving and access.serving.guarded:
        return access.serving.url
    # A tunnel may have brought the host here by another port.
    here = urlsplit(st.context.url or "")
    return f"{here.scheme}://{here.netloc}"
