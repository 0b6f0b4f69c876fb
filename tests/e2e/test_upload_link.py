"""`hashprint serve` with the page beside it. The public address is only ever text in a reply."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest

from hashprint.audio.encode import WAV, encode
from tests.support.bot_api import BotApi
from tests.support.chat import Person, voice_note
from tests.support.chat_process import serving
from tests.support.mixes import known_mix
from tests.support.music import RATE_HZ, song
from tests.support.web import KEY, client_for, logged_url, wait_for

PUBLIC = "https://music.example.org"
TOO_LARGE = {"file_size": 300 << 20, "file_name": "set.wav"}


@dataclass
class Both:
    api: BotApi
    url: str
    scratch: Path

    def upload(self, offer: str, content: bytes) -> int:
        token = re.search(rf"{PUBLIC}/upload#(\S+)", offer)[1]
        with client_for(self.url, token) as client:
            assert client.get("/api/v1/status").status_code == 401
            status = client.post("/page/upload", files={"file": content}).status_code
        assert token not in (self.scratch / "serve.log").read_text()
        return status


@pytest.fixture
def both(api, own_data, tmp_path):
    with serving(api, own_data, tmp_path, web_url=PUBLIC, web_port=0, web_key=KEY) as process:
        yield Both(api, logged_url(tmp_path / "serve.log", process), tmp_path)
        wait_for(lambda: not list(tmp_path.glob("tmp/hashprint-*")))
        process.terminate()
        assert process.wait(120) == 0
    assert not api.violations


def test_a_file_too_large_for_telegram_comes_by_a_link_and_is_answered_in_the_chat(both):
    person = Person(both.api)
    message = person.send_file(b"", "document", caption="/segment", **TOO_LARGE)
    offer = person.answer(message).text
    assert both.upload(offer, known_mix()[0]) == 204
    assert both.upload(offer, b"again") == 401
    _, tracklist, _, sheet = person.answers(message, 4)
    assert re.findall(r"Song \d", tracklist.text) == ["Song 3", "Song 5", "Song 1"] and sheet.method == "sendDocument"

    person = Person(both.api)
    message = person.send_file(b"", "document", **TOO_LARGE)
    assert both.upload(person.answer(message).text, voice_note(3)) == 204
    assert "Song 3" in person.answers(message, 2)[1].text

    person = Person(both.api)
    message = person.send_file(b"", "document", **TOO_LARGE)
    ten_minutes = np.resize(np.concatenate([song(seed) for seed in range(1, 9)]), 610 * RATE_HZ)
    assert both.upload(person.answer(message).text, encode(ten_minutes, RATE_HZ, WAV)) == 204
    assert person.answers(message, 4)[3].method == "sendDocument"


def test_a_link_is_private_and_ends_with_cancel(both):
    member = Person(both.api, group=-4100)
    refusal = member.answer(member.send_file(b"", "document", caption="/segment", **TOO_LARGE)).text
    assert "in private" in refusal and PUBLIC not in refusal

    person = Person(both.api)
    message = person.send_file(b"", "document", **TOO_LARGE)
    offer = person.answer(message).text
    wait_for(lambda: "stopped" in person.ask("/cancel"))
    person.answers(message, 2)
    assert both.upload(offer, voice_note(3)) == 401
    with client_for(both.url, KEY) as client:
        assert client.get("/api/v1/status").json()["tracks"] == 8
