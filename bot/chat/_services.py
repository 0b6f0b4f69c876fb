"""The parts of the running bot that all requests share."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from bot._settings import Settings
from bot.chat._connection import Bot
from bot.chat._courier import Courier
from bot.chat._downloads import Downloads
from bot.chat._memory import Memory
from bot.chat._pace import Windows
from bot.chat._registry import Registry
from bot.chat._stats import Stats
from bot.jobs._lanes import Lanes

if TYPE_CHECKING:
    from bot.chat._request import Request
    from bot.chat._upkeep import Upkeep


@dataclass
class Services:
    settings: Settings
    bot: Bot
    courier: Courier
    registry: Registry
    memory: Memory
    downloads: Downloads
    lanes: Lanes
    upkeep: "Upkeep"
    request_rate: Windows
    stats: Stats = field(default_factory=Stats)
    in_hand: set["Request"] = field(default_factory=set)
