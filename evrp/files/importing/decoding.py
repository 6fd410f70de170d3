"""Bytes to text: byte-order marks, UTF-16 and legacy code pages."""

import codecs
import re
import unicodedata
from collections.abc import Callable
from itertools import pairwise

from evrp.files.importing.report import Report, quoted
from evrp.files.importing.vocabulary import is_known_word
from evrp.model.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Equally likely code pages are preferred in this order.
CODE_PAGES = {
    "cp1252": "Western European",
    "cp1250": "Central European",
    "cp1254": "Turkish",
    "cp1257": "Baltic",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1256": "Arabic",
    "cp1255": "Hebrew",
    "cp949": "Korean",
    "cp932": "Japanese, Shift-JIS",
    "gb18030": "Simplified Chinese, GBK",
    "cp950": "Traditional Chinese, Big5",
    "euc_jp": "Japanese, EUC",
    "cp874": "Thai",
    "cp850": "Western European, DOS",
    "mac_roman": "Western European, Mac",
}
_WESTERN = ("àâæçéèêëîïôœùûü", "áéíóúüñ", "áâãàçéêíóôõú", "äöüßé", "åäöæøé", "àèéìòù")
_ALPHABETS = {
    "cp1252": _WESTERN,
    "cp850": _WESTERN,
    "mac_roman": _WESTERN,
    "cp1250": ("ąćęłńóśźż", "áäčďéěíĺľňóôřšťúůýž", "áéíóöőúüű", "ăâîşţ", "čćđšž"),
    "cp1254": ("çğıİöşüâ",),
    "cp1257": ("ąčęėįšųūž", "āčēģīķļņšūž", "äõöüšž"),
}
# The commoner letters of each script, which make up some three quarters of its text.
_FREQUENT = {
    "cp1251": "оеаинтсрвлкмдіпу",
    "cp1253": "αοιετνσηρκπμλςάίέό",
    "cp1256": "اليمونرةبتدعسه",
    "cp1255": "יוהלארתבמנשם",
    "cp874": "านรอกเงมยลวดทสบียั่้ิ",
}
# The byte ranges of each standard's everyday characters.
_EVERYDAY = {
    "cp949": ((b"\xa1", b"\xa4"), (b"\xb0", b"\xc9")),
    "cp932": ((b"\x81", b"\x84"), (b"\x88", b"\x99")),
    "gb18030": ((b"\xa1", b"\xa4"), (b"\xb0", b"\xd8")),
    "cp950": ((b"\xa1", b"\xc7"),),
    "euc_jp": ((b"\xa1", b"\xa6"), (b"\xb0", b"\xd0")),
}
_COMMON_HANGUL = (
    "가강개거경계고공곡관광교구국군금기길나남내노다단당대덕도동등라로리마면명모무문물미민방보복봉부북"
    "사산삼상서석선설성세소송수시신아안야양어여역연영오용우운울원위유육은읍의이인일임자장재전정제조"
    "종주중지진차천청체초충층치센터파평포피하학한항해현호화회"
)
_SIGNS = "°º´’‘“”–—…\xa0€£²³±·№«»"
_FOREIGN_CELL = re.compile(rb"[^,;\t\r\n\"]{0,60}[\x80-\xff][^,;\t\r\n\"]{0,200}")
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
_SAMPLE = 200_000


