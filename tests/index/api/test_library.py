import io
import re
import shutil
import subprocess
import sys
import threading
from pathlib import Path

import numpy as np
import pytest
import soxr
from threadpoolctl import threadpool_info, threadpool_limits

import index
from hashprint import AudioError, NoIndexError, UsageError
from index import Library, segment
from tests.support.chat import voice_note
from tests.support.indexing import fill, index_inline
from tests.support.mixes import known_mix
from tests.support.music import RATE_HZ, clip

MANUAL = Path(index.__file__).parents[1] / "docs" / "python.md"


@pytest.fixture(scope="module")
def library(data_folder):
    return Library(data_folder)


def test_the_manuals_examples_run_once_as_a_script_without_a_main_guard(tmp_path, music_folder):
    (tmp_path / "music").mkdir()
    for seed in (1, 3, 5):
        shutil.copy(music_folder / f"song{seed}.flac", tmp_path / "music")
    (tmp_path / "voice.oga").write_bytes(voice_note(3))
    (tmp_path / "set.wav").write_bytes(known_mix()[0])
    examples = re.findall(r"```python\n(.*?)```", MANUAL.read_text(encoding="utf-8"), re.DOTALL)
    (tmp_path / "script.py").write_text("\n".join(["print('started')", *examples]))
    run = subprocess.run([sys.executable, "script.py"], cwd=tmp_path, capture_output=True, text=True)
    assert run.stderr == ""
    assert re.fullmatch(
        r"started\n3 tracks\nSong 3 at 12 s\n0 s: Song 3\n3\d s: Song 5\n[67]\d s: Song 1\nmatch\n"
        r"journey 13 from frame 2400\n[12]\d% of bits differ, and [34]\d% in the next best\n",
        run.stdout,
    )


def test_importing_the_packages_loads_no_numpy():
    script = "import sys, hashprint, index; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0


def test_an_update_reports_what_failed_and_is_seen_by_another_library(tmp_path, monkeypatch):
    index_inline(monkeypatch)
    music, reader = fill(tmp_path / "music", 1), Library(tmp_path / "data")
    (music / "bad.mp3").write_text("words")
    with pytest.raises(NoIndexError):
        reader.identify(music / "t1.flac")
    update = Library(str(tmp_path / "data")).update(str(music))
    assert (update.tracks, update.added, list(update.failed)) == (1, 1, [music / "bad.mp3"])
    assert reader.identify(music / "t1.flac", method="MFCC").matches[0].track.path == music / "t1.flac"


def with_gaps(samples):
    samples[::5000] = np.nan
    samples[7] = np.inf
    return samples


@pytest.mark.parametrize(
    ("rate_hz", "form"),
    [
        (8000, lambda samples: samples.astype(np.float64)),
        (44_100.0, lambda samples: np.stack([samples, -samples])),
        (np.int64(96_000), lambda samples: np.stack([0 * samples, samples], axis=1)),
        (16_000, lambda samples: (samples * 30_000).astype(">i2")[:, None]),
        (16_000, lambda samples: (samples * 30_000).astype(np.int64)),
        (11_025, lambda samples: (samples * 120 + 128).astype(np.uint8)),
        (RATE_HZ, with_gaps),
    ],
)
def test_the_form_of_an_array_never_changes_the_answer(library, rate_hz, form):
    samples = form(soxr.resample(clip(3), RATE_HZ, float(rate_hz)))
    samples.flags.writeable = False
    answer = library.identify(samples, rate_hz=rate_hz)
    assert (answer.verdict, answer.matches[0].track.title) == ("match", "Song 3")
    assert answer.matches[0].offset_s == pytest.approx(12, abs=0.2)


@pytest.mark.parametrize("silence", [np.zeros(9000), np.full(9000, 128, np.uint8)])
def test_silence_has_no_matches(library, silence):
    assert library.identify(silence, rate_hz=8000).matches == ()


@pytest.mark.parametrize(
    ("given", "options", "error", "cause"),
    [
        (np.ones(9000), {}, UsageError, "sample rate"),
        (np.ones(9000), {"rate_hz": 44.1}, UsageError, "sample rate"),
        (np.ones(9000, complex), {"rate_hz": 8000}, UsageError, "floats or integers"),
        (np.ones((300, 300)), {"rate_hz": 8000}, UsageError, "300 channels"),
        (np.ones(0), {"rate_hz": 8000}, AudioError, "empty"),
        (np.ones(10), {"rate_hz": 8000}, AudioError, "second"),
        (b"OggS", {}, UsageError, "BytesIO"),
        (io.StringIO("text"), {}, UsageError, '"rb"'),
        ("a\0.oga", {}, UsageError, "null"),
        ("~nobody-at-all/lost.oga", {}, AudioError, "cannot be read"),
        ("lost.oga", {"rate_hz": 8000}, UsageError, "Leave it out"),
        ("lost.oga", {"method": "humming"}, UsageError, "Choose one"),
    ],
)
def test_a_bad_clip_is_explained(library, given, options, error, cause):
    with pytest.raises(error, match=cause):
        library.identify(given, **options)


def test_a_count_is_a_whole_number_from_one(library):
    with pytest.raises(UsageError, match="workers is -1"):
        library.update(workers=-1)
    with pytest.raises(UsageError, match=r"tracks is 2\.5"):
        segment("set.wav", tracks=2.5)


def test_a_mix_is_segmented_without_a_library():
    segments = segment(io.BytesIO(known_mix()[0]), tracks=3)
    assert [one.track for one in segments] == [None] * 3
    assert [one.start_s for one in segments] == pytest.approx(known_mix()[1], abs=10)


def blas_threads():
    return {found["num_threads"] for found in threadpool_info() if found["user_api"] == "blas"}


class WatchedFile(io.BytesIO):
    """Calls `meanwhile` at its first read, which is in the midst of a search."""

    def __init__(self, meanwhile):
        super().__init__(voice_note(3))
        self._pending = [meanwhile]

    def read(self, size):
        while self._pending:
            self._pending.pop()()
        return super().read(size)


def test_blas_has_one_thread_until_the_last_search_ends_and_then_the_callers_own(library):
    if not blas_threads():
        pytest.skip("this BLAS has no threads to limit")
    seen = []

    def another_search_comes_and_goes():
        other = threading.Thread(target=library.identify, args=[io.BytesIO(voice_note(3))])
        other.start()
        other.join()
        seen.append(blas_threads())

    with threadpool_limits(2):
        library.identify(WatchedFile(another_search_comes_and_goes))
        with pytest.raises(AudioError):
            library.identify("lost.oga")
        assert (seen, blas_threads()) == ([{1}], {2})
