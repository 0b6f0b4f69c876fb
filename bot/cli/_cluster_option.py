"""The option that `index`, `identify` and `serve` share."""

from typing import Annotated

import typer

ClusterOption = Annotated[
    str | None, typer.Option("--cluster", metavar="ADDRESS", help="A Dask scheduler, whose workers then do the work.")
]
