"""A real Dask scheduler and workers, each a process on loopback."""

import contextlib
import os
import re
import shlex
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path

from index.cluster.address import cluster_address
from index.cluster.scheduler import Scheduler
from tests.support.programs import require

_LAUNCHER = Path(__file__).with_name("dask_on_loopback.py")
_MANUAL = Path(__file__).parents[2] / "docs" / "cluster.md"


def closed_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def wait_until(condition: Callable[[], object], limit_s: float = 180) -> None:
    deadline = time.monotonic() + limit_s
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.1)


def make_certificates(folder: Path) -> tuple[Path, Path, Path]:
    """An authority, and a certificate signed by it with its key."""
    require("openssl")
    folder.mkdir()
    new = "openssl req -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes"
    for command in (
        f"{new} -x509 -days 2 -subj /CN=authority -keyout ca.key -out ca.pem",
        f"{new} -subj /CN=member -keyout member.key -out member.csr",
        "openssl x509 -req -days 2 -in member.csr -CA ca.pem -CAkey ca.key -CAcreateserial -out member.pem",
    ):
        subprocess.run(command.split(), cwd=folder, check=True, capture_output=True)
    return folder / "ca.pem", folder / "member.pem", folder / "member.key"


class LoopbackCluster:
    """Its processes run in `folder`, and log to dask.log there."""

    def __init__(self, folder: Path, certificates: tuple[Path, ...] = ()) -> None:
        self._folder, self._certificates, self._port = folder, certificates, closed_port()
        self._protocol = "tls" if certificates else "tcp"
        self.address = cluster_address(f"127.0.0.1:{self._port}", *certificates)
        self.scheduler = Scheduler(self.address)
        self._processes: list[subprocess.Popen] = []
        self.start_scheduler()

    def start_scheduler(self) -> None:
        self.scheduler_process = self._start("scheduler", "--port", self._port)

    def staff(self, count: int, *, nanny: bool = False) -> list[str]:
        """Starts workers until there are that many, and returns their addresses."""
        for _ in range(count - sum(process.poll() is None for process in self._workers())):
            supervision = "--nanny" if nanny else "--no-nanny"
            self._start("worker", self.address.url, supervision, "--nthreads", 1, "--local-directory", self._folder)
        return self.wait_for_workers(count)

    def start_documented_worker(self) -> subprocess.Popen:
        """Runs the manual's shell command for a worker, with our address."""
        [command] = re.findall(r"# one worker on each machine.*\n((?: {4}.+\n)+)", _MANUAL.read_text())
        launcher = shlex.join([sys.executable, "-P", str(_LAUNCHER)])
        dask = f'dask() {{ {launcher} "$@" --host 127.0.0.1 --local-directory .; }}\n'
        return self._spawn(["sh", "-c", dask + command.replace("tcp://10.0.0.1:8786", self.address.url)])

    def wait_for_workers(self, count: int) -> list[str]:
        """Their addresses, once there are that many."""
        wait_until(self._is_listening)
        wait_until(lambda: len(self.scheduler.threads_by_worker()) == count)
        return sorted(self.scheduler.threads_by_worker())

    def process_of(self, worker: str) -> subprocess.Popen:
        pid = self.scheduler.client().run(os.getpid, workers=[worker])[worker]
        return next(process for process in self._processes if process.pid == pid)

    def kill(self, process: subprocess.Popen) -> None:
        if process.poll() is None:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
        process.wait()

    def close(self) -> None:
        self.scheduler.close()
        for process in self._processes:
            self.kill(process)

    def _workers(self) -> list[subprocess.Popen]:
        return [process for process in self._processes if "worker" in process.args]

    def _is_listening(self) -> bool:
        assert self.scheduler_process.poll() is None, (self._folder / "dask.log").read_text()
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", self._port)) == 0

    def _start(self, *arguments: object) -> subprocess.Popen:
        options = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        for flag, path in zip(("--tls-ca-file", "--tls-cert", "--tls-key"), self._certificates, strict=False):
            options += [flag, path]
        return self._spawn([sys.executable, "-P", _LAUNCHER, *arguments, "--protocol", self._protocol, *options])

    def _spawn(self, command: list[object]) -> subprocess.Popen:
        quiet = {
            "OPENBLAS_NUM_THREADS": "1",
            "DASK_DISTRIBUTED__WORKER__PROFILE__ENABLED": "False",
            "DASK_DISTRIBUTED__ADMIN__TICK__INTERVAL": "500ms",
        }
        with (self._folder / "dask.log").open("ab") as log:
            process = subprocess.Popen(
                list(map(str, command)),
                cwd=self._folder,
                env=os.environ | quiet,
                stdout=log,
                stderr=log,
                process_group=0,
            )
        self._processes.append(process)
        return process
