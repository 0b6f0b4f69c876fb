import pytest
from hypothesis import given
from hypothesis import strategies as st

from hashprint.errors import UsageError
from hashprint.util.text import decode_text, read_number, read_table, safe_stem, spreadsheet_text

WESTERN, RUSSIAN = "Björk – Jóga\nCafé del Mar\n", "Кино - Группа крови\nDJ Грув - Счастье есть\n"


@pytest.mark.parametrize("text", [WESTERN, RUSSIAN])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "legacy"])
def test_text_is_read_in_the_encodings_that_editors_save(text, encoding):
    encoding = encoding.replace("legacy", "cp1252" if text == WESTERN else "cp1251")
    assert decode_text(text.replace("\n", "\r\n").encode(encoding)) == text


def test_a_stray_byte_spoils_only_itself():
    assert decode_text(WESTERN.encode() + b"\xe9") == WESTERN + "\ufffd"


@pytest.mark.parametrize("delimiter", [",", ";", "\t"])
def test_a_table_is_found_below_a_title_whatever_its_delimiter(delimiter):
    text = 'My list\n\n"Track"| Start (s) \n|\n"a| b"|1.5\nshort\n'.replace("|", delimiter)
    rows = read_table(text, ["track", "start_s"])
    assert [(row.line, row.cells["track"], row.cells["start_s"]) for row in rows] == [
        (5, f"a{delimiter} b", "1.5"),
        (6, "short", ""),
    ]


def test_a_table_without_its_header_is_refused_with_the_columns_wanted():
    with pytest.raises(UsageError, match="track, start_s"):
        read_table("a,1\n", ["track", "start_s"])


def test_a_very_wide_header_does_not_multiply_the_work_of_each_row():
    (row,) = read_table("track," + ",".join(map(str, range(5000))) + "\na", ["track"])
    assert len(row.cells) < 100


def test_numbers_take_either_decimal_mark_and_nothing_else():
    assert [read_number(cell) for cell in ("1.5", " 1,5", "−2", "nan", "1:30", "")] == [1.5, 1.5, -2, None, None, None]


@pytest.mark.parametrize("cell", ["=1+1", "+1", "-1", "@A1", " =1", "\t1"])
def test_a_cell_that_looks_like_a_formula_stays_text(cell):
    assert spreadsheet_text(cell) == f"'{cell}"


@given(st.text(st.characters(exclude_categories=()), max_size=300))
def test_any_name_makes_a_plain_file_name(name):
    stem = safe_stem(name)
    assert 0 < len(stem.encode()) <= 180
    assert not set(stem) & set('/\\"\0\n') and stem[0] not in ".-"
