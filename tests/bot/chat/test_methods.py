"""The optional methods, /similar and the signal tools."""

import io

import numpy as np
import pytest
import soundfile

from hashprint.audio.encode import WAV, encode
from tests.support.chat import running_bot, voice_note
from tests.support.music import RATE_HZ, clip
from tests.support.versions import hummed


def test_the_methods_are_built_once_and_answer_however_they_are_asked(api, own_data):
    with running_bot(api, own_data) as chat:
        person = chat.person()
        note = person.send_file(voice_note(3), caption="/methods")
        lines = person.answer(note).text.splitlines()
        assert [line.split()[1] for line in lines] == ["hashprint", "landmark", "entropy", "mfcc", "codebook"]
        assert all("Song 3" in line and " ms)" in line for line in lines)
        generations = sorted(own_data.glob("store/*/*.json"))

        on_last_clip = person.answer(person.send("/entropy"))
        as_reply = person.answer(person.send("/mfcc", reply_to=note))
        more = person.answer(person.press(as_reply, "More…"))
        by_button = person.answer(person.press(more, "Codebook"))
        for sent, method in ((on_last_clip, "entropy"), (as_reply, "mfcc"), (by_button, "codebook")):
            assert sent.method == "sendPhoto" and "✅ It's Artist 3 – Song 3." in sent.text
            assert f"Method: {method}" in sent.text
        assert "MFCC" not in more.buttons
        assert generations == sorted(own_data.glob("store/*/*.json")) != []

        similar = person.answer(person.press(by_button, "Similar")).text
        assert (similar.count("Song 3"), similar.count("Song")) == (1, 6)
        russian = chat.person(language="ru")
        assert "похожи" in russian.answer(russian.send_file(voice_note(30), caption="/similar")).text

        newcomer = chat.person()
        newcomer.answer(newcomer.send_file(voice_note(2)))
        assert newcomer.ask("/similar").startswith("I used your last clip")
        assert "It's Artist 2 – Song 2. Each method alone is weaker" in newcomer.ask("/methods")

        assert "only an admin" in person.ask("/entropy rest")
        admin = chat.admin()
        assert "entropy-rest" in admin.answer(admin.send_file(voice_note(3), caption="/entropy rest")).text


def test_a_weaker_methods_doubt_leaves_a_sure_answer_standing(chat):
    person = chat.person()
    note = person.send_file(hummed(1))
    person.answer(note)
    note = note | person.file(hummed(1), file_unique_id=note["voice"]["file_unique_id"])  # with a new file_id
    assert person.ask("/landmark", reply_to=note).startswith("✅ It's still Artist 1 – Song 1.\nThe landmark method")
    assert len(person.ask("/history").splitlines()) == 2


def test_only_an_admin_starts_a_job_on_the_whole_of_a_large_library(rough, monkeypatch):
    monkeypatch.setattr("bot.chat.handlers.methods._MOST_HOURS_FOR_ANYONE", 0.01)
    person = rough.person()
    answer = person.answer(person.send_file(voice_note(3)))
    assert "Ask the bot's admin" in person.answer(person.press(answer, "Similar")).text
    assert not rough.services.pools.index.running


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("/codebook block=3", "block=256..4096"),
        ("/mfcc raw", "no options"),
        *((f"/quantize {wrong}", "from 1 to 16") for wrong in ("", "0", "17", "8 0", "eight", "8 2 2", "²")),
    ],
)
def test_wrong_options_are_explained(chat, command, cause):
    assert cause in chat.person().ask(command)


def test_a_histogram_comes_as_a_picture(chat):
    person = chat.person(language="ru")
    sent = person.answer(person.send_file(voice_note(1), caption="/histogram"))
    assert (sent.method, sent.text.startswith("Моно: пик 0,")) == ("sendPhoto", True)


def test_quantized_audio_comes_back_with_its_snr(chat):
    person = chat.person()
    sent = person.answer(person.send_file(encode(clip(1), RATE_HZ, WAV), "audio", caption="/quantize 2 3"))
    samples, rate_hz = soundfile.read(io.BytesIO(sent.file))
    assert (rate_hz, len(samples)) == (RATE_HZ // 3, 8 * RATE_HZ // 3)
    assert set(np.unique(samples)) <= {-0.75, -0.25, 0.25, 0.75}
    assert "SNR: " in sent.text


def test_compare_asks_for_the_second_file_and_reports_the_offset(chat):
    person = chat.person()
    first = person.send_file(encode(clip(1), RATE_HZ, WAV), "audio", caption="/compare")
    assert "SNR" not in person.answer(first).text
    text = person.answer(person.send_file(voice_note(1, 14, 4))).text
    assert all(part in text for part in ("SNR: ", "rates differ", "lengths differ", "s into the first"))
    assert float(text.partition("second starts ")[2].split()[0]) == pytest.approx(2, abs=0.001)
