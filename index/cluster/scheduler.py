"""The connection to Dask's scheduler. It is made when first needed, and again after it was lost."""

import asyncio
import contextlib
import logging
import threading
import time
from collections.abc import Awaitable, Callable, Collection
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any

from distributed import Client, Security
from distributed.core import rpc
from distributed.versions import get_versions

from hashprint.errors import ClusterError
from index.cluster.address import ClusterAddress

CONNECT_S = 10.0
RESTART_S = 20.0  # how long work waits for a worker to join; Dask restarts a dead one in a few seconds


class Scheduler:
    """Safe to share between threads."""

    def __init__(self, address: ClusterAddress) -> None:
        self.address = address
        self._client: Client | None = None
        self._connecting = threading.Lock()
        self._mismatch = ""  # a sentence on how the scheduler's versions differ from ours, if they do
        for name in ("distributed", "distributed.client"):  # they log tracebacks of faults that we report ourselves
            logging.getLogger(name).setLevel(logging.CRITICAL)

    def client(self) -> Client:
        with self._connecting:
            if self._client is None or self._client.status != "running":
                self._disconnect()
                self._client = self._connect()
            return self._client

    def threads_by_worker(self) -> dict[str, int]:
        """The thread count of each worker that is there now, by its address."""
        try:
            return self._start(lambda client: client.nthreads()).result(CONNECT_S)
        except (OSError, RuntimeError) as error:
            self.close()
            raise self.lost() from error

    def wait_for_workers(self, besides: Collection[str] = (), heartbeat: Callable[[], None] = lambda: None) -> bool:
        deadline = time.monotonic() + RESTART_S
        while not self.threads_by_worker().keys() - besides:
            if time.monotonic() > deadline:
                return False
            heartbeat()
            time.sleep(0.2)
        return True

    def call(self, worker: str, function: Callable[..., Awaitable[Any]], *arguments: object) -> Future[Any]:
        """The future of a call that bypasses the worker's task queue, so that a search never waits for indexing."""

        async def run(client: Client) -> Any:
            return (await client.run(function, *arguments, workers=[worker]))[worker]

        return self._start(run)

    def lost(self) -> ClusterError:
        return self.error(f"The scheduler at {self.address.url} has stopped answering. Start it, and try again.")

    def deserted(self) -> ClusterError:
        url = self.address.url
        return self.error(
            f"The cluster at {url} has no workers. Start some with `dask worker {url}`, and try again. "
            "A worker ends whenever the scheduler does, so run it in a loop, or as a service that always restarts."
        )

    def error(self, text: str) -> ClusterError:
        """An error with that text. It also names the scheduler's versions if they differ from ours, a likely cause."""
        return ClusterError(f"{text} {self._mismatch}".rstrip())

    def close(self) -> None:
        with self._connecting:
            self._disconnect()

    def _start(self, work: Callable[[Client], Awaitable[Any]]) -> Future[Any]:
        """The future of `work`, run on the client's own event loop, where its methods return awaitables."""
        client = self.client()

        async def run() -> Any:
            return await work(client)

        return asyncio.run_coroutine_threadsafe(run(), client.loop.asyncio_loop)

    def _connect(self) -> Client:
        address = self.address
        files = {"tls_ca_file": address.ca, "tls_client_cert": address.cert, "tls_client_key": address.key}
        security = Security(bool(address.ca), **{name: str(path) for name, path in files.items() if path})
        try:
            with ThreadPoolExecutor(1) as thread:  # the caller's may have an event loop already
                theirs = _named(thread.submit(asyncio.run, _ask_versions(address.url, security)).result())
        except Exception as error:  # whatever listens there may answer anything
            cause = error.__cause__ or error
            advice = "one authority signed its certificate and ours" if address.ca else "it does not ask for TLS"
            raise ClusterError(
                f"The scheduler at {address.url} cannot be reached ({str(cause).rpartition('>: ')[2] or 'no answer'}). "
                f"Check the address, that `dask scheduler` runs there, and that {advice}."
            ) from error
        ours = _named(get_versions())
        mismatch = f"The scheduler runs {theirs}, and this machine {ours}. Install the same versions everywhere."
        self._mismatch = mismatch if theirs != ours else ""
        client = Client.__new__(Client)  # one that fails to start must be closed, or Python's exit waits 20 s for it
        try:
            client.__init__(address.url, timeout=CONNECT_S, security=security, set_as_default=False)
        except Exception as error:
            _close(client)
            raise self.error(f"The scheduler at {address.url} answers, but cannot be used ({error!r:.300}).") from error
        return client

    def _disconnect(self) -> None:
        client, self._client = self._client, None
        if client is not None:
            _close(client)


def _close(client: Client) -> None:
    with contextlib.suppress(OSError, RuntimeError):
        client.close(timeout=2)


async def _ask_versions(url: str, security: Security) -> dict[str, Any]:
    """The scheduler's versions, by a call that every release of Dask answers, unlike those that a Client makes."""
    async with rpc(url, timeout=CONNECT_S, connection_args=security.get_connection_args("client")) as scheduler:
        async with asyncio.timeout(2 * CONNECT_S):
            return await scheduler.versions()


def _named(versions: dict[str, Any]) -> str:
    python = ".".join(versions["host"]["python"].split(".")[:2])
    return f"Dask {versions['packages']['distributed']} on Python {python}"
