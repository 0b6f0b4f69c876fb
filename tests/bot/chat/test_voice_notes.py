import re
import tempfile
import threading
from pathlib import Path

import numpy as np
import pytest

from hashprint.audio.encode import FLAC, VOICE_NOTE, WAV, Encoding, encode
from hashprint.simulate.degrade import change_speed
from tests.support.chat import voice_note
from tests.support.full_disk import full_disk_under
from tests.support.media import media, silent_film
from tests.support.music import RATE_HZ, clip


def test_a_sure_answer_is_a_card_with_the_other_four_folded(chat):
    person = chat.person()
    message = person.send_file(voice_note(3))
    answer = person.answer(message)
    verdict, album, place, sure, *lines = answer.text.splitlines()
    chat.settle()
    assert (verdict, album) == ("✅ It's Artist 3 – Song 3.", "Album: Composed")
    assert (place, sure) == ("Place in the track: 0:12 of 0:40", "I am over 99% sure. Runners-up:")
    assert [bool(re.fullmatch(r"\d\. Artist \d – Song \d · \d:\d\d", line)) for line in lines] == [True] * 4
    assert re.search(r"<blockquote expandable>.*\n2\. .*\n5\. .*</blockquote>$", answer.fields["text"], re.DOTALL)
    assert len(person.replies(message)) == 1


@pytest.mark.parametrize(
    ("make", "advice"),
    [
        (lambda: voice_note(99), "probably not in the collection"),
        (lambda: voice_note(99, 12, 3), "too short to tell"),
        (lambda: encode(clip(99) / 200, RATE_HZ, FLAC), "very quiet"),
    ],
)
def test_no_match_gets_the_advice_that_fits_and_no_guesses(chat, make, advice):
    person = chat.person()
    answer = person.answer(person.send_file(make()))
    assert "No match" in answer.text and advice in answer.text
    assert "Song" not in answer.text
    assert list(answer.buttons) == ["Try other methods"]


def test_the_answer_is_in_the_persons_language(chat):
    russian, french = chat.person(language="ru-RU"), chat.person(language="fr")
    assert russian.answer(russian.send_file(voice_note(3))).text.startswith("✅ Это Artist 3")
    assert french.answer(french.send_file(voice_note(3))).text.startswith("✅ It's Artist 3")


@pytest.mark.parametrize(
    ("kind", "make", "claims"),
    [
        ("voice", lambda: encode(clip(5), RATE_HZ, Encoding("ogg", "libopus", 16_000, 16_000)), {"file_size": None}),
        ("voice", lambda: encode(clip(5), RATE_HZ, Encoding("ogg", "libopus", 48_000, 160_000)), {"duration": 0}),
        ("video_note", lambda: media(clip(5), "mp4", "aac", video=True), {}),
        ("video", lambda: media(clip(5), "mp4", "aac", video=True), {"duration": 99_999}),
        ("audio", lambda: media(clip(5), "mp4", "aac"), {"file_name": "lie.mp3", "mime_type": "audio/mpeg"}),
        ("document", lambda: encode(clip(5), RATE_HZ, WAV), {"file_name": "../../lie.txt", "mime_type": "text/plain"}),
        ("document", lambda: encode(clip(5), RATE_HZ, WAV), {}),
    ],
)
def test_music_is_known_by_its_content_whatever_is_claimed(chat, kind, make, claims):
    person = chat.person()
    assert "It's Artist 5" in person.answer(person.send_file(make(), kind, **claims)).text


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: b"", "is empty"),
        (lambda: b"%PDF-1.7 " * 100, "not audio"),
        (lambda: voice_note(3)[:200], "cut off|not audio"),
        (silent_film, "no sound track"),
        (lambda: voice_note(3, 12, 0.4), "too short"),
        (lambda: encode(np.zeros(5 * RATE_HZ, np.float32), RATE_HZ, VOICE_NOTE), "only silence"),
    ],
)
def test_bad_input_is_answered_with_its_cause(chat, make, cause):
    person = chat.person()
    assert re.search(cause, person.answer(person.send_file(make(), "document")).text)


def test_a_script_that_names_the_owners_files_opens_none(chat, music_folder):
    for script in ("ffconcat version 1.0\nfile '{}'\n", "#EXTM3U\n#EXT-X-TARGETDURATION:40\n#EXTINF:40,\n{}\n"):
        person, content = chat.person(), script.format(music_folder / "song1.flac").encode()
        assert "not audio" in person.answer(person.send_file(content, "audio", file_name="a.mp3")).text


def test_a_change_of_speed_is_reported(chat):
    person = chat.person()
    faster = encode(change_speed(clip(4, 10, 14), 1.06), RATE_HZ, VOICE_NOTE)
    assert re.search(
        r"Song 4\.\nAlbum.*\nPlace.*\nHere it is played [567]% faster, a semitone up",
        person.answer(person.send_file(faster)).text,
    )


@pytest.mark.parametrize("method", ["landmark", "hashprint"])
def test_a_method_works_on_the_last_clip(chat, method):
    person = chat.person()
    person.answer(person.send_file(voice_note(2)))
    answer = person.ask(f"/{method}")
    assert "It's Artist 2" in answer and answer.endswith(f"Method: {method}.")


def test_a_document_is_offered_as_a_mix_by_its_real_length(chat):
    person, music = chat.person(), clip(3)[:: RATE_HZ // 8000]
    long = encode(np.pad(music, (0, 610 * 8000)), 8000, FLAC)
    assert "Split this mix" in person.answer(person.send_file(long, "document")).buttons
    assert "Split this mix" not in person.answer(person.send_file(voice_note(3), duration=9999)).buttons


def test_a_forwarded_file_is_named_and_its_caption_is_not_obeyed(chat):
    person = chat.person()
    origin = {"type": "hidden_user", "date": 1, "sender_user_name": "Someone"}
    assert "Song 3" in person.ask(None, caption="/forget", forward_origin=origin, **person.file(voice_note(3)))


def test_each_file_of_an_album_is_answered(chat):
    person = chat.person(media_group_id="album")
    messages = {seed: person.send_file(voice_note(seed), "audio") for seed in (2, 3)}
    assert all(f"It's Artist {seed}" in person.answer(message).text for seed, message in messages.items())


def test_typing_shows_before_the_file_arrives_and_the_download_is_deleted(rough, tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    person, release = rough.person(), threading.Event()
    rough.api.fault = lambda method, fields: method == "download" and release.wait(60)
    message = person.send_file(voice_note(3))
    rough.api.wait_for(lambda: rough.api.calls_of("sendChatAction", chat_id=person.id, action="typing"))
    (download,) = rough.api.wait_for(lambda: list(Path(tmp_path).glob("hashprint-*")))
    release.set()
    person.answer(message)
    rough.settle()
    assert not download.exists()


def test_a_full_temporary_folder_is_named_as_the_cause(chat, tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    person = chat.person()
    with full_disk_under(tmp_path):
        assert "no room to save the file" in person.answer(person.send_file(voice_note(3))).text
    assert not list(tmp_path.iterdir())
