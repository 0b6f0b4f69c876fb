import json
import socket
import threading
from contextlib import closing

import httpx
import pytest

from bot.chat.transport.connection import build_bot
from bot.chat.transport.limiter import RateLimiter
from bot.settings import Settings
from hashprint.errors import UsageError
from tests.support.bot_api import PATIENCE_S, TOKEN
from tests.support.bot_api_http import free_ports
from tests.support.bot_api_rules import ApiError, check
from tests.support.chat import Person, running_bot, voice_note
from tests.support.socks_proxy import SocksProxy


@pytest.fixture
def deaf_url():
    """Bound and not listening, so only a proxy can answer for it."""
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        yield f"http://127.0.0.1:{deaf.getsockname()[1]}"


def test_a_webhook_takes_only_updates_with_its_secret_and_each_once(api, own_data):
    port, metrics_port = free_ports(2)
    url = f"http://127.0.0.1:{port}/telegram"
    settings = {"webhook_url": url, "webhook_port": port, "metrics_port": metrics_port}
    with running_bot(api, own_data, **settings) as chat, httpx.Client(trust_env=False) as client:
        person = Person(api)
        message = person.compose(**person.file(voice_note(3)))
        update, secret = {"update_id": 1, "message": message}, api.webhook["secret_token"]

        def post(given, content=None):
            headers = {"X-Telegram-Bot-Api-Secret-Token": given} if given else {}
            return client.post(url, content=content or json.dumps(update), headers=headers).status_code

        assert (post(None), post("wrong"), post(secret, "{"), post(secret, "[]")) == (403, 403, 400, 200)
        assert not chat.services.active_requests and not api.sent
        assert (post(secret), post(secret)) == (200, 200)
        api.wait_for(lambda: chat.services.stats.outcomes)
        metrics = client.get(f"http://127.0.0.1:{metrics_port}/metrics").text.splitlines()
    assert ["Song 3" in sent.text for sent in person.replies(message)] == [True]
    assert api.webhook["url"] == url and not api.calls_of("getUpdates")
    assert 'hashprint_verdicts_total{verdict="match"} 1' in metrics and "hashprint_answer_seconds_count 1" in metrics


def test_a_port_in_use_is_named(api, own_data):
    with socket.create_server(("127.0.0.1", 0)) as taken, pytest.raises(UsageError, match="another metrics_port"):
        running_bot(api, own_data, metrics_port=taken.getsockname()[1]).__enter__()


def test_calls_and_downloads_go_through_the_proxy_and_an_old_webhook_is_removed(api, own_data, deaf_url):
    api.webhook = {"url": "http://127.0.0.1/old"}
    with running_bot(api, own_data, api_url=deaf_url, proxy=api.url):
        person = Person(api)
        assert "Song 3" in person.answer(person.send_file(voice_note(3))).text


def test_a_socks_proxy_carries_everything_and_may_stall_or_hang_up(api, own_data, deaf_url, monkeypatch):
    def upset_the_next_connections(method, fields):
        if method == "getFile":
            proxy.faults += ["hang up"] * 3

    monkeypatch.setattr("bot.chat.transport.socks._HANDSHAKE_S", 1)
    api.fault = upset_the_next_connections
    with closing(SocksProxy(api.port)) as proxy:
        proxy.faults.append("stall")
        with running_bot(api, own_data, api_url=deaf_url, proxy=proxy.url):
            person = Person(api)
            assert "Song 3" in person.answer(person.send_file(voice_note(3))).text
    assert not proxy.faults


@pytest.mark.parametrize(
    ("fault", "advice"),
    [(ApiError(401, "Unauthorized: invalid api-id/api-hash"), "my.telegram.org"), (None, "not as a Bot API server")],
)
def test_a_server_that_cannot_be_used_is_explained_at_the_start(api, tmp_path, fault, advice):
    api._getMe = lambda: {"status": "up"}
    api.fail("getMe", *filter(None, [fault]))
    with pytest.raises(UsageError, match=advice):
        running_bot(api, tmp_path).__enter__()


def test_a_server_that_comes_late_and_lacks_local_is_explained(api, own_data, caplog):
    def advised(words):
        return any(words in getattr(record, "fields", {}).get("advice", "") for record in caplog.records)

    def reopen_once_missed():
        api.wait_for(lambda: advised("Start the server"))
        api.reopen()

    api.serves_files, api.topic_icons = False, [api.add_file(b"icon")]
    api.close()
    threading.Thread(target=reopen_once_missed).start()
    with running_bot(api, own_data):
        api.wait_for(lambda: advised("--local"))
        person = Person(api)
        assert "set up wrongly" in person.answer(person.send_file(voice_note(3))).text


def test_a_stop_just_after_a_message_does_not_wait_out_the_servers_hold(api, own_data, monkeypatch):
    monkeypatch.setattr("tests.support.bot_api._SAME_OFFSET_HOLD_S", PATIENCE_S)
    monkeypatch.setattr("bot.chat.polling._CONFIRM_LIMIT_S", PATIENCE_S)
    polls = []
    api.fault = lambda method, fields: method == "getUpdates" and polls.append(fields["timeout"])
    with running_bot(api, own_data):
        Person(api).ask("/id")
        api.wait_for(lambda: not api.unconfirmed)  # so the server holds the next call, which has the same offset
    assert api.wait_for(lambda: polls.count(0)) == 1
    assert not api.calls_of("getUpdates", timeout=0)


def test_a_proxy_of_an_unknown_kind_in_the_environment_is_named(monkeypatch):
    for name in ("NO_PROXY", "no_proxy"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("all_proxy", "socks://127.0.0.1:1")
    with pytest.raises(UsageError, match="ALL_PROXY"):
        build_bot(Settings(token=TOKEN, api_url="http://127.0.0.2:1"), RateLimiter())


@pytest.mark.parametrize(
    "fields",
    [
        {"text": "no chat"},
        {"chat_id": 1, "text": "😀" * 2049},
        {"chat_id": 1, "text": "a < b", "parse_mode": "HTML"},
        {"chat_id": 1, "text": "<b>open", "parse_mode": "HTML"},
        {"chat_id": 1, "text": "a", "reply_markup": {"inline_keyboard": [[{"text": "a", "callback_data": "ы" * 33}]]}},
    ],
)
def test_the_stand_in_refuses_what_telegram_would(fields):
    with pytest.raises(ApiError):
        check("sendMessage", fields)
