"""The shared index, with every optional print added."""

import shutil
from functools import cache
from pathlib import Path

import pytest

from hashprint.methods.registry import EXTRA_PRINTS
from index.engine import Engine
from tests.support.indexing import index_inline


@cache
def with_all_prints(data_folder: Path, base: Path) -> Path:
    """Made once in each test process. Do not write to it."""
    data = shutil.copytree(data_folder, base / "with-all-prints")
    with pytest.MonkeyPatch.context() as patch:
        index_inline(patch)
        Engine(data).ensure_prints(list(EXTRA_PRINTS))
    return data
