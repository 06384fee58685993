"""Playing `modal` and `modes` voices, against closed forms."""
import json

import numpy as np
import pytest
from pytest import approx

import sound
from harness import ROOT
from modal_sound import decay_times, network, partials, play, port, splatter, string, table

N = np.arange(1, 7)
HARMONICS = 200 * N
CHIME = table(freq=[220, 563, 3100], t60=[4, 2, 1])
CHIME_FREQ = np.array(CHIME["modes"]["freq"])
CHIME_T60 = np.array(CHIME["modes"]["t60"])


def shape(x):
    return np.abs(np.sin(np.pi * N * x))


def in_proportion(values, to):
    return values / values.max() == approx(to / to.max(), abs=0.01)


def strongest(signal, count, start=0.1, end=1, rate=sound.RATE):
    return np.sort(sound.peaks(sound.during(signal, start, end, rate), rate=rate)[:count])


@pytest.mark.parametrize("rate", [44100, 192000])
def test_a_table_has_its_pitches_and_decays_at_any_rate(tutti, rate):
    signal = play(tutti, CHIME, 1, "0 strike", options=("--rate", rate))
    assert sound.cents(strongest(signal, 3, rate=rate), CHIME_FREQ) == approx(0, abs=0.1)
    assert decay_times(signal, CHIME_FREQ, 0.1, 0.6, rate=rate) == approx(CHIME_T60, rel=0.005)


def test_a_mode_at_20_hertz_is_within_a_tenth_of_a_cent(tutti):
    signal = play(tutti, table(freq=[20], t60=[60]), 8, "0 strike")
    assert abs(sound.cents(strongest(signal, 1, end=8)[0], 20)) < 0.1


def test_pickups_keep_their_gains_and_phases(tutti):
    pickups = [{"name": "a", "gains": [1]}, {"name": "b", "gains": [0.25], "phases": [180]}]
    a, b = play(tutti, table(freq=[300], t60=[1], pickups=pickups), 0.2, "0 strike", channels=2).T
    assert sound.peak(a) > 0.1 and b == approx(-0.25 * a, abs=1e-6)


def test_a_string_sounds_as_its_shapes_say(tutti):
    signal = play(tutti, string(), 0.4, "0 hardness 1", "0 strike")
    assert in_proportion(partials(signal, HARMONICS, 0.1, 0.4), shape(0.13) * shape(0.07))


def test_velocity_scales_a_strike_and_hardness_brightens_it(tutti):
    full, half, soft = (
        partials(play(tutti, string(), 0.3, *events), HARMONICS, 0.1, 0.3)
        for events in (["0 strike 1"], ["0 strike 0.5"], ["0 hardness 0", "0 strike 1"])
    )
    assert half == approx(full / 2, rel=1e-3)
    assert np.all(np.diff(soft / full) < 0) and soft[5] / full[5] < 0.1 * soft[0] / full[0]


@pytest.mark.parametrize(
    "events, place",
    [
        (["0 pluck/at 0.3333", "0.01 strike"], 1 / 3),
        (["0 pluck/strike 1 0.25"], 0.25),
        (["0 wire/strike 1 0.2"], 0.2),
        (["0 pluck/strike 0.0001 0.5", "0.01 pluck/strike"], 0.13),
    ],
)
def test_a_strike_falls_where_it_is_told(tutti, events, place):
    signal = play(tutti, string(), 0.4, "0 hardness 1", *events)
    assert in_proportion(partials(signal, HARMONICS, 0.1, 0.4), shape(place) * shape(0.07))


def test_a_strike_on_a_plate_takes_two_coordinates(tutti):
    plate = {"name": "p", "shape": "plate", "kappa": 50, "aspect": 1.5, "b1": 0.5}
    document = network(objects=[plate], pickups=[port("main", "p", 0.1, 0.15)], maxFreq=900)
    m, n = np.array([[1, 2, 1, 3, 2], [1, 1, 2, 1, 2]])
    frequencies = 50 * np.pi / 2 * (m**2 / 1.5 + n**2 * 1.5)
    heard, struck = (np.sin(np.pi * m * x) * np.sin(np.pi * n * y) for x, y in [(0.1, 0.15), (0.3, 0.5)])
    signal = play(tutti, document, 0.6, "0 hardness 1", "0 p/strike 1 0.3 0.5")
    assert in_proportion(partials(signal, frequencies, 0.1, 0.6), np.abs(heard * struck))


