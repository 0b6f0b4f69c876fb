"""Fits the network that tells the tune from its accompaniment, and shows how often it has the sung note first.

    python benchmarks/fit/salience.py KARAOKE QBSH BACKING hashprint/features/salience-2.json

KARAOKE holds UltraStar songs (song.txt beside audio.*), QBSH is the MIR-QBSH corpus, and BACKING any instrumental
music. It learns from every other song and every other singer: the songs as they are, and the singers, or a synthetic
instrument on their notes, mixed into the backing. New weights change the stored prints, so they get a new name in
hashprint/fingerprint/params.py.
"""

import argparse
import json
import re
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import median_filter, uniform_filter1d
from scipy.special import softmax

from hashprint.arrays import Features, Samples
from hashprint.audio.decode import read
from hashprint.features.chroma import estimate_tuning
from hashprint.features.salience import (
    CONTEXT,
    END_BIN,
    INPUT_POOL_FRAMES,
    LOWEST_BIN,
    Channels,
    Network,
    network_inputs,
)
from hashprint.fingerprint.params import CHROMA, CONSTANT_Q, FRAMES_PER_S, RATE_HZ, SALIENCE
from index.collection.folder import list_music

Labels = NDArray[np.float64]  # for each frame, the tune's constant-Q bin in any octave; REST; or NaN if unknown
Example = tuple[Channels, Labels]

REST = -np.inf
HIDDEN, STEPS, BATCH, PIECE_FRAMES, MIXTURES = 12, 2000, 20, 24, 450
REST_WEIGHT = 0.3
FRAME_S, QBSH_FRAME_S = INPUT_POOL_FRAMES / FRAMES_PER_S, 0.032
FIRST_BIN_MIDI = 33


def channels_of(power: Features) -> tuple[Channels, float]:
    magnitude = np.sqrt(power)
    contrast = CHROMA.contrast(magnitude)
    return SALIENCE.channels(magnitude, contrast), estimate_tuning(contrast)


def karaoke_song(sheet: Path) -> Example:
    channels, tuning_bins = channels_of(CONSTANT_Q.power(read(next(sheet.parent.glob("audio.*")), RATE_HZ)))
    text = sheet.read_text(errors="replace")
    header = {key: float(value.replace(",", ".")) for key, value in re.findall(r"#(BPM|GAP):([\d.,]+)", text)}
    beats, lengths, pitches = np.array(re.findall(r"(?m)^[:*] +(-?\d+) +(\d+) +(-?\d+)", text), float).T
    now = ((np.arange(channels.shape[1]) + 0.5) * FRAME_S - header.get("GAP", 0) / 1000) * header["BPM"] / 15
    note = np.searchsorted(beats, now) - 1
    since_end_s = np.where(note < 0, np.inf, now - beats[note] - lengths[note]) * 15 / header["BPM"]
    sung = 2 * (pitches[note] + 60 - FIRST_BIN_MIDI) + tuning_bins
    return channels, np.where(since_end_s < 0, sung, np.where(since_end_s > 0.4, REST, np.nan))


