"""The catalogue of messages: bot/messages/LANGUAGE/TOPIC.toml. A message's key is `table.name`, in whichever file."""

import functools
import string
import tomllib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from babel import Locale

from bot.render.html import Html, escape
from hashprint.errors import HashprintError

MESSAGES = Path(__file__).parent.parent / "messages"


class Refusal(HashprintError):
    """Raised by a handler or a job to answer with a message from the catalogue."""

    def __init__(self, key: str, /, **values: object) -> None:
        super().__init__(key)
        self.key = key
        self.values = values

    def __str__(self) -> str:
        return Texts().say(self.key, **self.values)


@functools.cache
def languages() -> tuple[str, ...]:
    """The codes of the languages that have a folder of messages, sorted."""
    return tuple(sorted(folder.name for folder in MESSAGES.iterdir() if folder.is_dir()))


@functools.cache
def catalogue(language: str) -> dict[str, str]:
    return {
        f"{table}.{name}": template
        for file in sorted((MESSAGES / language).glob("*.toml"))
        for table, templates in tomllib.loads(file.read_text(encoding="utf-8")).items()
        for name, template in templates.items()
    }


@dataclass(frozen=True)
class Texts:
    """The messages in one language. What has not been translated is said in English."""

    language: str = "en"

    @classmethod
    def for_person(cls, language_code: str | None, default: str) -> "Texts":
        code = (language_code or "").lower()
        return cls(next((found for found in (code, code.partition("-")[0]) if found in languages()), default))

    def has(self, key: str) -> bool:
        return key in catalogue("en")

    def say(self, key: str, /, **values: object) -> Html:
        """The message, filled in.

        Values are escaped unless they are Html, and numbers get the language's decimal mark. A field such as
        `{count:one=day|other=days}` gives the word for that number, by the language's plural rules.
        """
        language = self.language if key in catalogue(self.language) else "en"
        return Html(_Filler(language, self._template("format.decimal_mark")).format(self._template(key), **values))

    def _template(self, key: str) -> str:
        return catalogue(self.language).get(key) or catalogue("en")[key]


class _Filler(string.Formatter):
    def __init__(self, language: str, decimal_mark: str) -> None:
        self._language = language
        self._decimal_mark = decimal_mark

    def format_field(self, value: Any, format_spec: str) -> str:
        if isinstance(value, Html):
            return value
        if "other=" in format_spec:
            forms = dict(form.split("=", 1) for form in format_spec.split("|"))
            return forms.get(Locale.parse(self._language, sep="-").plural_form(value), forms["other"])
        text = format(value, format_spec)
        return escape(text.replace(".", self._decimal_mark) if isinstance(value, float) else text)
