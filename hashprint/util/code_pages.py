"""Which code page a text from before Unicode is in: the one under which it is likeliest.

A cost is about minus the natural log of a character's chance in the names of songs.
"""

import codecs
import re
import unicodedata
from collections.abc import Callable
from functools import partial
from itertools import pairwise

from hashprint.errors import UsageError

_JUDGED_BYTES = 2000
_ASCII_COST, _PUNCTUATION_COST, _ODD_COST = 3.0, 5.0, 12.0
_PUNCTUATION = "‘’“”„–—…«»°©®™¡¿´·•№×½²³€£ºª\xa0"
_WITHIN_WORDS = "’´–—·…\xa0"

# The accented letters of each language.
_WESTERN = ("àâçèéêëîïôùûœ", "äöüßé", "áéíñóúü", "àáâãçéêíóôõú", "àèéìòóù", "åäöé", "åæøé", "áæðéíóöúýþ", "äöõüšž")
_CENTRAL = ("áčďéěíňóřšťúůýž", "ąćęłńóśźż", "áéíóöőúüű", "áäčďéíľňóôšťúýž", "čćđšž", "ăâîşţ")
_TURKISH, _BALTIC = ("âçğıİöşü",), ("ąčęėįšųūž", "āčēģīķļņšūž")
# Letters, the most frequent first.
_CYRILLIC = "оеаинтсрвлкмдпуяыьгзбчйіхжшюцщэфёїєъўґ"
_GREEK = "αοιετνηρσκπμςυλάέίόήωγδύχώθφβξζψϊϋΐ"
_HEBREW = "יוהלארמבתנשעםדכחקפסןגטצזךףץ"
_ARABIC = "اليمونرتبهعدةفكسقحأجشىصخطإزضذثغءئظآؤ"
# Frequent characters.
_CHINESE = (
    "的一是不了在人有我他这這个個们們中来來上大为為和国國地到以说說时時要就出会會可也你对對生能而子那得于着下自之年过過"
    "发后後作里用道行所然家事成方多经么麼去如都同现当没沒起看定天分还好小其些主心她本前开開但只从想日情爱愛歌曲春花月风風"
    "雨夜梦夢海水山光明星红紅美女王李张張陈陳刘劉林周杰华華相思恋戀飞飛云雲雪白青长長乐樂音再见見回无無真最快新金城路"
)
_KOREAN = (
    "이다는의에가을하지고기리사나서한로도아어자대그시수를은라요해인니마내일정보스게만들주우여랑무너미소오비바리면음날"
    "김박영진성연장전상화동노래별밤눈물꽃안녕없있당신구세모부제원민희현은람거봄울름행복"
)


def check_code_page(name: str) -> str:
    """Python's name for a code page such as `windows-1250`, `1250` or `GBK`."""
    try:
        if b"Aa 1".decode(name.strip()) == "Aa 1":
            return codecs.lookup(name.strip()).name
    except (LookupError, ValueError):
        pass
    raise UsageError("There is no such code page. Name one such as cp1250, cp1251, gbk, big5, shift_jis or cp949.")


def likeliest_code_page(raw: bytes, preferred: str = "") -> str:
    """The code page of bytes that are not UTF-8. It is `preferred` whenever they are valid in that."""
    if preferred and _decoded(raw, preferred) is not None:
        return preferred
    # No code page has these bytes within a character, so the words can be judged without the text between them.
    words = [word for word in re.split(rb"[\0-\x2f]+", raw[: 500 * _JUDGED_BYTES]) if not word.isascii()]
    sample = b" ".join(dict.fromkeys(words))
    if len(sample) > _JUDGED_BYTES:
        sample = sample[:_JUDGED_BYTES].rpartition(b" ")[0] or sample[:_JUDGED_BYTES]
    costs = {
        name: rarity
        + cost(text)
        + _ASCII_COST * sum(map(str.isascii, text))
        + _ODD_COST * (len(sample) - len(text.encode(name, "replace")))  # for half a character at the end
        for name, (rarity, cost) in _CODE_PAGES.items()
        if (text := _decoded(sample, name)) is not None
    }
    return min(costs, key=costs.__getitem__)


