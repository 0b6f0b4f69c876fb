import os
from contextlib import closing

import av
import pytest

from tests.support.bot_api import BOT, TOKEN
from tests.support.bot_api_rules import ApiError
from tests.support.socks_proxy import PASSWORD, SocksProxy
from tests.support.terminal import hashprint


@pytest.fixture(autouse=True)
def _a_sound_set_up(monkeypatch, api, own_data):
    for name, value in {"API_URL": api.url, "TOKEN": TOKEN, "ADMINS": "7", "DATA": own_data}.items():
        monkeypatch.setenv(f"HASHPRINT_{name}", str(value))


def faults():
    outcome = hashprint("doctor", "--json")
    found = {record["check"]: record["message"] for record in outcome.records if record["state"] == "fault"}
    assert outcome.status == bool(found)
    assert os.environ.get("HASHPRINT_TOKEN", TOKEN) not in outcome.out + outcome.err
    return found


def test_a_sound_set_up_passes_and_the_bot_is_named():
    assert faults() == {}
    assert "@Hashprint_bot" in hashprint("doctor").out


def test_without_a_token_it_says_how_to_get_one_and_calls_nobody(monkeypatch, api):
    monkeypatch.delenv("HASHPRINT_TOKEN")
    assert faults() == {}
    assert "@BotFather" in hashprint("doctor").out
    assert api.calls == []


@pytest.mark.parametrize(
    ("name", "value", "check", "advice"),
    [
        ("TOKEN", "4242:another-secret", "token", "refused the token"),
        ("TOKEN", "'4242:quoted-secret'", "token", "without quotes"),
        ("MUSIC", "/no/such/music", "music", "does not exist"),
        ("DATA", __file__, "data", "cannot be written"),
        ("ADMINS", "me", "settings", "/id"),
    ],
)
def test_each_fault_is_named_with_its_remedy(monkeypatch, name, value, check, advice):
    monkeypatch.setenv(f"HASHPRINT_{name}", value)
    assert advice in faults()[check]


def test_a_server_that_is_down_is_not_blamed_on_the_token(api):
    api.close()
    message = faults()["token"]
    api.reopen()
    assert "cannot be reached" in message and "Start the server" in message


def test_a_wrong_api_id_is_not_blamed_on_the_token(api):
    api.fail("getMe", ApiError(401, "Unauthorized: invalid api-id/api-hash"))
    assert "my.telegram.org" in faults()["token"]


@pytest.mark.parametrize("result", [b"<html>", b"[]", True, BOT | {"id": None}])
def test_another_kind_of_server_is_named(api, result):
    api._getMe = lambda: result
    assert "not as a Bot API server" in faults()["token"]


def test_a_server_without_local_is_found_by_fetching_a_file(api, tmp_path):
    api.topic_icons = [api.add_file(b"icon")]
    assert faults() == {}
    api.serves_files = False
    assert "--local" in faults()["server"]
    api.local_folder = tmp_path
    assert faults() == {}
    api._getFile = lambda file_id: {"file_path": str(tmp_path / "elsewhere")}
    assert "same path" in faults()["server"]


def test_a_proxy_that_fails_is_named(api, monkeypatch):
    with closing(SocksProxy(api.port)) as proxy:
        monkeypatch.setenv("HASHPRINT_PROXY", proxy.url)
        proxy.faults.append("hang up")
        assert "SOCKS proxy made no connection" in faults()["token"]
        assert faults() == {}
        monkeypatch.setenv("HASHPRINT_PROXY", proxy.url.replace(PASSWORD, "wrong"))
        assert "Invalid username/password" in faults()["token"]


def test_a_decoder_that_does_not_work_is_found_without_any_music(monkeypatch):
    real_open = av.open
    monkeypatch.setattr(av, "open", lambda file, mode, format: real_open(file, mode, format))  # it lacks our options
    assert "TypeError" in faults()["decoder"]


def test_a_changed_byte_in_the_index_is_found(own_data):
    path = next(own_data.glob("store/parts/shard-*/prints.rows.npy"))
    status = path.stat()
    path.write_bytes(path.read_bytes()[:-1] + bytes([path.read_bytes()[-1] ^ 1]))
    os.utime(path, ns=(status.st_atime_ns, status.st_mtime_ns))
    assert "does not match its checksum" in faults()["index"]
