"""Dask's `scheduler` and `worker` commands, in a process that can reach nothing but 127.0.0.1."""

import importlib
import sys


def _refuse_other_hosts(event: str, arguments: tuple) -> None:
    is_addressed = event in ("socket.bind", "socket.connect", "socket.sendto") and isinstance(arguments[1], tuple)
    if is_addressed and arguments[1][0] != "127.0.0.1":
        raise PermissionError(f"{event} to {arguments[1]} is not on loopback")


sys.addaudithook(_refuse_other_hosts)  # also in spawned children, which import this file

if __name__ == "__main__":
    importlib.import_module(f"distributed.cli.dask_{sys.argv.pop(1)}").main()
