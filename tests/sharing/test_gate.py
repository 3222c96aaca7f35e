"""The gate, in front of an application that answers everything."""

import asyncio
from concurrent.futures import ThreadPoolExecutor

import pytest
from starlette.responses import HTMLResponse

from semicomp_core.cli.main import main
from semicomp_core.meetings import gate
from semicomp_core.meetings.access import Serving, new_token, stub_of
from semicomp_core.meetings.meeting import Meeting

URL, SECRET, PASS = "https://trials.example.org", new_token(), new_token()
HOST, HOSTS_SOCKET = f"semicomp_host_0={stub_of(PASS)}", f"/?semicomp-pass={PASS}"
PAGE = "<head><script src='streamlit.js'></script></head>"
PATHS = ["/", "/data", "/media/a.csv", "/static/js/a.js", "/_stcore/health", "/_stcore/metrics"]


async def application(scope, receive, send):
    if scope["type"] == "http":
        await HTMLResponse(PAGE)(scope, receive, send)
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

        guard = gate.Gate(application, Serving(URL, guarded, SECRET, PASS), store.keys)
        # Playwright may be running an event loop of its own on this thread.
        with ThreadPoolExecutor(1) as thread:
            thread.submit(asyncio.run, guard(scope, receive, send)).result()
        if method:
            return sent[0] | {"text": sent[1]["body"].decode()}
        return [message["type"].partition(".")[2] for message in sent]

    return send_request


def cookies(answer):
    return [value.decode() for name, value in answer["headers"] if name == b"set-cookie"]


@pytest.mark.parametrize(
    "cookie", ["", "semicomp_host_0=é", "semicomp_guest=", f"semicomp_guest={stub_of('')}"]
)
def test_a_stranger_gets_nothing(ask, token, cookie):
    wrong = ["/?host=wrong", "/?link=wrong", f"/?host={token}", f"/?link={SECRET}"]
    for address in [*PATHS, *wrong, f"/?host={PASS}"]:
        answer = ask(address, cookie=cookie)
        assert (answer["status"], cookies(answer)) == (403, [])
    assert ask("/_stcore/upload_file/a/b", "PUT", cookie=cookie)["status"] == 403
    assert ask(method=None, cookie=cookie) == ["close"]


def test_the_secret_is_exchanged_for_a_pass_and_its_stub(ask):
    answer = ask(f"/?host={SECRET}")
    assert SECRET not in str(answer)
    assert answer["status"] == 303
    assert dict(answer["headers"])[b"location"] == f"/#semicomp-pass={PASS}".encode()
    (cookie,) = cookies(answer)
    assert {HOST, "HttpOnly", "Secure", "SameSite=lax"} <= set(cookie.split("; "))
    assert [ask(path, cookie=HOST)["status"] for path in PATHS] == [200] * 5 + [403]
    assert ask("/_stcore/upload_file/a/b", "PUT", cookie=HOST)["status"] == 200
    assert ask("/_stcore/agent/interact", "POST", cookie=HOST)["status"] == 403
    assert ask(HOSTS_SOCKET, method=None) == ["accept", "receive"]


def test_a_pass_ends_with_its_server():
    assert not Serving(URL, True, SECRET).is_pass(Serving(URL, True, SECRET).host_pass)


def test_no_cookie_opens_the_socket_or_earns_a_key(ask, token):
    for address in (f"/?host={SECRET}", f"/?link={token}"):
        cookie = cookies(ask(address))[0].partition(";")[0]
        stub = cookie.partition("=")[2]
        assert ask(method=None, cookie=cookie) == ["close"]
        assert ask(f"/?semicomp-pass={stub}&semicomp-link={stub}", method=None) == ["close"]
        assert ask(f"/?host={stub}")["status"] == ask(f"/?link={stub}")["status"] == 403
        page = str(ask(cookie=cookie))
        assert not [key for key in (SECRET, PASS, token) if key in page]


def test_the_script_enters_pages_but_no_download(ask):
    page = ask("/explore", cookie=HOST)
    assert page["text"].index("localStorage") < page["text"].index("streamlit.js")
    assert int(dict(page["headers"])[b"content-length"]) == len(page["text"].encode())
    assert ask("/media/report.html", cookie=HOST)["text"] == PAGE


def test_a_guest_may_read_but_not_upload_until_revoked(ask, token, store):
    cookie, socket = f"semicomp_guest={stub_of(token)}", f"/?semicomp-link={token}"
    assert cookies(ask(f"/?link={token}"))[0].startswith(cookie)
    assert [ask(path, cookie=cookie)["status"] for path in PATHS] == [200] * 5 + [403]
    assert ask("/_stcore/upload_file/a/b", "PUT", cookie=cookie)["status"] == 403
    assert ask(socket, method=None) == ["accept", "receive"]
    store.keys.revoke(token)
    assert {ask(path, cookie=cookie)["status"] for path in PATHS} == {403}
    assert ask(socket, method=None) == ["close"]


def test_an_open_socket_is_cut_once_its_link_is_revoked(ask, token, store, monkeypatch):
    monkeypatch.setattr(gate, "GRACE_SECONDS", 0)
    heard = ask(f"/?semicomp-link={token}", method=None, meanwhile=lambda: store.keys.revoke(token))
    assert heard == ["accept", "disconnect"]


@pytest.mark.parametrize("guarded", [True, False])
def test_another_site_cannot_use_the_hosts_browser(ask, guarded):
    origins = {URL: "accept", "http://127.0.0.1:8501": "accept", "http://127.0.0.1:9": "close"}
    for origin, answer in (origins | {"null": "close"}).items():
        assert ask(HOSTS_SOCKET, method=None, guarded=guarded, origin=origin)[0] == answer


def test_loopback_needs_no_key(ask):
    assert {ask(path, guarded=False)["status"] for path in PATHS} == {200}


@pytest.mark.parametrize("url", ["trials.example.org", "https://example.org/a", "http://a:b", ""])
def test_an_address_that_cannot_work_is_refused(capsys, url):
    assert main(["app", "--url", url]) == 2
    assert "--url takes" in capsys.readouterr().err
