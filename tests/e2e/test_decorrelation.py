"""A spectrum for each speaker."""
import numpy as np
import pytest
from pytest import approx

import sound
from modal_sound import network, partials, play, string, table

SHEET = {"name": "sheet", "shape": "plate", "kappa": 20, "aspect": 1.31, "b1": 1, "b2": 0.001}
FREQUENCIES = np.round(100 * 1.05 ** np.arange(96))


def struck(tutti, document, layout, speakers):
    return play(
        tutti, document, 1, "0 hardness 0.9", "0 strike", channels=speakers, options=("--layout", layout)
    )


def sheet(**decorrelation):
    return network(objects=[SHEET], maxFreq=8000, decorrelation=decorrelation)


def levels(samples):
    return sound.decibels(samples.std(axis=0))


def likenesses(samples):
    return np.abs(np.corrcoef(samples.T))[np.triu_indices(samples.shape[1], 1)]


def test_each_speaker_has_a_pickup_of_its_own(tutti):
    samples = struck(tutti, sheet(), "dome-24", 24)
    assert np.ptp(levels(samples)) < 6
    assert likenesses(samples).mean() < 0.15 and likenesses(samples).max() < 0.7
    assert -20 < sound.decibels(sound.peak(samples)) < -3


def test_a_string_lies_across_the_room_from_left_to_right(tutti):
    def arrivals(place):
        """When the wave reaches the left speaker and the right."""
        samples = play(tutti, string(9000, decorrelation={}), 0.1, f"0 pluck/strike 1 {place}", channels=2)
        return [sound.onsets(channel, 0.3 * sound.peak(channel))[0] for channel in samples.T]

    near, far = arrivals(0.1)
    assert near < far
    far, near = arrivals(0.9)
    assert near < far


def test_dealt_modes_add_up_to_the_pickup(tutti):
    whole = play(tutti, network(objects=[SHEET], maxFreq=8000), 1, "0 hardness 0.9", "0 strike")
    samples = struck(tutti, sheet(method="modes"), "ring-8", 8)
    assert np.corrcoef(samples.sum(axis=1), whole)[0, 1] > 0.9999
    assert np.ptp(levels(samples)) < 3 and likenesses(samples).max() < 0.1


def test_each_mode_of_a_table_sounds_from_one_speaker(tutti):
    samples = struck(tutti, table(freq=list(FREQUENCIES), t60=[8], decorrelation={}), "ring-8", 8)
    amplitudes = np.array([partials(channel, FREQUENCIES, 0.02, 1) for channel in samples.T])
    carried = amplitudes > 0.01 * amplitudes.max(axis=0)
    assert list(carried.sum(axis=0)) == [1] * 96 and list(carried.sum(axis=1)) == [12] * 8


@pytest.mark.parametrize(
    "document",
    [
        sheet(method="heights", crossovers=[512, 2560]),
        table(
            freq=list(FREQUENCIES), t60=[8], decorrelation={"method": "heights", "crossovers": [512, 2560]}
        ),
    ],
)
def test_bands_go_to_heights(tutti, document):
    samples = sound.during(struck(tutti, document, "dome-24", 24), 0.02, 1)
    power = np.abs(np.fft.rfft(samples.T * np.blackman(len(samples)))) ** 2
    bands = np.searchsorted([512, 2560], np.fft.rfftfreq(len(samples), 1 / sound.RATE))
    for speaker in range(24):
        assert power[speaker, bands == speaker // 8].sum() > 0.98 * power[speaker].sum(), speaker


def test_bands_are_about_equally_loud_without_crossovers(tutti):
    samples = struck(tutti, sheet(method="heights"), "dome-24", 24)
    rings = [sound.decibels(sound.rms(ring)) for ring in np.split(samples, 3, axis=1)]
    strongest = [sound.peaks(samples[:, speaker])[0] for speaker in (0, 8, 16)]
    assert rings == approx([np.mean(rings)] * 3, abs=3) and strongest == sorted(strongest)


def test_a_piece_for_three_rings_keeps_all_its_bands_on_one(tutti):
    flat = struck(tutti, sheet(method="heights", crossovers=[512, 2560]), "ring-8", 8)
    assert np.array_equal(flat, struck(tutti, sheet(), "ring-8", 8))


@pytest.mark.parametrize(
    "document, cause",
    [
        (sheet(object="sheat"), 'did you mean "sheet"'),
        (sheet(crossovers=[500]), "only the method `heights`"),
        (sheet(method="heights", crossovers=[500, 400]), "crossovers[1]: must be above"),
        (table(freq=[100], t60=[1], decorrelation={"method": "pickups"}), "no object to place pickups on"),
    ],
)
def test_a_wrong_decorrelation_is_refused_with_the_cause(tutti, document, cause):
    assert cause in tutti.error("check", tutti.save("wrong.json", document))
