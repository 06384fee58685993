"""Each listener's own mix, over a WebSocket."""
import ctypes
import json
import signal
import socket
import struct
from contextlib import ExitStack

import numpy as np
import pytest

import sound
from harness import PATIENCE, wait_until
from http_clients import open_websocket


class Listener:
    def __init__(self, server, **options):
        self.socket = open_websocket(server, "/api/monitor", skip_utf8_validation=True, **options)
        self.numbers = []

    def choose(self, **mix):
        self.socket.send(json.dumps(mix))
        while True:
            kind, frame = self.socket.recv_data()
            if kind == 1:
                return json.loads(frame)

    def packet(self):
        frame = self.socket.recv()
        self.numbers.append(struct.unpack_from("<I", frame)[0])
        return frame[4:]

    def hear(self, packets=25, decode=lambda packet: np.frombuffer(packet, "<f4")):
        """Frames by sides, once the mix has faded in. If a stall loses some, it starts anew."""
        run = []
        while len(run) < 10 + packets:
            run.append(decode(self.packet()))
            if len(self.numbers) > 1 and self.numbers[-1] != self.numbers[-2] + 1:
                del run[:-1]
        return np.concatenate(run[10:]).reshape(-1, 2)


def opus_decoder():
    opus = ctypes.CDLL("libopus.so.0")
    state = ctypes.create_string_buffer(opus.opus_decoder_get_size(2))
    assert opus.opus_decoder_init(state, 48000, 2) == 0

    def decode(packet):
        samples = (ctypes.c_float * 960)()
        assert opus.opus_decode_float(state, packet, len(packet), samples, 480, 0) == 480
        return np.array(samples)

    return decode


def ring(client, name, freq, channel):
    modes = {"freq": [freq], "t60": [1000], "pickups": [{"name": "main", "gains": [1]}]}
    client.do("/graph/add", name, {"version": 1, "modes": modes})
    client.do(f"/voice/{name}/channel", channel)
    client.do(f"/voice/{name}/strike", 0.5)


def pitches(samples):
    return sorted(round(freq) for freq in sound.peaks(samples, floor=-40))


def test_the_master_arrives_sample_for_sample(serve):
    server = serve(record=True)
    client, listener = server.client(), Listener(server)
    client.do("/graph/add", "hiss", "noise")
    answer = listener.choose(format="float32")
    assert answer == {"format": "float32", "rate": 48000, "channels": 2, "frames": 480}
    heard = listener.hear(10)
    recorded = server.recording()
    starts = np.flatnonzero(recorded[:, 0] == heard[0, 0])
    assert sound.rms(heard) > 1e-3
    assert any(np.array_equal(recorded[start : start + len(heard)], heard) for start in starts)


def test_each_listener_hears_their_own_mix(serve):
    server = serve()
    client, hall, soloist = server.client(), Listener(server), Listener(server)
    soloist.choose(format="float32", master=0, outputs={"high/main": 1})
    assert sound.peak(soloist.hear(2)) == 0
    ring(client, "low", 300, 1)
    ring(client, "high", 700, 2)
    client.do("/voice/high/gain", 0)

    hall.choose(master=0.5)
    heard = hall.hear(decode=lambda packet: np.frombuffer(packet, "<i2") / 32767)
    assert pitches(heard[:, 0]) == [300] and sound.peak(heard[:, 1]) == 0
    assert sound.peak(heard) == pytest.approx(0.5 * client.get("/voice/low/level")[0], rel=0.15)

    wait_until(lambda: sound.peak(soloist.hear(1)) > 0)
    heard = soloist.hear()
    assert pitches(heard[:, 0]) == [700] and np.array_equal(heard[:, 0], heard[:, 1])
    soloist.choose(format="float32", outputs={"high": 1})
    assert [pitches(side) for side in soloist.hear(50)[-12000:].T] == [[300, 700], [700]]


@pytest.mark.parametrize("rate", [48000, 44100])
def test_opus_keeps_pitch_level_and_side(serve, rate):
    server = serve("--rate", rate)
    client, listener = server.client(), Listener(server)
    ring(client, "a", 440, 1)
    assert listener.choose(format="opus")["rate"] == 48000
    left, right = listener.hear(decode=opus_decoder()).T
    assert pitches(left) == [440]
    assert sound.rms(right) < sound.rms(left) / 30
    assert sound.peak(left) == pytest.approx(client.get("/voice/a/level")[0], rel=0.15)


def test_a_wrong_mix_is_refused_and_changes_nothing(serve):
    listener = Listener(serve())
    listener.choose(format="float32")
    for mix, cause in [
        ({"format": "mp3"}, "opus"),
        ({"master": -1}, "master"),
        ({"mastre": 1}, "mastre"),
        ({"outputs": ["p"]}, "object"),
        ({"outputs": {"p": "loud"}}, "number"),
        ({"outputs": {f"v{k}": 1 for k in range(17)}}, "limit of 16"),
    ]:
        assert cause in listener.choose(**mix)["error"]
    assert len(listener.packet()) == 480 * 2 * 4


def test_a_stalled_listener_loses_only_its_own_sound(serve):
    server = serve()
    stalled = Listener(server, sockopt=[(socket.SOL_SOCKET, socket.SO_RCVBUF, 4096)])
    steady = Listener(server)
    for listener in (stalled, steady):
        listener.choose(format="float32")
    for listener, packets in ((steady, 150), (stalled, 80)):
        for _ in range(packets):
            listener.packet()
    assert steady.numbers == list(range(150))
    assert stalled.numbers[-1] > 120 and max(np.diff(stalled.numbers)) > 1


def test_listeners_who_come_all_at_once_are_held_to_the_limit(serve):
    server = serve()
    handshake = (
        b"GET /api/monitor HTTP/1.1\r\nHost: localhost\r\nConnection: Upgrade\r\nUpgrade: websocket\r\n"
        b"Sec-WebSocket-Version: 13\r\nSec-WebSocket-Key: AAAAAAAAAAAAAAAAAAAAAA==\r\n\r\n"
    )
    with ExitStack() as stack:
        address = ("127.0.0.1", server.http_port)
        peers = [stack.enter_context(socket.create_connection(address, PATIENCE)) for _ in range(80)]
        server.client().play_for(0.05)
        server.process.send_signal(signal.SIGSTOP)
        for peer in peers:
            peer.sendall(handshake)
        server.process.send_signal(signal.SIGCONT)
        statuses = [peer.recv(12)[-3:] for peer in peers]
    assert sorted(statuses) == [b"101"] * 64 + [b"503"] * 16
