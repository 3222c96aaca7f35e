"""The gate, in front of an application that answers everything."""

import asyncio
from concurrent.futures import ThreadPoolExecutor

import pytest
from starlette.responses import PlainTextResponse

from semicomp_core.cli.main import main
from semicomp_core.meetings import gate
from semicomp_core.meetings.access import Serving
from semicomp_core.meetings.meeting import Meeting

URL, HOST = "https://trials.example.org", "semicomp_host=secret"
PATHS = ["/", "/keep", "/media/a.csv", "/static/js/a.js", "/_stcore/health", "/_stcore/metrics"]


async def application(scope, receive, send):
    if scope["type"] == "http":
        await PlainTextResponse("inside")(scope, receive, send)
    else:
        await send({"type": "websocket.accept"})
        await send(await receive())


@pytest.fixture
def token(store):
    return store.keys.make_link(store.meetings.add(Meeting()).id, "").token


@pytest.fixture
def ask(store):
    def send_request(address="/", method="GET", guarded=True, meanwhile=None, **headers):
        path, _, query = address.partition("?")
        sent, headers = [], {"host": "127.0.0.1:8501"} | headers
        scope = {
            "type": "http" if method else "websocket",
            "method": method,
            "path": path,
            "query_string": query.encode(),
            "headers": [(name.encode(), value.encode()) for name, value in headers.items()],
        }

        async def receive():
            if meanwhile:
                meanwhile()
            return {"type": "websocket.receive"}

        async def send(message):
            sent.append(message)

        guard = gate.Gate(application, Serving(URL, guarded, "secret"), store.keys)
        # Playwright may be running an event loop of its own on this thread.
        with ThreadPoolExecutor(1) as thread:
            thread.submit(asyncio.run, guard(scope, receive, send)).result()
        return sent[0] if method else [message["type"].partition(".")[2] for message in sent]

    return send_request


def cookies(answer):
    return [value.decode() for name, value in answer["headers"] if name == b"set-cookie"]


@pytest.mark.parametrize("cookie", ["", "semicomp_host=é", "semicomp_link=", "semicomp_link=wrong"])
def test_a_stranger_gets_nothing(ask, token, cookie):
    for address in [*PATHS, "/?host=wrong", "/?link=wrong", f"/?host={token}", "/?link=secret"]:
        answer = ask(address, cookie=cookie)
        assert (answer["status"], cookies(answer)) == (403, [])
    assert ask("/_stcore/upload_file/a/b", "PUT", cookie=cookie)["status"] == 403
    assert ask(method=None, cookie=cookie) == ["close"]


def test_the_secret_moves_from_the_address_to_a_cookie_that_opens_everything(ask):
    answer = ask("/?host=secret")
    assert (answer["status"], dict(answer["headers"])[b"location"]) == (303, b"/")
    (cookie,) = [line for line in cookies(answer) if line.startswith(HOST)]
    assert {"HttpOnly", "Secure", "SameSite=lax"} <= set(cookie.split("; "))
    assert {ask(path, cookie=HOST)["status"] for path in PATHS} == {200}
    assert ask("/_stcore/upload_file/a/b", "PUT", cookie=HOST)["status"] == 200


def test_a_guest_may_read_but_not_upload_until_revoked(ask, token, store):
    cookie = f"semicomp_link={token}"
    assert any(line.startswith(cookie) for line in cookies(ask(f"/?link={token}")))
    assert [ask(path, cookie=cookie)["status"] for path in PATHS] == [200] * 5 + [403]
    assert ask("/_stcore/upload_file/a/b", "PUT", cookie=cookie)["status"] == 403
    assert ask(method=None, cookie=cookie) == ["accept", "receive"]
    store.keys.revoke(token)
    assert {ask(path, cookie=cookie)["status"] for path in PATHS} == {403}
    assert ask(method=None, cookie=cookie) == ["close"]


def test_an_open_socket_is_cut_once_its_link_is_revoked(ask, token, store, monkeypatch):
    monkeypatch.setattr(gate, "GRACE_SECONDS", 0)
    heard = ask(
        method=None, cookie=f"semicomp_link={token}", meanwhile=lambda: store.keys.revoke(token)
    )
    assert heard == ["accept", "disconnect"]


@pytest.mark.parametrize("guarded", [True, False])
def test_another_site_cannot_use_the_hosts_browser(ask, guarded):
    origins = {URL: "accept", "http://127.0.0.1:8501": "accept", "http://127.0.0.1:9": "close"}
    for origin, answer in (origins | {"null": "close"}).items():
        assert ask(method=None, guarded=guarded, cookie=HOST, origin=origin)[0] == answer


def test_loopback_needs_no_key(ask):
    assert {ask(path, guarded=False)["status"] for path in PATHS} == {200}


@pytest.mark.parametrize("url", ["trials.example.org", "https://example.org/a", "http://a:b", ""])
def test_an_address_that_cannot_work_is_refused(capsys, url):
    assert main(["app", "--url", url]) == 2
    assert "--url takes" in capsys.readouterr().err
