"""Each folder in tests/data was written by a release, and is never made again. See the README there."""

import io
import shutil
from pathlib import Path

import pytest

from hashprint import HashprintError
from hashprint.fingerprint.params import PARAMETERS
from index import Library
from index.engine import Engine
from tests.support.chat import running_bot, voice_note

RELEASED = sorted(Path(__file__).parents[1].glob("data/format-*"))


@pytest.fixture(params=RELEASED, ids=lambda folder: folder.name)
def released(request, tmp_path):
    return shutil.copytree(request.param, tmp_path / "data")


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize("method", ["auto", "hashprint", "landmark", "mfcc"])
def test_the_index_answers_untouched_and_without_its_music(released, method):
    before = contents(released)
    for seed in (1, 2, 3):
        answer = Library(released).identify(io.BytesIO(voice_note(seed)), method=method)
        best = answer.matches[0]
        assert (answer.verdict, best.track.path) == ("match", Path(f"/music/song{seed}.flac"))
        assert (best.track.title, best.track.artist) == (f"Song {seed}", f"Artist {seed}")
        assert best.offset_s == pytest.approx(12, abs=0.1)
    assert Library(released).identify(io.BytesIO(voice_note(9)), method=method).verdict == "none"
    assert contents(released) == before


def test_the_bot_knows_its_history_and_answers_from_the_index(released, api):
    with running_bot(api, released, history_days=1_000_000) as chat:
        person = chat.person(7)
        assert "Artist 2 – Song 2" in person.ask("/history")
        assert "Artist 3 – Song 3" in person.answer(person.send_file(voice_note(3))).text.splitlines()[0]


def test_a_changed_parameter_is_noticed(released, monkeypatch):
    monkeypatch.setitem(PARAMETERS["extra_prints"]["mfcc"], "pool_frames", 7)
    assert Engine(released).generation().extra_prints == ()
    monkeypatch.setitem(PARAMETERS["prints"]["hashprints"], "tonal_softness", 4)
    with pytest.raises(HashprintError, match="other parameters"):
        Library(released).identify(io.BytesIO(voice_note(1)))
