"""A mix's tracklist in the forms that people and other programs read."""

from typing import Any

from bot._play_exports import csv_line, match_json
from hashprint._clock import clock
from hashprint._text import one_line
from hashprint.segment._entry import UNKNOWN
from index.mixes._mix import Mix, Segment


def mix_json(mix: Mix) -> dict[str, Any]:
    return {"segments": [_segment_json(segment) for segment in mix.segments], "notes": list(map(str, mix.notes))}


def _segment_json(segment: Segment) -> dict[str, Any]:
    found = segment.tempo_key
    return {
        "start_s": round(segment.start_s, 2),
        "end_s": round(segment.end_s, 2),
        "confidence": round(segment.confidence, 3),
        "artist": segment.artist,
        "title": segment.title,
        "bpm": found and round(found.bpm, 1),
        "key": found.key if found else "",
        "camelot": found.camelot if found else "",
        "match": segment.play and match_json(segment.play),
    }


def mix_csv(mix: Mix) -> str:
    columns = ["number", "start_s", "end_s", "confidence", "artist", "title", "bpm", "key", "camelot"]
    columns += ["tempo", "pitch_semitones", "path"]
    lines = [csv_line(columns)]
    for number, segment in enumerate(mix.segments, 1):
        fields = _segment_json(segment)
        fields = (fields["match"] or {}) | fields | {"number": number, "title": segment.title or UNKNOWN}
        lines.append(csv_line([fields.get(column) for column in columns]))
    return "".join(lines)


def audacity_labels(mix: Mix) -> str:
    return "".join(f"{one.start_s:.6f}\t{one.end_s:.6f}\t{one_line(one.entry.name)}\n" for one in mix.segments)


def chapters(mix: Mix) -> str:
    """For a video's description. Those refuse angle brackets."""
    names = (one_line(segment.entry.name).replace("<", "‹").replace(">", "›") for segment in mix.segments)
    return "".join(f"{clock(segment.start_s)} {name}\n" for segment, name in zip(mix.segments, names, strict=True))
