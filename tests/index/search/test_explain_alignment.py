import io
from dataclasses import replace

import numpy as np
import pytest

from bot.render.plots.why import draw_why
from hashprint.fingerprint.params import RATE_HZ
from hashprint.simulate.versions import hum, perform
from index.engine import Engine
from index.search.clip import read_clip
from index.search.explain.alignment import explain_alignment
from index.search.identify import search
from tests.support.versions import START_S, hummed, performed


@pytest.fixture(scope="module")
def generation(data_folder):
    return Engine(data_folder).generation()


def explained(generation, note, method):
    samples = read_clip(io.BytesIO(note))
    return explain_alignment(generation, samples, search(generation, samples, method=method).matches[0])


def test_the_path_joins_frames_that_are_alike(generation):
    evidence = explained(generation, performed(2), "performance")
    path = evidence.pair.path
    assert evidence.pair.track_start_s == pytest.approx(START_S, abs=1)
    assert evidence.similarity[np.arange(len(path)), path].mean() > evidence.similarity.mean() + 0.4


def test_the_hummed_line_lies_on_the_melody(generation):
    evidence = explained(generation, hummed(1), "melody")
    assert evidence.times_s[[0, -1]] == pytest.approx([START_S, START_S + 13], abs=1)
    assert evidence.is_on_melody.sum() > 0.5 * np.isfinite(evidence.semitones).sum()


@pytest.mark.parametrize(("kind", "give"), [("performance", perform), ("melody", hum)])
def test_a_clip_that_starts_before_its_track_is_drawn(generation, kind, give):
    samples = np.concatenate([give(99, 0, 3, RATE_HZ), give(3, 0, 12, RATE_HZ)])
    match = search(generation, samples, method=kind).matches[0]
    assert explain_alignment(generation, samples, match).pair.track_start_s < 0
    assert draw_why(generation, samples, match, "ru")[0] == kind


def test_what_cannot_be_aligned_has_no_evidence(generation):
    match = search(generation, read_clip(io.BytesIO(performed(2))), method="performance").matches[0]
    assert explain_alignment(generation, np.zeros(5 * RATE_HZ, np.float32), replace(match, kind="melody")) is None
