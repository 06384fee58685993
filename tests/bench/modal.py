"""The mode bank through the whole of `tutti render`, beside scsynth's Klank."""
import math
import random
import warnings
from itertools import chain
from pathlib import Path
from typing import Any

from scipy.io import wavfile

import measure
import scsynth
from scsynth import UGen

MODES = 1000
SECONDS = 60
# Pickups: the target and the aim, in times Klank.
GOALS = {1: (10, 20), 2: (15, 30), 8: (20, 50)}


def driven_by_noise(instrument: dict[str, Any]) -> dict[str, Any]:
    return {
        "voices": [
            {"name": "noise", "instrument": {"noise": {"outputs": 1}}, "settings": {"gain": 0}},
            {"name": "bank", "instrument": instrument},
        ],
        "connections": [{"from": "noise", "to": "bank"}],
    }


def real_times(command: measure.Command, sound: Path, repeats: int) -> float:
    """How many times faster than real time it renders. Every channel must still sound at the end."""
    cpu = measure.best(command, repeats).cpu
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", wavfile.WavFileWarning)
        rate, samples = wavfile.read(sound, mmap=True)
    if len(samples) < SECONDS * rate or not samples[-rate:].std(axis=0).min() > 1e-3:
        raise RuntimeError(f"{sound.name} is short or silent")
    return SECONDS / cpu


def against_klank(folder: Path, pickups: int) -> None:
    chance = random.Random(pickups)
    freq = [50 * math.pow(300, chance.random()) for _ in range(MODES)]
    t60 = [chance.uniform(0.5, 8) for _ in range(MODES)]
    gains = [[chance.uniform(-1, 1) for _ in range(MODES)] for _ in range(pickups)]

    noise = UGen("WhiteNoise") * 1e-4
    banks = [UGen("Klank", noise, 1, 0, 1, *chain(*zip(freq, row, t60))) for row in gains]
    setup: list[scsynth.Message] = [("/d_load", str(folder / "bank.scsyndef")), ("/s_new", "bank", -1, 0, 0)]
    (folder / "bank.scsyndef").write_bytes(scsynth.synthdef("bank", scsynth.out(*banks)))
    klank = real_times(scsynth.render_command(folder, setup, SECONDS, pickups), folder / "scsynth.wav", 2)

    ports = [{"name": f"p{k}", "gains": row} for k, row in enumerate(gains)]
    stage = driven_by_noise({"modes": {"freq": freq, "t60": t60, "pickups": ports}})
    command = measure.render_command(folder, stage, SECONDS, "--channels", pickups)
    tutti = real_times(command, folder / "tutti.wav", 7)

    target, aim = (goal if measure.has_avx512() else goal / 2 for goal in GOALS[pickups])
    work = f"{MODES:,} modes, {pickups} pickup{'s' * (pickups > 1)}"
    measure.report(f"{work}: Klank", klank, "x real time")
    measure.report(f"{work}: Tutti", tutti, "x real time")
    measure.report(work, tutti / klank, "x Klank", at_least=target, aim=aim)


def network_on_a_dome(folder: Path) -> None:
    """A network's gains are complex, which is twice the work for each pickup. The solve is included."""
    objects = [
        {"name": "plate", "shape": "plate", "kappa": 8, "b1": 0.6, "b2": 0.001, "aspect": 1.3},
        {"name": "string", "shape": "string", "gamma": 196, "kappa": 0.5, "b1": 0.7, "b2": 0.0008},
    ]
    joint = {"from": {"object": "plate", "at": [0.21, 0.33]}, "to": {"object": "string", "at": [0.12]}}
    network = {"objects": objects, "joints": [joint], "maxModes": MODES, "decorrelation": {}}
    stage = driven_by_noise({"modal": network})
    command = measure.render_command(folder, stage, SECONDS, "--layout", "dome-24")
    load = 100 / real_times(command, folder / "tutti.wav", 3)
    measure.report(f"network of {MODES:,} modes, 24 pickups", load, "% of a core", at_most=5)


def run() -> None:
    with measure.scratch() as folder:
        for pickups in GOALS:
            against_klank(folder, pickups)
        network_on_a_dome(folder)
