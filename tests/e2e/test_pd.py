"""The abstraction and its help patch in a headless Pd, against the real server."""
import subprocess
from contextlib import contextmanager

import sound
from harness import BELL, ROOT, wait_until

KIT = ROOT / "clients" / "pd"


@contextmanager
def pd(folder, patch):
    """Runs a patch, and gives a function that reads Pd's console."""
    file, console = folder / "test.pd", folder / "console.txt"
    file.write_text(patch)
    with console.open("w") as out:
        process = subprocess.Popen(
            ["pd", "-nogui", "-noaudio", "-nomidi", "-noprefs", "-nrt", "-stderr", "-path", KIT, file],
            stdin=subprocess.DEVNULL,
            stdout=out,
            stderr=out,
        )
    try:
        yield console.read_text
    finally:
        process.kill()
        process.wait()
        print(console.read_text())


def clicked(patch):
    """The patch, with its message boxes clicked from the top down, and its number boxes printed."""
    boxes = [line.split() for line in patch.splitlines()[1:] if not line.startswith("#X connect")]
    added, wires = ["#X obj 0 0 loadbang;"], []
    for index, box in enumerate(boxes):
        new = len(boxes) + len(added)
        if box[1] == "msg" and box[4] != "disconnect;":
            added.append(f"#X obj 0 0 delay {10 * index};")
            wires += [(len(boxes), new), (new, index)]
        elif box[1].endswith("atom"):
            added.append(f"#X obj 0 0 print {box[8] if box[1] == 'floatatom' else 'role'};")
            wires.append((index, new))
    return patch + "\n".join(added + [f"#X connect {start} 0 {end} 0;" for start, end in wires]) + "\n"


def test_the_help_patch_does_what_it_says(serve, tmp_path):
    server = serve(record=True)
    witness = server.client()
    patch = (KIT / "tutti-help.pd").read_text().replace("7770", str(server.osc_port))
    with pd(tmp_path, clicked(patch)) as console:
        wait_until(lambda: "damping: 2" in console() and "level: 0." in console(), "the replies")
        wait_until(lambda: witness.get("/voice/p/brightness") == (0.5,), "the ramp")
        assert witness.get("/server/players") == ("pd-help", "conductor", 1)
        assert "role: symbol conductor" in console()
        assert not any(word in console() for word in ("error", "tutti:", "failed", "couldn't"))
    assert sound.peak(server.recording()) > 0.01


def player(arguments, port, on_welcome):
    """Connects, and sends a message at each welcome."""
    return f"""#N canvas 0 0 400 300 12;
#X obj 0 0 loadbang;
#X msg 0 30 connect 127.0.0.1 {port};
#X obj 0 60 tutti {arguments};
#X msg 0 90 {on_welcome};
#X obj 0 120 print reply;
#X connect 0 0 1 0;
#X connect 1 0 2 0;
#X connect 2 1 3 0;
#X connect 3 0 2 0;
#X connect 2 0 4 0;
"""


def test_a_key_conducts_and_a_restarted_server_is_rejoined(serve, tmp_path):
    server = serve("--key", "baton")
    with pd(tmp_path, player("miller baton", server.osc_port, "/graph/add n noise")) as console:
        wait_until(lambda: "reply: done /graph/add n" in console(), "the voice")
        assert "reply: done /server/confirm miller" in console()
        server.stop()
        witness = serve("--key", "baton", "--osc-port", server.osc_port).client()
        wait_until(lambda: witness.get("/graph/voices") == ("n",), "Pd to rejoin")


def test_a_nameless_player_sees_refusals_and_leaves(serve, tmp_path):
    server = serve("--key", "baton")
    conductor = server.client("conductor", "baton")
    conductor.do("/graph/add", "bell", BELL)
    with pd(tmp_path, player("", server.osc_port, "/graph/remove bell")) as console:
        wait_until(lambda: "tutti: /graph/remove this" in console().replace("\\", ""), "the refusal")
        assert "server welcome pd-" in console()
    with pd(tmp_path, player("brief", server.osc_port, r"/voice/bell/gain 0.5 \, disconnect")):
        wait_until(lambda: conductor.get("/voice/bell/gain") == (0.5,), "the message")
        wait_until(lambda: "brief" not in conductor.get("/server/players"), "the farewell")
