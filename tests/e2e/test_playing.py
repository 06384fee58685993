"""The main job, and the addresses under /graph, /voice and /server."""
import json
import subprocess
import time

import numpy as np
import pytest

import sound
from harness import BELL, ROOT, TICK, bundle, message, wait_until

REFERENCE = ROOT / "tests" / "reference" / "modal"
SLOW = {"modal": {"objects": [{"name": "p", "shape": "plate", "kappa": 6, "b1": 1, "boundary": "FFFF"}]}}


def test_oscsend_sounds_the_network_at_its_reference_frequencies(serve):
    server = serve(record=True)
    for words in (["/graph/add", "ss", "p", "plate-five-strings"], ["/voice/p/strike", "f", "0.8"]):
        subprocess.run(["oscsend", "localhost", str(server.osc_port), *words], check=True)
    client = server.client()
    wait_until(lambda: client.get("/graph/voices") and client.get("/voice/p/level")[0] > 0, "the strike")
    client.play_for(2.1)
    signal = server.recording()[:, 0]
    signal = signal[sound.onsets(signal)[0] :][: 2 * sound.RATE]

    assert -25 < sound.decibels(sound.peak(signal)) < -3
    table = np.genfromtxt(REFERENCE / "plate-five-strings.csv", delimiter=",", names=True)
    found = sound.peaks(signal, floor=-70)
    strongest = table[np.argsort(-table["amplitude"] * np.minimum(table["t60"], 2))[:6]]
    for frequency in strongest["freq"]:
        assert np.abs(sound.cents(found, frequency)).min() < 2


def test_parameters_are_clamped_coerced_and_read_back(serve):
    client = serve().client()
    assert ("/done", "/graph/add", "b") in client.do("/graph/add", "b", BELL)
    for address, given, expected in [
        ("gain", [99], [4]),
        ("gain", ["0.5"], [0.5]),
        ("aed", [30, 10], [30, 10, 1]),
        ("aed", [270], [-90, 10, 1]),
        ("mute", [0.9], [1]),
    ]:
        client.do(f"/voice/b/{address}", *given)
        assert client.get(f"/voice/b/{address}") == pytest.approx(expected)
    client.do("/voice/b/aed/2", 45)
    client.do("/norm/voice/b/gain", 0.25)
    assert client.get("/voice/b/aed") == (-90, 45, 1)
    assert client.get("/voice/b/gain") == (0.25,)
    assert client.get("/norm/voice/b/aed/2") == (0.75,)
    assert client.get("/voice/b/frequencies") == (440,)


def test_refusals_name_the_cause_and_change_nothing(serve):
    client = serve().client()
    client.do("/graph/add", "bell", BELL, {"gain": 0.5})
    for words, cause in [
        (["/voice/bel/strike"], 'did you mean "bell"'),
        (["/voice/bell/dampnig", 1], 'did you mean "damping"'),
        (["/grahp/add"], 'did you mean "graph"'),
        (["/voice/bell/gain", "loud"], "must be a number"),
        (["/voice/bell/gain", float("nan")], "finite"),
        (["/voice/bell/gain", 1, 2], "takes 1 value"),
        (["/voice/bell/channel", 9], "9"),
        (["/graph/add", "bell", "plate-five-string"], 'did you mean "plate-five-strings"'),
        (["/graph/add", "bell", '{"modes": {\n"frq": []}}'], ":2: modes.frq"),
        (["/graph/add", "bell", BELL, {"gian": 1}], 'did you mean "gain"'),
        (["/graph/add", "a b", "noise"], "voice"),
        (["/graph/add", "in", "noise"], "device's inputs"),
        (["/graph/add", "x", "../stages/demo"], "not among the library"),
        (["/graph/add", "x"], "missing"),
        (["/graph/remove", "ghost"], "no voice"),
        (["/graph/connect", "bell/mian", "bell"], 'did you mean "main"'),
        (["/graph/connect", "in/1", "bell"], "--inputs 0"),
        (["/graph/disconnect", "bell", "bell"], "not connected"),
        (["/server/cpu", 5], "read-only"),
        (["/voice/bell/level", 1], "read-only"),
    ]:
        assert cause in client.refusal(*words), words
    assert client.get("/graph/voices") == ("bell",)
    assert client.get("/voice/bell/gain") == (0.5,)
    assert client.get("/voice/bell/channel") == (0,)


