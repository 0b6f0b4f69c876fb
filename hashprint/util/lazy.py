"""A package's public names, loaded on first use. Every command imports these packages, and most need no NumPy."""

import importlib
from collections.abc import Callable, Sequence
from typing import Any


def on_first_use(names: Sequence[str], home: str) -> Callable[[str], Any]:
    """A package's `__getattr__`, which finds those names in the module `home`."""

    def find(name: str) -> Any:
        if name not in names:
            raise AttributeError(f"There is no {name!r} here. The public names are: {', '.join(names)}.")
        return getattr(importlib.import_module(home), name)

    return find
