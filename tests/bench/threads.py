"""What a second thread gains on independent voices, beside supernova's parallel group."""
import math
import os
import random
from itertools import chain
from pathlib import Path
from typing import Any

import measure
import scsynth
from scsynth import UGen

NETWORKS = 64
MODES = 1000
SECONDS = 10
SUPERNOVA_SECONDS = 0.5  # It is far slower at this work.


def networks() -> dict[str, Any]:
    """One network, so that it is solved once, at as many pitches. Noise keeps all the modes ringing."""
    objects = [
        {"name": "plate", "shape": "plate", "kappa": 8, "b1": 0.6, "b2": 0.001, "aspect": 1.3},
        {"name": "string", "shape": "string", "gamma": 196, "kappa": 0.5, "b1": 0.7, "b2": 0.0008},
    ]
    joint = {"from": {"object": "plate", "at": [0.21, 0.33]}, "to": {"object": "string", "at": [0.12]}}
    network = {"modal": {"objects": objects, "joints": [joint], "maxModes": MODES}}
    voices = [
        {"name": f"n{k}", "instrument": network, "settings": {"pitch": 1 - k / 200, "gain": 0.1}}
        for k in range(NETWORKS)
    ]
    noise = {"name": "noise", "instrument": {"noise": {"outputs": 1}}, "settings": {"gain": 0}}
    return {"voices": [noise, *voices], "connections": [{"from": "noise", "to": v["name"]} for v in voices]}


def tutti_speed(folder: Path, threads: int) -> float:
    """In times real time by the clock, without the start, which builds the voices on other threads."""

    def wall(seconds: float) -> float:
        command = measure.render_command(folder, networks(), seconds, "--threads", threads)
        return measure.best(command, 3, cores=2).wall

    start = wall(0.1)
    return SECONDS / (wall(0.1 + SECONDS) - start)


def supernova_speed(folder: Path, threads: int) -> float:
    chance = random.Random(1)
    modes = [(50 * math.pow(300, chance.random()), 1e-4, chance.uniform(0.5, 8)) for _ in range(MODES)]
    bank = UGen("Klank", UGen("WhiteNoise"), 1, 0, 1, *chain(*modes))
    (folder / "bank.scsyndef").write_bytes(scsynth.synthdef("bank", scsynth.out(bank)))
    setup: list[scsynth.Message] = [("/d_load", str(folder / "bank.scsyndef")), ("/p_new", 1, 0, 0)]
    setup += [("/s_new", "bank", -1, 0, 1)] * NETWORKS

    def wall(seconds: float) -> float:
        command = scsynth.render_command(folder, setup, seconds, 1, "-T", threads, server="supernova")
        return measure.best(command, 2, cores=2).wall

    start = wall(0.01)
    speed = SUPERNOVA_SECONDS / (wall(0.01 + SUPERNOVA_SECONDS) - start)
    if not any((folder / "supernova.wav").read_bytes()[-1000:]):
        raise RuntimeError("supernova.wav is silent")
    return speed


def run() -> None:
    if len(os.sched_getaffinity(0)) < 2:
        raise RuntimeError("this needs two cores")
    with measure.scratch() as folder:
        one = tutti_speed(folder, 1)
        sound = (folder / "tutti.wav").read_bytes()
        two = tutti_speed(folder, 2)
        if (folder / "tutti.wav").read_bytes() != sound:
            raise RuntimeError("two threads made another sound than one")
        measure.report(f"{NETWORKS} networks of {MODES:,} modes: one thread", one, "x real time")
        measure.report("two threads", two / one, "x one thread", at_least=1.7)
        one, two = (supernova_speed(folder, threads) for threads in (1, 2))
        measure.report(f"{NETWORKS} Klanks of {MODES:,} modes in supernova: one thread", one, "x real time")
        measure.report("two threads", two / one, "x one thread")
