import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path

import pytest

from tests.support.web import KEY, Web, running_web


@pytest.fixture(scope="module")
def web(tmp_path_factory: pytest.TempPathFactory, data_folder: Path) -> Iterator[Web]:
    """A server with a key, on a copy of the shared index. Its public address is only ever a header's text."""
    data = shutil.copytree(data_folder, tmp_path_factory.mktemp("web") / "data")
    with running_web(data, web_key=KEY, web_url="https://music.example.org", max_file_mb=8) as web:
        yield web


@pytest.fixture
def spool(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> Path:
    """The folder into which this test's uploads go."""
    (folder := tmp_path / "spool").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    return folder
