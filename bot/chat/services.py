"""The parts of the running bot that all requests share."""

from dataclasses import dataclass, field
from typing import Generic

from bot.chat.history import Memory
from bot.chat.registry import Registry, RequestT
from bot.chat.transport.connection import Bot
from bot.chat.transport.downloads import Downloads
from bot.chat.transport.limiter import Courier
from bot.service.metrics import Stats
from bot.service.pools import Lanes
from bot.service.rate_limit import Windows
from bot.service.reindex import Upkeep
from bot.settings import Settings


@dataclass
class Services(Generic[RequestT]):
    settings: Settings
    bot: Bot
    courier: Courier
    registry: Registry[RequestT]
    memory: Memory
    downloads: Downloads
    lanes: Lanes
    upkeep: Upkeep
    request_rate: Windows
    stats: Stats = field(default_factory=Stats)
    in_hand: set[RequestT] = field(default_factory=set)
