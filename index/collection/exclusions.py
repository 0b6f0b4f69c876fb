"""What an update leaves out: recycle bins, snapshots and the like, and whatever the owner's patterns name."""

import os
import re
import unicodedata
from collections.abc import Sequence
from fnmatch import fnmatchcase

# Only these, not every name that starts with a dot: "...And Justice for All" is an album, and so is "Recycled".
_SYSTEM_NAME = re.compile(
    r"[#@$._]+recycle[. _-]?(bin)?|recycle\.bin|(?-i:RECYCLE[DR])|\.trash.*|trashbox|network trash folder"
    r"|files_(trashbin|versions)|\.deleted(files)?"
    r"|[#@.~]+snapshots?|@recently-snapshot|@sharesnap|@gmt-[\d.-]+|\.zfs|\.snap|\.ckpt.*|timeshift-btrfs"
    r"|backups\.backupdb|\.mobilebackups|\.timemachine|\.documentrevisions-v100"
    r"|\.stversions|\.sync|\.syncarchive|\.dropbox\.cache|\.git"
    r"|\._.*|\.appledouble|__macosx|@eadir|\.@__.*|@transcode|\.wdmc|system volume information|lost\+found",
    re.DOTALL | re.IGNORECASE,
)
_DESKTOP_TRASH = "/.local/share/Trash"


def is_system(path: str) -> bool:
    return bool(_SYSTEM_NAME.fullmatch(path.rpartition(os.sep)[2])) or path.endswith(_DESKTOP_TRASH)


class Exclusions:
    """Shell patterns, in any case. One matches a name or the end of a path, at any depth under the music folder.

    With a slash in front, it matches the whole path, from the music folder or from the root.
    """

    def __init__(self, folder: str, patterns: Sequence[str]) -> None:
        self._folder = _plain(folder)
        spelled = (_plain(os.path.expanduser(pattern)).removeprefix("**/") for pattern in patterns)  # noqa: PTH111
        self._patterns = [pattern.removeprefix(".") if pattern.startswith("./") else pattern for pattern in spelled]

    def match(self, path: str) -> bool:
        if not self._patterns:
            return False
        whole = _plain(path)
        inner = whole.removeprefix(self._folder)
        return any(
            # Brackets are common in the names of albums, so a pattern also matches as it stands.
            inner.endswith(f"/{pattern}")
            or pattern in (whole, inner)
            or fnmatchcase(inner, pattern if pattern.startswith(("/", "*")) else f"*/{pattern}")
            or (pattern.startswith("/") and fnmatchcase(whole, pattern))
            for pattern in self._patterns
        )


def _plain(path: str) -> str:
    return unicodedata.normalize("NFC", path).casefold().replace("\\", "/").rstrip("/")
