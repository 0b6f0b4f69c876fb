"""A package's public names, loaded on first use. Every command imports these packages, and most need no NumPy."""

import importlib
from collections.abc import Callable, Mapping
from typing import Any


def on_first_use(modules: Mapping[str, str]) -> Callable[[str], Any]:
    """A package's `__getattr__`, which finds each name in the module given for it."""

    def find(name: str) -> Any:
        if name not in modules:
            raise AttributeError(f"There is no {name!r} here. The public names are: {', '.join(modules)}.")
        return getattr(importlib.import_module(modules[name]), name)

    return find
