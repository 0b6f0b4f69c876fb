"""The promised ways to use a library."""

from collections.abc import Iterable
from numbers import Integral
from os import PathLike
from typing import Any, BinaryIO

from numpy.typing import NDArray

from hashprint.errors import UsageError
from hashprint.methods.registry import check_method
from index import engine
from index.api.blas import one_blas_thread
from index.api.inputs import as_path, clip_source, file_source
from index.api.results import Answer, Segment, Update, public_answer, public_track, public_update


class Library:
    """The index in one data folder. Threads may share it, and it sees updates made by any process."""

    def __init__(self, data: str | PathLike[str]) -> None:
        """Nothing is read or written yet. The first `update` creates the folder."""
        self._inner = engine.Engine(as_path(data))

    def __repr__(self) -> str:
        return f"Library({str(self._inner.data)!r})"

    def update(
        self,
        *folders: str | PathLike[str],
        workers: int | None = None,
        exclude: Iterable[str] | None = None,
        code_page: str | None = None,
        drop_missing: bool = False,
    ) -> Update:
        """Index these music folders, and catch up with all that were given before.

        It runs `workers` processes, by default one a core. Raises BusyError while another update runs.
        The `exclude` patterns and the `code_page` of old tags are remembered until others are given.
        `drop_missing` removes the tracks of files that vanished in bulk, which are otherwise kept.
        """
        _check_count("workers", workers)
        patterns = None if exclude is None else [exclude] if isinstance(exclude, str) else list(map(str, exclude))
        summary = self._inner.update(
            map(as_path, folders), workers=workers, exclude=patterns, code_page=code_page, drop_missing=drop_missing
        )
        return public_update(summary)

    def identify(
        self, clip: str | PathLike[str] | BinaryIO | NDArray[Any], *, rate_hz: float | None = None, method: str = "auto"
    ) -> Answer:
        """Name the music in a path, an open binary file, or an array of samples at `rate_hz`.

        An array holds floats or integer PCM. If it has two axes, the shorter one is the channels.
        Raises AudioError for sound that cannot be used, and NoIndexError before the first update.
        """
        source = clip_source(clip, rate_hz)
        with one_blas_thread:
            return public_answer(self._inner.identify(source, method=check_method(method)))


def segment(
    mix: str | PathLike[str] | BinaryIO, *, library: Library | None = None, tracks: int | None = None
) -> list[Segment]:
    """Find where each track of a DJ mix starts, and name those that the `library` has.

    The number of `tracks` is estimated unless given. The segments cover the mix from 0 to its end.
    """
    from hashprint.mixes.options import MixRequest
    from index.mixes.tracklist import segment_mix

    _check_count("tracks", tracks)
    source, generation = file_source(mix), library._inner.generation() if library else None
    with one_blas_thread:
        found = segment_mix(source, MixRequest(tracks), generation)
    return [
        Segment(
            start_s=float(one.start_s),
            end_s=float(one.end_s),
            confidence=float(one.confidence),
            track=public_track(one.play.track) if one.play else None,
            in_s=one.in_s,
            out_s=one.out_s,
        )
        for one in found.segments
    ]


def _check_count(name: str, count: object) -> None:
    if count is not None and not (isinstance(count, Integral) and int(count) >= 1):
        raise UsageError(f"{name} is {count!r}. Give a whole number from 1 up, or leave it out.")
