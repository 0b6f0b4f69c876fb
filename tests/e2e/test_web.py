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
