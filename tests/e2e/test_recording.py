"""Recording, also when things go wrong."""
import subprocess

import numpy as np
import pytest

import sound
from harness import BELL, wait_until

TONE = {"version": 1, "modes": {"freq": [440], "t60": [1000]}}


def sounding(server):
    client = server.client()
    client.do("/graph/add", "tone", TONE)
    client.do("/voice/tone/strike", 1.0)
    return client


def frames_by_sox(file):
    return int(subprocess.run(["soxi", "-s", file], check=True, capture_output=True).stdout)


def test_recording_starts_and_stops_over_osc_and_never_overwrites(serve):
    server = serve()
    client = server.client()
    client.do("/graph/add", "b", BELL)
    client.do("/record/start", "take")
    assert client.get("/record/file") == ("take.wav",)
    client.do("/voice/b/strike")
    client.play_for(0.3)
    assert client.do("/record/stop") == [("/done", "/record/stop", "take")]
    assert "already" in client.refusal("/record/start", "take")
    assert "nothing" in client.refusal("/record/stop")
    signal = sound.read(server.state / "recordings" / "take.wav")[:, 0]
    assert abs(sound.cents(sound.peaks(signal)[0], 440)) < 5


def test_starting_again_sets_the_earlier_recording_aside(serve):
    first = serve("two-strings", "--play", record=True)
    first.client().play_for(0.2)
    take = first.recording()
    serve(record=True).stop()
    assert np.array_equal(sound.read(first.recording_file.with_suffix(".1.wav")), take)


def test_kill_9_leaves_a_readable_file(serve):
    server = serve(record=True)
    client = sounding(server)
    size = server.recording_file.stat().st_size
    client.play_for(0.5)
    wait_until(lambda: server.recording_file.stat().st_size > size + 200_000, "the disk")
    server.kill()
    samples = sound.read(server.recording_file)
    assert frames_by_sox(server.recording_file) == len(samples) > 20_000
    assert sound.peaks(samples[-10_000:, 0])[0] == pytest.approx(440, abs=0.1)


def test_sigterm_fades_out_and_closes_the_file(serve):
    server = serve(record=True)
    sounding(server).play_for(0.3)
    signal = server.recording()[:, 0]
    level = sound.peak(signal)
    assert level > 0.05 and sound.peak(signal[-64:]) == 0
    assert sound.roughness(signal[-9600:], 440) < 0.005 * level


def test_a_full_disk_ends_the_recording_with_its_cause_and_the_sound_goes_on(serve, tmp_path):
    disk = tmp_path / "disk"
    disk.mkdir()
    mount = f'mount -t tmpfs -o size=256k small "{disk}" && echo whole >"{disk}/earlier" && exec "$@"'
    if subprocess.run(["unshare", "-rm", "sh", "-c", mount, "sh", "true"]).returncode != 0:
        pytest.skip("a small disk needs user namespaces")
    server = serve("--record", disk / "take.wav", prefix=["unshare", "-rm", "sh", "-c", mount, "sh"])
    client = sounding(server)
    error = "take.wav: cannot write: No space left on device; the recording ends after"
    wait_until(lambda: error in server.stderr, "the error")
    wait_until(lambda: client.get("/record/file") == ("",), "the recording to end")
    client.play_for(0.1)
    assert client.get("/voice/tone/level")[0] > 0.05

    seen = f"/proc/{server.process.pid}/root{disk}"
    assert frames_by_sox(f"{seen}/take.wav") == len(sound.read(f"{seen}/take.wav")) > 25_000
    with open(f"{seen}/earlier") as earlier:
        assert earlier.read() == "whole\n"


def test_a_file_that_cannot_be_made_is_refused_at_the_start(tutti):
    ports = ("--osc-port", 0, "--http-port", 0)
    error = tutti.error("serve", "--audio", "none", *ports, "--record", "/dev/null/a.wav")
    assert "/dev/null/a.wav" in error and "Not a directory" in error