def test_a_trigger_fires_without_an_argument_and_never_on_zero(serve):
    server = serve(record=True)
    client = server.client()
    client.do("/graph/add", "t", TICK)
    for arguments in ([], [0], [1.0], [0.0]):
        client.do("/voice/t/strike", *arguments)
        client.play_for(0.08)
    assert len(sound.onsets(server.recording()[:, 0])) == 2


def test_patterns_reach_each_voice_and_messages_wait_for_their_voice(serve):
    client = serve().client()
    client.send_packet(
        *[message("/graph/add", name, BELL) for name in ("a1", "a2", "b1")],
        message("/voice/a[12]/gain", 0.5),
        message("/graph/connect", "a1", "b1", 0.25),
    )
    assert not [reply for reply in client.sync() if reply[0] == "/error"]
    assert sorted(client.do("/voice/*/gain")) == [
        ("/voice/a1/gain", 0.5),
        ("/voice/a2/gain", 0.5),
        ("/voice/b1/gain", 1),
    ]
    assert client.get("/graph/connections")[::2] == ("a1/main", 0.25)


def test_a_replaced_voice_keeps_its_gain_place_and_connections(serve):
    client = serve().client()
    client.do("/graph/add", "air", "noise", {"gain": 0})
    client.do("/graph/add", "b", BELL, {"gain": 0.5, "aed": [30, 0]})
    client.do("/graph/connect", "air", "b")
    client.do("/graph/add", "b", TICK)
    assert client.get("/voice/b/frequencies") == (3000,)
    assert (client.get("/voice/b/gain"), client.get("/voice/b/aed")) == ((0.5,), (30, 0, 1))
    wait_until(lambda: client.get("/voice/b/level")[0] > 1e-4, "the noise to drive the new voice")

    warnings = [reply for reply in client.do("/graph/add", "b", "noise") if reply[0] == "/warning"]
    assert "has no input" in warnings[0][2]
    assert client.get("/graph/connections") == ()


def test_a_newer_request_supersedes_an_older_one_while_the_rest_plays(serve):
    server = serve()
    first, second = server.client(), server.client()
    first.do("/graph/add", "b", BELL)
    first.send("/graph/add", "b", SLOW)
    first.get("/server/time")
    second.do("/voice/b/gain", 0.5)
    second.do("/graph/add", "b", TICK)
    assert "superseded" in first.expect("/error", "/graph/add")[0]
    first.sync()
    assert first.get("/voice/b/frequencies") == (3000,)


def test_panic_silences_all_and_drops_the_schedule(serve):
    server = serve(record=True)
    client = server.client()
    client.do("/graph/add", "air", "noise")
    client.do("/graph/add", "b", BELL)
    client.do("/voice/b/strike")
    client.do("/ramp", "/voice/air/gain", 0.5, 60)
    client.send_packet(bundle(None, message("/after", 0.3, "/voice/b/strike"), message("/server/panic")))
    client.sync()
    since = client.get("/server/time")[0]
    client.play_for(0.5)
    until = client.get("/server/time")[0]
    client.do("/voice/b/strike")
    client.play_for(0.1)
    samples = server.recording()
    assert sound.peak(sound.during(samples, 0, since)) > 0.05
    assert sound.peak(sound.during(samples, since + 0.06, until)) == 0
    assert sound.peak(samples[round(until * sound.RATE) :]) > 0.05


def test_panic_hushes_the_triggers_that_wait_for_a_voice_and_keeps_its_settings(serve):
    server = serve()
    client, watcher = server.client(), server.client()
    watcher.do("/server/subscribe", "/server/touched")
    waiting = [message(f"/voice/ring/{name}") for name in ("strike", "restart")]
    add, gain = message("/graph/add", "ring", "string-ring"), message("/voice/ring/gain", 0.5)
    client.send_packet(bundle(None, add, *waiting, gain, message("/server/panic")))
    client.sync()
    assert client.get("/voice/ring/gain") == (0.5,)
    client.do("/voice/ring/strike", 0.25)
    assert watcher.expect("/server/touched") == ("", "/voice/ring/strike", 0.25)


