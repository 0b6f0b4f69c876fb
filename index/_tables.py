"""The structures that propose candidates from a shard."""

from typing import TYPE_CHECKING

from hashprint._model import Model

if TYPE_CHECKING:
    from index._shard import Shard


def build_tables(shard: "Shard", model: Model) -> None:
    """The full scan needs none."""