def decode(content: bytes, encoding: str | None, report: Report) -> str:
    marked = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    if name := encoding or marked or _unmarked_utf16(content):
        return _decode_as(content, name)
    if content[:2000].count(0) > 20 or content.startswith((b"%PDF", b"\x89PNG", b"\x1f\x8b")):
        raise InputError("this is not a list. Give a CSV, Excel, KML or GIS file.")
    try:
        return content.decode("utf-8-sig")
    except UnicodeDecodeError as error:
        line, sample = content.count(b"\n", 0, error.start) + 1, content[:_SAMPLE]
        if error.start > _SAMPLE / 2:
            sample = content[content.rfind(b"\n", 0, error.start - _SAMPLE // 4) + 1 :][:_SAMPLE]
    if _is_mostly_utf8(sample):
        report.add("check", f"Line {line} has a character that is not UTF-8. Check the names.")
        text = content.decode("utf-8-sig", "surrogateescape")
        return text.translate(
            {0xDC00 + b: bytes([b]).decode("cp1252", "replace") for b in range(256)}
        )
    cells = _FOREIGN_CELL.findall(sample)[:300] or [sample[:200]]
    name = max(CODE_PAGES, key=lambda page: _likelihood(cells, page))
    telling = max((cell.decode(name, "replace") for cell in cells), key=_foreign_letters)
    report.add(
        "check",
        f"The text is not UTF-8 and was read as {name} ({CODE_PAGES[name]}), which gives "
        f"{quoted(telling)}. If that is garbled, choose the encoding.",
    )
    return content.decode(name, "replace")


def _decode_as(content: bytes, name: str) -> str:
    try:
        return content.decode(name).lstrip("\ufeff")
    except LookupError:
        raise InputError(f'there is no encoding "{name}". Use one such as cp1252.') from None
    except ValueError:
        raise InputError(
            f"the text is not {name}, or is cut off. Choose another encoding, or save it as UTF-8."
        ) from None


def _unmarked_utf16(content: bytes) -> str | None:
    start = content[:2000]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 8 and min(even, odd) < max(even, odd) / 5:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _is_mostly_utf8(sample: bytes) -> bool:
    text = sample.decode("utf-8", "surrogateescape")
    stray = len(_STRAY_BYTE.findall(text))
    sound = len(text) - len(text.encode("ascii", "ignore")) - stray
    return sample.startswith(codecs.BOM_UTF8) or sound >= 2 * stray


def _likelihood(cells: list[bytes], page: str) -> float:
    """How much the cells look like language in this code page, from 0 to about 1.

    General detectors need running text; a list may have only a few short foreign names.
    """
    texts = [cell.decode(page, "replace") for cell in cells]
    text = " ".join(texts)
    foreign = [c for c in text if not c.isascii()] or ["\ufffd"]
    if page in _ALPHABETS:
        fit = max(
            _share(foreign, _among(letters + letters.upper())) for letters in _ALPHABETS[page]
        )
        fit *= 1 - _odd_words(text, lambda word: len(word) > 2 and _latin(word) < len(word) / 3)
    elif page in _FREQUENT:
        letters = _FREQUENT[page]
        fit = min(0.97, 0.3 + _share(foreign, _among(letters + letters.upper())))
        fit *= _share(foreign, lambda c: unicodedata.category(c)[0] in "LM" or c in _SIGNS)
        fit *= 1 - _odd_words(text, lambda word: _latin(word) > 0)
    else:
        fit = 0.99 * _share(foreign, lambda c: _is_everyday(c, page))
        fit *= 1 - _odd_words(text, lambda word: _latin(word) >= len(word) / 2) / 2
        if page == "cp949" and _share(foreign, _among(_COMMON_HANGUL)) < 0.5:
            fit *= 0.8  # Chinese shares these bytes, and comes out as rare syllables
    headers = sum(is_known_word(cell) for cell in texts[:40] if not cell.isascii())
    return fit + min(headers, 2) / 4 - 5 * foreign.count("\ufffd") / len(foreign)


def _among(letters: str) -> Callable[[str], bool]:
    return set(letters + _SIGNS).__contains__


def _share(characters: list[str], test: Callable[[str], bool]) -> float:
    return sum(map(test, characters)) / len(characters)


def _latin(word: str) -> int:
    return len(word.encode("ascii", "ignore"))


def _foreign_letters(text: str) -> int:
    return sum(c.isalpha() and not c.isascii() for c in text)


def _odd_words(text: str, is_odd: Callable[[str], bool]) -> float:
    """The share of foreign words that fail a test, or that have a capital after a small letter."""
    words = [word for word in re.findall(r"[^\W\d_º]+", text) if not word.isascii()]
    odd = sum(
        is_odd(word) or any(a.islower() and b.isupper() for a, b in pairwise(word))
        for word in words
    )
    return odd / max(len(words), 1)


def _is_everyday(character: str, page: str) -> bool:
    code = character.encode(page, "replace")
    if page in ("gb18030", "cp949") and code[1:] < b"\xa1":
        return False
    return any(first <= code < last for first, last in _EVERYDAY[page])
