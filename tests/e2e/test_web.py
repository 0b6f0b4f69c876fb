from tests.support.chat import voice_note
from tests.support.web import KEY, client_for, unfinished_upload, wait_for, web_process


def test_it_answers_with_no_token_logs_no_key_and_leaves_nothing_behind(data_folder, tmp_path):
    with (
        web_process(tmp_path, "--data", data_folder, web_key=KEY, log_level="debug") as (process, url),
        client_for(url, KEY) as client,
    ):
        answer = client.post("/api/v1/identify", files={"file": voice_note(3)}, params={"key": KEY}).json()
        assert answer["matches"][0]["title"] == "Song 3"
        with unfinished_upload(url, "/api/v1/segment", KEY):
            wait_for(lambda: list(tmp_path.glob("tmp/hashprint-*")))
            process.terminate()
            assert process.wait(120) == 0
    log = (tmp_path / "web.log").read_text()
    assert "SECRET" not in log and "Traceback" not in log and log.endswith("stopped\n")
    assert not list(tmp_path.glob("tmp/hashprint-*"))


def test_a_restart_removes_a_killed_servers_upload_and_leaves_a_live_ones(data_folder, tmp_path):
    def uploads():
        return set(tmp_path.glob("tmp/hashprint-*"))

    with web_process(tmp_path, "--data", data_folder) as (_, url), unfinished_upload(url, "/api/v1/segment", None):
        live = wait_for(uploads)
        with (
            web_process(tmp_path, "--data", data_folder) as (killed, url),
            unfinished_upload(url, "/api/v1/segment", None),
        ):
            wait_for(lambda: uploads() - live)
            killed.kill()
            killed.wait()
        assert uploads() > live
        with web_process(tmp_path, "--data", data_folder):
            assert uploads() == live
