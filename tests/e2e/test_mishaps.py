"""Subcommands that are interrupted, or are given the wrong thing."""
import signal
import socket
import subprocess
from contextlib import contextmanager

import pytest

from harness import BELL, PATIENCE, TUTTI, wait_until

QUIET = ("--audio", "none", "--http-port", 0)


@contextmanager
def started(tutti, *words):
    command = [TUTTI, *map(str, words)]
    with subprocess.Popen(command, cwd=tutti.folder, env=tutti.env, stdout=subprocess.PIPE) as process:
        try:
            yield process
        finally:
            process.kill()


def files_in(folder):
    return sorted(file.name for file in folder.iterdir() if file.is_file())


@pytest.mark.parametrize(
    "words, complaint",
    [
        (["render", "noise", "-o", "x.mp3"], "x.mp3: cannot write .mp3"),
        (["render", "noise", "-o", "x.flac", "--channels", 9], "x.flac: FLAC holds"),
        (["render", "noise", "-o", "."], ".: cannot write: Is a directory"),
        (["compile", "demo"], "demo: this is one of the library's stages, not of its instruments"),
        (["render", "layouts/quad", "-o", "x.wav"], "layouts/quad: this is one of the library's layouts"),
    ],
)
def test_an_error_names_what_the_user_typed(tutti, words, complaint):
    assert tutti.error(*words).startswith(f"tutti: {complaint}")
    assert files_in(tutti.folder) == []


def test_an_interrupted_render_leaves_only_the_earlier_file(tutti):
    earlier = tutti.save("out.flac", "earlier")
    with started(tutti, "render", tutti.save("bell.json", BELL), "--seconds", 1e6, "-o", earlier) as render:
        wait_until(lambda: len(files_in(tutti.folder)) == 3, "the draft")
        render.terminate()
        assert render.wait(PATIENCE) == -signal.SIGTERM
    assert files_in(tutti.folder) == ["bell.json", "out.flac"] and earlier.read_text() == "earlier"


def test_a_server_can_be_stopped_while_it_compiles_its_stage(tutti):
    plates = [{"name": f"p{k}", "shape": "plate", "kappa": 3 + k, "boundary": "FFFF"} for k in range(8)]
    slow = tutti.save("slow.json", {"version": 1, "modal": {"objects": plates}})
    with socket.create_server(("127.0.0.1", 0)) as free:
        address = free.getsockname()

    def listening():
        with socket.socket() as probe:
            return probe.connect_ex(address) == 0

    with started(tutti, "serve", slow, *QUIET, "--midi", "none", "--osc-port", address[1]) as server:
        wait_until(listening, "the port")
        server.terminate()
        assert server.wait(PATIENCE) == -signal.SIGTERM


@pytest.mark.parametrize(
    "midi, name, complaint", [("pulse", "take.wav", "jack, alsa or none"), ("none", "take.mp3", "use .wav")]
)
def test_a_wrong_option_is_refused_before_a_file_is_touched(tutti, midi, name, complaint):
    tutti.save(name, "earlier")
    error = tutti.error("serve", *QUIET, "--osc-port", 0, "--midi", midi, "--record", name)
    assert complaint in error and files_in(tutti.folder) == [name]


def test_send_does_not_inherit_the_subscriptions_of_an_interrupted_one(tutti, serve):
    server = serve("--key", "baton")
    watcher = server.client()
    send = ("send", "--port", server.osc_port, "--key", "baton")
    with started(tutti, *send, "/server/subscribe", "/graph/voices", "--follow", 3600) as follower:
        assert follower.stdout.readline()
    wait_until(lambda: watcher.get("/server/players")[2] == 0, "the follower to leave")
    assert tutti(*send, "/graph/add", "b", "noise", "--follow", 0.3) == "/done /graph/add b\n"


def test_reference_finds_what_lies_beside_its_file(tutti):
    tutti.save("own/part.json", BELL)
    tutti.save("own/whole.json", {"version": 1, "library": "part"})
    assert "`strike`" in tutti("reference", "own/whole.json")
