"""The world's towns of about 1,000 people or more, by area, by position and by name."""

from collections.abc import Sequence
from difflib import get_close_matches
from functools import cache, lru_cache
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from evrp.geography.spelling import closeness, plain, stem
from evrp.geography.town_file import TownTable, country_names, read_towns
from evrp.model.legs import great_circle_km

if TYPE_CHECKING:
    from scipy.spatial import KDTree

CREDIT = "Towns: GeoNames, CC BY 4.0"
NEARBY_KM = 300
"""In a search, towns this near come before larger ones."""
_LONGEST_TEXT = 200


class Town(NamedTuple):
    name: str
    region: str
    """The province or state; empty if unknown."""
    country: str
    lon: float
    lat: float
    population: int
    """0 if unknown."""

    @property
    def label(self) -> str:
        """Such as "Beira, Sofala, Mozambique"."""
        return ", ".join(dict.fromkeys(filter(None, (self.name, self.region, self.country))))


@cache
def all_towns() -> TownTable:
    """Read on first use. Raises InputError if the installed data are damaged."""
    return read_towns()


def town_at(index: int) -> Town:
    """An entry of `all_towns`."""
    table = all_towns()
    position = float(table.lon[index]), float(table.lat[index])
    names = table.name[index], table.region[index], table.country[index]
    return Town(*names, *position, int(table.population[index]))


def towns_in(
    west: float, south: float, east: float, north: float, most: int | None = None
) -> list[Town]:
    """Largest first. A box may cross the 180th meridian, as 170 to -170 or as 170 to 190."""
    table = all_towns()
    width = east - west if east >= west else (east - west) % 360
    band = np.flatnonzero((south <= table.lat) & (table.lat <= north))
    return [town_at(index) for index in band[(table.lon[band] - west) % 360 <= width][:most]]


def nearest_towns(positions: ArrayLike, count: int = 1) -> tuple[np.ndarray, np.ndarray]:
    """Indices into `all_towns`, and km: a row for each (lon, lat), with the nearest town first."""
    table, places = all_towns(), np.asarray(positions, dtype=float).reshape(-1, 2)
    _, found = _tree().query(_on_globe(*places.T), k=range(1, count + 1))
    towns = np.stack([table.lon[found], table.lat[found]], axis=-1)
    return found, great_circle_km(places[:, np.newaxis], towns)


def find_towns(text: str, most: int = 8, near: tuple[float, float] | None = None) -> list[Town]:
    """For a search box: "goma", "Goma, Congo" or "Beira, Sofala", in any case, accents or none.

    Whole names come first, then parts of names; failing those, close spellings. Within each,
    the towns around `near` (lon, lat) lead, and then the largest.
    """
    readings = _readings(text)
    if "," not in text:  # "Goma Congo"
        words = readings[0][0].split()
        cuts = range(len(words) - 1, max(0, len(words) - 4), -1)
        readings += [(" ".join(words[:cut]), [" ".join(words[cut:])]) for cut in cuts]
    for search in (_containing, _spelt_like):
        for name, areas in readings:
            ranks = search(name) if name else {}
            if found := [i for i in ranks if all(_lies_in(i, area) for area in areas)]:
                table = all_towns()
                positions = np.column_stack([table.lon[found], table.lat[found]])
                km = great_circle_km(positions, np.array(near)) if near else np.zeros(len(found))
                order = np.lexsort(np.array([found, km > NEARBY_KM, [ranks[i] for i in found]]))
                return [town_at(found[at]) for at in order[:most]]
    return []


def towns_named(text: str, hints: Sequence[str] = ()) -> list[Town]:
    """All the towns of just this name, largest first. The text may be "town, region, country".

    `hints` name areas that the town lies in. One that fits none of the towns is passed over,
    since regions go by many names, unless it is a country.
    """
    for name, areas in _readings(text):
        named = _by_stem().get(stem(name), []) if name else []
        if found := [i for i in named if all(_lies_in(i, area) for area in areas)]:
            for hint in filter(None, map(_plain_line, hints)):
                inside = [index for index in found if _lies_in(index, hint)]
                found = inside if inside or is_country(hint) else found
            return [town_at(index) for index in found]
    return []


def is_country(text: str) -> bool:
    """By a name, not by a code, which may as well stand for a state."""
    name = _plain_line(text)
    return len(name) > 3 and name in _every_country_name()


def _readings(text: str) -> list[tuple[str, list[str]]]:
    """Each is a plain name, and the areas that it lies in. A few names have a comma in them."""
    name, *areas = map(_plain_line, text[:_LONGEST_TEXT].split(","))
    parted = (name, [area for area in areas if area])
    return [(_plain_line(text), []), parted] if areas else [parted]


@lru_cache(maxsize=50_000)
def _plain_line(text: str) -> str:
    return plain(" ".join(text[:_LONGEST_TEXT].split()))


def _containing(wanted: str) -> dict[int, int]:
    """The `closeness` of each town whose name has the text in it."""
    names = enumerate(_plain_names())
    ranks = {index: closeness(wanted, name) or 0 for index, name in names if wanted in name}
    return ranks | dict.fromkeys(_by_stem().get(stem(wanted), []), 0)


def _spelt_like(wanted: str) -> dict[int, int]:
    key, known = stem(wanted), _by_stem()
    alike = [other for other in known if other[:1] == key[:1] and abs(len(other) - len(key)) < 3]
    close = get_close_matches(key, alike, n=30, cutoff=0.8)
    return {index: rank for rank, other in enumerate(close) for index in known[other]}


def _lies_in(index: int, area: str) -> bool:
    """Whether the plain text is its country's code, or words of its district, region or country."""
    table = all_towns()
    countries = _country_names().get(table.country[index], [])
    names = [*countries, _plain_line(table.region[index]), _plain_line(table.district[index])]
    return area in names or (len(area) > 2 and any(f" {area} " in f" {n} " for n in names))


@cache
def _plain_names() -> list[str]:
    return plain("\n".join(all_towns().name)).split("\n")


@cache
def _by_stem() -> dict[str, list[int]]:
    found: dict[str, list[int]] = {}
    for index, key in enumerate(stem("\n".join(_plain_names())).split("\n")):
        found.setdefault(key, []).append(index)
    return found


@cache
def _country_names() -> dict[str, list[str]]:
    return {country: [*map(plain, names)] for country, names in country_names().items()}


@cache
def _every_country_name() -> set[str]:
    return {name for names in _country_names().values() for name in names}


@cache
def _tree() -> "KDTree":
    from scipy.spatial import KDTree  # slow to import, and a map's labels do without it

    table = all_towns()
    return KDTree(_on_globe(table.lon, table.lat), balanced_tree=False, compact_nodes=False)


def _on_globe(lon: np.ndarray, lat: np.ndarray) -> np.ndarray:
    lon, lat = np.radians(lon), np.radians(lat)
    return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
