import pytest

from hashprint.errors import UsageError
from hashprint.util.code_pages import check_code_page
from hashprint.util.text import decode_escaped, decode_text, read_table

NAMES = {
    "cp1252": "Þú ert|Öö|Déjà vu|À la claire fontaine|¿Qué será?|Größe|Don’t stop|Coração|Où|Nº 5|Röyksopp Café Niño",
    "cp1251": "Кино|КИНО|Ты|ДДТ|Би-2|Океан Ельзи|Ёлка|группа крови",
    "cp1250": "Škoda lásky, řekl|Dvořák|Łódź|Zażółć|Đorđe Balašević",
    "cp1253": "Καλημέρα|Μίκης Θεοδωράκης",
    "cp1254": "Barış Manço",
    "cp1255": "ירושלים של זהב",
    "koi8-r": "Группа крови",
    "gbk": "春天|月亮代表我的心|青花瓷|十年",
    "shift_jis": "夜に駆ける|東京|津軽海峡冬景色",
    "big5": "月亮代表我的心|鄧麗君",
    "cp949": "아리랑|소녀시대|봄날",
}


def escaped(name, code_page):
    return name.encode(code_page).decode("ascii", "surrogateescape")


@pytest.mark.parametrize("code_page", NAMES)
def test_the_code_page_of_a_name_is_guessed(code_page):
    names = NAMES[code_page].split("|")
    assert [decode_escaped([escaped(name, code_page)])[0] for name in names] == names
    assert decode_text("\n".join(names).encode(code_page)).split("\n") == names


def test_a_named_code_page_settles_a_doubt_and_leaves_unicode_alone():
    texts = [escaped("Şımarık", "cp1254"), escaped("Björk", "utf-8"), "Þú"]
    assert decode_escaped(texts, check_code_page("Windows-1254")) == ["Şımarık", "Björk", "Þú"]


@pytest.mark.parametrize("name", ["klingon", "utf-16", "base64", "\0"])
def test_what_is_not_a_code_page_is_refused(name):
    with pytest.raises(UsageError, match="cp1250"):
        check_code_page(name)


def test_a_markdown_fence_is_not_a_row():
    assert [row.cells for row in read_table("```csv\ntrack,start\na,1\n```\n", ["track"])] == [
        {"track": "a", "start": "1"}
    ]
