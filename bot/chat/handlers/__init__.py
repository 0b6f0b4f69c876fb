"""A module for each command or button. Each defines `HANDLERS`."""

import importlib
import pkgutil

from bot.chat.request import Handler


def find_handlers() -> list[Handler]:
    """The commands and buttons of every module in this package."""
    modules = (importlib.import_module(f"{__name__}.{found.name}") for found in pkgutil.iter_modules(__path__))
    return [handler for module in modules for handler in module.HANDLERS]
