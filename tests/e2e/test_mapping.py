"""Controllers, presets and pads."""
import socket

import pytest

import sound
from harness import BELL, PATIENCE, TICK, parse, wait_until


@pytest.fixture
def client(serve):
    client = serve().client()
    client.do("/graph/add", "a", BELL)
    client.do("/graph/add", "b", BELL)
    return client


def test_one_source_drives_many_targets_through_ranges_and_curves(client):
    client.do("/map/add", "/1/fader1", "/voice/a/gain", 0.01, 1, "exponential")
    client.do("/map/add", "/1/fader1", "/voice/b/aed/1", 90, -90)
    client.do("/map/add", "/1/xy/2", "/voice/b/spread")
    client.do("/map/add", "/1/xy", "/voice/a/xyz", -1, 1)
    client.do("/1/fader1", 0.5)
    client.do("/1/xy", 1.0, 0.25)
    assert client.get("/voice/a/gain") == pytest.approx([0.1])
    assert client.get("/voice/b/aed") == (0, 0, 1)
    assert client.get("/voice/b/spread") == (0.25,)
    assert client.get("/voice/a/xyz") == (1, -0.5, 0)

    client.do("/map/remove", "/1/fader1")
    assert "there is no" in client.refusal("/1/fader1", 1.0)
    assert 'did you mean "gain"' in client.refusal("/map/add", "/1/fader1", "/voice/a/gian")
    for chatter in (["/ping"], ["/accxyz", 0.1, 0.2, 0.3], ["/1/fader1/z", 1], ["/2"]):
        assert client.do(*chatter) == []


@pytest.mark.parametrize(
    "how, expected", [("latest", 0.25), ("mean", 0.375), ("product", 0.125), ("max", 0.5)]
)
def test_many_sources_drive_one_target(client, how, expected):
    for source in ("/left", "/right"):
        client.do("/map/add", source, "/voice/a/spread")
    client.do("/map/combine", "/voice/a/spread", how)
    client.do("/left", 0.5)
    client.do("/right", 0.25)
    assert client.get("/voice/a/spread") == (expected,)


def test_learn_takes_the_next_control_that_moves(client):
    client.do("/map/learn", "/voice/a/spread")
    client.do("/accxyz", 0.0, 0.0, 1.0)
    assert client.do("/midi/cc/3/74", 0.5) == [("/done", "/map/learn", "/midi/cc/3/74")]
    assert client.get("/map/rules") == ("/midi/cc/3/74", "/voice/a/spread")
    assert client.get("/voice/a/spread") == (0.5,)


def test_a_controller_is_told_of_others_changes_on_its_own_port(serve):
    server = serve()
    conductor, phone = server.client(), server.client(udp=True)
    with socket.socket(type=socket.SOCK_DGRAM) as ear:
        ear.bind(("127.0.0.1", 0))
        ear.settimeout(PATIENCE)
        conductor.do("/graph/add", "b", BELL)
        conductor.do("/map/load", {"library": "touchosc", "feedbackPort": ear.getsockname()[1]}, "b")
        conductor.play_for(0.1)
        phone.send("/1/fader5", 0.5)
        wait_until(lambda: conductor.get("/voice/b/gain") == (0.25,), "the fader")
        conductor.play_for(0.1)
        conductor.do("/voice/b/gain", 1)
        assert parse(ear.recv(1000)) == ("/1/fader5", 1)


def test_the_poseidons_sliders_are_cc_12_to_21(serve):
    client = serve("poseidon", "--mapping", "poseidon-midi").client()
    names = [
        name + part
        for name in ("duration", "density", "frequency", "amplitude", "pan")
        for part in ("", "-spread")
    ]
    for number in range(12, 22):
        client.do(f"/midi/cc/5/{number}", number / 32)
    assert [client.get(f"/norm/voice/main/{name}")[0] * 32 for name in names] == pytest.approx(range(12, 22))


def test_a_level_triggers_once_for_each_rise_and_can_drive_a_parameter(tutti):
    stage = {
        "voices": [
            {"name": "drum", "instrument": TICK, "settings": {"gain": 0}},
            {"name": "echo", "instrument": TICK, "settings": {"channel": 1}},
            {"name": "air", "instrument": "noise", "settings": {"channel": 2}},
        ],
        "mappings": [
            {
                "rules": [
                    {"source": "/voice/drum/level", "target": "/voice/echo/strike", "threshold": 0.05},
                    {"source": "/voice/drum/level", "target": "/voice/air/gain", "high": 1, "low": 0},
                ]
            }
        ],
    }
    score = "0.5 /voice/drum/strike 1\n1 /voice/drum/strike 0.01\n1.5 /voice/drum/strike 1"
    samples = tutti.render(stage, "--seconds", 2, score=score)
    assert sound.onsets(samples[:, 0], 1e-4) / sound.RATE == pytest.approx([0.505, 1.505], abs=0.006)
    assert sound.rms(sound.during(samples[:, 1], 0.5, 0.55)) > 100 * sound.rms(
        sound.during(samples[:, 1], 0.9, 0.95)
    )


def test_a_preset_glides_back_the_short_way_round(client):
    client.do("/voice/a/aed", 170, 0)
    client.do("/preset/store", "home")
    client.do("/voice/*/gain", 0)
    client.do("/voice/a/aed", -170, 0)
    client.send("/preset/recall", "home", 1)
    seen = []
    wait_until(
        lambda: seen.append(client.get("/voice/a/aed")[0]) or client.get("/voice/b/gain") == (1,), "the glide"
    )
    assert min(map(abs, seen)) >= 170 and len(set(seen)) > 3
    wait_until(lambda: client.get("/voice/a/aed") == (170, 0, 1), "the last step")
    assert 'did you mean "home"' in client.refusal("/preset/recall", "hoem")


def test_a_pad_is_each_preset_at_its_spot_and_a_blend_between(client):
    for name, x, spread in (("narrow", 0, 0.25), ("wide", 1, 0.75)):
        client.do("/voice/a/spread", spread)
        client.do("/preset/store", name, "a")
        client.do("/pad/example", "mood", x, 0, name)
    for x, spread in ((0, 0.25), (1, 0.75), (0.5, 0.5), (0.25, 0.3)):
        client.do("/pad/mood/xy", float(x), 0)
        assert client.get("/voice/a/spread") == pytest.approx([spread])
    assert "lies on the pad" in client.refusal("/preset/remove", "wide")


def test_a_pad_moves_an_output_that_only_one_preset_has_moved(client):
    client.do("/voice/a/aed", -30)
    for name, x in (("together", 0), ("apart", 1)):
        client.do("/preset/store", name)
        client.do("/pad/example", "p", x, x, name)
        client.do("/voice/a/main/aed", 90)
    for x, azimuth in ((0, -30), (0.5, 30)):
        client.do("/pad/p/xy", x, x)
        assert client.get("/voice/a/main/aed")[0] == pytest.approx(azimuth)