def test_a_pickup_moves_while_it_rings_without_a_click(tutti):
    signal = play(tutti, string(), 0.8, "0 hardness 1", "0 strike", "0.3 ear/at 0.4", "0.305 ear/at 0.5")
    assert in_proportion(partials(signal, HARMONICS, 0.4, 0.8), shape(0.13) * shape(0.5))
    assert splatter(sound.during(signal, 0.2, 0.4), 4000) < -60


def test_pitch_bends_what_rings_without_a_click(tutti):
    signal = play(tutti, CHIME, 1, "0 strike", "0.1 pitch 1.5")
    assert sound.cents(strongest(signal, 3, 0.2), 1.5 * CHIME_FREQ) == approx(0, abs=0.1)
    assert splatter(sound.during(signal, 0.05, 0.17), 9000) < -60


def test_a_mode_pitched_past_nyquist_does_not_alias(tutti):
    signal = play(tutti, table(freq=[500, 9000], t60=[5]), 0.6, "0 hardness 1", "0 strike", "0.1 pitch 4")
    assert sound.peaks(sound.during(signal, 0.2, 0.6), floor=-50) == approx([2000], abs=0.1)


@pytest.mark.parametrize(
    "document, strike, pitch",
    [
        ("marimba", "C6/strike", 0.125),
        ("marimba", "C6/strike", 8),
        (table(freq=[30000], t60=[1]), "strike", 0.125),
    ],
)
def test_a_strike_keeps_its_level_at_any_pitch(tutti, document, strike, pitch):
    samples = play(tutti, document, 0.3, "0 hardness 0", f"0 pitch {pitch}", f"0 {strike}", channels=2)
    assert sound.decibels(sound.peak(samples)) == approx(-12, abs=6)


def test_damping_divides_each_decay_time(tutti):
    signal = play(tutti, CHIME, 0.6, "0 strike", "0.05 damping 2")
    assert decay_times(signal, CHIME_FREQ, 0.1, 0.4) == approx(CHIME_T60 / 2, rel=0.005)


def test_brightness_favours_high_modes(tutti):
    dull, plain, bright = (
        play(tutti, CHIME, 0.4, f"0 brightness {value}", "0.03 strike") for value in (-0.5, 0, 0.5)
    )
    tilts = [np.diff(sound.decibels(partials(s, [220, 3100], 0.04, 0.1)))[0] for s in (dull, plain, bright)]
    decays = [decay_times(signal, [3100], 0.05, 0.25)[0] for signal in (dull, plain, bright)]
    assert np.all(np.diff(tilts) > 6) and np.all(np.diff(decays) > 0.3)


def test_the_damper_stops_it_and_lets_go(tutti):
    signal = play(tutti, CHIME, 1, "0 strike", "0.1 damper 1", "0.3 damper 0", "0.5 strike")
    assert sound.peak(sound.during(signal, 0.18, 0.5)) < 1e-3 * sound.peak(signal)
    assert decay_times(signal, CHIME_FREQ, 0.55, 0.85) == approx(CHIME_T60, rel=0.005)


@pytest.mark.parametrize(
    "change, ratio", [("wire/gamma 424", 1.06), ("wire/pitch 300", 1.5), ("wire/pitch G2", 0.48999)]
)
def test_a_retuned_string_goes_on_ringing_without_a_click(tutti, change, ratio):
    signal = play(tutti, string(2000), 1, "0 hardness 1", "0 strike", f"0.3 {change}")
    before, after = partials(signal, HARMONICS, 0.05, 0.25), partials(signal, ratio * HARMONICS, 0.45, 0.65)
    assert after == approx(before * np.exp(-0.5 * 0.4), rel=0.02)
    assert splatter(sound.during(signal, 0.2, 0.4), 6000) < -60


