import numpy as np
import pytest

from index.mixes.presence import Presence, _without_remakes
from index.monitor.play import Play
from index.results import IndexedTrack


def presence(*clarity):
    play = Play(IndexedTrack(1, "", "", "", "", 200), 0, 100, 0, 1)
    return Presence(play, 0, np.ones((100, 3), np.float32), np.array(clarity, np.float32), (0, 100))


@pytest.mark.parametrize(("usual", "kept"), [((0.75, 0.7, 0.6), 3), ((0.5, 0.35, 0.35), 4)], ids=["direct", "hall"])
def test_a_track_whose_drums_do_not_agree_is_a_remake_unless_a_room_may_be_the_cause(usual, kept):
    found = [presence(*usual)] * 3 + [presence(0.45, 0.2, 0.1)]
    assert len(_without_remakes(found)) == kept
