"""Place names in the forms in which they are compared. Each line of a text is one name."""

import re
import unicodedata

# Letters that Unicode does not take apart into a plain letter and an accent.
_LETTERS = dict(zip("łøđðıħə", "loddiha", strict=True)) | {"æ": "ae", "œ": "oe", "þ": "th"}
_LETTER = re.compile(f"[{''.join(_LETTERS)}]")
_MARKS = re.compile("[\u0300-\u036f\u064b-\u0655'`‘’ʻʼʾʿ]+")
_GAPS = re.compile(r"[^\w\n]+")
_ARTICLE = re.compile(r"\n(?:a[dlnrstz]|ash|el|city of) (?=\w)")


def plain(text: str) -> str:
    """Lower-case words without accents or punctuation: "Cap-Haïtien" is "cap haitien"."""
    text = _MARKS.sub("", unicodedata.normalize("NFKD", text).casefold())
    text = _GAPS.sub(" ", _LETTER.sub(lambda letter: _LETTERS[letter[0]], text))
    return text.replace(" \n", "\n").replace("\n ", "\n").strip(" ")


def stem(plain_text: str) -> str:
    """Without what lists write or leave out at will: "al fallujah" is "fallujah"."""
    text = _ARTICLE.sub("\n", f"\n{plain_text}\n").replace(" city\n", "\n")
    return text.replace("\nst ", "\nsaint ").replace(" ", "")[1:-1]


def closeness(wanted: str, name: str) -> int | None:
    """Of two plain texts: 0 if they are the same, 1 if a word begins so, 2 if it is inside."""
    if wanted not in name:
        return None
    return 0 if wanted == name else 1 if f" {wanted}" in f" {name}" else 2
