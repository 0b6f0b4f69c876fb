"""What a job is given in its worker, and what passes between that process and the bot.

A job is a module-level function whose first parameter is a `Job`. Its arguments and result are pickled on the way.
"""

import pickle
import struct
import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from index.cluster.address import ClusterAddress

if TYPE_CHECKING:
    from index.engine import Engine

HEADER = struct.Struct("<Q")  # the length of the pickle that follows
CANCEL = HEADER.pack(0)


@dataclass(frozen=True)
class JobProgress:
    stage: str  # a key in the catalogue of messages
    fraction: float | None = None  # of this stage
    values: dict[str, object] = field(default_factory=dict)


@dataclass(frozen=True)
class Job:
    library: "Engine"  # stays loaded from one job to the next
    cancel: threading.Event  # a job that does not heed it is killed soon after
    report: Callable[[JobProgress], None]

    def progress(self, stage: str, fraction: float | None = None, /, **values: object) -> None:
        """Cheap enough to call for every block."""
        self.report(JobProgress(stage, fraction, values))


@dataclass(frozen=True)
class WorkerConfig:
    """How a worker is set up."""

    data: Path
    time_limit_s: float | None
    memory_limit_mb: int | None  # on top of the index's own size
    niceness: int = 0
    stop_grace_s: float = 1.0
    warm_up: Callable[[Job], None] | None = None
    cluster: ClusterAddress | None = None


@dataclass(frozen=True)
class Started:
    """From here on, a worker's death is put down to the job."""


@dataclass(frozen=True)
class Finished:
    result: Any = None
    error: Exception | None = None


class JobFailedError(Exception):
    """The job neither answered nor refused. `kind` is timeout, memory, crash or bug."""

    def __init__(self, kind: str, detail: str = "") -> None:
        super().__init__(kind, detail)
        self.kind = kind
        self.detail = detail


def frame(message: object) -> bytes:
    payload = pickle.dumps(message, pickle.HIGHEST_PROTOCOL)
    return HEADER.pack(len(payload)) + payload
