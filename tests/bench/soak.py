"""Adds, removes, compiles and reconnects for half an hour, or for SOAK_MINUTES, and watches the process."""
import os
import random
import socket
import statistics
import sys
import time
from pathlib import Path

import measure

sys.path.append(str(measure.ROOT / "tests" / "e2e"))
import harness  # noqa: E402

INSTRUMENTS = [
    "two-strings",
    "plate-five-strings",
    "poseidon",
    "gutter",
    "ambi-drum",
    "bowed-string",
    "drops",
    "chua",
]
UPGRADE = (
    "GET {} HTTP/1.1\r\nHost: localhost\r\nConnection: Upgrade\r\nUpgrade: websocket\r\n"
    "Sec-WebSocket-Version: 13\r\nSec-WebSocket-Key: AAAAAAAAAAAAAAAAAAAAAA==\r\n\r\n"
)


def network(chance: random.Random) -> dict[str, object]:
    """One that has never been solved."""
    string = {
        "name": "s",
        "shape": "string",
        "gamma": chance.uniform(200, 900),
        "kappa": 0.5,
        "b1": 1,
        "b2": 0.001,
    }
    plate = {"name": "p", "shape": "plate", "kappa": chance.uniform(40, 90), "b1": 2, "b2": 0.002}
    joint = {"from": {"object": "s", "at": [0.1]}, "to": {"object": "p", "at": [0.3, 0.4]}}
    return {"modal": {"objects": [string, plate], "joints": [joint]}}


def one_round(server: harness.Server, chance: random.Random) -> None:
    client, phone = harness.Client(server.osc_port), harness.Client(server.osc_port, udp=True)
    voice, other = f"v{chance.randrange(6)}", f"w{chance.randrange(10**6)}"
    client.do("/server/hello", f"player{chance.randrange(10**6)}")
    client.do("/server/subscribe", "/", "/voice/*/level")
    client.do("/graph/add", voice, chance.choice(INSTRUMENTS), {"gain": 0.2})
    client.do("/graph/add", other, network(chance))
    client.do("/graph/connect", voice, other, 0.1)
    client.do("/wander", f"/voice/{other}/aed", -90, 90)
    phone.send(f"/voice/{other}/strike")
    client.do(f"/voice/{other}/s/gamma", chance.uniform(200, 900))
    client.do("/solver/compile", other, network(chance))
    for path in ("/", "/api/monitor"):
        with socket.create_connection(("127.0.0.1", server.http_port)) as browser:
            browser.sendall(UPGRADE.format(path).encode() + b"\x81\x82\0\0\0\0{}")
            browser.recv(4096)
    client.do("/graph/remove", other)
    client.close()
    phone.close()


def usage(process: int) -> tuple[float, int, int]:
    """Resident MiB, threads and descriptors."""
    folder = Path(f"/proc/{process}")
    pages = int((folder / "statm").read_text().split()[1])
    return (
        pages * os.sysconf("SC_PAGESIZE") / 2**20,
        len(os.listdir(folder / "task")),
        len(os.listdir(folder / "fd")),
    )


def run() -> None:
    minutes = float(os.environ.get("SOAK_MINUTES", 30))
    chance = random.Random(1)
    samples = []
    with measure.scratch() as folder:
        server = harness.Server(folder, "--player-timeout", 5)
        try:
            end = time.monotonic() + 60 * minutes
            while time.monotonic() < end:
                one_round(server, chance)
                time.sleep(0.4)
                samples.append(usage(server.process.pid))
        finally:
            server.stop()

    # The solver's cache fills during the first half, so the third quarter is compared with the last.
    quarter = len(samples) // 4
    medians = [
        [statistics.median(column) for column in zip(*samples[k * quarter : (k + 1) * quarter])]
        for k in range(4)
    ]
    measure.report(f"rounds in {minutes:g} minutes", len(samples), "")
    for k, (memory, _, _) in enumerate(medians):
        measure.report(f"memory in quarter {k + 1}", memory, "MiB")
    measure.report("memory, last quarter over third", medians[3][0] / medians[2][0], "x", at_most=1.02)
    measure.report("threads gained", medians[3][1] - medians[0][1], "", at_most=0)
    measure.report("descriptors gained", medians[3][2] - medians[0][2], "", at_most=0)
