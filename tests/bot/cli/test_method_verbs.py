"""demo, evaluate, methods, similar and the signal tools."""

import shutil
from pathlib import Path

import pytest
import soundfile

from bot.render.plots.method import draw_method
from index.results import IndexedTrack, RankedMatch, SearchResult
from index.search.methods import Examination
from tests.support.chat import voice_note
from tests.support.indexing import fill, index_inline
from tests.support.prints import with_all_prints
from tests.support.terminal import hashprint

PNG = b"\x89PNG"


@pytest.fixture(scope="module")
def data(data_folder, tmp_path_factory):
    return with_all_prints(data_folder, tmp_path_factory.getbasetemp())


@pytest.fixture(autouse=True)
def _in_a_folder_with_a_clip(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    index_inline(monkeypatch)
    Path("clip.oga").write_bytes(voice_note(3))


def test_the_demo_names_its_clip_and_leaves_the_owners_index_alone(tmp_path, monkeypatch):
    monkeypatch.setenv("HASHPRINT_DATA", str(tmp_path / "real"))
    [record] = hashprint("demo", "--json").records
    assert (record["verdict"], record["matches"][0]["path"]) == ("match", record["played"]["path"])
    assert record["matches"][0]["offset_s"] == pytest.approx(record["played"]["offset_s"], abs=0.3)
    hum, best = record["hum"], record["hum"]["matches"][0]
    assert (hum["verdict"], best["kind"], best["path"]) == ("match", "melody", hum["played"]["path"])
    assert not (tmp_path / "real").exists()


def test_the_demo_takes_a_sample_of_the_owners_music(music_folder, monkeypatch):
    monkeypatch.setattr("bot.cli.demo._MOST_FILES", 3)
    out = hashprint("demo", music_folder).out
    played = out.partition(" s of ")[2].partition(" from ")[0]
    assert "Indexed 3 tracks, a sample that leaves out 5 files." in out
    assert f"It's {played}." in out
    assert "To see a hum named too" in out


def test_the_demo_copes_with_tracks_shorter_than_its_clip_and_explains_a_bad_folder(tmp_path):
    [record] = hashprint("demo", fill(tmp_path / "short", 1), "--json").records
    assert record["matches"][0]["path"] == str(tmp_path / "short" / "t1.flac")
    assert "no music" in hashprint("demo", fill(tmp_path / "empty")).err
    assert hashprint("demo", "nowhere").status == 2


def test_evaluate_tells_an_easy_condition_from_a_hopeless_one(data):
    conditions = ["--condition", "length:6", "--condition", "white:-40+length:2"]
    methods = ["--method", "auto", "--method", "mfcc"]
    [record] = hashprint("evaluate", "--data", data, *conditions, *methods, "--clips", 4, "--json").records
    assert (record["tracks"], record["held_out_tracks"], record["simulated"]) == (7, 1, True)
    assert [(row["method"], row["recall"], row["false_accepts"]) for row in record["results"]] == [
        ("auto", 1, 0),
        ("auto", 0, 0),
        ("mfcc", 1, 0),
        ("mfcc", 0, 0),
    ]
    assert sum(row["answers"] for row in record["calibration"]) == 2 * 2 * (4 + 2)


def test_evaluate_scores_real_recordings_and_lists_the_unusable(data):
    rows = ["recording;track;condition", "clip.oga;Song 3;$bar^$", "clip.oga;song4.flac;$bar^$", "lost.oga;;"]
    Path("real.csv").write_text("\n".join(rows))
    outcome = hashprint("evaluate", "--data", data, "--recordings", "real.csv", "--plot", "real.png")
    assert (outcome.status, "lost.oga" in outcome.err) == (1, True)
    assert "$bar^$ 2+0 50%" in " ".join(outcome.out.split())
    assert Path("real.png").read_bytes().startswith(PNG)


def test_the_methods_stand_side_by_side(data):
    [record] = hashprint("methods", "clip.oga", "--data", data, "--json").records
    assert [(one["method"], one["matches"][0]["title"]) for one in record["methods"]] == [
        (name, "Song 3") for name in ("hashprint", "landmark", "entropy", "mfcc", "codebook")
    ]


def test_similar_makes_its_prints_once(data_folder):
    shutil.copytree(data_folder, "data")
    first, second = (hashprint("similar", "clip.oga", "--data", "data", "--json") for _ in range(2))
    assert ("timbre" in first.err, second.err) == (True, "")
    assert (first.records[0]["match"]["title"], len(first.records[0]["similar"])) == ("Song 3", 5)
    assert "Same album: 100% of neighbours" in hashprint("similar", "--measure", "--data", "data").out


def test_a_title_is_not_read_as_mathematics_in_a_picture():
    track = IndexedTrack(1, "a.mp3", r"$\nonsense{$ 音楽", "Ke$ha", "", 60)
    assert draw_method(Examination(SearchResult("none", (RankedMatch(track, 0, 0),)), ((track, 0.5),))).startswith(PNG)


def test_quantize_and_compare_agree_on_the_snr():
    [quantized] = hashprint("quantize", "clip.oga", 5, "--json").records
    [compared] = hashprint("compare", "clip.oga", quantized["output"], "--json").records
    assert soundfile.info("clip-5bit.wav").channels == 1
    assert compared["snr_db"] == pytest.approx(quantized["snr_db"], abs=0.01)
    assert "identical" in hashprint("compare", "clip.oga", "clip.oga").out


def test_no_file_is_written_over_unasked():
    assert hashprint("histogram", "clip.oga").status == 0
    assert Path("clip-histogram.png").read_bytes().startswith(PNG)
    assert "there already" in hashprint("histogram", "clip.oga").err
    shutil.copy("clip.oga", "own.wav")
    assert "input" in hashprint("quantize", "own.wav", 4, "-o", "./own.wav").err
    assert Path("own.wav").read_bytes() == voice_note(3)


@pytest.mark.parametrize(
    ("command", "status", "cause"),
    [
        ("quantize clip.oga 17", 2, "1 to 16"),
        ("quantize clip.oga 8 0", 2, "factor"),
        ("quantize clip.oga 8 -o a.mp3", 2, ".wav or .flac"),
        ("histogram lost.oga", 1, "lost.oga"),
        ("compare clip.oga", 2, "COPY"),
        ("compare lost.oga clip.oga", 1, "lost.oga"),
        ("similar", 2, "--measure"),
        ("methods clip.oga --data nothing", 1, "no index"),
        ("evaluate --method magic", 2, "Choose one of"),
        ("evaluate --condition fog", 2, "babble"),
        ("evaluate --held-out nan", 2, "share"),
    ],
)
def test_bad_input_is_explained(command, status, cause):
    outcome = hashprint(*command.split())
    assert (outcome.status, outcome.out) == (status, "")
    assert cause in outcome.err
