"""Other people's programs, which some tests run beside ours."""

import os
import shutil

import pytest

_SERVER_FOLDERS = ("/usr/local/sbin", "/usr/sbin")  # Debian leaves these out of an ordinary user's PATH


def require(*names: str) -> str:
    """The path of the first of these programs that is installed. With none, the test is skipped, or fails in CI."""
    folders = os.pathsep.join([*os.get_exec_path(), *_SERVER_FOLDERS])
    for name in names:
        if path := shutil.which(name, path=folders):
            return path
    reason = f"{' or '.join(names)} is not installed"
    if os.environ.get("CI"):
        pytest.fail(f"{reason}, and CI skips no test for that. Install it in .ci/run.", pytrace=False)
    pytest.skip(reason)
