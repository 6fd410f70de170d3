"""The languages of the waybills. Each has its phrases in phrases/, and its formats from Babel."""

import re
import tomllib
from collections.abc import Callable
from datetime import datetime, timedelta
from functools import cache, lru_cache
from importlib.resources import files
from typing import Any

from babel import Locale
from babel.dates import format_date, format_skeleton
from babel.numbers import get_decimal_symbol
from babel.units import format_unit
from markupsafe import Markup, escape

from evrp import wording
from evrp.model.errors import InputError
from evrp.model.record import suggestion
from evrp.model.scenario import Scenario

ENGLISH = "en"
LANGUAGES = (ENGLISH, "fr", "es", "pt", "ar", "zh", "ja", "tr", "id")
CAUTION = "The translations are model-made, and no speaker has checked them."

# Thousands are set off by a space: beside English, "1.620" would be read in two ways.
_DECIMAL_COMMA = str.maketrans({",": "\u202f", ".": ","})
_DIGIT_GROUPS = re.compile(r"([+(]*\d[\d ()./−–-]{4,}\d)")

Words = Callable[["Language"], str]
"""Text that is yet to be put in a language."""


class Language:
    def __init__(self, code: str) -> None:
        self.code, self.locale = code, Locale.parse(code)
        self.direction = self.locale.text_direction
        self.has_decimal_comma = get_decimal_symbol(self.locale) == ","
        text = files("evrp.files.exporting").joinpath(f"phrases/{code}.toml").read_text("utf-8")
        self.phrases: dict[str, Any] = tomllib.loads(text)

    def phrase(self, key: str, count: float | None = None) -> str:
        """With its blanks still to fill. `count` chooses between singular and plural."""
        forms = self.phrases[key]
        if isinstance(forms, str):
            return forms
        return forms.get(self.locale.plural_form(count or 0), forms["other"])


@cache
def language_of(name: str) -> Language:
    """By its code, its English name or its own."""
    for code in LANGUAGES:
        locale = Locale.parse(code)
        if name.casefold() in (code, *(str(n).casefold() for n in _names(locale))):
            return Language(code)
    names = [str(Locale.parse(code).english_name) for code in LANGUAGES]
    raise InputError(
        f'There are no waybills in "{name[:40]}". {suggestion(name, names)} '
        f"The codes are {', '.join(LANGUAGES)}."
    )


def language_label(code: str) -> str:
    """Such as "French · français"."""
    return " · ".join(dict.fromkeys(map(str, _names(Locale.parse(code)))))


def _names(locale: Locale) -> tuple[str | None, str | None]:
    return locale.english_name, locale.display_name


def isolated(text: object) -> Markup:
    """Escaped, and in its own direction whatever is around it."""
    return Markup(f"<bdi>{escape(text)}</bdi>")


def isolated_line(line: str) -> Markup:
    """A line of details. Among Arabic words, a phone number's groups would run backwards."""
    title, colon, text = line.partition(": ") if ": " in line else ("", "", line)
    pieces = enumerate(_DIGIT_GROUPS.split(text))
    digits = Markup('<bdi class="digits">{}</bdi>').format
    value = isolated(Markup().join(digits(each) if n % 2 else each for n, each in pieces))
    return isolated(title + colon + value) if colon else value


class Translator:
    """Words one scenario's sheets in a language, with English beside. All it returns is HTML.

    Quantities are written once, so they keep the language's decimal mark in the English too.
    """

    def __init__(self, scenario: Scenario, language: str = ENGLISH) -> None:
        self.language, self.english = language_of(language), language_of(ENGLISH)
        self.is_english = self.language.code == ENGLISH
        self._scenario = scenario
        start = scenario.start_time or ""
        self._start = datetime.fromisoformat(start) if start and start[2:3] != ":" else None
        self.say = cache(self._say)  # every sheet repeats most of its phrases

    def _say(self, key: str, **values: Any) -> Markup:
        return self.both(self.words(key, **values))

    def both(self, *sentences: Words) -> Markup:
        own, english = (
            " ".join(escape(words(language)) for words in sentences)
            for language in (self.language, self.english)
        )
        return Markup(own if own == english else f'{own} <span lang="en">{english}</span>')

    def words(self, key: str, **values: Any) -> Words:
        """A phrase. Each value is a number, users' text, or more `Words`."""

        def put(language: Language) -> str:
            shown = {name: self._value(value, language) for name, value in values.items()}
            return Markup(str(escape(language.phrase(key, values.get("count")))).format(**shown))

        return put

    def _value(self, value: Any, language: Language) -> Markup:
        if callable(value):  # it runs in the direction of the sentence
            return escape(value(language))
        return isolated(self.number(value, 0) if isinstance(value, int | float) else value)

    def number(self, value: float, decimals: int = 2) -> str:
        return self._marked(wording.number(value, decimals))

    def figure(self, text: str) -> Markup:
        """For a number and its unit as `wording` writes them, such as "1,620.5 L"."""
        digits, space, unit = text.partition(" ")
        digits = digits.removesuffix(".000")  # which many would read as thousands
        return isolated(self._marked(digits) + space + unit)

    def _marked(self, digits: str) -> str:
        return digits.translate(_DECIMAL_COMMA) if self.language.has_decimal_comma else digits

    def km(self, value: float) -> Markup:
        decimals = 2 if value < 0.1 else 1
        text = _with_unit(self.number(value, decimals), "length-kilometer", self.language)
        return Markup('<bdi class="whole">{}</bdi>').format(text)

    def duration(self, minutes: float) -> Words:
        hours, rest = divmod(round(abs(minutes)), 60)
        parts = [(hours, "duration-hour")] * bool(hours)
        parts += [(rest, "duration-minute")] * bool(rest or not hours)
        return lambda language: "\xa0".join(_with_unit(n, unit, language) for n, unit in parts)

    def time(self, minutes: float) -> Words:
        """By the clock if there is one. No clock is made up: a driver would trust its deadlines."""
        if (start := self._scenario.start_minute) is None:
            if not round(minutes):
                return self.words("at_start")
            key = "after_start" if minutes > 0 else "before_start"
            return self.words(key, time=self.duration(minutes))
        day, minute = divmod(round(start + minutes), wording.DAY)
        clock = f"{minute // 60:02}:{minute % 60:02}"
        if not day:
            return lambda _: clock
        if (date := self._date(minutes)) is None:
            return self.words("on_day", time=clock, day=day + 1)
        return self.words(
            "on_date", time=clock, date=lambda own: format_skeleton("MMMd", date, locale=own.locale)
        )

    def date(self, minutes: float) -> Words | None:
        """None unless the start time has a date."""
        if (date := self._date(minutes)) is None:
            return None
        return lambda language: isolated(format_date(date, "long", language.locale))

    def _date(self, minutes: float) -> datetime | None:
        if self._start is None:
            return None
        day = round((self._scenario.start_minute or 0) + minutes) // wording.DAY
        try:
            return datetime.combine(self._start + timedelta(days=day), datetime.min.time())
        except OverflowError:
            return None


@lru_cache(maxsize=4096)
def _with_unit(value: str | int, unit: str, language: Language) -> str:
    return format_unit(value, unit, "short", locale=language.locale).replace(" ", "\xa0")
