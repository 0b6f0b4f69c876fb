"""Telegram's HTML: keeping people's text as text, and cutting long messages without breaking a tag."""

import html
import re
from collections.abc import Iterable

TEXT_LIMIT = 4096
CAPTION_LIMIT = 1024
_TAG = re.compile(r"<[^>]*>")
_TOKEN = re.compile(r"<[^>]*>|&#?\w+;|.", re.DOTALL)
_UNSENDABLE = re.compile("[\0-\x08\x0b-\x1f\x7f\ud800-\udfff]")


class Html(str):
    """Markup that is safe to send. Any other string is escaped on its way into a message."""

    __slots__ = ()


def escape(value: object) -> Html:
    """The value as safe markup. Html is returned unchanged."""
    if isinstance(value, Html):
        return value
    return Html(html.escape(_UNSENDABLE.sub("\ufffd", str(value)), quote=False))


def join(parts: Iterable[object], separator: str = "\n") -> Html:
    """The parts joined as markup, each escaped unless it is Html."""
    return Html(separator.join(escape(part) for part in parts))


def plain(markup: Html) -> str:
    """The text without its tags and entities."""
    return html.unescape(_TAG.sub("", markup))


def visible_length(markup: Html) -> int:
    """The length as Telegram counts it: after parsing, in UTF-16 units."""
    return len(plain(markup).encode("utf-16-le")) // 2


def shorten(text: str, limit: int = 100) -> str:
    """One line of bounded length, for a title or a file name."""
    text = " ".join(text.split())
    return text if len(text) <= limit else text[: limit - 1] + "…"


def split(markup: Html, limit: int = TEXT_LIMIT) -> list[Html]:
    """Messages that each fit, cut between lines where that is possible. Tags are closed and opened at each cut."""
    if visible_length(markup) <= limit:
        return [markup]
    tokens: list[str] = _TOKEN.findall(markup)
    messages, start = [], 0
    opened: list[str] = []
    while start < len(tokens):
        end = _next_cut(tokens, start, limit)
        opening = "".join(opened)
        for token in tokens[start:end]:
            if token.startswith("</"):
                opened.pop()
            elif token.startswith("<"):
                opened.append(token)
        closing = "".join(f"</{tag[1:-1].split()[0]}>" for tag in reversed(opened))
        messages.append(Html(opening + "".join(tokens[start:end]) + closing))
        start = end
    return [message for message in messages if plain(message).strip()]


def _next_cut(tokens: list[str], start: int, limit: int) -> int:
    length, after_line = 0, None
    for position in range(start, len(tokens)):
        token = tokens[position]
        if not token.startswith("<"):
            length += 2 if token > "\uffff" else 1
        if length > limit:
            return after_line or max(position, start + 1)
        if token == "\n":
            after_line = position + 1
    return len(tokens)
