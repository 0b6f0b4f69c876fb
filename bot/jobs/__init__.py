"""Heavy work, done in worker processes that can be limited, stopped and replaced."""

__all__: list[str] = []
