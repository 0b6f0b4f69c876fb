import contextlib
import logging

import numpy as np

from bot.chat.history_store import HistoryStore
from bot.logs import LogFormatter
from hashprint.audio.encode import Encoding, encode
from tests.support.bot_api import CLOUD_LIMIT_BYTES, TOKEN, BotApi
from tests.support.chat import Person, running_bot, voice_note


def test_a_file_over_the_clouds_limit_is_refused_before_any_download(chat):
    person = chat.person()
    message = person.send_file(voice_note(3), "audio", file_size=CLOUD_LIMIT_BYTES + 1)
    assert all(part in person.answer(message).text for part in ("20 MB", "16 kb/s", "local Bot API server"))
    assert not chat.api.calls_of("getFile", file_id=message["audio"]["file_id"])
    assert "Song 3" in person.answer(person.send_file(voice_note(3), "audio", file_size=CLOUD_LIMIT_BYTES)).text


def test_a_large_video_gets_advice_for_a_video(chat):
    person = chat.person()
    text = person.answer(person.send_file(b"x", "video", file_size=CLOUD_LIMIT_BYTES + 1)).text
    assert "Trim it" in text and "ffmpeg" not in text


def test_a_large_file_of_unstated_size_gets_the_same_refusal(rough):
    person = rough.person()
    file = person.file(b"x", "document", file_size=CLOUD_LIMIT_BYTES + 1)
    del file["document"]["file_size"]
    assert "20 MB" in person.ask(None, **file)


def test_a_download_that_outgrows_its_stated_size_is_cut_short(rough):
    person = rough.person()
    assert "20 MB" in person.answer(person.send_file(bytes(CLOUD_LIMIT_BYTES + 1), file_size=100)).text


def test_a_tiny_file_of_days_of_silence_is_read_for_ten_minutes_only(chat):
    person, silence = chat.person(), encode(np.zeros(3600 * 1000, np.float32), 1000, Encoding("ogg", "flac"))
    answer = person.answer(person.send_file(silence * 48, "document"))
    chat.settle()
    assert "only silence" in answer.text
    (history,) = chat.services.settings.data.glob("chat/*/people.sqlite")
    with contextlib.closing(HistoryStore(history, keep_days=1)) as people:
        assert '"clip_s": 600.0' in people.clips_of(person.id)[0].answer


def test_a_local_servers_file_is_read_in_place_and_left_there(tmp_path, own_data, caplog):
    with contextlib.closing(BotApi(tmp_path / "server")) as api, running_bot(api, own_data, max_file_mb=300) as chat:
        person = Person(api)
        assert "Song 3" in person.answer(person.send_file(voice_note(3), "audio", file_size=300 << 20)).text
        assert "over 300 MB" in person.answer(person.send_file(b"x", "audio", file_size=301 << 20)).text
        chat.settle()
        assert [file.read_bytes() for file in tmp_path.glob("server/*/voice/*")] == [voice_note(3)]

        api._getFile = lambda file_id: {"file_id": file_id, "file_path": f"{tmp_path}/elsewhere/{TOKEN}/voice/a.oga"}
        answer = person.answer(person.send_file(voice_note(3))).text
    assert "cannot see the folder" in answer and "elsewhere" not in answer
    (line,) = [LogFormatter(chat.services.settings).format(r) for r in caplog.records if r.levelno == logging.ERROR]
    assert "elsewhere/[secret]" in line and "same path" in line


def test_requests_per_person_and_the_queue_are_limited(api, own_data, extra, tmp_path):
    with running_bot(api, own_data, extra, requests_per_minute=2, queue_length=3) as chat:
        api.wait_for(lambda: not chat.services.auto_reindex.is_starting)  # its job would change the places
        eager, second, third = Person(api), Person(api), Person(api)
        waiting = [person.send(f"/short {tmp_path}/gate") for person in (eager, eager, second)]
        assert "more than 2 requests in a minute" in eager.answer(eager.send_file(voice_note(3))).text
        assert "too busy" in third.answer(third.send_file(voice_note(3))).text
        assert not api.calls_of("getFile")
        api.wait_for(lambda: any("place in the queue: 2" in sent.text for sent in second.replies(waiting[2])))
        (tmp_path / "gate").touch()
        assert second.answer(waiting[2]).text == "Through."
        assert len(second.replies(waiting[2])) == 1


def test_a_long_job_edits_one_message_and_holds_up_no_voice_note(rough, tmp_path):
    person = rough.person()
    job = person.send(f"/long {tmp_path}/gate")
    rough.api.wait_for(lambda: any("▰" in sent.text and "left" in sent.text for sent in person.replies(job)))
    assert "Song 3" in person.answer(person.send_file(voice_note(3))).text
    (tmp_path / "gate").touch()
    assert person.answer(job).text == "Through."
    assert len(person.replies(job)) == 1


def test_cancel_stops_ones_own_long_jobs_running_and_waiting(rough, tmp_path):
    person, other = rough.person(), rough.person()
    jobs = [person.send(f"/long {tmp_path}/never") for _ in range(2)]
    others = other.send(f"/long {tmp_path}/gate")
    assert "already have 2 long jobs" in person.ask(f"/long {tmp_path}/never")
    assert person.ask("/cancel") == "OK, stopped."
    assert [person.answer(job).text for job in jobs] == ["Cancelled."] * 2
    (tmp_path / "gate").touch()
    assert other.answer(others).text == "Through."
