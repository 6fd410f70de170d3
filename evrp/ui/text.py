"""Users' text in places where Streamlit reads Markdown."""

import re

_PUNCTUATION = re.compile(r"([!-/:-@\[-`{-~])")
# Streamlit makes emoji, icons, links and arrows after it has removed the backslashes.
_STILL_REPLACED = re.compile(
    r":(?=[\w+/-]+:|//)|(?<=www)(?=\.)|@(?=\w)|[<-](?=[->])|[<>~](?==)", re.IGNORECASE
)
_WORD_JOINER = "\u2060"


def literal(text: object) -> str:
    """Markdown that shows `text` as it is: for labels, captions, alerts, help and headings."""
    guarded = _STILL_REPLACED.sub(rf"\g<0>{_WORD_JOINER}", str(text))
    return "  \n".join(_PUNCTUATION.sub(r"\\\1", line.strip()) for line in guarded.splitlines())


def file_stem(name: str) -> str:
    """A scenario's name, fit to name a download."""
    return re.sub(r"\W+", "-", name).strip("-")[:60].lower() or "scenario"
