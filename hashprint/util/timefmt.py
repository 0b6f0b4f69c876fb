"""A time as people read it."""


def clock(time_s: float) -> str:
    """The time as `4:05` or `1:04:05`, to the nearest second."""
    minutes, seconds = divmod(max(0, round(time_s)), 60)
    hours, minutes = divmod(minutes, 60)
    return f"{hours}:{minutes:02}:{seconds:02}" if hours else f"{minutes}:{seconds:02}"
