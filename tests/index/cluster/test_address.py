import subprocess
import sys

import pytest

from hashprint.errors import UsageError
from index.cluster.address import cluster_address
from index.engine import Engine


@pytest.mark.parametrize(
    ("written", "url"),
    [
        ("127.0.0.1", "tcp://127.0.0.1:8786"),
        (" TCP://Localhost:9000/ ", "tcp://localhost:9000"),
        ("[::1]:9000", "tcp://[::1]:9000"),
    ],
)
def test_an_address_may_be_written_loosely(written, url):
    assert cluster_address(written).url == url


@pytest.mark.parametrize("written", ["", "http://localhost:8787", "localhost:0", "localhost:70000", "a b", "tcp://"])
def test_what_is_no_address_is_refused(written):
    with pytest.raises(UsageError, match="such as tcp://"):
        cluster_address(written)


def test_tls_is_never_half_set_up(tmp_path):
    (junk := tmp_path / "junk.pem").write_text("not a certificate")
    with pytest.raises(UsageError, match="needs the settings cluster_ca"):
        cluster_address("tls://localhost")
    with pytest.raises(UsageError, match="not encrypted"):
        cluster_address("tcp://localhost", junk, junk, junk)
    for ca in (junk, tmp_path / "missing.pem"):
        with pytest.raises(UsageError, match=f"{ca.name} cannot be used"):
            cluster_address("localhost", ca, junk, junk)


def test_without_dask_it_says_what_to_install(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "index.cluster.client", None)
    with pytest.raises(UsageError, match=r"pip install '\.\[cluster\]'"):
        Engine(tmp_path, cluster_address("127.0.0.1:1"))


def test_one_machine_never_imports_dask(data_folder, music_folder):
    script = (
        "import sys, index.build.update; from bot.cli.main import main\n"
        "try: main()\n"
        "finally: print('imported:', sorted({'dask', 'distributed'} & set(sys.modules)))"
    )
    arguments = ["identify", "--data", data_folder, music_folder / "song1.flac"]
    said = subprocess.run([sys.executable, "-c", script, *arguments], capture_output=True, text=True, check=True).stdout
    assert "Song 1" in said and "imported: []" in said
