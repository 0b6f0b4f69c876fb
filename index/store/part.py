"""Parts: the immutable folders that an index is made of (filters, catalogs, shards, extra prints).

A part is finished once its seal is written, which lists its files with their checksums. One without a seal is a
leftover of an interrupted run.
"""

import contextlib
import json
import os
import re
import secrets
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import xxhash

from hashprint.errors import DamagedIndexError

SEAL = "seal.json"
PART_NAME = re.compile(r"(model|catalog|shard|extra)-[0-9a-f]{24}")


def damage(path: Path, what: str) -> DamagedIndexError:
    return DamagedIndexError(f"The index is damaged: {path} {what}. Run `hashprint index` to rebuild that part.")


def checksum_file(path: Path) -> str:
    """The XXH3-128 of the file's bytes, in hex."""
    checksum = xxhash.xxh3_128()
    with path.open("rb") as file:
        while chunk := file.read(1 << 20):
            checksum.update(chunk)
    return checksum.hexdigest()


def checksum_json(content: Any) -> str:
    return xxhash.xxh3_128_hexdigest(json.dumps(content, sort_keys=True).encode())


def write_record(path: Path, content: dict[str, Any]) -> None:
    """Write JSON with its own checksum, so that it appears whole or not at all, also after a power cut."""
    unfinished = path.with_suffix(".tmp")
    unfinished.write_text(json.dumps(content | {"checksum": checksum_json(content)}), "ascii")
    _flush(unfinished)
    unfinished.replace(path)
    _flush(path.parent)


def parse_record(path: Path, raw: bytes) -> dict[str, Any]:
    try:
        content = json.loads(raw)
    except ValueError:
        content = None
    if not isinstance(content, dict):
        raise damage(path, "is cut off or garbled")
    return content


def check_record(path: Path, content: dict[str, Any]) -> None:
    if content.get("checksum") != checksum_json({key: content[key] for key in content if key != "checksum"}):
        raise damage(path, "does not match its checksum")


def _flush(path: Path) -> None:
    if os.name == "nt" and path.is_dir():
        return
    descriptor = os.open(path, os.O_RDWR if os.name == "nt" else os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def new_part_folder(parts: Path, kind: str) -> Path:
    """A new, empty folder. Names sort by age, and never collide between machines that share the storage."""
    folder = parts / f"{kind}-{time.time_ns():016x}{secrets.token_hex(4)}"
    folder.mkdir(parents=True)
    return folder


@dataclass(frozen=True, eq=False)
class Part:
    folder: Path
    facts: dict[str, Any]  # what it holds; each kind has its own
    files: dict[str, dict[str, Any]]  # name: bytes, checksum
    sealed_s: int  # the modification time of every file, for as long as nothing touches it
    checksum: str

    @classmethod
    def seal(cls, folder: Path, facts: dict[str, Any]) -> "Part":
        """The finished part, after flushing the folder's files and writing their checksums."""
        sealed_s = int(time.time()) // 2 * 2 - 2  # in the past, and a time that every file system can hold
        files = {}
        for path in sorted(folder.iterdir()):
            if path.stem == Path(SEAL).stem:  # left by a cluster's worker that died at this same task
                continue
            with contextlib.suppress(PermissionError):  # some network mounts; every opening then reads checksums
                os.utime(path, (sealed_s, sealed_s))
            _flush(path)
            files[path.name] = {"bytes": path.stat().st_size, "checksum": checksum_file(path)}
        write_record(folder / SEAL, {"facts": facts, "files": files, "sealed_s": sealed_s})
        _flush(folder.parent)
        return cls.open(folder)

    @classmethod
    def open(cls, folder: Path) -> "Part":
        """The part in a folder, or DamagedIndexError unless it is whole. Only files touched since sealing are read."""
        try:
            content = parse_record(folder / SEAL, (folder / SEAL).read_bytes())
        except (FileNotFoundError, NotADirectoryError):
            raise damage(folder / SEAL, "is missing") from None
        check_record(folder / SEAL, content)
        part = cls(folder, **content)
        part.check()
        return part

    @property
    def name(self) -> str:
        return self.folder.name

    @property
    def kind(self) -> str:
        return self.name.partition("-")[0]

    @property
    def size_bytes(self) -> int:
        return sum(file["bytes"] for file in self.files.values())

    def check(self, *, thorough: bool = False) -> None:
        for name, sealed in self.files.items():
            try:
                status = os.stat(f"{self.folder}{os.sep}{name}")  # noqa: PTH116 - a Path for each takes longer than this
            except FileNotFoundError:
                raise damage(self.folder / name, "is missing") from None
            if status.st_size != sealed["bytes"]:
                raise damage(self.folder / name, f"has {status.st_size} bytes instead of {sealed['bytes']}")
            if thorough or status.st_mtime != self.sealed_s:
                self._check_contents(self.folder / name)

    def _check_contents(self, path: Path) -> None:
        whole = checksum_file(path) == self.files[path.name]["checksum"]
        # The mtime caches the result: a copied index is read only once, and every later check sees the damage.
        with contextlib.suppress(OSError):
            os.utime(path, (self.sealed_s, self.sealed_s) if whole else None)
        if not whole:
            raise damage(path, "does not match its checksum")
