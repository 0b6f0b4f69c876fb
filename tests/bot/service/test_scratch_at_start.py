import tempfile

import pytest

from bot.service.scratch import prepare_scratch
from bot.settings import Settings


@pytest.mark.parametrize("exists", [True, False])
def test_the_owner_is_told_when_another_folder_stands_in_for_tmpdir(tmp_path, monkeypatch, caplog, exists):
    if exists:
        (tmp_path / "wanted").mkdir()
    monkeypatch.setenv("TMPDIR", str(tmp_path / "wanted"))
    monkeypatch.setenv("TEMP", str(tmp_path))  # Python's next choice
    monkeypatch.setattr(tempfile, "tempdir", None)
    prepare_scratch(Settings())
    assert caplog.messages == ([] if exists else ["TMPDIR is full, missing or read-only"])
