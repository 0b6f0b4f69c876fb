"""BLAS on one thread while we search. Our matrices are small, and its waiting threads take the cores from the scans.

Our own processes see to that when they start. In a caller's, the limit must end with the call.
"""

import sys
import threading
from contextlib import ExitStack

from threadpoolctl import ThreadpoolController


class _OneThread:
    """The limit holds for the whole process, so the first call in sets it and the last one out lifts it."""

    def __init__(self) -> None:
        self._lock, self._limit = threading.Lock(), ExitStack()
        self._calls = self._modules_seen = 0

    def __enter__(self) -> None:
        with self._lock:
            if not self._calls:
                self._limit.enter_context(self._libraries().limit(limits=1, user_api="blas"))
            self._calls += 1

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._calls -= 1
            if not self._calls:
                self._limit.close()

    def _libraries(self) -> ThreadpoolController:
        """Finding them takes milliseconds, and only an import can bring another."""
        if self._modules_seen != len(sys.modules):
            self._found = ThreadpoolController()
            self._modules_seen = len(sys.modules)
        return self._found


one_blas_thread = _OneThread()
