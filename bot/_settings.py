"""The owner's settings: flags over `HASHPRINT_*` variables over a TOML file."""

from pathlib import Path
from typing import Any

from platformdirs import user_data_path
from pydantic_settings import BaseSettings, SettingsConfigDict


class Settings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="HASHPRINT_")

    data: Path = user_data_path("hashprint")
    music: Path | None = None


def load_settings(**flags: Any) -> Settings:
    """A flag that is None was not given."""
    return Settings(**{name: value for name, value in flags.items() if value is not None})
