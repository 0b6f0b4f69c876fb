import json
import threading

import pytest

from tests.support.bot_api import TOKEN
from tests.support.bot_api_rules import ApiError
from tests.support.chat import Person, voice_note
from tests.support.chat_process import serving


@pytest.mark.parametrize(
    ("token", "advice"), [("", "open @BotFather and send /newbot"), ("1:wrong-SECRET", "refused the token")]
)
def test_without_a_good_token_it_says_how_to_get_one(api, tmp_path, token, advice):
    with serving(api, tmp_path / "data", tmp_path, token=token) as process:
        assert process.wait(90) == 2
    said = (tmp_path / "serve.log").read_text()
    assert advice in said and "SECRET" not in said and "Traceback" not in said


def test_work_in_hand_outlives_a_kill_and_is_finished_at_sigterm(api, own_data, tmp_path):
    for name in ("bot.py", "index.py"):
        (tmp_path / name).write_text("raise SystemExit('imported from the current folder')")
    person, admin, release = Person(api), Person(api, 100), threading.Event()
    api.fault = lambda method, fields: method == "download" and release.wait(90)
    api.fail("getFile", ApiError(500, f"Internal Server Error at /bot{TOKEN}/getFile"))
    message = person.send_file(voice_note(3))
    with serving(api, own_data, tmp_path, log_format="json"):
        api.wait_for(lambda: list(tmp_path.glob("tmp/hashprint-*")))
        api.wait_for(lambda: not api.unconfirmed)

    with serving(api, own_data, tmp_path, log_format="json") as process:
        api.wait_for(lambda: len(api.calls_of("getFile")) == 2)
        admin.ask("/status")  # waits for the worker to load, which would use up the time that a shutdown allows
        reindex = admin.send("/reindex full")
        api.wait_for(lambda: admin.replies(reindex))
        process.terminate()
        api.wait_for(lambda: api.calls_of("getUpdates", timeout=0))  # the shutdown has begun
        release.set()
        assert "being restarted" in admin.answer(reindex).text
        assert process.wait(90) == 0
    assert ["Song 3" in sent.text for sent in person.replies(message)] == [True]
    assert not api.unconfirmed and not list(tmp_path.glob("tmp/hashprint-*"))
    log = (tmp_path / "serve.log").read_text()
    assert "SECRET" not in log and "/bot[secret]/getFile" in log
    assert json.loads(log.splitlines()[-1])["event"] == "stopped"
