from dataclasses import replace

import pytest

from index.monitor.now_playing import NowPlaying
from index.monitor.recent_matches import Confirmation, RecentMatches
from index.results import IndexedTrack, RankedMatch, SearchResult, verdict_of

A, B, COPY = (IndexedTrack(number, f"{title}.flac", title, "", "", 200) for number, title in enumerate("ABC"))
MIX = IndexedTrack(3, "M.flac", "M", "", "", 3600)
HEARD = {
    "A": RankedMatch(A, 0, 0.99, also=(COPY, MIX)),
    "a": RankedMatch(A, 0, 0.6),
    "B": RankedMatch(B, 0, 0.99),
    "C": RankedMatch(COPY, 0, 0.99, also=(A,)),
    "M": RankedMatch(MIX, 0, 0.99),
    ".": RankedMatch(B, 0, 0.01),
}


@pytest.mark.parametrize(
    ("first", "second", "later_s", "is_confirmed"),
    [
        (RankedMatch(A, 0, 0.15), RankedMatch(A, 0, 0.8), 16, True),
        (RankedMatch(A, 0, 0.02), RankedMatch(A, 0, 0.8), 16, False),
        (RankedMatch(A, 0, 0.8), RankedMatch(A, 0, 0.15), 16, False),
        (RankedMatch(B, 0, 0.8), RankedMatch(A, 0, 0.8), 16, False),
        (RankedMatch(A, 0, 0.8), RankedMatch(A, 0, 0.8), 90, False),
    ],
)
def test_a_likely_match_is_confirmed_by_a_faint_one_shortly_before(first, second, later_s, is_confirmed):
    recent = RecentMatches(Confirmation(0.1, 0.5, within_s=60, in_a_row=False))
    recent.add(first, 0)
    recent.add(None, 8)
    assert bool(recent.add(second, later_s)) == is_confirmed


@pytest.mark.parametrize(
    ("searches", "current", "started"),
    [
        ("A.A.BaaA", "........", ""),
        ("AAABB", ".AAAB", "AB"),
        ("AA......AA", ".AAAAAA.AA", "A"),
        ("AA" + "." * 14 + "AA", ".AAAAAA" + "." * 10 + "A", "AA"),
        ("AABBAA", ".AABBA", "AB"),
        ("CAACCA", ".AAAAA", "A"),
        ("MMAAMM", ".MMAAM", "MA"),
    ],
    ids=["single matches", "next track", "pause", "long pause", "back again", "two copies", "a song in its mix"],
)
def test_a_play_starts_once_when_two_searches_in_a_row_match_it(searches, current, started):
    """Each letter is the result of one search, 3 s after the last."""
    playing, titles, starts = NowPlaying(), "", ""
    for number, letter in enumerate(searches):
        match = replace(HEARD[letter], offset_s=30 + 3 * number, heard_in_track_s=30 + 3 * number)
        start = playing.add(SearchResult(verdict_of(match.confidence), (match,), clip_s=5), 5 + 3 * number)
        starts += start.track.title if start else ""
        titles += playing.play.track.title if playing.play else "."
    assert (titles, starts) == (current, started)
