"""A recording of any length, read only as far as is asked, of which the last few minutes are remembered."""

from collections.abc import Iterable

import numpy as np

from hashprint._analysis import CONSTANT_Q, FRAMES_PER_S, HOP_SAMPLES
from hashprint._arrays import Features, Prints, Samples
from hashprint._model import Model
from hashprint._prints import STEADY_FRAMES, to_prints, track_contrast, without_steady
from hashprint._shifts import lowered
from hashprint._stillness import blanked

_MEMORY_FRAMES = 300 * FRAMES_PER_S

_REACH_FRAMES = STEADY_FRAMES // 2 + 1  # a print depends on this many frames either side
_SOUND_FRAMES = 90 * FRAMES_PER_S
_PAGE_FRAMES = 8 * FRAMES_PER_S


class Tape:
    def __init__(self, blocks: Iterable[Samples], model: Model) -> None:
        self._blocks, self._model = iter(blocks), model
        self._cutter = CONSTANT_Q.blocks()
        self._sound = _Recent(np.zeros(0, np.float32), _SOUND_FRAMES * HOP_SAMPLES)
        self._spectrogram = _Recent(np.zeros((0, CONSTANT_Q.bins), np.float32), _MEMORY_FRAMES + _SOUND_FRAMES)
        self._pages: dict[tuple[int, float], Prints] = {}
        self._has_ended = False

    def reach(self, frame: int) -> int:
        """Reads on to that frame, and returns it; or the frame at which the prints end, if that is sooner."""
        while not self._has_ended and self._spectrogram.end < frame + _REACH_FRAMES:
            self._read_block()
        return max(0, min(frame, min(self._spectrogram.end, self._sound.end // HOP_SAMPLES) - 1))

    @property
    def earliest(self) -> int:
        return -(-self._spectrogram.start // _PAGE_FRAMES) * _PAGE_FRAMES

    def samples(self, first: int, last: int) -> Samples:
        return self._sound.rows(first * HOP_SAMPLES, last * HOP_SAMPLES)

    def prints(self, first: int, last: int, pitch_semitones: float) -> Prints:
        """As they would be if the recording were that much lower. The frames lie between `earliest` and `reach`."""
        pages = range(first // _PAGE_FRAMES, (last - 1) // _PAGE_FRAMES + 1)
        words = np.concatenate([self._page(page, pitch_semitones) for page in pages])
        return words[first % _PAGE_FRAMES :][: last - first]

    def _page(self, page: int, pitch_semitones: float) -> Prints:
        if (page, pitch_semitones) not in self._pages:
            first, last = page * _PAGE_FRAMES, self.reach((page + 1) * _PAGE_FRAMES)
            before = min(_REACH_FRAMES, first - self._spectrogram.start)
            features = without_steady(self._spectrogram.rows(first - before, last + _REACH_FRAMES))
            outputs = self._model.print_filters.apply(lowered(features[before:][: last - first + 1], pitch_semitones))
            self._pages[page, pitch_semitones] = blanked(to_prints(outputs))
            if len(self._pages) > 256:
                del self._pages[next(iter(self._pages))]
        return self._pages[page, pitch_semitones]

    def _read_block(self) -> None:
        block = next(self._blocks, None)
        self._has_ended = block is None
        block = np.zeros(0, np.float32) if block is None else block
        self._sound.add(block)
        if len(pieces := self._cutter.push(block, last=self._has_ended)):
            self._spectrogram.add(track_contrast(CONSTANT_Q.block_power(pieces)))


class _Recent:
    """At least the last `kept` rows of an endless array."""

    def __init__(self, empty: Features, kept: int) -> None:
        self._rows, self._kept = empty, kept
        self.start = self.end = 0

    def add(self, rows: Features) -> None:
        held = self.end - self.start
        if held + len(rows) > len(self._rows):
            recent = self._rows[max(held - self._kept, 0) : held]
            self._rows = np.empty((2 * self._kept + len(rows), *rows.shape[1:]), np.float32)
            self._rows[: len(recent)] = recent
            self.start, held = self.end - len(recent), len(recent)
        self._rows[held : held + len(rows)] = rows
        self.end += len(rows)

    def rows(self, first: int, last: int) -> Features:
        return self._rows[max(first - self.start, 0) : max(min(last, self.end) - self.start, 0)]
