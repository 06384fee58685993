"""More work than the processor can do in time."""
import numpy as np

from harness import wait_until


def test_overload_sheds_modes_says_so_and_recovers(serve):
    server = serve()
    client = server.client()
    heavy = {"modes": {"freq": np.geomspace(40, 16_000, 20_000).round(2).tolist(), "t60": [2] * 20_000}}
    client.do("/library/save", "heavy", heavy)
    client.do("/graph/add", "air", "noise", {"gain": 0})
    voices = []
    while client.get("/server/shedding") == (0,):
        assert len(voices) < 500
        voices.append(f"v{len(voices)}")
        client.do("/graph/add", voices[-1], "heavy", {"gain": 0.05})
        client.do("/graph/connect", "air", voices[-1])
    assert "overload" in server.stderr
    wait_until(lambda: client.get("/server/cpu")[0] < 0.85, "the load to fall")
    assert client.get("/voice/v0/level")[0] > 1e-4

    for voice in voices:
        client.do("/graph/remove", voice)
    wait_until(
        lambda: "recovered" in server.stderr and client.get("/server/shedding") == (0,), "the recovery"
    )
