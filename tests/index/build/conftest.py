import pytest

from index.engine import Engine


@pytest.fixture
def library(tmp_path, music, decodes):
    """The index of the test file's own `music`, with the files that its `decodes` has seen so far forgotten."""
    library = Engine(tmp_path / "data")
    library.update([music])
    decodes.clear()
    return library
