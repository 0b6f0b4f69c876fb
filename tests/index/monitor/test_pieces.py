import pytest

from index.monitor.pieces import continues, joined
from index.monitor.play import Play
from index.results import IndexedTrack

TRACK, OTHER = (IndexedTrack(number, "", "", "", "", 900) for number in (1, 2))
EARLIER = Play(TRACK, 100, 160, 20, 0.92, tempo=1.05, fall_s=4)


@pytest.mark.parametrize(
    ("track", "start_s", "offset_s", "expected"),
    [
        (TRACK, 300, 230, True),
        (TRACK, 300, 220, False),
        (TRACK, 165, 500, True),
        (TRACK, 175, 500, False),
        (TRACK, 165, 5, False),
        (OTHER, 300, 230, False),
    ],
    ids=["in step", "out of step", "jump", "late jump", "starts again", "other track"],
)
def test_a_piece_continues_a_play_in_step_or_after_a_short_break(track, start_s, offset_s, expected):
    later = Play(track, start_s, start_s + 30, offset_s, 1)
    assert continues(EARLIER, later, longest_break_s=10, opening_s=40) == expected


@pytest.mark.parametrize(("end_s", "ending"), [(200, (200, 1)), (150, (160, 4))])
def test_joined_pieces_end_with_the_one_that_ends_last(end_s, ending):
    play = joined(EARLIER, Play(TRACK, 140, end_s, 62, 0.99, fall_s=1))
    assert (play.start_s, play.offset_s, play.confidence, (play.end_s, play.fall_s)) == (100, 20, 0.99, ending)