def instrument(pitches: Labels, length: int, rng: np.random.Generator) -> Samples:
    midi = pitches[np.minimum(np.arange(length) / RATE_HZ // QBSH_FRAME_S, len(pitches) - 1).astype(int)]
    hertz, tilt = 440 * 2 ** ((midi - 69) / 12), rng.uniform(0.3, 1.5)
    phase = 2 * np.pi * np.cumsum(hertz) / RATE_HZ
    tone = sum(np.sin(h * phase) * rng.uniform(0.1, 1) / h**tilt * (h * hertz < 5000) for h in range(1, 13))
    return (tone * uniform_filter1d((midi > 0) * 1.0, 200)).astype(np.float32)


def mixture(hum: Path, backing: Path, rng: np.random.Generator) -> Example | None:
    voice, pitches = read(hum, RATE_HZ), np.loadtxt(hum.with_suffix(".pv"))
    band = read(backing, RATE_HZ, start_s=rng.uniform(10, 45), limit_s=len(voice) / RATE_HZ)
    if rng.random() < 1 / 3:
        pitches = median_filter(np.round(pitches), 7)
        voice = instrument(pitches, len(voice), rng)
    if len(band) < len(voice) or len(voice) < 6 * RATE_HZ or min(band.std(), voice.std()) < 1e-3:
        return None
    voice[1:] -= rng.uniform(0, 0.9) * voice[:-1].copy()  # records are brighter than these microphones
    raised_bins, gain = int(rng.integers(20)), 10 ** (rng.uniform(-9, 0) / 10) / voice.var()
    lead = np.pad(CONSTANT_Q.power(voice) * gain, ((0, 0), (raised_bins, 0)))[:, : CONSTANT_Q.bins]
    channels, _ = channels_of(lead + CONSTANT_Q.power(band / band.std()))
    at = np.minimum((np.arange(channels.shape[1]) + 0.5) * FRAME_S // QBSH_FRAME_S, len(pitches) - 1).astype(int)
    return channels, np.where(pitches[at] > 0, 2 * (pitches[at] - FIRST_BIN_MIDI) + raised_bins, np.nan)


def bins_away(labels: Labels) -> NDArray[np.float64]:
    """(frames, pitches): each pitch's distance from the label, in the nearest octave."""
    return (np.arange(LOWEST_BIN, END_BIN) - np.nan_to_num(labels, neginf=0)[:, None] + 12) % 24 - 12


def gradients(network: Network, channels: Channels, labels: Labels) -> list[Features]:
    """Of the cross entropy."""
    inputs = network_inputs(channels)
    hidden = network.hidden(inputs)
    scores, labels = network.scores(hidden), labels[CONTEXT[0] // 2 : -(CONTEXT[0] // 2)]
    is_sung, is_rest = np.isfinite(labels), labels == REST
    wanted = np.column_stack([softmax(scores - 0.5 * (bins_away(labels) / 0.9) ** 2, 1) * is_sung[:, None], is_rest])
    errors = softmax(np.column_stack([scores, np.full(len(scores), network.rest)]), 1) - wanted
    errors *= (is_sung + REST_WEIGHT * is_rest)[:, None]
    taps = np.zeros((*CONTEXT, *hidden.shape[1:]), np.float32)
    for frame, pitch in np.ndindex(CONTEXT):
        taps[frame, pitch, frame : frame + len(scores), pitch : pitch + scores.shape[1]] = errors[:, :-1]
    taps, hidden = taps.reshape(len(network.second), -1), hidden.reshape(HIDDEN, -1)
    first = (network.second.T @ taps * (hidden > 0)) @ inputs.reshape(len(inputs), -1).T
    return [first, taps @ hidden.T, errors[:, -1].sum(keepdims=True)]


def train(songs: list[Example], mixtures: list[Example], rng: np.random.Generator) -> Network:
    """By Adam. Songs are transposed at random, since there are few singers in them."""
    shapes = (HIDDEN, len(network_inputs(songs[0][0][:, :1]))), (np.prod(CONTEXT), HIDDEN), (1,)
    network = Network(*(rng.normal(0, 0.07, shape).astype(np.float32) for shape in shapes))
    means, squares = ([np.zeros_like(weights) for weights in network] for _ in range(2))
    for step in range(1, STEPS + 1):
        batch = []
        for examples in (songs, mixtures) * (BATCH // 2):
            channels, labels = examples[rng.integers(len(examples))]
            piece = slice(first := rng.integers(len(labels) - PIECE_FRAMES), first + PIECE_FRAMES)
            raised_bins = rng.integers(-6, 16) if examples is songs else 0
            batch.append(gradients(network, np.roll(channels[:, piece], raised_bins, 2), labels[piece] + raised_bins))
        rate = 0.02 * np.sin(np.pi * np.sqrt(step / STEPS)) ** 2
        for weights, mean, square, parts in zip(network, means, squares, zip(*batch, strict=True), strict=True):
            gradient = np.mean(parts, axis=0)
            mean += 0.1 * (gradient - mean)
            square += 0.01 * (gradient**2 - square)
            weights -= rate * (mean / np.sqrt(square / (1 - 0.99**step) + 1e-12) + 0.02 * weights)
    return network


def share_right(network: Network, songs: list[Example]) -> float:
    """Of the sung frames, those whose likeliest pitch is within half a semitone of the note, in any octave."""
    right = []
    for channels, labels in songs:
        best, labels = network.scores(network.hidden(network_inputs(channels))).argmax(axis=1), labels[2:-2]
        right.append(np.mean(np.abs(bins_away(labels)[np.arange(len(best)), best])[np.isfinite(labels)] <= 1))
    return float(np.mean(right))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    for name in ("karaoke", "qbsh", "backing", "out"):
        parser.add_argument(name, type=Path)
    parser.add_argument("--report", action="store_true", help="also score the songs that it did not learn from")
    arguments, rng = parser.parse_args(), np.random.default_rng(0)
    sheets = sorted(sheet for sheet in arguments.karaoke.rglob("song.txt") if any(sheet.parent.glob("audio.*")))
    singers = sorted(path for path in arguments.qbsh.glob("waveFile/*/*") if path.is_dir())[::2]
    hums = [hum for singer in singers for hum in sorted(singer.glob("*.wav")) if hum.with_suffix(".pv").exists()]
    backing = [Path(row.path) for row in list_music(str(arguments.backing)).files]
    songs = [karaoke_song(sheet) for sheet in sheets[::2]]
    drawn = ((hums[rng.integers(len(hums))], backing[rng.integers(len(backing))]) for _ in range(MIXTURES))
    network = train(songs, [example for pair in drawn if (example := mixture(*pair, rng))], rng)
    rounded = {name: weights.astype(float).round(4).tolist() for name, weights in network._asdict().items()}
    arguments.out.write_text(json.dumps(rounded) + "\n")
    print(f"The sung note comes first in {share_right(network, songs):.0%} of the frames that it learned from.")
    if arguments.report:
        print(f"In the other songs: {share_right(network, [karaoke_song(sheet) for sheet in sheets[1::2]]):.0%}.")


if __name__ == "__main__":
    main()
