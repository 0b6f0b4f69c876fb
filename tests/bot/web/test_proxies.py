"""The server behind real proxies. Its public address is only ever a header's text."""

import contextlib
import re
import socket
from collections import Counter

import httpx
import pytest

from bot.web import connections
from tests.support.chat import voice_note
from tests.support.proxies import caddy, documented_block, nginx
from tests.support.web import FORM_END, FORM_START, FORM_TYPE, KEY, running_web, wait_for

HOST = "music.example.org"
AS_A_BROWSER = {"Host": HOST, "Origin": f"https://{HOST}", "Authorization": f"Bearer {KEY}"}
TRUSTED, UNTRUSTED = "127.0.0.9", "127.0.0.20"


@pytest.fixture(scope="module")
def web(data_folder):
    """It is also reached at the root, as it is by a proxy that strips the path."""
    settings = {"web_url": f"https://{HOST}/my%20music/", "trusted_proxies": "127.0.0.8/30", "max_file_mb": 2}
    with running_web(data_folder, web_key=KEY, **settings) as web:
        yield web


@pytest.fixture(params=["nginx", "caddy"])
def proxy(request, web, tmp_path):
    start, first_words = {"nginx": (nginx, "location"), "caddy": (caddy, HOST)}[request.param]
    with start(tmp_path, documented_block(first_words, web.url)) as url:
        yield url


def visitor(url, address="127.0.0.1", **headers):
    """A client at this address of the loopback network."""
    with socket.socket() as probe:
        try:
            probe.bind((address, 0))
        except OSError:
            pytest.skip("this system's loopback has only one address")
    transport = httpx.HTTPTransport(local_address=address)
    return httpx.Client(base_url=url, headers=AS_A_BROWSER | headers, transport=transport, timeout=300)


def check_the_site(url):
    """The page and all that it links to, the upload page and the API work under this address."""
    with visitor(url) as client:
        for page in (client.get(""), client.get("upload")):
            linked = re.findall(r'(?:src|href)="([^#"]+)"', page.raise_for_status().text)
            assert linked and all(client.get(page.url.join(link)).status_code == 200 for link in linked)
        answer = client.post("api/v1/identify", files={"file": voice_note(3)}).json()
        assert answer["matches"][0]["title"] == "Song 3"
        assert client.get("openapi.json").json()["servers"] == [{"url": "/my%20music"}]
        del client.headers["Authorization"]
        assert [client.get(path).status_code for path in ("", "page/texts", "page/state")] == [200, 200, 401]
        assert "link has expired" in client.get("page/upload").json()["error"]


def test_the_site_works_at_the_root_and_under_a_path_that_is_kept(proxy):
    check_the_site(proxy)
    check_the_site(f"{proxy}/my%20music/")
    with visitor(proxy) as client:
        assert client.get("/my%20music", follow_redirects=True).url == f"{proxy}/my%20music/"
        assert client.get("/my%20musical/api/v1/status").status_code == 404


def test_the_site_works_under_a_path_that_is_stripped(web, tmp_path):
    block = documented_block("location", web.url).replace("location /", 'location "/my music/"')
    with nginx(tmp_path, re.sub("(proxy_pass .*);", r"\1/;", block)) as url:
        check_the_site(f"{url}/my%20music/")


@pytest.mark.parametrize("path", ["/api", "/static", "/a/b"])
def test_the_path_may_be_one_that_the_server_uses_itself(tmp_path, path):
    with running_web(tmp_path, web_key=KEY, web_url=f"https://{HOST}{path}") as web:
        for start in ("", path):
            assert web.client.get(f"{start}/static/main.js").status_code == 200
            assert "no such job" in web.client.get(f"{start}/api/v1/jobs/1").text


@pytest.mark.parametrize(("key", "status", "count"), [(KEY, 413, 40), ("wrong", 401, 10)])
def test_every_refused_upload_gets_its_own_answer(proxy, key, status, count):
    form, statuses = [FORM_START, *[bytes(1 << 20)] * 12, FORM_END], Counter()
    for number in range(count):
        size = {"Content-Length": str(sum(map(len, form)))} if number % 2 else {}
        # A new connection for each, since nginx may close one whose upload was answered before its end.
        with visitor(proxy, Authorization=f"Bearer {key}", **{"Content-Type": FORM_TYPE}) as client:
            statuses[client.post("/api/v1/identify", content=iter(form), headers=size).status_code] += 1
    assert statuses == {status: count}


def test_a_refused_client_may_finish_sending_but_not_stay(web, monkeypatch):
    head = f"POST /api/v1/identify HTTP/1.1\r\nHost: {HOST}\r\nConnection: close\r\nContent-Length: {1 << 30}\r\n\r\n"
    address = "127.0.0.1", httpx.URL(web.url).port
    with socket.create_connection(address, timeout=120) as connection:
        connection.sendall(head.encode() + bytes(32 << 20))
        assert connection.makefile("rb").read().startswith(b"HTTP/1.1 401")

    def is_dropped():
        with contextlib.suppress(ConnectionError):
            return not connection.send(b"more")
        return True

    monkeypatch.setattr(connections, "_IDLE_S", 0.1)
    with socket.create_connection(address, timeout=120) as connection:
        connection.sendall(head.encode())
        wait_for(is_dropped)


@pytest.fixture
def start_job(web, monkeypatch):
    """Starts a long job that stays queued, and gives the status. One person may have two."""
    monkeypatch.setattr(web.site.pools.long, "_idle", [])  # as if others held the workers
    started = []

    def start_job(url, address, **headers):
        with visitor(url, address, **headers) as client:
            reply = client.post("/api/v1/monitor", files={"file": b"x"})
        started.append(reply.json().get("id"))
        return reply.status_code

    yield start_job
    for job in filter(None, started):
        web.client.delete(f"/api/v1/jobs/{job}")


def test_each_visitor_has_their_own_limits_and_cannot_claim_anothers(proxy, start_job):
    assert [start_job(proxy, "127.0.0.2"), start_job(proxy, "127.0.0.2")] == [202, 202]
    assert start_job(proxy, "127.0.0.2", **{"X-Forwarded-For": "127.0.0.4"}) == 429
    assert start_job(proxy, "127.0.0.3") == 202


@pytest.mark.parametrize(("address", "third"), [(TRUSTED, 202), (UNTRUSTED, 429)])
def test_a_proxy_at_another_address_is_believed_only_if_it_is_named(web, tmp_path, start_job, caplog, address, third):
    block = documented_block("location", web.url).replace("{", f"{{ proxy_bind {address};")
    with nginx(tmp_path, block) as url:
        assert [start_job(url, f"127.0.0.{number}") for number in (2, 3, 4)] == [202, 202, third]
    warned_of = [record.fields["proxy"] for record in caplog.records if "count as one person" in record.message]
    assert warned_of == ([UNTRUSTED] if address == UNTRUSTED else [])
