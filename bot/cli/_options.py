"""Options that several verbs share."""

from pathlib import Path
from typing import Annotated

import typer

DataOption = Annotated[Path | None, typer.Option("--data", help="The folder that holds the index.")]
JsonOption = Annotated[bool, typer.Option("--json", help="Print JSON, a line to a result.")]
