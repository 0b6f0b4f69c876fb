"""The parts of the running bot that all requests share."""

from dataclasses import dataclass, field
from typing import Generic

from bot.chat.history import History
from bot.chat.registry import Registry, RequestT
from bot.chat.transport.connection import Bot
from bot.chat.transport.downloads import Downloads
from bot.chat.transport.limiter import RateLimiter
from bot.service.links import UploadLinks
from bot.service.metrics import Stats
from bot.service.pools import WorkerPools
from bot.service.rate_limit import SlidingWindow
from bot.service.reindex import AutoReindex
from bot.settings import Settings


@dataclass
class Services(Generic[RequestT]):
    settings: Settings
    bot: Bot
    limiter: RateLimiter
    registry: Registry[RequestT]
    history: History
    downloads: Downloads
    pools: WorkerPools
    auto_reindex: AutoReindex
    request_rate: SlidingWindow
    stats: Stats = field(default_factory=Stats)
    links: UploadLinks = field(default_factory=UploadLinks)
    active_requests: set[RequestT] = field(default_factory=set)
