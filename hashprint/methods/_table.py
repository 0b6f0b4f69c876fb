"""The one list of methods, read by the terminal, the chat and the evaluation. It imports nothing heavy.

A print's name is its key in EXTRA_PRINTS, followed by any options that are not the default, each after a
hyphen: "entropy", "entropy-own", "codebook-raw-800-25-0". Prints with other options are other prints.
"""

from __future__ import annotations

import importlib
from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from hashprint._errors import UsageError

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from hashprint._arrays import Samples


@dataclass(frozen=True)
class Method:
    name: str
    summary: str
    prints: str | None = None  # its entry in EXTRA_PRINTS; None when the main engine answers for it


@dataclass(frozen=True)
class ExtraPrint:
    """An array that the index can keep for each track, beside the main engine's."""

    module: str
    rate_hz: int
    options: tuple[str, ...] = ()

    def load(self) -> Any:
        return importlib.import_module(f"hashprint.methods.{self.module}").configure(*self.options)

    def compute(self, blocks: Iterable[Samples]) -> NDArray[Any]:
        """Rows on axis 0, perhaps none. Their type and width are the same for every track."""
        return self.load().fingerprint(blocks)


METHODS = {
    method.name: method
    for method in (
        Method("auto", "hashprints and landmarks together"),
        Method("hashprint", "learned spectro-temporal bits"),
        Method("landmark", "pairs of spectral peaks"),
        Method("entropy", "multi-band spectral entropy signature", "entropy"),
        Method("mfcc", "sliding distance between cepstra", "mfcc"),
        Method("codebook", "distortion against a k-means codebook", "codebook"),
    )
}

EXTRA_PRINTS = {
    "entropy": ExtraPrint("_entropy", 44_100),
    "mfcc": ExtraPrint("_mfcc", 16_000),
    "codebook": ExtraPrint("_codebook", 11_025),
    "timbre": ExtraPrint("_timbre", 16_000),
}


def method_named(name: str) -> Method:
    if name not in METHODS:
        raise UsageError(f"There is no method {name!r}. Choose one of: {', '.join(METHODS)}.")
    return METHODS[name]


def extra_print(name: str) -> ExtraPrint:
    """The print of that name, which may carry options."""
    kind, *options = name.split("-")
    if kind not in EXTRA_PRINTS:
        raise UsageError(f"There are no prints called {name!r}. Choose among: {', '.join(EXTRA_PRINTS)}.")
    return ExtraPrint(EXTRA_PRINTS[kind].module, EXTRA_PRINTS[kind].rate_hz, tuple(options))
