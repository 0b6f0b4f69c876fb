"""Structured logs on standard error, with secrets blanked out of every line, whoever wrote it."""

import json
import logging
import re
from datetime import UTC, datetime
from urllib.parse import urlsplit

from bot.settings import Settings

_log = logging.getLogger("hashprint")


def log(level: int, event: str, *, error: BaseException | None = None, **fields: object) -> None:
    """Logs one event. Fields must never identify a person, because /forget cannot reach the logs."""
    _log.log(level, event, exc_info=error, extra={"fields": fields})


def redact(text: str, settings: Settings) -> str:
    """The text with the token, the webhook's secret, the web key and the proxy's password blanked out."""
    secrets = []
    if settings.token:
        token = settings.token.get_secret_value().strip()
        # The colon is written in several ways in addresses and folder names.
        secrets += [token, token.partition(":")[2]]
    secrets += [secret.get_secret_value() for secret in (settings.webhook_secret, settings.web_key) if secret]
    if settings.proxy:
        secrets.append(urlsplit(settings.proxy.get_secret_value()).password or "")
    pattern = "|".join(re.escape(secret) for secret in secrets if len(secret) >= 4)
    return re.sub(pattern, "[secret]", text) if pattern else text


class LogFormatter(logging.Formatter):
    def __init__(self, settings: Settings) -> None:
        super().__init__()
        self._settings = settings

    def format(self, record: logging.LogRecord) -> str:
        time = datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds")
        level, event = record.levelname.lower(), record.getMessage()
        fields = dict(getattr(record, "fields", {"logger": record.name}))
        if record.exc_info:
            fields["traceback"] = self.formatException(record.exc_info)
        if self._settings.log_format == "json":
            line = json.dumps({"time": time, "level": level, "event": event} | fields, default=str)
        else:
            traceback = fields.pop("traceback", "")
            pairs = (f"{name}={json.dumps(value, default=str, ensure_ascii=False)}" for name, value in fields.items())
            line = " ".join([time, level, event, *pairs]) + (f"\n{traceback}" if traceback else "")
        return redact(line, self._settings)


def start_logging(settings: Settings) -> None:
    handler = logging.StreamHandler()
    handler.setFormatter(LogFormatter(settings))
    # At their info level the libraries log every HTTP call, and below that the text of every message.
    library_level = logging.INFO if settings.log_level == "debug" else logging.WARNING
    logging.basicConfig(level=library_level, handlers=[handler], force=True)
    logging.captureWarnings(True)
    _log.setLevel(settings.log_level.upper())
