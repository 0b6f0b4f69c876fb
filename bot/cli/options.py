"""Options that several verbs share."""

from pathlib import Path
from typing import Annotated

import typer

from hashprint.methods.registry import METHODS

DataOption = Annotated[Path | None, typer.Option("--data", metavar="DIR", help="The folder that holds the index.")]
ConfigOption = Annotated[Path | None, typer.Option("--config", metavar="FILE", help="The TOML file of settings.")]
ClusterOption = Annotated[
    str | None, typer.Option("--cluster", metavar="ADDRESS", help="A Dask scheduler, whose workers then do the work.")
]
JsonOption = Annotated[bool, typer.Option("--json", help="Print JSON, a line to a result.")]


def method_names() -> list[str]:
    """The methods' names, for shell completion."""
    return list(METHODS)
