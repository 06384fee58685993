"""The PulseAudio and ALSA back ends, against a real PulseAudio server whose only card is a null sink."""
import os
import subprocess

import numpy as np
import pytest

import sound
from harness import PATIENCE, wait_until

PAIR = {
    "version": 1,
    "modes": {
        "freq": [300, 800],
        "t60": [1000],
        "pickups": [{"name": "left", "gains": [1, 0]}, {"name": "right", "gains": [0, 1]}],
    },
}


class PulseServer:
    def __init__(self, folder):
        self.socket = folder / "socket"
        alsa = folder / "alsa.conf"
        alsa.write_text("pcm.default { type pulse }\nctl.default { type pulse }\n")
        self.env = {
            "PULSE_SERVER": f"unix:{self.socket}",
            "ALSA_CONFIG_PATH": str(alsa),
            "HOME": str(folder),
            "XDG_RUNTIME_DIR": str(folder),
            "XDG_CONFIG_HOME": str(folder),
        }
        self.start()

    def start(self):
        self.process = subprocess.Popen(
            [
                "pulseaudio",
                "-n",
                "--exit-idle-time=-1",
                "--disable-shm",
                "--use-pid-file=no",
                "-L",
                "module-null-sink rate=48000 format=float32le norewinds=1",
                "-L",
                f"module-native-protocol-unix auth-anonymous=1 socket={self.socket}",
            ],
            env={**os.environ, **self.env},
            stderr=subprocess.DEVNULL,
        )
        wait_until(self.socket.exists, "PulseAudio")

    def stop(self):
        self.process.terminate()
        self.process.wait(PATIENCE)

    def pitches(self):
        """The strongest in each channel, over a tenth of a second. None while the sink is silent."""
        command = ["parec", "-d", "null.monitor", "--format=float32le", "--rate=48000", "--latency-msec=50"]
        with subprocess.Popen(command, env={**os.environ, **self.env}, stdout=subprocess.PIPE) as parec:
            samples = np.frombuffer(parec.stdout.read(8 * 4800), np.float32).reshape(-1, 2)
            parec.kill()
        return [sound.peaks(channel)[0] for channel in samples.T] if samples.all() else None


@pytest.fixture
def pulse(tmp_path_factory):
    server = PulseServer(tmp_path_factory.mktemp("pulse"))
    yield server
    server.stop()


@pytest.mark.parametrize("backend", ["pulse", "alsa"])
def test_it_plays_and_plays_again_after_the_device_has_been_away(pulse, serve, backend):
    server = serve("--audio", backend, "--block", 1024, env=pulse.env)
    client = server.client()
    client.do("/graph/add", "pair", PAIR)
    client.do("/voice/pair/strike", 1.0)
    assert wait_until(pulse.pitches, "sound") == pytest.approx([300, 800], abs=20)
    pulse.stop()
    wait_until(lambda: "has stopped" in server.stderr, "word of the loss")
    client.play_for(0.05)
    pulse.start()
    wait_until(lambda: "is back" in server.stderr, "word of the return")
    assert wait_until(pulse.pitches, "sound") == pytest.approx([300, 800], abs=20)
    server.stop()
