"""Text and tables as people, Windows and spreadsheets save them. The one place that turns bytes into text."""

import codecs
import csv
import io
import re
import unicodedata
from collections.abc import Collection, Sequence
from dataclasses import dataclass

from hashprint.errors import UsageError
from hashprint.util.code_pages import likeliest_code_page

HEADER_LINES = 50  # how far down a table's header is looked for

# UTF-32 comes first: its little-endian mark starts with UTF-16's.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_ESCAPE = re.compile("[\udc80-\udcff]")
_FENCE = re.compile(r"(```|~~~)[`~]*[\w ]*")  # round a table that was copied from Markdown
_DELIMITERS = ",;\t|"
_MOST_COLUMNS = 64  # each row gets a cell for every one
_NAME_BYTES = 180
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "\n")


@dataclass(frozen=True)
class Row:
    line: int  # counted from 1, as an editor shows it
    cells: dict[str, str]  # trimmed, under their headings as `column_name` spells them; every heading is there


def decode_text(raw: bytes, code_page: str = "") -> str:
    """The text, from any Unicode form, else from `code_page`, else from the likeliest one.

    Lines end in a line feed, and accents are composed.
    """
    text = raw.decode(_encoding_of(raw, code_page), errors="replace")
    text = re.sub(r"\r+\n?", "\n", text).replace("\ufeff", "").rstrip("\x1a\0")
    return unicodedata.normalize("NFC", text)


def decode_escaped(texts: Sequence[str], code_page: str = "") -> list[str]:
    """The texts, with the bytes that stand in them as surrogate escapes decoded. Unicode is left as it is.

    They are taken to share a code page, since one name is often too short to tell which.
    """
    decoded, legacy = list(texts), {}
    for place, text in enumerate(texts):
        if _ESCAPE.search(text):
            raw = text.encode(errors="surrogateescape")
            try:
                decoded[place] = raw.decode()
            except UnicodeDecodeError as error:
                decoded[place] = raw[: error.start].decode()
                if error.reason != "unexpected end of data" or len(raw) < 28 or decoded[place].isascii():
                    legacy[place] = raw  # else it is UTF-8 that ID3v1 cut off
    if legacy:
        code_page = likeliest_code_page(b" ".join(legacy.values()), code_page)
        for place, raw in legacy.items():
            decoded[place] = raw.decode(code_page, "ignore")
    return decoded


def _encoding_of(raw: bytes, code_page: str) -> str:
    for mark, encoding in _MARKS.items():
        if raw.startswith(mark):
            return encoding
    # In UTF-16, the high byte of a Latin, Greek or Cyrillic letter is a control code.
    even, odd = (sum(byte < 5 for byte in raw[first:4096:2]) for first in (0, 1))
    if abs(even - odd) > min(len(raw), 4096) / 8:
        return "utf-16-le" if odd > even else "utf-16-be"
    as_utf8 = raw.decode("utf-8", errors="surrogateescape")
    stray = len(re.findall("[\udc80-\udcff]", as_utf8))
    if stray > len(re.findall("[^\0-\x7f]", as_utf8)) - stray:  # one stray byte does not undo a UTF-8 file
        return likeliest_code_page(raw, code_page)
    return "utf-8"


def column_name(heading: str) -> str:
    """The heading as an identifier: `Offset (s)` becomes `offset_s`."""
    return re.sub(r"[\W_]+", "_", heading.casefold()).strip("_")


def read_table(text: str, required: Collection[str]) -> list[Row]:
    """The rows below the first line that names every required column, whatever the delimiter, less empty ones."""
    lines = ["" if _FENCE.fullmatch(line.strip()) else line for line in text.split("\n")]
    for number, line in enumerate(lines[:HEADER_LINES]):
        for delimiter in sorted(_DELIMITERS, key=line.count, reverse=True):
            headings = [column_name(cell) for cell in line.split(delimiter)[:_MOST_COLUMNS]]
            if set(required) <= set(headings):
                return _rows_below(lines, number + 1, headings, delimiter)
    raise UsageError(f"The table has no header. Start it with a line that names the columns: {', '.join(required)}.")


def _rows_below(lines: list[str], first: int, headings: list[str], delimiter: str) -> list[Row]:
    reader = csv.reader(io.StringIO("\n".join(lines[first:])), delimiter=delimiter, skipinitialspace=True)
    rows = []
    try:
        for cells in reader:
            trimmed = [cell.strip() for cell in cells] + [""] * len(headings)
            if any(trimmed) and [column_name(cell) for cell in cells] != headings:
                rows.append(Row(first + reader.line_num, dict(zip(headings, trimmed, strict=False))))
    except csv.Error as error:
        raise UsageError(f"Line {first + reader.line_num} cannot be read ({error}). Check its quotes.") from None
    return rows


def read_number(cell: str) -> float | None:
    """A number with a decimal point or a decimal comma, or None if the cell holds anything else."""
    plain = cell.strip().replace("\u2212", "-").replace(",", ".")
    return float(plain) if re.fullmatch(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,2})?", plain) else None


def spreadsheet_text(cell: str) -> str:
    """The cell, with an apostrophe in front if a spreadsheet would run it as a formula."""
    return f"'{cell}" if cell.startswith(_FORMULA_STARTS) or cell.lstrip().startswith(_FORMULA_STARTS) else cell


def one_line(text: str) -> str:
    """The text without line breaks, terminal escapes or other control codes."""
    if text.isprintable():
        return " ".join(text.split())
    return " ".join("".join(" " if unicodedata.category(char) in ("Cc", "Cs") else char for char in text).split())


def safe_stem(name: str) -> str:
    """A file name on any system. It cannot leave its folder, hide, or pass for an option."""
    plain = re.sub(r'[<>:"/\\|?*]', "_", one_line(name)).encode()[:_NAME_BYTES].decode(errors="ignore")
    return plain.lstrip(".- ").rstrip(". ") or "_"
