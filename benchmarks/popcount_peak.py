"""How many words a second one core can count the bits of, when it does nothing else: no load, XOR or sum."""

import ctypes
import shutil
import subprocess
import tempfile
import time
from pathlib import Path

_UNROLLED, _TURNS, _ROUNDS = 16, 20_000_000, 9
# The empty assembly hides the word and uses the count, so no popcount is dropped or waits for another.
_STEP = '__asm__ volatile("" : "+r"(word)); __asm__ volatile("" : : "r"(__builtin_popcountll(word)));'
_SOURCE = f"void spin(unsigned long long word, long turns) {{ while (turns--) {{ {_STEP * _UNROLLED} }} }}"


def peak_words_per_second() -> float | None:
    """64-bit words a second by the scalar instruction, or None without a C compiler for this processor."""
    if not (compiler := shutil.which("cc")):
        return None
    with tempfile.TemporaryDirectory() as folder:
        built = str(Path(folder, "spin.so"))
        command = [compiler, "-O2", "-march=native", "-shared", "-fPIC", "-x", "c", "-", "-o", built]
        if subprocess.run(command, input=_SOURCE, text=True, capture_output=True).returncode:
            return None
        spin = ctypes.CDLL(built).spin
    best = 0.0
    for _ in range(_ROUNDS):
        began = time.thread_time()
        spin(ctypes.c_ulonglong(0x5A5A), ctypes.c_long(_TURNS))
        best = max(best, _UNROLLED * _TURNS / (time.thread_time() - began))
    return best
