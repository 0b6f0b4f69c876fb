"""How far a matched recording stands above the rest of the library."""

from dataclasses import dataclass

from hashprint.arrays import Samples
from index.results import IndexedTrack, RankedMatch
from index.search.recording import LISTED_MATCHES, PROFILES, begin_attempts, best_attempt
from index.search.searcher import OpenIndex


@dataclass(frozen=True)
class Lead:
    score: float
    rivals: tuple[tuple[IndexedTrack, float], ...]  # the best other songs with their scores, best first

    @property
    def ratio(self) -> float:
        """The match's score over its best rival's."""
        return self.score / self.rivals[0][1]


def explain_lead(generation: OpenIndex, samples: Samples, match: RankedMatch) -> Lead | None:
    """The match's score beside those of the best other songs, or None if the search finds no such pair."""
    searcher = generation.searcher
    attempts = list(begin_attempts(searcher, generation.model, PROFILES["auto"], searcher.ids >= 0, samples))
    if not attempts:
        return None
    attempt = best_attempt(attempts)
    if not attempt.is_complete:
        attempt.complete()  # a sure search stops early, before the rivals have had their best chance
    scores = {int(searcher.ids[position]): each.score for position, each in attempt.cascade.candidates.items()}
    own = generation.file_ids([match.track.id]) | {track.id for track in match.also}
    distinct = (int(searcher.ids[position]) for position in attempt.ranking()[0])
    others = sorted((file for file in distinct if file not in own and scores[file] > 0), key=lambda file: -scores[file])
    if not others or own.isdisjoint(scores):
        return None
    rivals = tuple((generation.track(file), scores[file]) for file in others[: LISTED_MATCHES - 1])
    return Lead(max(scores[file] for file in own & scores.keys()), rivals)
