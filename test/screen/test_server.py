import asyncio
import json
import socket
import urllib.error
import urllib.request
from urllib.parse import urlsplit

import aiohttp
import pytest
from hypothesis import given
from hypothesis import strategies as st

from bci_wheelchair_control.messages.places import PlacesState
from bci_wheelchair_interfaces.errors import InputError
from bci_wheelchair_screen import server
from bci_wheelchair_screen.access import Access
from bci_wheelchair_screen.settings import ScreenSettings
from support.screen import LATCHED, Served

pytestmark = pytest.mark.slow

NETWORK = "127.0.0.2"
TOKEN = "a-token-of-the-users-own"
GUARDED = {
    "reset": {"confirmed": True},
    "lights": {"mode": "leds", "consented": True},
    "choice": {"name": "start"},
    "park": {"parked": False},
    "pose": {"pose": [1, 2, 0]},
    "edit": {"action": "remove_zone", "name": "stairs"},
}


def ask(served, path, fields=None, **headers):
    data = fields if fields is None or isinstance(fields, bytes) else json.dumps(fields).encode()
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    try:
        answer = opener.open(urllib.request.Request(served.root + path, data, headers), timeout=30)
    except urllib.error.HTTPError as refusal:
        answer = refusal
    with answer:
        return answer.status, answer.read().decode(), answer.headers


def with_pages(scenario):
    async def run():
        async with aiohttp.ClientSession() as client:
            return await asyncio.wait_for(scenario(client), 60)

    return asyncio.run(run())


async def look(page):
    await page.send_json({"eeg": True})
    while "floor" in (state := await page.receive_json()):
        pass
    return state


def test_the_page_is_on_loopback_and_may_load_nothing_from_elsewhere(served):
    status, text, headers = ask(served, "")
    assert urlsplit(served.address).hostname == "127.0.0.1"
    assert (status, "STOP" in text) == (200, True)
    assert "default-src 'self'" in headers["Content-Security-Policy"]
    assert "frame-ancestors 'none'" in headers["Content-Security-Policy"]


@pytest.mark.parametrize("path", ["../server.py", "..%2Fserver.py", "nothing.js", "report"])
def test_only_the_pages_own_files_are_served(served, path):
    assert ask(served, path)[0] == 404


def test_a_taken_port_gives_way_to_a_free_one():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        with Served(port=port) as served:
            assert urlsplit(served.address).port != port
            assert ask(served, "")[0] == 200


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "other.example"},
        {"Host": "["},
        {"Origin": "http://other.example"},
        {"Origin": "null"},
    ],
)
def test_a_foreign_host_or_origin_is_refused_everywhere(served, headers):
    for path, fields in {"": None, "live": None, "stop": {}, **GUARDED}.items():
        assert ask(served, path, fields, **headers)[0] == 403
    assert served.chair.sent == []


def test_another_port_of_this_computer_is_a_foreign_origin(served):
    assert ask(served, "stop", {}, Origin="http://127.0.0.1:1")[0] == 403
    assert ask(served, "stop", {}, Origin=served.root.rstrip("/"))[0] == 200


@given(st.text(), st.none() | st.text(), st.text())
def test_no_header_or_token_breaks_the_checks(host, origin, token):
    access = Access(ScreenSettings(host=NETWORK))
    assert access.refusal(host, origin, NETWORK)
    assert not access.admits(token)


def test_listening_on_every_address_or_behind_a_name_needs_a_token():
    everywhere = Access(ScreenSettings(host="0.0.0.0"))
    assert not everywhere.admits("")
    assert not everywhere.refusal(f"{NETWORK}:8765", None, NETWORK)
    named = Access(ScreenSettings(host_names=("Chair.local",)))
    assert not named.admits("")
    assert not named.refusal("chair.local", "https://chair.local", "127.0.0.1")


