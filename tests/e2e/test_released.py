"""What each released format version stored still opens whole. The files in tests/released never change."""
import json

import pytest

import sound
from harness import ROOT
from http_clients import get

VERSIONS = sorted((ROOT / "tests" / "released").iterdir())


def leaves(value, path=()):
    if not value or not isinstance(value, (dict, list)):
        return {(path, json.dumps(value))}
    members = value.items() if isinstance(value, dict) else enumerate(value)
    return {leaf for key, member in members for leaf in leaves(member, (*path, key))}


@pytest.mark.parametrize("version", VERSIONS, ids=lambda folder: folder.name)
def test_a_saved_stage_loses_nothing(serve, version):
    stored = json.loads((version / "stage.json").read_text())
    assert leaves(stored) - leaves(get(serve(version / "stage.json"), "/api/stage")) == set()


@pytest.mark.parametrize("version", VERSIONS, ids=lambda folder: folder.name)
def test_a_logged_performance_plays_without_a_refusal(tutti, version):
    options = "--score", version / "performance.txt", "--layout", "quad", "--seconds", 0.6
    result = tutti.run("render", "empty", "-o", "out.wav", *options)
    assert (result.returncode, result.stderr) == (0, "")
    assert sound.rms(sound.read(tutti.folder / "out.wav")) > 1e-3
