"""The JSON that several verbs share. Its fields are promised, so each is spelled out."""

from typing import Any

from index._answer import Answer, Match, Track
from index._summary import Failure


def track_json(track: Track) -> dict[str, Any]:
    return {"path": track.path, "title": track.title, "artist": track.artist, "album": track.album}


def answer_json(answer: Answer) -> dict[str, Any]:
    return {"verdict": answer.verdict, "matches": list(map(_match_json, answer.matches)), "reranked": answer.reranked}


def failure_json(failure: Failure) -> dict[str, Any]:
    return {"path": failure.path, "code": failure.code, "error": failure.reason}


def error_json(query: str, error: Exception | str) -> dict[str, Any]:
    return {"query": query, "error": str(error)}


def _match_json(match: Match) -> dict[str, Any]:
    return track_json(match.track) | {
        "offset_s": round(float(match.offset_s), 2),
        "confidence": round(float(match.confidence), 4),
        "pitch_semitones": round(float(match.pitch_semitones), 2) + 0.0,  # never -0.0
        "tempo": round(float(match.tempo), 3),
    }
