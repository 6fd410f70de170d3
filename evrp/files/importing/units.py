"""The units that may follow a number or stand in a header."""

import re
from typing import NamedTuple

from evrp.files.importing.vocabulary import fold, meanings


class Unit(NamedTuple):
    label: str
    size: float

    @property
    def is_volume(self) -> bool:
        return self.label in ("L", "m³")


def _units(*rows: tuple[str, float, str]) -> dict[str, Unit]:
    return {
        fold(word): Unit(label, size)
        for label, size, words in rows
        for word in (label, *words.split())
    }


# In kg. A litre counts as a kg, as it does for water.
LOADS = _units(
    ("t", 1000, "mt ton tons tonne tonnes tonnen toneladas metric_tons т 吨 噸 トン 톤 طن"),
    ("kg", 1, "kgs kilo kilos kilograms кг 公斤 千克 キロ"),
    ("lb", 0.45359237, "lbs pounds"),
    ("g", 0.001, "grams"),
    ("L", 1, "lt ltr litre litres liter liters litros л 升 リットル"),
    ("m³", 1000, "cbm"),
)
TONNE = LOADS["t"]
MINUTES = _units(
    ("min", 1, "mins minute minutes minutos minuten мин 分 分钟"),
    ("h", 60, "hr hrs hour hours horas heures stunden ч 時間 小时"),
    ("s", 1 / 60, "sec secs seconds"),
    ("days", 1440, "d day días jours tage"),
)
KM = _units(
    ("km", 1, "kms kilometres kilometers км 公里"),
    ("m", 0.001, "metres meters metros"),
    ("mi", 1.609344, "mile miles"),
)
_HEADS = _units(("people", 1, "人 名 명 чел ppl p pers person persona personne orang người"))


def unit_in(text: str, units: dict[str, Unit]) -> Unit | None:
    """The unit that a header names; the last wins, as in "Min demand (t)"."""
    return next((units[word] for word in reversed(fold(text).split()) if word in units), None)


def thousands_in(header: str) -> bool:
    return bool(
        re.search(r"thousands|['’(]000s?\b|x ?1,?000|\(miles\)|milliers|千人", header.lower())
    )


def counts_people(words: str) -> bool:
    return fold(words) in _HEADS or not meanings(words).keys().isdisjoint({"people", "capacity"})


def counts_households(words: str) -> bool:
    return "households" in meanings(words) or words in ("户", "戶")
