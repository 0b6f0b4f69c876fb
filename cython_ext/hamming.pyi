import numpy as np
from numpy.typing import ArrayLike, NDArray

NO_FIT: int  # the distance of a stretch that is shorter than the clip

def runnable_kernels() -> list[str]:
    """The kernels that this machine can run, fastest first."""

def kernel_in_use() -> str:
    """The name of the fastest kernel, or of the one in HASHPRINT_KERNEL. Raises ValueError if that cannot run."""

def distances(
    track: NDArray[np.uint64], clip: NDArray[np.uint64], *, places: ArrayLike | None = None, kernel: str | None = None
) -> NDArray[np.int32]:
    """The Hamming distance in bits at each offset where the clip fits in the track.

    The clip's word i lies `places[i]` frames in, by default i.
    """

def scan(
    prints: NDArray[np.uint64],
    begins: NDArray[np.int64],
    ends: NDArray[np.int64],
    clip: NDArray[np.uint64],
    *,
    places: ArrayLike | None = None,
    kernel: str | None = None,
) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
    """The least distance in bits in each range `prints[begin:end]`, and the first offset in frames that has it."""
