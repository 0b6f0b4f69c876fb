import re
import shutil
from pathlib import Path

import pytest

from bot.cli.commands.evaluate import _methods
from hashprint.audio.encode import FLAC, encode
from hashprint.methods.registry import METHODS
from hashprint.simulate.versions import perform
from tests.support.indexing import index_inline
from tests.support.music import RATE_HZ
from tests.support.terminal import hashprint
from tests.support.versions import hummed, one_note, performed, talk


@pytest.fixture(autouse=True)
def _beside_each_kind_of_clip(tmp_path, monkeypatch, data_folder):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("HASHPRINT_DATA", str(data_folder))
    for name, content in {"live": performed(2), "hum": hummed(1), "talk": talk(), "note": one_note()}.items():
        Path(f"{name}.oga").write_bytes(content)


@pytest.mark.parametrize("is_forced", [False, True])
@pytest.mark.parametrize(
    ("file", "kind", "words"),
    [
        ("live.oga", "performance", r"a live version or a cover of Artist 2 - Song 2\n.*\(at 0:1\d, -2 semitones\)"),
        ("hum.oga", "melody", r"the tune of Artist 1 - Song 1\n.*\(at 0:1\d\)"),
    ],
    ids=["performance", "melody"],
)
def test_the_answer_says_its_kind_and_can_be_drawn(file, kind, words, is_forced):
    outcome = hashprint("identify", file, *(["--method", kind, "--plot", "why.png"] if is_forced else []))
    assert re.match(f"{file}: Match: {words}", outcome.out)
    assert not is_forced or Path("why.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("method", ["auto", "melody"])
def test_talk_and_too_few_notes_are_told_from_silence(method):
    out = hashprint("identify", "talk.oga", "note.oga", "--method", method).out
    assert out.startswith("talk.oga: No match: no tune")
    assert "hum for 10 to 15 seconds, the chorus if you can" in out


def test_an_index_of_format_1_says_what_it_lacks(monkeypatch):
    assert hashprint("status", "--json").records[0]["needs_upgrade"] is False
    monkeypatch.setenv("HASHPRINT_DATA", str(shutil.copytree(Path(__file__).parents[2] / "data" / "format-1", "old")))
    assert hashprint("status", "--json").records[0]["needs_upgrade"] is True
    for verb in ("status", "doctor"):
        assert re.search("lacks the chroma and melody prints.*`hashprint index`", hashprint(verb).out)
    Path("hums.csv").write_text("recording,track\nhum.oga,Song 1\n")
    for command in ("identify live.oga --method performance", "evaluate --recordings hums.csv --method melody"):
        outcome = hashprint(*command.split())
        assert (outcome.status, "`hashprint index`" in outcome.err) == (2, True)


def test_evaluate_takes_versions_and_hums_and_says_which_kind_answered():
    Path("own.csv").write_text("recording,track,condition\nlive.oga,Song 2,live\nhum.oga,Song 1,hum\ntalk.oga,,talk\n")
    methods = [word for name in ("auto", "performance", "melody") for word in ("--method", name)]
    [record] = hashprint("evaluate", "--recordings", "own.csv", *methods, "--json").records
    rows = {(row["method"], row["condition"]): row for row in record["results"]}
    for condition, kind in (("live", "performance"), ("hum", "melody")):
        for method in ("auto", kind):
            assert (rows[method, condition]["recall"], rows[method, condition]["kinds"][kind]) == (1, 1)
    assert [row["false_accepts"] for row in record["overall"]] == [0, 0, 0]
    text = " ".join(hashprint("evaluate", "--recordings", "own.csv").out.split())
    assert "answered as recording performance melody live 0 1 0 hum 0 0 1 talk 0 0 0" in text


def test_a_version_that_is_indexed_too_does_not_find_itself(own_data, monkeypatch):
    index_inline(monkeypatch)
    Path("concert").mkdir()
    Path("concert/live.flac").write_bytes(encode(perform(4, 5, 20, RATE_HZ, semitones=3), RATE_HZ, FLAC))
    hashprint("index", "concert", "--data", own_data)
    Path("pairs.csv").write_text("recording,track\nconcert/live.flac,Song 4\n")
    [record] = hashprint("evaluate", "--recordings", "pairs.csv", "--data", own_data, "--json").records
    assert (record["tracks"], record["overall"][0]["top1"], record["overall"][0]["kinds"]["performance"]) == (9, 1, 1)


@pytest.mark.parametrize(
    ("is_simulated", "lacks_prints", "left_out"),
    [(False, False, set()), (True, False, {"melody"}), (False, True, {"melody", "performance"})],
)
def test_all_methods_are_those_that_suit_the_clips_and_the_index(is_simulated, lacks_prints, left_out):
    assert set(METHODS) - set(_methods(["all"], is_simulated=is_simulated, lacks_prints=lacks_prints)) == left_out