def test_retuning_one_string_leaves_the_other_ringing_as_it_was(tutti):
    wires = [
        {"name": name, "shape": "string", "gamma": gamma, "b1": 0.5}
        for name, gamma in [("a", 400), ("b", 350)]
    ]
    ears = {"name": "main", "points": [{"object": name, "at": [0.07]} for name in "ab"]}
    document = network(objects=wires, pickups=[ears], maxFreq=1300)
    untouched = play(tutti, document, 0.6, "0 a/strike")
    assert play(tutti, document, 0.6, "0 a/strike", "0.2 b/gamma 410") == approx(untouched, abs=1e-3)


def test_a_new_solve_keeps_the_places_that_were_set(tutti):
    signal = play(
        tutti, string(), 0.6, "0 hardness 1", "0 ear/at 0.25", "0 pluck/at 0.2", "0.1 wire/b1 2", "0.2 strike"
    )
    assert in_proportion(partials(signal, HARMONICS, 0.3, 0.6), shape(0.2) * shape(0.25))
    assert decay_times(signal, [200], 0.25, 0.45) == approx([np.log(1000) / 2], rel=0.005)


def test_a_boundary_can_change(tutti):
    signal = play(tutti, string(), 1, "0 wire/boundary sf", "0.05 hardness 1", "0.05 strike")
    assert partials(signal, [100, 300], 0.1, 1).min() > 1000 * partials(signal, [200, 400], 0.1, 1).max()


@pytest.mark.parametrize(
    "morph, expected", [(0, [200, 1000]), (0.5, np.sqrt([200 * 250, 1000 * 900])), (1, [250, 900, 7000])]
)
def test_morph_glides_the_nearest_modes_while_they_ring(tutti, morph, expected):
    tutti.save("library/far.json", table(freq=[7000, 900, 250], t60=[6]))
    events = [
        "0 morph-target far",
        "0.05 hardness 1",
        "0.05 strike",
        f"0.3 morph {morph}",
        "1 damper 1",
        "1.2 damper 0",
        "1.25 strike",
    ]
    signal = play(tutti, table(freq=[200, 1000], t60=[6]), 2, *events, options=("--library", "library"))
    before = partials(signal, [200, 1000], 0.1, 0.25)
    assert partials(signal, expected[:2], 0.4, 0.55) == approx(before * 10 ** (-3 * 0.3 / 6), rel=0.02)
    assert splatter(sound.during(signal, 0.2, 0.4), 4000) < -60
    assert strongest(signal, len(expected), 1.3, 2) == approx(expected, abs=0.1)


def test_noise_comes_out_at_half_its_level(tutti):
    plate = {"name": "p", "shape": "plate", "kappa": 40, "b1": 20, "aspect": 1.37}
    voices = [
        {"name": "noise", "instrument": {"noise": {"outputs": 1}}, "settings": {"channel": 2}},
        {"name": "plate", "instrument": {"modal": {"objects": [plate]}}, "settings": {"channel": 1}},
    ]
    stage = {"version": 1, "voices": voices, "connections": [{"from": "noise", "to": "plate"}]}
    out, noise = sound.during(tutti.render(stage, "--seconds", 2), 0.5, 2).T
    assert sound.decibels(sound.rms(out) / sound.rms(noise)) == approx(-6, abs=1)


@pytest.mark.parametrize("name", ["two-strings", "plate-five-strings"])
def test_the_library_holds_the_reference_networks(name):
    library, reference = (
        json.loads((ROOT / folder / f"{name}.json").read_text())
        for folder in ("config/instruments", "tests/reference/modal")
    )
    assert library["modal"] == reference["modal"]


def test_the_two_sides_of_a_joint_sound_alike(tutti):
    _, a, b = play(tutti, "two-strings", 0.5, "0 strike", channels=3).T
    assert sound.rms(a - b) < 0.01 * sound.rms(a)


