"""The one list of methods, read by the terminal, the chat and the evaluation. It imports nothing heavy.

A method's options follow its name, each after a hyphen: "entropy-rest", "codebook-raw-block400". That full
name is also the name of its stored prints, so prints made with other options never mix.
"""

from __future__ import annotations

import importlib
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

from hashprint.errors import UsageError

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from hashprint.arrays import Samples


@dataclass(frozen=True)
class Method:
    name: str
    summary: str
    prints: str | None = None  # its entry in EXTRA_PRINTS; None when the main engine answers for it


@dataclass(frozen=True)
class ExtraPrint:
    """An array that the index can keep for each track, beside the main engine's."""

    maker: str  # a class in this package, as module.Class; a method's follows `base.Matcher`
    rate_hz: int
    forms: tuple[str, ...] = ()  # the first is the default
    numbers: Mapping[str, range] = field(default_factory=dict)
    chosen: Mapping[str, str | int] = field(default_factory=dict)
    version: int = 1  # raise it with any change to what is stored; an index then makes these prints again

    def load(self) -> Any:
        module, name = self.maker.split(".")
        return getattr(importlib.import_module(f"hashprint.methods.{module}"), name)(**self.chosen)

    def compute(self, blocks: Iterable[Samples]) -> NDArray[Any]:
        """One track's rows to store, perhaps none. Their type and width are the same for every track."""
        return self.load().fingerprint(blocks)


METHODS = {
    method.name: method
    for method in (
        Method("auto", "the recording, another performance of it, or a hum"),
        Method("hashprint", "learned spectro-temporal bits"),
        Method("landmark", "pairs of spectral peaks"),
        Method("performance", "chroma, aligned in any key and tempo"),
        Method("melody", "a hummed, sung or whistled tune"),
        Method("entropy", "multi-band spectral entropy signature", "entropy"),
        Method("mfcc", "sliding distance between cepstra", "mfcc"),
        Method("codebook", "distortion against a k-means codebook", "codebook"),
    )
}
SINGLE_METHODS = tuple(name for name in METHODS if name not in ("auto", "performance", "melody"))

EXTRA_PRINTS = {
    "entropy": ExtraPrint("entropy.Entropy", 44_100, ("own", "rest")),
    "mfcc": ExtraPrint("mfcc.Mfcc", 16_000),
    "codebook": ExtraPrint(
        "codebook.Codebook",
        11_025,
        ("spectrum", "raw"),
        {"block": range(256, 4097), "overlap": range(76), "centroids": range(1, 2049)},
    ),
    "timbre": ExtraPrint("timbre.Timbre", 16_000),
}


def check_method(text: str) -> str:
    """The one spelling of a method with its options: "Codebook block=400 raw" is "codebook-raw-block400"."""
    name, *options = _words(text)
    if name not in METHODS:
        raise UsageError(f"There is no method {text!r}. Choose one of: {', '.join(METHODS)}.")
    if not METHODS[name].prints:
        if options:
            raise UsageError(f"The {name} method takes no options.")
        return name
    chosen = extra_print(text).chosen
    return "-".join([name, *(str(value) if key == "form" else f"{key}{value}" for key, value in chosen.items())])


def method_named(text: str) -> Method:
    """The method, under its full name. `prints` then names the stored prints that it needs."""
    name = check_method(text)
    method = METHODS[name.partition("-")[0]]
    return replace(method, name=name, prints=method.prints and name)


def extra_print(name: str) -> ExtraPrint:
    """The print of that name, which may carry options."""
    kind, *options = _words(name)
    if kind not in EXTRA_PRINTS:
        raise UsageError(f"There are no prints called {name!r}. Choose among: {', '.join(EXTRA_PRINTS)}.")
    plain = EXTRA_PRINTS[kind]
    given = dict(_read_option(kind, option) for option in options)
    chosen = {key: given[key] for key in ("form", *plain.numbers) if key in given and given[key] not in plain.forms[:1]}
    return replace(plain, chosen=chosen)


def name_with_form(name: str) -> str:
    """The method's name with its form, but without its numbers: "codebook-raw-block400" gives "codebook-raw"."""
    form = extra_print(name).chosen.get("form")
    return _words(name)[0] + (f"-{form}" if form else "")


def options_of(kind: str) -> list[str]:
    plain = EXTRA_PRINTS[kind]
    return [*plain.forms, *(f"{key}={span[0]}..{span[-1]}" for key, span in plain.numbers.items())]


def as_kept(name: str, kept: Sequence[str]) -> str:
    """The method with the options under which the owner keeps it, unless it is kept plain too."""
    variants = (check_method(other) for other in kept if other.startswith(f"{name}-"))
    return name if name in kept else next(variants, name)


def _words(text: str) -> list[str]:
    return re.split(r"[\s,:]+|(?<!=)-", text.strip().lower())


def _read_option(kind: str, option: str) -> tuple[str, str | int]:
    plain = EXTRA_PRINTS[kind]
    if option in plain.forms:
        return "form", option
    if (parts := re.fullmatch(r"([a-z]+)=?([0-9]{1,6})", option)) and int(parts[2]) in plain.numbers.get(parts[1], ()):
        return parts[1], int(parts[2])
    raise UsageError(f"{option!r} is not an option of {kind}. It takes: {', '.join(options_of(kind)) or 'none'}.")
