import pytest

from hashprint.fingerprint.params import FRAMES_PER_S
from index.monitor.trail import Trail
from index.results import IndexedTrack, RankedMatch


def match(track_id, confidence):
    return RankedMatch(IndexedTrack(track_id, "a.flac", "A", "", "", 200), 0, confidence, 0, 1, 0, 0)


@pytest.mark.parametrize(
    ("first", "second", "later_s", "expected"),
    [
        (match(1, 0.15), match(1, 0.8), 16, True),
        (match(1, 0.02), match(1, 0.8), 16, False),
        (match(1, 0.8), match(1, 0.15), 16, False),
        (match(2, 0.8), match(1, 0.8), 16, False),
        (match(1, 0.8), match(1, 0.8), 90, False),
    ],
)
def test_a_likely_match_is_borne_out_by_a_faint_one_shortly_before(first, second, later_s, expected):
    trail = Trail()
    trail.note(first, 0)
    assert trail.is_sighted_again(second, later_s * FRAMES_PER_S) == expected
