from dataclasses import replace

import numpy as np
import pytest

from hashprint.errors import HashprintError, UsageError
from hashprint.simulate.conditions import read_condition
from index.engine import Engine
from index.evaluation.metrics import Mark, calibration_of, figures_of
from index.evaluation.recordings import read_recordings
from index.evaluation.trials import hold_out, simulate
from index.results import IndexedTrack

TRACKS = [
    IndexedTrack(1, "/music/a/01.mp3", "Café", "Zoë", "", 100),
    IndexedTrack(2, "/music/b/01.mp3", "Ночь", "Кино", "", 100),
    IndexedTrack(3, "/music/b/night.flac", "Ночь", "Кино", "", 101),
]


def mark(known, rank, says_match, confidence=0.95):
    return Mark("auto", "clean", known, rank, says_match, confidence, clip_s=10, elapsed_s=0.5)


def recordings(tmp_path, text, encoding="utf-8"):
    (tmp_path / "real.csv").write_bytes(text.encode(encoding))
    return read_recordings(tmp_path / "real.csv", TRACKS)


def test_the_figures_are_those_worked_by_hand():
    known = [mark(True, 1, True), mark(True, 1, False), mark(True, 2, True), mark(True, None, False)]
    figures = figures_of("auto", "clean", [*known, mark(False, None, True), mark(False, None, False)])
    assert (figures.top1, figures.top5, figures.mrr, figures.recall) == (0.5, 0.75, 0.625, 0.25)
    assert (figures.precision, figures.f_measure) == pytest.approx((1 / 3, 2 / 7))
    assert (figures.false_accepts, figures.real_time_factor) == (0.5, 0.05)


def test_a_share_of_nothing_is_not_a_number():
    figures = figures_of("auto", "clean", [mark(True, 1, False)])
    assert (figures.precision, figures.false_accepts, figures.f_measure) == (None, None, 0)


def test_calibration_sets_confidence_beside_the_share_right():
    marks = [mark(True, 1, True, 0.9), mark(False, None, True, 0.96), mark(True, 1, True, 1), mark(True, 1, 0, None)]
    rows = [(row.answers, row.mean_confidence, row.right) for row in calibration_of("auto", marks)]
    assert rows == [(2, pytest.approx(0.93), 0.5), (1, 1, 1)]


def test_copies_are_held_out_together_and_something_stays_known():
    assert {hold_out(TRACKS, 0.1, seed) for seed in range(9)} == {frozenset({1}), frozenset({2, 3})}
    assert hold_out(TRACKS, 0, 0) == hold_out(TRACKS[:1], 0.9, 0) == hold_out(TRACKS[1:], 0.5, 0) == frozenset()


def test_a_seed_gives_the_same_clips_from_tracks_that_can_be_read(data_folder):
    tracks = Engine(data_folder).generation().tracks[:2]
    gone, noisy = replace(tracks[0], id=99, path="/gone.flac"), [read_condition("white:5+length:2")]
    first, again, other = (list(simulate([gone, *tracks], 3, noisy, seed, known=True)) for seed in (1, 1, 2))
    assert {trial.truth for trial in first} == set(tracks)
    assert np.array_equal([trial.samples for trial in first], [trial.samples for trial in again])
    assert not np.array_equal(first[0].samples, other[0].samples)
    with pytest.raises(HashprintError, match="mount its disk"):
        list(simulate([gone], 1, noisy, 0, known=True))


@pytest.mark.parametrize("cell", ["/music/a/01.mp3", "A\\01.MP3", "café", "Zoë – Café", "Cafe\u0301"])
def test_a_true_track_may_be_named_in_several_ways(tmp_path, cell):
    assert recordings(tmp_path, f"recording,track\nx.oga,{cell}\n")[0].truth == TRACKS[0]


@pytest.mark.parametrize(("encoding", "delimiter"), [("utf-8-sig", ","), ("utf-16", "\t"), ("cp1251", ";")])
def test_a_table_is_read_as_spreadsheets_save_it(tmp_path, encoding, delimiter):
    text = "My clips||\r\nTrack|File|Condition\r\nКино - Ночь|bar\\1.oga|улица\r\n||\r\n|2.oga|\r\n"
    known, unknown = recordings(tmp_path, text.replace("|", delimiter), encoding)
    assert (known.path, known.condition, known.truth) == (tmp_path / "bar/1.oga", "улица", TRACKS[1])
    assert (unknown.condition, unknown.truth) == ("recordings", None)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("x.oga,Café", "no header"),
        ("recording,track", "no rows"),
        ("recording,track\nx.oga,01.mp3", "Line 2: 2 tracks"),
        ("recording,track\nx.oga,Café\ny.oga,Caffe", "Line 3: the index has no track"),
        ("recording,track\n,Café", "Line 2 names no recording"),
        ("PK\3\4", "save it as CSV"),
    ],
)
def test_a_faulty_table_is_refused_with_its_cause(tmp_path, text, cause):
    with pytest.raises(UsageError, match=cause):
        recordings(tmp_path, text)
