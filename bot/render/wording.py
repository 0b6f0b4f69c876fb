"""What an answer should say and leave out. The chat and the terminal each put it in their own words."""

from typing import Literal

from index.results import Kind, RankedMatch, SearchResult

Subject = Kind | Literal["few_notes", "talk", "silence"]

_CLEAR_TEMPO_RATIO = 1.15  # no two performances keep the same tempo, and the alignment knows it only roughly


def subject_of(answer: SearchResult) -> Subject:
    """What the clip is taken for, which decides the advice when the answer is not sure."""
    kind = answer.matches[0].kind if answer.matches else None
    if kind and answer.verdict == "match":
        return kind
    if answer.heard == "few_notes" or (answer.heard == "hum" and not kind):
        return "few_notes"
    if answer.heard == "talk" and answer.verdict == "none":
        return "talk"
    if not kind:
        return "silence"
    if answer.heard == "hum" or kind == "melody":
        return "melody"
    # The kind of a track that is not believed says nothing about the clip.
    return kind if answer.verdict == "possible" or answer.method == "performance" else "recording"


def lists_candidates(answer: SearchResult) -> bool:
    """Whether the best five are shown. A hum's are always: its song is often among them even when none is likely."""
    return answer.verdict != "none" or subject_of(answer) == "melody"


def notable_shift(match: RankedMatch) -> tuple[float, float]:
    """The tempo and the pitch in semitones that are worth telling, with 1 and 0 for those that are not."""
    if match.kind == "melody":
        return 1.0, 0.0
    if match.kind == "recording":
        return match.tempo, match.pitch_semitones
    is_clear = max(match.tempo, 1 / match.tempo) >= _CLEAR_TEMPO_RATIO
    return round(match.tempo * 20) / 20 if is_clear else 1.0, round(match.pitch_semitones)
