"""Players, shared state, claims and keys."""
import time

from harness import BELL, message, wait_until


def values_of(replies, address):
    return [reply[1:] for reply in replies if reply[0] == address]


def test_a_change_reaches_the_others_merged_and_never_its_author(serve):
    server = serve()
    ann, bob = server.client("ann"), server.client("bob", udp=True)
    ann.do("/graph/add", "b", BELL)
    for client in (ann, bob):
        assert ("/voice/b/gain", 1) in client.do("/server/subscribe", "/voice/b")
    time.sleep(0.1)
    ann.sync()

    began = time.monotonic()
    for step in range(1, 501):
        ann.send("/voice/b/gain", step / 1000)
    ann.send("/voice/b/strike", 0.5)
    bob.expect("/voice/b/gain", 0.5)
    assert len(values_of(bob.heard, "/voice/b/gain")) <= 30 * (time.monotonic() - began) + 2
    assert bob.expect("/voice/b/strike") == (0.5,)
    assert ann.sync() == []

    bob.do("/server/unsubscribe")
    ann.do("/voice/b/gain", 2)
    ann.play_for(0.1)
    assert bob.sync() == []


def test_a_newcomer_gets_a_snapshot_in_packets_that_pd_can_read(serve):
    server = serve()
    server.client().do("/graph/add", "m", "marimba", {"gain": 0.25})
    newcomer = server.client("new", udp=True)
    snapshot = newcomer.do("/server/snapshot")
    assert {("/voice/m/gain", 0.25), ("/graph/voices", "m"), ("/tempo", 120)} <= set(snapshot)
    assert snapshot[-1] == ("/done", "/server/snapshot", "/")

    frequencies = []
    while page := newcomer.do("/voice/m/frequencies", len(frequencies))[0][1:]:
        assert len(message("/voice/m/frequencies", *page)) < 1000
        frequencies += page
    assert tuple(frequencies) == server.client().get("/voice/m/frequencies")


def test_levels_and_touches_come_only_to_those_who_name_them(serve):
    server = serve()
    ann, watcher, other = server.client("ann"), server.client(), server.client()
    ann.do("/graph/add", "b", BELL)
    watcher.do("/server/subscribe", "/voice/*/level", "/server/touched")
    other.do("/server/subscribe", "/")
    ann.do("/voice/b/strike", 0.5)
    assert watcher.expect("/server/touched") == ("ann", "/voice/b/strike", 0.5)
    wait_until(lambda: watcher.expect("/voice/b/level")[0] > 0.01, "a level")
    assert not {"/voice/b/level", "/server/touched"} & {reply[0] for reply in other.sync()}


def test_a_claim_keeps_others_off_until_the_conductor_overrules(serve):
    server = serve("--key", "baton")
    conductor, ann, bob = server.client("boss", "baton"), server.client("ann"), server.client("bob")
    conductor.do("/graph/add", "m", "marimba")
    ann.do("/server/claim", "m/C4")
    assert "claimed by ann" in bob.refusal("/voice/m/C4/strike")
    assert "claimed by ann" in bob.refusal("/server/claim", "m")
    assert "claimed by ann" in bob.refusal("/server/release", "m/C4")
    bob.do("/voice/m/D4/strike")
    ann.do("/voice/m/C4/strike")
    conductor.do("/voice/m/C4/strike")

    ann.do("/server/claim", "m")
    for words in (
        ["/norm/voice/m/gain", 0],
        ["/voice/*/gain", 0],
        ["/ramp", "/voice/m/gain", 0, 0],
        ["/after", 0, "/voice/m/gain", 0],
        ["/adm/obj/1/gain", 0],
    ):
        bob.send(*words)
        assert "claimed by ann" in bob.expect("/error")[1], words
    assert bob.get("/voice/m/gain") == (1,)
    conductor.do("/server/release", "m")
    bob.do("/voice/m/gain", 0)


def test_a_player_resumes_with_claims_and_subscriptions_and_expires_in_silence(serve):
    server = serve("--player-timeout", 1.5)
    other = server.client()
    other.do("/graph/add", "b", BELL)
    ann = server.client("ann")
    ann.do("/server/claim", "b")
    ann.do("/server/subscribe", "/tempo")
    ann.close()
    wait_until(lambda: other.get("/server/players") == ("ann", "conductor", 0), "ann to be away")

    again = server.client("ann", udp=True)
    again.do("/voice/b/gain", 0.5)
    other.do("/tempo", 90)
    again.expect("/tempo", 90)
    assert other.get("/server/claims") == ("b", "ann")
    wait_until(lambda: other.get("/server/players") == (), "ann to expire")
    other.do("/voice/b/gain", 1)


def test_keys_decide_the_role_and_stay_out_of_logs_and_files(serve, tmp_path):
    keys = ["baton-4711", "door-0815"]
    server = serve("--key", keys[0], "--player-key", keys[1], "--verbose", "--log", tmp_path / "log.txt")
    conductor = server.client("boss", keys[0])
    conductor.do("/server/subscribe", "/server/traffic", "/server/refused")
    player, listener = server.client("ann", keys[1]), server.client("eve")
    assert [client.role for client in (conductor, player, listener)] == ["conductor", "player", "listener"]
    conductor.send("/graph/add", "b", BELL)
    conductor.expect("/done", "/graph/add")

    for words in (
        ["/graph/add", "x", "noise"],
        ["/graph/remove", "b"],
        ["/solver/compile", "j", "gong"],
        ["/record/start"],
        ["/stage/save", "s"],
        ["/stage/load", "empty"],
        ["/server/gain", 0],
    ):
        assert "conductor's key" in player.refusal(*words), words
    player.send("/after", 0, "/graph/remove", "b")
    assert "conductor's key" in player.expect("/error", "/graph/remove")[0]
    player.do("/voice/b/gain", 0.5)
    assert "player key" in listener.refusal("/voice/b/strike")
    assert "wrong" in listener.refusal("/server/hello", "eve", 0, "guess")
    assert "needs the player key" in listener.refusal("/server/hello", "ann")
    assert listener.get("/voice/b/gain") == (0.5,)
    player.refusal("/voice/b/gain", keys[1])

    assert "conductor's key" in conductor.expect("/server/refused", "ann", "/graph/add")[0]
    conductor.send("/stage/save", "s")
    monitor = conductor.sync()
    assert any(reply[0] == "/server/traffic" and reply[2] == "/server/hello" for reply in monitor)
    server.stop()
    texts = [file.read_text() for file in tmp_path.rglob("*") if file.suffix in (".txt", ".json")]
    assert len(texts) >= 5 and not [key for key in keys for text in texts + [str(monitor)] if key in text]
