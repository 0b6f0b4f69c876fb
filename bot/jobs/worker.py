"""The bot's end of one worker process, which is replaced whenever it dies or exceeds a limit."""

import asyncio
import contextlib
import logging
import os
import pickle
import signal
import sys
from collections.abc import Callable
from typing import Any

from bot.jobs.job import JobFailedError, JobProgress, JobRunner, WorkerConfig
from bot.logs import log
from bot.settings_sources import PREFIX
from index.workers.process import CANCEL, HEADER, Finished, frame, start_command

_START_LIMIT_S = 600  # loading a large index from a slow disk
_JOBS_PER_PROCESS = 2000  # bounds whatever the codecs leak
_KILLED = -9  # the exit status after SIGKILL
_SECRETS = {f"{PREFIX}{name}" for name in ("TOKEN", "WEBHOOK_SECRET", "WEB_KEY", "PROXY")}


class Worker:
    def __init__(self, config: WorkerConfig) -> None:
        self._config = config
        self._process: asyncio.subprocess.Process | None = None
        self._relay: asyncio.Task[None] | None = None
        self._jobs_done = 0
        self._is_in_job = False
        self._last_exit_status: int | None = None
        self.deaths = 0

    async def start(self) -> None:
        """Starts the process, unless it is running."""
        if self._process:
            return
        environment = {name: value for name, value in os.environ.items() if name.upper() not in _SECRETS}
        # Every BLAS thread reserves memory, and the workers already fill the cores.
        environment.setdefault("OPENBLAS_NUM_THREADS", "1")
        pipe = asyncio.subprocess.PIPE
        self._process = await asyncio.create_subprocess_exec(
            *start_command(), stdin=pipe, stdout=pipe, stderr=pipe, env=environment, process_group=0
        )
        assert self._process.stderr
        self._relay = asyncio.create_task(_relay_to_log(self._process.stderr))
        self._jobs_done = 0
        self._send(frame(JobRunner(self._config)))

    async def stop(self) -> None:
        process, self._process = self._process, None
        if process is None:
            return
        with contextlib.suppress(ProcessLookupError, PermissionError):
            if sys.platform == "win32":
                process.kill()
            elif process.returncode is None or self._is_in_job:  # an id that has long been free may be another's
                os.killpg(process.pid, signal.SIGKILL)  # with any processes that the job started
        self._is_in_job = False
        assert process.stdin and process.stdout and self._relay
        process.stdin.close()
        await asyncio.gather(process.stdout.read(), self._relay, process.wait())

    async def run(self, call: bytes, on_progress: Callable[[JobProgress], None]) -> Any:
        """The job's result, or its error. If the caller is cancelled, so is the job."""
        try:
            return await self._run_once(call, on_progress)
        except JobFailedError as failure:
            if failure.kind != "crash" or self._last_exit_status != _KILLED:
                raise
        # SIGKILL comes from the owner or from a system short of memory, not from a codec, so the job runs again.
        return await self._run_once(call, on_progress)

    async def _run_once(self, call: bytes, on_progress: Callable[[JobProgress], None]) -> Any:
        try:
            await self._submit(call)
            self._is_in_job = True
            async with asyncio.timeout(self._config.time_limit_s):
                finished = await self._wait_for_result(on_progress)
        except asyncio.CancelledError:
            await self._cancel_job()
            raise
        except (TimeoutError, asyncio.IncompleteReadError) as error:
            await self._record_death()
            raise JobFailedError("timeout" if isinstance(error, TimeoutError) else "crash") from None
        self._jobs_done += 1
        ran_out = isinstance(finished.error, JobFailedError) and finished.error.kind == "memory"
        if ran_out or self._jobs_done >= _JOBS_PER_PROCESS:
            await self.stop()
        if finished.error:
            raise finished.error
        return finished.result

    async def _submit(self, call: bytes) -> None:
        """Sends the call and waits until it has started. A process that died while idle is replaced first."""
        try:
            await self._submit_once(call)
        except asyncio.IncompleteReadError:
            await self._record_death()
            await self._submit_once(call)

    async def _submit_once(self, call: bytes) -> None:
        await self.start()
        self._send(call)
        async with asyncio.timeout(_START_LIMIT_S):
            await self._receive()

    async def _wait_for_result(self, on_progress: Callable[[JobProgress], None]) -> Finished:
        while not isinstance(message := await self._receive(), Finished):
            if isinstance(message, JobProgress):
                on_progress(message)
        self._is_in_job = False
        return message

    async def _cancel_job(self) -> None:
        if self._process is None:
            return
        self._send(CANCEL)
        try:
            async with asyncio.timeout(self._config.stop_grace_s):
                await self._wait_for_result(lambda _: None)
        except BaseException:
            await self.stop()

    async def _record_death(self) -> None:
        self.deaths += 1
        process = self._process
        await self.stop()
        self._last_exit_status = process.returncode if process else None
        log(logging.WARNING, "worker lost", exit_status=self._last_exit_status)

    def _send(self, message: bytes) -> None:
        assert self._process and self._process.stdin
        if not self._process.stdin.is_closing():
            self._process.stdin.write(message)

    async def _receive(self) -> object:
        assert self._process and self._process.stdout
        (length,) = HEADER.unpack(await self._process.stdout.readexactly(HEADER.size))
        try:
            return pickle.loads(await self._process.stdout.readexactly(length))
        except BaseException:
            await self.stop()  # half a message was read, so the rest of the stream means nothing
            raise


async def _relay_to_log(stream: asyncio.StreamReader) -> None:
    """Logs the worker's stderr. The log hides the token, which a local Bot API server's paths contain."""
    while not stream.at_eof():
        with contextlib.suppress(ValueError):  # a line longer than the stream's buffer
            if line := (await stream.readline()).decode(errors="replace").rstrip():
                log(logging.WARNING, "worker said", line=line)
