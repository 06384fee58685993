"""OSCQuery, the web client's files, and the checks of Origin and Host."""
import http.client
import json

import pytest
import websocket

from harness import BELL, TICK
from http_clients import WebSocketClient, get, open_websocket, request


@pytest.fixture
def server(serve):
    server = serve("--allow-origin", "https://example.org")
    server.client().do("/graph/add", "bell", BELL)
    return server


def nodes(node):
    yield node
    for name, child in node.get("CONTENTS", {}).items():
        assert child["FULL_PATH"] == f"{node['FULL_PATH'].rstrip('/')}/{name}"
        yield from nodes(child)


def test_host_info_names_the_ports_and_extensions(server):
    info = get(server, "/?HOST_INFO")
    assert (info["OSC_PORT"], info["OSC_TRANSPORT"]) == (server.osc_port, "UDP")
    assert info["WS_PORT"] == server.http_port
    assert all(info["EXTENSIONS"][name] for name in ("VALUE", "RANGE", "LISTEN", "PATH_ADDED"))


def test_the_tree_agrees_with_what_osc_reads(server):
    client = server.client()
    # In the sorted addresses, these voices stand on either side of what lies under `bell`.
    for name in ("bell-2", "bell0"):
        client.do("/graph/add", name, "two-strings")
    tree = get(server, "/")
    assert list(tree["CONTENTS"]["voice"]["CONTENTS"]) == ["bell", "bell-2", "bell0"]
    parameters = [node for node in nodes(tree) if node["ACCESS"] == 3]
    assert len(parameters) > 30
    for node in parameters:
        value = client.get(node["FULL_PATH"])
        assert node["VALUE"] == pytest.approx(list(value)), node
        assert node["TYPE"] == "".join({int: "i", float: "f", str: "s"}[type(each)] for each in value), node
        assert node["DESCRIPTION"]
        for attribute in {"RANGE", "UNIT", "CLIPMODE", "DEFAULT", "CURVE"} & node.keys():
            assert len(node[attribute]) == len(value), node


def test_children_come_in_the_order_in_which_they_were_declared(server):
    client = server.client()
    for name in ("zither", "anvil"):
        client.do("/graph/add", name, "noise")
    for root in ("", "/norm"):
        assert list(get(server, root + "/voice")["CONTENTS"]) == ["bell", "zither", "anvil"]
        names = list(get(server, root + "/voice/bell")["CONTENTS"])
        assert names.index("gain") < names.index("aed") < names.index("channel")


def test_a_large_tree_stays_whole_while_voices_come_and_go(server):
    client = server.client()
    for index in range(40):
        client.send("/graph/add", f"v{index:02}", TICK)
    client.sync()
    connection = http.client.HTTPConnection("localhost", server.http_port)
    connection.request("GET", "/")
    for index in range(0, 40, 2):
        client.do("/graph/remove", f"v{index:02}")
    paths = {node["FULL_PATH"] for node in nodes(json.load(connection.getresponse()))}
    assert paths >= {node["FULL_PATH"] for node in nodes(get(server, "/"))} > {"/voice/v39/gain"}


def test_each_kind_of_address_is_told_apart(server):
    for path, access, tags in [
        ("/voice/bell/gain", 3, ["parameter"]),
        ("/voice/bell/strike", 2, ["trigger"]),
        ("/graph/add", 2, ["command", "conductor"]),
        ("/voice/bell", 0, None),
        ("/voice/bell/level", 1, ["reading", "restless"]),
    ]:
        node = get(server, path)
        assert (node["ACCESS"], node.get("TAGS")) == (access, tags)
    assert get(server, "/voice/bell/aed")["UNIT"][0] == "angle.degree"
    assert get(server, "/voice/bell/frequencies")["VALUE"] == pytest.approx([440])


def test_one_attribute_or_the_reason_why_not(server):
    server.client().do("/voice/bell/gain", 0.1)
    assert get(server, "/voice/bell/gain/?VALUE") == {"VALUE": [0.1]}
    assert get(server, "/voice?CONTENTS")["CONTENTS"]["bell"]["FULL_PATH"] == "/voice/bell"
    assert request(server, "/voice/bell?VALUE").status == 204
    assert request(server, "/voice/bell/gain?CONTENTS").status == 204
    assert request(server, "/voice/bell?COLOUR").status == 400
    assert request(server, "/voice/bell/gain", "PUT", b"0").status == 405
    missing = request(server, "/voice/bell/gian")
    assert missing.status == 404 and "gain" in missing.json["error"]


