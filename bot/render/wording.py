"""Names, confidences and changes of speed in words, wherever a track is shown."""

from collections.abc import Sequence

from bot.render.html import Html, join, shorten
from bot.render.texts import Texts
from hashprint.util.timefmt import clock
from index.results import IndexedTrack, RankedMatch

NOTICEABLE_TEMPO, NOTICEABLE_SEMITONES = 0.015, 0.25  # the search resolves tempo to about 1%
LEAST_CONFIDENCE, MOST_CONFIDENCE = 0.01, 0.99  # confidences are not calibrated beyond these

_MOST_ALSO = 3


def track_name(track: IndexedTrack) -> str:
    """The plain text "Artist – Title", each part shortened; only the title if the artist is unknown."""
    return " – ".join(shorten(part) for part in (track.artist, track.title) if part)


def percent(confidence: float) -> str:
    """A confidence as "61%" or ">99%". One under 1% gives an empty text."""
    if confidence > MOST_CONFIDENCE:
        return f">{MOST_CONFIDENCE:.0%}"
    return f"{confidence:.0%}" if confidence >= LEAST_CONFIDENCE else ""


def place_line(match: RankedMatch, texts: Texts) -> Html:
    """The line that says where in the track the clip starts."""
    return texts.say("answer.place", place=clock(match.offset_s), length=clock(match.track.duration_s))


def change_lines(match: RankedMatch, texts: Texts) -> list[Html]:
    """The line that says how the clip is shifted, if it is."""
    change = describe_change(match.tempo, match.pitch_semitones, texts)
    return [texts.say("answer.changed", change=change)] if change else []


def also_lines(tracks: Sequence[IndexedTrack], texts: Texts) -> list[Html]:
    """The line "Also in", if there are tracks. Each has its album, since a compilation's copy has the same name."""
    names = [track_name(track) + (f" ({shorten(track.album)})" if track.album else "") for track in tracks[:_MOST_ALSO]]
    return [texts.say("answer.also", tracks=", ".join(names))] if names else []


def describe_change(tempo: float, pitch_semitones: float, texts: Texts) -> Html | None:
    """A phrase such as "played 6% faster, a semitone up", or None if the clip is not shifted."""
    changes = tempo_change(tempo, texts) + pitch_change(pitch_semitones, texts)
    return texts.say("change.played", changes=join(changes, ", ")) if changes else None


def tempo_change(tempo: float, texts: Texts) -> list[Html]:
    """Words such as "6% faster", if the change is noticeable."""
    if abs(tempo - 1) < NOTICEABLE_TEMPO:
        return []
    return [texts.say("change.faster" if tempo > 1 else "change.slower", share=abs(tempo - 1))]


def pitch_change(pitch_semitones: float, texts: Texts, *, spelled: bool = False) -> list[Html]:
    """Words such as "2 semitones up", or with `spelled` "two semitones up", if the change is noticeable."""
    if abs(pitch_semitones) <= NOTICEABLE_SEMITONES:
        return []
    quarter_tones = round(2 * abs(pitch_semitones))
    key = {1: "change.quarter_tone", 2: "change.semitone"}.get(quarter_tones, "change.semitones")
    if spelled and texts.has(in_words := f"change.semitones_{quarter_tones / 2:g}"):
        key = in_words
    interval = texts.say(key, semitones=quarter_tones / 2)
    return [texts.say("change.up" if pitch_semitones > 0 else "change.down", interval=interval)]
