"""From a judgement to the matches that are listed."""

from dataclasses import replace

from hashprint.util.titles import is_same_piece
from index.results import IndexedTrack, Kind, RankedMatch
from index.search import budgets
from index.search.copies import Merged, song_among
from index.search.judge import Judgement, Reading
from index.search.searcher import OpenIndex


def list_matches(generation: OpenIndex, merged: Merged, judgement: Judgement, clip_s: float) -> tuple[RankedMatch, ...]:
    """The likeliest songs, best first. Each has its likeliest kind, and the probability of all its kinds together."""
    songs: dict[int, dict[Kind, float]] = {}
    for (song, kind), probability in judgement.probabilities.items():
        songs.setdefault(song, {})[kind] = probability
    listed: dict[int, RankedMatch] = {}
    for song in sorted(songs, key=lambda song: -sum(songs[song].values()))[: budgets.LISTED]:
        readings = merged.holders[song]
        kind = max((reading.kind for reading in readings), key=lambda kind: songs[song].get(kind, 0))
        holders: dict[IndexedTrack, RankedMatch] = {}
        # Chroma may give the track its odds, but fingerprints that have found the place know it better.
        readings = sorted(readings, key=lambda one: one.finding.is_rough or (one.log_odds < 0 and kind != "recording"))
        for match in (_locate(generation, reading, clip_s) for reading in readings if reading.kind == kind):
            holders.setdefault(match.track, match)
        named = song_among(generation, list(holders))
        listed[song] = replace(holders[named], also=tuple(track for track in holders if track != named))
    matches = []
    for song, match in listed.items():
        # Two versions of one piece are both right for a third, so as performances and melodies they are no rivals.
        versions = {other for other in listed if is_same_piece(listed[other].track.title, match.track.title)} - {song}
        rivals = (p for (own, kind), p in judgement.probabilities.items() if own not in versions or kind == "recording")
        matches.append(replace(match, confidence=sum(songs[song].values()) / (judgement.none + sum(rivals) or 1)))
    return tuple(sorted(matches, key=lambda match: -match.confidence))


def _locate(generation: OpenIndex, reading: Reading, clip_s: float) -> RankedMatch:
    """The match with the song that has most of what was heard. A file may hold a whole album."""
    found = reading.finding
    tempo, pitch_semitones = found.shift
    middle_s = found.in_track_s + min(clip_s - found.in_clip_s, budgets.USUAL_CLIP_S) * tempo / 2
    song = generation.song_at(generation.file_at(found.position), middle_s)
    in_song_s = found.in_track_s - song.start_s
    offset_s = max(0.0, in_song_s - found.in_clip_s * tempo)
    return RankedMatch(song, offset_s, 0.0, pitch_semitones, tempo, found.in_clip_s, in_song_s, reading.kind)
