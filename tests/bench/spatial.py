"""Moving sources through the whole of `tutti render`: their motion, the panning and the mix."""
import random
from pathlib import Path
from typing import Any

import measure

SOURCES = 128
SECONDS = 10
SPEAKERS = [
    {"azimuth": 360 * (k + ring / 2) / count - 180, "elevation": elevation}
    for ring, (count, elevation) in enumerate([(24, 0), (20, 25), (12, 50), (8, 70)])
    for k in range(count)
]


def moving_sources(panning: str, spread: float) -> dict[str, Any]:
    """Each source is a noise of its own that circles and climbs for the whole time."""
    chance = random.Random(1)
    voices, demo = [], []
    for k in range(SOURCES):
        settings = {"aed": [chance.uniform(-180, 180), 0], "spread": spread, "gain": 0.05}
        voices.append({"name": f"n{k}", "instrument": {"noise": {"outputs": 1}}, "settings": settings})
        turn = chance.choice([-1, 1]) * chance.uniform(360, 1800)
        demo.append(f"0 /ramp /voice/n{k}/aed {turn:.0f} {chance.uniform(0, 90):.0f} 1 {SECONDS}")
    return {"layout": {"speakers": SPEAKERS, "panning": panning}, "voices": voices, "demo": demo}


def percent_of_a_core(folder: Path, stage: dict[str, Any], *options: object) -> float:
    return 100 * measure.best(measure.render_command(folder, stage, SECONDS, *options), 2).cpu / SECONDS


def run() -> None:
    work = f"{SOURCES} moving sources, {len(SPEAKERS)} speakers"
    points = moving_sources("vbap", 0)
    with measure.scratch() as folder:
        measure.report(work, percent_of_a_core(folder, points), "% of a core", at_most=10)
        for label, load in [
            ("with spread 0.5", percent_of_a_core(folder, moving_sources("vbap", 0.5))),
            ("by DBAP", percent_of_a_core(folder, moving_sources("dbap", 0))),
            ("into third-order AmbiX", percent_of_a_core(folder, points, "--ambix", 3)),
            ("and a binaural mix", percent_of_a_core(folder, points, "--binaural")),
        ]:
            measure.report(label, load, "% of a core")