def test_norm_describes_the_faders(server):
    server.client().do("/norm/voice/bell/gain", 0.25)
    node = get(server, "/norm")["CONTENTS"]["voice"]["CONTENTS"]["bell"]["CONTENTS"]["gain"]
    assert node["FULL_PATH"] == "/norm/voice/bell/gain"
    assert (node["RANGE"], node["VALUE"]) == ([{"MIN": 0, "MAX": 1}], pytest.approx([0.25]))
    assert request(server, "/norm/graph/add").status == 404


def test_listen_streams_changes_until_ignore(server):
    listener, player = WebSocketClient(server), server.client()
    for address in ("/voice/bell/gain", "/norm/voice/bell/spread"):
        listener.command("LISTEN", address)
    listener.sync()
    player.do("/voice/bell/gain", 0.5)
    assert listener.expect("/voice/bell/gain") == (0.5,)
    listener.command("IGNORE", "/voice/bell/gain")
    listener.sync()
    player.do("/voice/bell/gain", 0.25)
    player.do("/norm/voice/bell/spread", 0.5)
    assert listener.expect("/norm/voice/bell/spread") == pytest.approx((0.5,))
    assert listener.sync() == []
    for wrong in ("{", "[]", '{"COMMAND": "LISTEN"}', '{"COMMAND": "SING", "DATA": "/"}', " " * 9000):
        listener.socket.send(wrong)
        assert [reply[0] for reply in listener.sync()] == ["/error"]


def test_path_notices_follow_the_graph(server):
    listener, conductor = WebSocketClient(server), server.client()
    listener.sync()
    conductor.do("/graph/add", "tick", TICK)
    conductor.do("/graph/add", "tick", BELL)
    conductor.do("/graph/remove", "tick")
    assert listener.sync() == [(f"PATH_{how}", "/voice/tick") for how in ("ADDED", "CHANGED", "REMOVED")]


def test_a_browser_gets_the_page_and_no_other_file(server):
    page = request(server, "/", headers={"Accept": "text/html,*/*"})
    assert page.body.lower().startswith(b"<!doctype html")
    assert "default-src 'self'" in page.headers["Content-Security-Policy"]
    assert request(server, "/?HTML").body == page.body
    assert "NAME" in get(server, "/?HOST_INFO", headers={"Accept": "text/html"})
    assert request(server, "/web/app.js").headers["Content-Type"].startswith("text/javascript")
    for path in ("/web/../build.ninja", "/web/%2e%2e/build.ninja", "/../build.ninja"):
        assert request(server, path).status == 404


def test_one_connection_serves_many_requests(server):
    connection = http.client.HTTPConnection("localhost", server.http_port)
    sizes = []
    for method, path in [("HEAD", "/app.js"), ("GET", "/voice?VALUE"), ("GET", "/none"), ("GET", "/app.js")]:
        connection.request(method, path)
        response = connection.getresponse()
        sizes.append((response.headers["Content-Length"], len(response.read())))
        assert not response.will_close
    assert sizes[0][1] == 0 and int(sizes[0][0]) == sizes[-1][1]


def test_a_foreign_page_is_refused(server):
    for headers in ({"Origin": "http://example.net"}, {"Host": "example.net"}):
        answer = request(server, "/api/jobs/j", "PUT", b"two-strings", headers)
        assert answer.status == 403 and "Access-Control-Allow-Origin" not in answer.headers
    for path in ("/", "/api/monitor"):
        with pytest.raises(websocket.WebSocketBadStatusException, match="403"):
            open_websocket(server, path, origin="http://example.net")
    assert get(server, "/api/jobs") == {"jobs": []}


def test_an_allowed_page_is_let_in(server):
    for method in ("OPTIONS", "GET"):
        answer = request(server, "/voice", method, headers={"Origin": "https://example.org"})
        assert answer.status < 300 and answer.headers["Access-Control-Allow-Origin"] == "https://example.org"
    assert WebSocketClient(server, origin="https://example.org").get("/graph/voices") == ("bell",)