def _decoded(raw: bytes, code_page: str) -> str | None:
    try:
        return codecs.getincrementaldecoder(code_page)().decode(raw)  # a tag may be cut off within a character
    except ValueError:
        return None


def _latin_cost(languages: tuple[str, ...], text: str) -> float:
    """Accents stand among plain letters, and those of one text mostly belong to one language."""
    accents = [char for char in text if _is_foreign_letter(char)]
    strays = min(sum(char not in own and char.lower() not in own for char in accents) for own in languages)
    doubled = sum(_is_foreign_letter(a) and _is_foreign_letter(b) for a, b in pairwise(text))
    unbroken = sum(map(len, re.findall(r"(?<![^\W\d])[^\W\0-\x7f]{3,}(?![^\W\d])", text)))
    return 2.5 * len(accents) + 3.5 * strays + 1.5 * doubled + 3 * unbroken + _spelling_cost(text)


def _alphabet_cost(letters: str, text: str) -> float:
    """Words of another alphabet use its frequent letters, and do not touch Latin ones."""
    ranks = [letters.find(char.lower()) for char in text if _is_foreign_letter(char)]
    mixed = len(re.findall(r"(?=[A-Za-z][^\W\0-\x7f]|[^\W\0-\x7f][A-Za-z])", text))
    return sum(8 if rank < 0 else 2.3 + rank / 12 for rank in ranks) + 6 * mixed + _spelling_cost(text)


def _spelling_cost(text: str) -> float:
    """The cost of symbols, and of capitals within words."""
    cost = 0.0
    for before, char, after in zip(f" {text}", text, f"{text[1:]} ", strict=False):
        if not char.isascii() and not _is_foreign_letter(char):
            splits_word = before.isalpha() and after.isalpha() and char not in _WITHIN_WORDS
            cost += _PUNCTUATION_COST if char in _PUNCTUATION and not splits_word else _ODD_COST
        elif char.isupper() and not (before + char).isascii():
            cost += 9 if before.islower() else 0.7 if before.isupper() else 0
    return cost


def _is_foreign_letter(char: str) -> bool:
    return not char.isascii() and char.isalpha() and char not in "ºª"


def _east_asian_cost(standard: str, everyday: range, frequent: str, text: str) -> float:
    """`everyday` holds the codes that the national standard gives to its characters of everyday use."""
    cost = 4.0 * len(re.findall(r"[a-z][^\0-\x7f]|[^\0-\x7f][a-z]", text))
    for char in text:
        if char.isascii():
            continue
        if char in frequent or (standard in ("shift_jis", "euc_jp") and "ぁ" <= char <= "ー"):
            cost += 5.5
        elif int.from_bytes(char.encode(standard, "ignore")) in everyday:
            cost += 9
        else:
            cost += 8 if unicodedata.category(char)[0] in "PZ" else 14
    return cost


# Each with the cost of its own rarity.
_CODE_PAGES: dict[str, tuple[float, Callable[[str], float]]] = {
    "cp1252": (0, partial(_latin_cost, _WESTERN)),
    "cp1251": (0.5, partial(_alphabet_cost, _CYRILLIC)),
    "cp1250": (2.5, partial(_latin_cost, _CENTRAL)),
    "cp1254": (3, partial(_latin_cost, _TURKISH)),
    "cp1257": (5, partial(_latin_cost, _BALTIC)),
    "cp1253": (5, partial(_alphabet_cost, _GREEK)),
    "cp1255": (7, partial(_alphabet_cost, _HEBREW)),
    "cp1256": (7, partial(_alphabet_cost, _ARABIC)),
    "koi8-r": (7, partial(_alphabet_cost, _CYRILLIC)),
    "gbk": (2, partial(_east_asian_cost, "gb2312", range(0xB0A1, 0xD7FA), _CHINESE)),
    "cp932": (2, partial(_east_asian_cost, "shift_jis", range(0x889F, 0x9873), _CHINESE)),
    "cp950": (3, partial(_east_asian_cost, "big5", range(0xA440, 0xC67F), _CHINESE)),
    "cp949": (3, partial(_east_asian_cost, "euc_kr", range(0xB0A1, 0xC8FF), _KOREAN)),
    "euc_jp": (6, partial(_east_asian_cost, "euc_jp", range(0xB0A1, 0xCFD4), _CHINESE)),
}
