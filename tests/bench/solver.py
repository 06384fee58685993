"""The whole of an uncached `tutti compile`, beside the dense eigenproblem that is PMLib's main step."""
import json
from pathlib import Path
from typing import Any

import numpy as np
from scipy import linalg

import measure

Json = dict[str, Any]
REFERENCES = measure.ROOT / "tests/reference/modal"
PMLIB_ORDER = 2110


def reference(name: str) -> Json:
    network: Json = json.loads((REFERENCES / f"{name}.json").read_text())["modal"]
    return network


def compiled(folder: Path, network: Json, least_modes: int, repeats: int = 3) -> measure.Usage:
    file = folder / "network.json"
    file.write_text(json.dumps({"version": 1, "modal": network}))
    usage = measure.best([measure.TUTTI, "compile", file, "--no-cache", "--csv"], repeats)
    if usage.output.count("\n") <= least_modes:
        raise RuntimeError(f"fewer than {least_modes} modes:\n{usage.output[:500]}")
    return usage


def chained(network: Json, copies: int, detuning: float) -> Json:
    """Copies of a network in a row, each joined to the last at its plate and tuned a little higher."""
    def renamed(point: Json, copy: int) -> Json:
        return {**point, "object": f"{point['object']}-{copy}"}

    objects, joints = [], []
    for copy in range(copies):
        for given in network["objects"]:
            tuning = {key: given[key] * (1 + detuning * copy) for key in ("gamma", "kappa") if key in given}
            objects.append({**given, **tuning, "name": f"{given['name']}-{copy}"})
        joints += [{end: renamed(point, copy) for end, point in joint.items()} for joint in network["joints"]]
        if copy > 0:
            joints.append({"from": {"object": f"plate-{copy - 1}", "at": [0.87, 0.45]},
                           "to": {"object": f"plate-{copy}", "at": [0.13, 0.55]}})
    return {"objects": objects, "joints": joints, "maxFreq": network["maxFreq"], "maxModes": 20000}


def run() -> None:
    matrix = np.random.default_rng(1).standard_normal((PMLIB_ORDER, PMLIB_ORDER))
    dense = measure.best_call(lambda: linalg.eig(matrix), repeats=1)
    measure.report(f"scipy.linalg.eig of order {PMLIB_ORDER}", dense, "s")
    with measure.scratch() as folder:
        five = reference("plate-five-strings")
        usage = compiled(folder, five, 650, repeats=5)
        measure.report("plate-five-strings", 1000 * usage.cpu, "ms")
        measure.report("plate-five-strings", dense / usage.cpu, "x dense eig", at_least=20, aim=80)

        plate = reference("free-plate")
        for edges in ("FFFF", "CCCC", "CFSF"):
            plate["objects"][0]["boundary"] = edges
            measure.report(f"plate {edges}, kappa 20, to 14 kHz", compiled(folder, plate, 300).cpu, "s", at_most=2)

        for kind, detuning in (("detuned", 0.003), ("identical", 0)):
            usage = compiled(folder, chained(five, 10, detuning), 6500, repeats=1)
            measure.report(f"ten {kind} plate-five-strings, joined", usage.cpu, "s", at_most=30)
            measure.report("  its memory", usage.peak_bytes / 2**20, "MiB", at_most=1024)
