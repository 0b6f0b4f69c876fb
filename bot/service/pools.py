"""The bot's three worker pools, and the limits of each."""

import asyncio
from functools import partial

from bot.jobs.job import WorkerConfig
from bot.jobs.pool import WorkerPool
from bot.jobs.tasks.identify import warm_up
from bot.settings import Settings, cluster_of


class WorkerPools:
    def __init__(self, settings: Settings) -> None:
        config, memory_mb = partial(WorkerConfig, settings.data, cluster=cluster_of(settings)), settings.job_memory_mb
        for_clips = config(settings.job_seconds, memory_mb, warm_up=warm_up)
        for_mixes = config(settings.long_job_seconds, memory_mb, niceness=5)
        # Indexing reads only the owner's files, takes as long as it must, and is given time to save its work.
        for_indexing = config(None, None, niceness=10, stop_grace_s=10)
        self.short = WorkerPool(for_clips, settings.workers, stays_ready=True)
        self.long = WorkerPool(for_mixes, max(1, settings.workers // 2), stays_ready=False)
        self.index = WorkerPool(for_indexing, 1, stays_ready=False)
        self.by_name = {"short": self.short, "long": self.long, "index": self.index}

    async def start(self) -> None:
        await self.short.start()

    async def stop(self) -> None:
        await asyncio.gather(*(pool.stop() for pool in self.by_name.values()))
