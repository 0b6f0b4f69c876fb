"""Each way of proposing candidates works alone; in a whole search the later stages would hide a broken one."""

import numpy as np
import pytest

from hashprint.fingerprint.params import FRAMES_PER_S, RATE_HZ
from hashprint.matching.align import Aligner
from hashprint.matching.query import Clip
from hashprint.matching.shifts import UNSHIFTED
from hashprint.matching.sketch_lookup import SketchTables
from hashprint.simulate.degrade import change_speed, change_tempo, white_noise
from index.candidates.landmark_table import LandmarkVotes
from index.candidates.linear import SketchScan
from index.candidates.lists import ListScan
from index.engine import Engine
from index.search.explain.recording import explain
from index.search.identify import search
from tests.support import music


@pytest.fixture(scope="module")
def generation(data_folder):
    return Engine(data_folder).generation()


def noisy(seed):
    samples = change_speed(music.clip(seed, 14, 10), music.RATE_HZ / RATE_HZ)
    return white_noise(samples, 5, np.random.default_rng(seed))


@pytest.mark.parametrize("seed", [2, 5, 8])
def test_every_table_and_scan_puts_the_true_track_first(generation, seed):
    searcher, clip = generation.searcher, Clip(noisy(seed), generation.model)
    (true,) = [at for at, track_id in enumerate(searcher.ids) if generation.track(track_id).title == f"Song {seed}"]
    sketch, everywhere = clip.sketch(UNSHIFTED), np.arange(len(searcher.ids))
    for scan in (
        ListScan(searcher.graph, [sketch], [0.1]),
        SketchScan(SketchTables([sketch])),
        LandmarkVotes([clip.landmarks(0)]),
    ):
        assert searcher.best(scan, 3, searcher.ids >= 0).positions[0] == true
        assert true not in searcher.best(scan, 3, everywhere != true).positions
    assert searcher.scan_sketches(everywhere, SketchTables([sketch]))[0].argmax() == true
    for scores, starts in (
        searcher.scan_prints(everywhere, clip.words(UNSHIFTED)),
        searcher.scan_peaks(everywhere, clip.as_in_track(clip.salience, UNSHIFTED)),
    ):
        assert (scores.argmax(), starts[true]) == (true, 14 * FRAMES_PER_S)


@pytest.mark.parametrize("pitch_semitones", [-0.5, 0.5])
def test_an_overlay_does_not_rest_a_quarter_tone_off(generation, pitch_semitones):
    ratio, (track,) = 2 ** (pitch_semitones / 12), [each for each in generation.tracks if each.title == "Song 3"]
    clip = Clip(change_tempo(change_speed(noisy(3), ratio), RATE_HZ, 1 / ratio), generation.model)
    shard, slot = generation.locate(track.id)
    aligner = Aligner(
        clip, shard.track_rows("prints", slot), shard.track_rows("peaks", slot), 14 * FRAMES_PER_S, UNSHIFTED
    )
    aligner.refine()
    assert aligner.candidate.shift == pytest.approx((1, pitch_semitones), abs=0.05)


def test_the_evidence_is_well_above_chance_for_the_true_track_alone(generation):
    samples = change_speed(noisy(4), 1.05)
    right, *_, wrong = (explain(generation, samples, match) for match in search(generation, samples).matches)
    assert (right.start_s, right.end_s) == pytest.approx((14, 24), abs=0.2)
    assert right.peak_is_heard.mean() > 3 * right.heard_by_chance
    assert right.bits_agree.mean() > 0.7 > 0.62 > wrong.bits_agree.mean()
    assert np.corrcoef(right.clip_picture.ravel(), right.track_picture.ravel())[0, 1] > 0.3
