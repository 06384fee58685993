"""Measures sound. A signal is one channel; 48 kHz unless said."""
import warnings

import numpy as np
from scipy.io import wavfile

RATE = 48000


def read(path):
    """Frames by channels."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", wavfile.WavFileWarning)
        _, samples = wavfile.read(path)
    return samples.reshape(len(samples), -1) if samples.ndim == 1 else samples


def during(samples, start, end, rate=RATE):
    return samples[round(start * rate) : round(end * rate)]


def decibels(level):
    return 20 * np.log10(np.maximum(level, 1e-15))


def peak(samples):
    return float(np.abs(samples).max())


def rms(samples):
    return float(np.sqrt(np.mean(np.square(samples, dtype=float))))


def cents(frequency, reference):
    return 1200 * np.log2(np.asarray(frequency) / reference)


def peaks(signal, floor=-60, rate=RATE):
    """The frequencies of the spectrum's peaks above `floor` decibels, the strongest first."""
    size = 1 << (4 * len(signal)).bit_length()
    spectrum = decibels(np.abs(np.fft.rfft(signal * np.blackman(len(signal)), size)))
    left, middle, right = spectrum[:-2], spectrum[1:-1], spectrum[2:]
    at = np.flatnonzero((middle > left) & (middle >= right) & (middle > spectrum.max() + floor))
    at = at[np.argsort(-middle[at])]
    return (at + 1 + (left[at] - right[at]) / (2 * (left[at] - 2 * middle[at] + right[at]))) * rate / size


def onsets(signal, threshold=1e-3, gap=960):
    """The frames at which it passes the threshold after at least `gap` frames below it."""
    loud = np.flatnonzero(np.abs(signal) > threshold)
    return loud[np.diff(loud, prepend=-gap - 1) > gap]


def roughness(signal, frequency, rate=RATE):
    """The largest sample that is left when a steady tone of that frequency is taken out. A click is large."""
    signal = signal.astype(float)
    return peak(signal[2:] - 2 * np.cos(2 * np.pi * frequency / rate) * signal[1:-1] + signal[:-2])
