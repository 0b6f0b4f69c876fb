import numpy as np
from numpy.typing import ArrayLike, NDArray

NO_FIT: int  # the distance of a stretch that is shorter than the clip

def runnable_kernels() -> list[str]:
    """The kernels that this machine can run, fastest first."""

def kernel_in_use() -> str:
    """The fastest, or the one named in HASHPRINT_KERNEL. Raises ValueError if that one cannot run."""

def distances(
    track: NDArray[np.uint64], clip: NDArray[np.uint64], *, places: ArrayLike | None = None, kernel: str | None = None
) -> NDArray[np.int32]:
    """Bits that differ at each offset where the clip fits. Its word i lies `places[i]` frames in, by default i."""

def scan(
    prints: NDArray[np.uint64],
    begins: NDArray[np.int64],
    ends: NDArray[np.int64],
    clip: NDArray[np.uint64],
    *,
    places: ArrayLike | None = None,
    kernel: str | None = None,
) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
    """For each stretch `prints[begin:end]`: the least of its `distances`, and the first offset that has it."""