def test_every_bar_of_the_marimba_is_in_tune(tutti):
    names = "C Db D Eb E F Gb G Ab A Bb B".split()
    notes = [f"{names[k % 12]}{3 + k // 12}" for k in range(37)]
    events = [
        event
        for k, note in enumerate(notes)
        for event in (f"{k / 2} damper 0", f"{k / 2 + 0.03} {note}/strike", f"{k / 2 + 0.4} damper 1")
    ]
    left, _ = play(tutti, "marimba", len(notes) / 2, *events, channels=2).T
    heard = [strongest(left, 1, k / 2 + 0.05, k / 2 + 0.4)[0] for k in range(len(notes))]
    assert sound.cents(heard, 440) == approx(100 * (np.arange(len(notes)) - 21), abs=1)


def test_each_player_of_the_quartet_is_loudest_in_their_own_output(tutti):
    events = [
        event
        for k in range(4)
        for event in (f"{k} damper 0", f"{k + 0.05} s{k + 1}/strike", f"{k + 0.8} damper 1")
    ]
    samples = play(tutti, "quartet", 4, *events, channels=8)
    for k in range(4):
        levels = np.array([sound.rms(channel) for channel in sound.during(samples, k, k + 0.8).T])
        assert levels.argmax() == k and levels.min() > 1e-3 * levels.max(), levels


def test_a_playing_voice_gives_its_scale_and_survives_what_it_refuses(serve):
    client = serve().client()
    client.do("/graph/add", "s", string())
    assert client.get("/voice/s/frequencies") == approx(HARMONICS, rel=1e-5)
    client.do("/voice/s/pitch", 0.5)
    client.do("/voice/s/wire/gamma", 600)
    assert client.get("/voice/s/frequencies") == approx([150, 300, 450, 600], rel=1e-5)

    assert "no mode lies between" in client.refusal("/voice/s/wire/gamma", 5000)
    assert "wire.boundary: needs 2 letters" in client.refusal("/voice/s/wire/boundary", "SX")
    assert "neither" in client.refusal("/voice/s/morph-target", "noise")
    assert "marimba" in client.refusal("/voice/s/morph-target", "marimbo")
    assert client.get("/voice/s/wire/gamma") == (600,)
    assert client.get("/voice/s/frequencies") == approx([150, 300, 450, 600], rel=1e-5)


@pytest.mark.parametrize(
    "document, cause",
    [
        (table(), "freq: needs at least one"),
        (table(freq=[1, 2, 3], t60=[1, 2]), "t60: needs one number for each of the 3 modes"),
        (table(freq=[100, -5], t60=[1]), "freq[1]: must be between"),
        (table(freq=[100], t60=[0]), "t60[0]: must be between"),
        (table(freq=[100], t60=[1], pickups=[{"name": "a", "gains": [1, 2]}]), "pickups[0].gains"),
        (table(freq=[100], t60=[1], inputs=[{"name": "a"}, {"name": "a"}]), "used twice"),
        (table(freq=[100] * 20001, t60=[1]), "limit of 20000"),
        (string(100), "no mode lies between"),
    ],
)
def test_a_wrong_document_is_refused_with_the_cause(tutti, document, cause):
    assert cause in tutti.error("render", tutti.save("wrong.json", document), "-o", "out.wav")


@pytest.mark.parametrize("end", [0, 0.9999999])
def test_an_input_on_a_fixed_end_is_silent_until_it_moves(tutti, end):
    document = string(inputs=[port("pluck", "wire", end)])
    signal = play(tutti, document, 0.5, "0 strike", "0.2 pluck/at 0.3", "0.25 strike")
    assert sound.peak(sound.during(signal, 0, 0.25)) < 1e-5 and 0.1 < sound.peak(signal) < 0.7
    checked = tutti.run("check", "document.json")
    assert "on an edge that does not move" in checked.stdout + checked.stderr
