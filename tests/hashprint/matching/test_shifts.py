import numpy as np
import pytest

from hashprint.matching.shifts import GRID, lowered, sketched_as


def test_every_shift_has_a_sketch_at_its_pitch_and_near_its_tempo():
    for shift in GRID:
        assert {stand_in.pitch_semitones for stand_in in sketched_as(shift)} == {shift.pitch_semitones}
        assert max(abs(stand_in.tempo - shift.tempo) for stand_in in sketched_as(shift)) < 0.05
    assert len({stand_in for shift in GRID[1:] for stand_in in sketched_as(shift)}) == 26


@pytest.mark.parametrize(("pitch_semitones", "bins"), [(1, [8]), (-0.5, [11]), (0.25, [9, 10])])
def test_lowering_moves_a_note_by_two_bins_a_semitone(pitch_semitones, bins):
    note = np.eye(20, dtype=np.float32)[10:11]
    assert np.flatnonzero(lowered(note, pitch_semitones)).tolist() == bins
