"""Documents and scores as people save them, and as they get them wrong."""
import numpy as np
import pytest

import sound
from harness import BELL, ROOT

INSTRUMENT = """{
  "version": 1,
  "description": "Café string",
  "modal": {"objects": [{"name": "s", "shape": "string", "gamma": 440.5, "b1": 2, "boundary": "SS"}]},
  "settings": {"damping": 0.25}
}
"""
STAGE = """{
  "version": 1,
  "description": "Café stage",
  "voices": [{"name": "v", "instrument": "mine", "settings": {"aed": [40.5, 0]}}],
  "layout": "room"
}
"""
LAYOUT = """{
  "version": 1,
  "description": "Café room",
  "panning": "vbap",
  "speakers": [{"azimuth": 60.5, "trim": -2}, {"azimuth": -60}, {"azimuth": 180}]
}
"""
SCORE = "# Café score\n0.01 /voice/v/strike 0.5\n0.05 /ramp /voice/v/gain 0.5 0.1\n"


def is_json(text):
    return text.startswith("{")


def shouted(text):
    for word in (
        "version",
        "modal",
        "string",
        "gamma",
        "boundary",
        "settings",
        "damping",
        "voices",
        "vbap",
        "azimuth",
        "aed",
        "speakers",
        "/voice",
        "strike",
        "/ramp",
        "gain",
    ):
        text = text.replace(word, word.upper())
    return text.replace('"SS"', '"ss"')


WAYS = {
    "BOM": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 BE without a mark": lambda text: text.encode("utf-16-be"),
    "Windows-1252 with CRLF": lambda text: text.replace("\n", "\r\n").encode("cp1252"),
    "CR": lambda text: text.replace("\n", "\r"),
    "tabs and blank lines": lambda text: "\n\n" + text.replace("\n", "\t\n\n").replace(" 0.", "\t0."),
    "comments": lambda text: text.replace("\n", " // so\n" if is_json(text) else " # so\n"),
    "trailing commas": lambda text: text.replace("\n}", ",\n}").replace("}]", "},]")
    if is_json(text)
    else text.replace("\n", ",\n"),
    "numbers in quotes": lambda text: text.replace("440.5", '"440.5"')
    .replace("60.5", '"60.5"')
    .replace("[40.5", '["40.5"')
    .replace(" 0.5", ' "0.5"')
    .replace(": 1,", ': "1",'),
    "letter case": shouted,
}


def rendered(tutti, way):
    for name, text in (("mine.json", INSTRUMENT), ("stage.json", STAGE), ("room.json", LAYOUT)):
        tutti.save(name, way(text))
    return tutti.render("stage.json", "--seconds", 0.2, score=way(SCORE))


@pytest.mark.parametrize("way", WAYS)
def test_a_file_as_people_save_it_reads_like_a_clean_one(tutti, way):
    clean = rendered(tutti, str)
    assert sound.peak(clean) > 0.01
    assert np.array_equal(rendered(tutti, WAYS[way]), clean)
    assert tutti("check", "mine.json", "stage.json", "room.json", "score.txt").count(": ok") == 4


@pytest.mark.parametrize(
    "name, text, complaint",
    [
        ("a.json", INSTRUMENT.replace("440.5", "440,5"), ["a.json:4", "decimal"]),
        ("a.json", INSTRUMENT.replace("440.5", '"440,5"'), ["a.json:4", "gamma", "point"]),
        ("a.json", INSTRUMENT.replace('"b1": 2', '"b1": 2, "B1": 3'), ["a.json:4", "B1"]),
        (
            "a.json",
            INSTRUMENT.replace('"gamma"', '"gama"'),
            ["a.json:4", "objects[0].gama", 'did you mean "gamma"'],
        ),
        ("a.json", INSTRUMENT.replace("440.5", '"NaN"'), ["a.json:4", "gamma"]),
        ("a.json", INSTRUMENT.replace("440.5", "Infinity"), ["a.json:4", "Infinity is not JSON"]),
        ("a.json", INSTRUMENT.replace('"string"', '"strnig"'), ["a.json:4", 'did you mean "string"']),
        ("a.json", INSTRUMENT.replace("damping", "dampnig"), ["a.json:5", 'did you mean "damping"']),
        ("a.json", INSTRUMENT.replace('"version": 1', '"version": 2'), ["a.json:2", "version 1, not 2"]),
        ("a.json", INSTRUMENT.replace('"settings"', '"noise": {}, "settings"'), ["a.json:5", "only one"]),
        ("a.json", INSTRUMENT[:-4], ["a.json:5"]),
        ("a.json", "", ["a.json:1"]),
        ("a.json", '{"library": "a"}', ["name itself"]),
        (
            "a.json",
            '{"noise": {},\n"demo": ["0 /voice/main/color pink"]}',
            ["demo[0]", 'did you mean "colour"'],
        ),
        (
            "a.json",
            STAGE.replace('"mine"', '"gnog"').replace("room", "quad"),
            ["a.json:4", 'did you mean "gong"'],
        ),
        ("a.txt", "0 /a\n0,5 /b", ["a.txt:2", "point"]),
        ("a.txt", "/voice/a/strike", ["a.txt:1", "time"]),
        ("a.txt", '0 /graph/add a "{\n', ["a.txt:1", "not closed"]),
        ("a.txt", "-1 /a", ["a.txt:1", "between 0"]),
    ],
)
def test_what_is_wrong_or_ambiguous_is_named_with_its_line(tutti, name, text, complaint):
    tutti.save(name, text)
    error = tutti.error("check", name)
    assert all(part in error for part in complaint), error


def test_the_reference_instruments_load_unchanged(tutti):
    files = sorted((ROOT / "tests" / "reference" / "modal").glob("*.json"))
    assert tutti("check", *files).count(": ok") == len(files) == 11


def test_a_name_that_looks_like_a_number_stays_a_name(tutti):
    tutti.save("bell.json", BELL)
    samples = tutti.render(
        "empty", "--library", ".", "--seconds", 0.1, score="0 /graph/add 007 bell\n0 /voice/007/strike"
    )
    assert sound.peak(samples) > 0.05
