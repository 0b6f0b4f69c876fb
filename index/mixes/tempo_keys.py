"""A segment's BPM and key: from the library's clean copy if there is one, and else from the mix."""

from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

from hashprint.audio.decode import read
from hashprint.errors import AudioError
from hashprint.fingerprint.params import RATE_HZ
from hashprint.mixes.tempo_key import TempoKey, tempo_and_key
from index.mixes.mix import MixSegment
from index.mixes.spool import middle_of
from index.monitor.play import Play

_COPY_EXCERPT_S = 20.0


def tempo_key_of(segment: MixSegment, spool: BinaryIO) -> TempoKey | None:
    if segment.play:
        with suppress(AudioError, OSError):  # the index may outlive the file
            return _from_copy(segment.play)
    found = tempo_and_key(middle_of(spool, segment.start_s, segment.end_s))
    if not found or not found.bpm:  # a room that blurs the beat also rings in a key of its own
        return None
    middle_s = (segment.start_s + segment.end_s) / 2
    later = tempo_and_key(middle_of(spool, middle_s, segment.end_s))
    return found if later and later.bpm and later.key == found.key else TempoKey(found.bpm)


def _from_copy(play: Play) -> TempoKey | None:
    track = play.track
    start_s = track.start_s + max(track.duration_s - _COPY_EXCERPT_S, 0) / 2
    found = tempo_and_key(read(Path(track.path), RATE_HZ, start_s=start_s, limit_s=_COPY_EXCERPT_S))
    return found and found.played(play.tempo, play.pitch_semitones)