def test_on_a_network_all_but_stop_needs_the_token():
    async def watch(client):
        async with client.ws_connect(served.root + "live?token=wrong") as page:
            refusal = await page.receive()
        async with client.ws_connect(f"{served.root}live?token={token}") as page:
            return refusal.data, await look(page)

    with Served(host=NETWORK) as served:
        token = served.address.partition("#token=")[2]
        for path, fields in {"report": None, "pictures/map": None, **GUARDED}.items():
            assert ask(served, path, fields)[0] == 401
        assert served.chair.sent == []
        code, state = with_pages(watch)
        assert (code, state["chair"]["state"]) == (server.NEEDS_TOKEN, "cruising")
        assert "obeyed" in ask(served, "stop", {})[1]
        assert ask(served, f"reset?token={token}", GUARDED["reset"])[0] == 200


def test_the_users_own_token_is_kept_out_of_the_address_and_must_be_long():
    assert TOKEN not in Access(ScreenSettings(host=NETWORK, token=TOKEN)).address(8765)
    with pytest.raises(InputError, match="16 to 128"):
        ScreenSettings(token="1234")


def test_a_stop_that_nobody_answers_is_reported_as_a_failure(served):
    served.chair.answers = False
    status, text, _ = ask(served, "stop", {})
    assert (status, "NOT obeyed" in text) == (504, True)


def test_a_change_to_the_map_needs_a_map_and_must_make_sense(served):
    for path in ("pose", "edit"):
        assert "has no map" in ask(served, path, GUARDED[path])[1]
    served.chair.handler.places = PlacesState()
    for path, fields in (
        ("pose", {"pose": [1, 2]}),
        ("pose", b'{"pose": [NaN, 0, 0]}'),
        ("edit", {"action": "add_place", "name": " "}),
        ("edit", {"action": "add_zone", "name": "stairs", "corners": [[0, 0]]}),
        ("park", {"parked": "no"}),
    ):
        assert ask(served, path, fields)[0] == 400
    assert served.chair.sent == []


def test_release_and_flicker_need_their_confirmations(served):
    served.chair.output = LATCHED
    assert ask(served, "reset", {})[0] == 400
    assert ask(served, "lights", {"mode": "leds"})[0] == 400
    assert ask(served, "choice", {"name": "consent"})[0] == 400
    assert served.chair.sent == []


@pytest.mark.parametrize(
    ("body", "status"),
    [(b"[" * 1000, 400), (b"\xff", 400), (b"3", 400), (b'{"mode": []}', 400), (b" " * 2000, 413)],
)
def test_a_bad_or_large_request_is_refused(served, body, status):
    assert ask(served, "lights", body)[0] == status


@pytest.mark.parametrize("message", ["not json", json.dumps({"pad": "x" * 2000})])
def test_a_page_that_sends_nonsense_or_too_much_is_dropped(served, message):
    async def send(client):
        async with client.ws_connect(served.root + "live") as page:
            await page.receive_json()
            await page.send_str(message)
            return (await page.receive()).type

    assert with_pages(send) in (aiohttp.WSMsgType.CLOSE, aiohttp.WSMsgType.CLOSED)


def test_pages_are_limited_but_stop_is_not():
    async def crowd(client):
        async with client.ws_connect(served.root + "live") as first:
            await look(first)
            async with client.ws_connect(served.root + "live") as second:
                refusal = await second.receive()
            async with client.post(served.root + "stop") as answer:
                return refusal.data, answer.status

    with Served(max_clients=1) as served:
        assert with_pages(crowd) == (aiohttp.WSCloseCode.TRY_AGAIN_LATER, 200)


def test_a_stalled_page_is_sent_nothing_holds_up_no_other_and_is_dropped(served, monkeypatch):
    monkeypatch.setattr(server, "SILENT_PAGE_S", 1.0)

    async def stall(client):
        async with client.ws_connect(served.root + "live") as stalled:
            await look(stalled)
            async with client.ws_connect(served.root + "live") as lively:
                rows = [len((await look(lively))["eeg"]["rows"]) for _ in range(3)]
            return rows, (await stalled.receive()).type

    rows, next_message = with_pages(stall)
    assert all(rows)
    assert next_message is aiohttp.WSMsgType.CLOSE