def test_a_flood_of_one_parameter_is_merged_and_ends_on_its_last_value(serve, tmp_path):
    server = serve("--log", tmp_path / "log.txt")
    client = server.client()
    client.do("/graph/add", "b", BELL)
    flood = [
        message("/voice/b/damping", k / 5000) if k % 100 else message("/voice/b/strike") for k in range(2501)
    ]
    client.send_packet(*flood, message("/voice/b/damping", 0.75))
    client.sync()
    server.stop()
    lines = [line.split()[1:] for line in (tmp_path / "log.txt").read_text().splitlines()]
    changes = [words[1] for words in lines if words[0] == "/voice/b/damping"]
    assert changes[-1] == "0.75" and len(changes) < 1000
    assert sum(words[0] == "/voice/b/strike" for words in lines) == 26


def test_solver_jobs_report_progress_and_can_be_asked_again(serve):
    client = serve().client(name="asker", udp=True)
    client.send("/solver/compile", "j", json.loads((REFERENCE / "two-strings.json").read_text()))
    modes, milliseconds = client.expect("/solver/done", "j")
    assert milliseconds > 0 and ("/solver/progress", "j", 1) in client.sync()
    assert client.do("/solver/status", "j") == [("/solver/status", "j", "done", 1, modes, "")]

    rows = []
    while len(rows) < modes:
        client.send("/solver/modes", "j", len(rows))
        rows += np.reshape(client.expect("/solver/modes", "j", len(rows), modes), (-1, 3)).tolist()
    table = np.loadtxt(REFERENCE / "two-strings.csv", delimiter=",", skiprows=1)
    assert np.array(rows)[: len(table), 0] == pytest.approx(table[:, 0], rel=5e-4)
    assert np.array(rows)[: len(table), 2] == pytest.approx(table[:, 2], abs=0.03 * table[:, 2].max())
    assert "only a `modal`" in client.refusal("/solver/compile", "k", "noise")
    assert client.do("/solver/status", "k")[0][2] == "failed"


def test_bundles_stamped_100_ms_apart_sound_4800_samples_apart_however_they_arrived(serve):
    server = serve(record=True)
    client, other = server.client(), server.client(udp=True)
    client.do("/graph/add", "t", TICK)
    client.play_for(0.3)
    start = time.time() + 0.6
    strike = message("/voice/t/strike")
    other.send_packet(bundle(start + 0.2, strike))
    client.send_packet(bundle(start, strike))
    time.sleep(0.3)
    client.send_packet(bundle(None, bundle(start + 0.1, strike)))
    client.play_for(0.7)
    assert client.get("/server/late") == (0,)

    client.send_packet(bundle(time.time() - 1, strike))
    client.play_for(0.1)
    assert client.get("/server/late") == (1,)
    onsets = sound.onsets(server.recording()[:, 0])
    assert len(onsets) == 4
    assert np.diff(onsets[:3]) == pytest.approx([4800, 4800], abs=1)


def test_a_pong_tells_the_servers_clock(serve):
    client = serve().client()
    sent = time.time()
    client.send("/server/ping", 7)
    received, answered = map(float, client.expect("/server/pong", 7))
    assert sent - 0.002 <= received <= answered <= time.time() + 0.002


def test_beats_fall_on_the_shared_tempo_whenever_they_are_asked_for(serve):
    server = serve(record=True)
    client = server.client()
    client.do("/graph/add", "t", TICK)
    client.do("/tempo", 300)
    for pause in (0.43, 0.51, 0.47):
        client.do("/beat", "/voice/t/strike")
        client.play_for(pause)
    beats = np.diff(sound.onsets(server.recording()[:, 0])) / 9600
    assert len(beats) == 2 and beats == pytest.approx(np.round(beats), abs=2e-4)
