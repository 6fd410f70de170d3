"""Where on Earth the imported sites fell: in which countries, and which of them at sea."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from evrp.files.importing.geography import is_valid, middle_of
from evrp.files.importing.report import Report, RowRef
from evrp.files.importing.site_list import Imported
from evrp.geography.outlines import km_offshore
from evrp.geography.towns import all_towns, nearest_towns
from evrp.model.errors import listed
from evrp.model.legs import great_circle_km

COAST_KM = 3
"""The drawn coast may be this far out."""
ISLAND_KM = 15
"""This near a town that is nearer than any coast, a site is on an island that the map lacks."""
REMOTE_KM = 300
"""A town farther away than this says nothing of the country."""
BORDER_KM = 5
"""Allowed on top of the distances that tell whether a site is near a border."""
LOCAL_KM = 50
"""Sites this near their middle are said to lie around one town."""
WRONG_LIST = 0.2
"""With this share of the sites at sea, the fault is looked for in the list as a whole."""
_NEIGHBOURS = 12
_SAMPLE = 300
_SWAP = "Swapping latitude and longitude"


class Whereabouts(NamedTuple):
    text: str = ""
    """Such as "Going by the nearest town, the sites are in Japan, around Nanao"."""
    swap_helps: bool = False


class _Survey(NamedTuple):
    """For each position."""

    towns: np.ndarray
    """The nearest few, as indices into `all_towns`."""
    town_km: np.ndarray
    sea_km: np.ndarray
    """0 unless it is surely off any coast that the map has."""

    @property
    def on_land(self) -> np.ndarray:
        """Where people live, which the ice caps are not."""
        return (self.sea_km == 0) & (self.town_km[:, 0] <= REMOTE_KM)

    @property
    def countries(self) -> np.ndarray:
        return all_towns().country[self.towns]


def locate(imported: Imported) -> Whereabouts:
    """Also adds the sites at sea to the import's report, and to the sites to check."""
    scenario, sites = imported.scenario, imported.sites
    if scenario.coordinates != "geographic" or not sites:
        return Whereabouts()
    positions = scenario.positions[[scenario.site_index[site.id] for site in sites]]
    survey = _survey(positions)
    at_sea = np.flatnonzero(survey.sea_km)
    if not len(at_sea):
        return Whereabouts(_described(positions, survey))
    imported.ids_to_check += [sites[i].id for i in at_sea]
    # A whole scenario has no rows to name, and no switch to swap them.
    places = [imported.places.get(sites[index].id) for index in at_sea]
    remedy = _remedy(positions, survey) if len(at_sea) >= WRONG_LIST * len(sites) else None
    if remedy:
        text = f"{_sea_line(survey.sea_km[at_sea])}. {remedy.sentence('the list')}"
        imported.report.add("check", text, decisive=True)
    else:
        _tell_of_each(positions, survey, places, imported.report)
    swap_helps = bool(remedy and remedy.change == _SWAP and imported.places)
    return Whereabouts(_described(positions, survey), swap_helps)


def _survey(positions: np.ndarray) -> _Survey:
    towns, town_km = nearest_towns(positions, _NEIGHBOURS)
    nearest, sea_km = town_km[:, 0], np.zeros(len(positions))
    if (outside := nearest > COAST_KM).any():
        sea_km[outside] = km_offshore(positions[outside])
    on_island = (nearest < sea_km) & (nearest < ISLAND_KM)
    return _Survey(towns, town_km, np.where((sea_km > COAST_KM) & ~on_island, sea_km, 0))


class _Remedy(NamedTuple):
    change: str
    country: str

    def sentence(self, what: str) -> str:
        return f"{self.change} would put {what} on land, in {self.country}."


def _changes(positions: np.ndarray) -> Iterator[tuple[str, np.ndarray]]:
    """The usual slips, undone. A minus sign is often lost, but not added by accident."""
    yield _SWAP, positions[:, ::-1]
    for axis, name in enumerate(("longitude", "latitude")):
        if (positions[:, axis] > 0).all():
            yield f"A minus sign on the {name}", positions * np.where(np.arange(2) == axis, -1, 1)


def _remedy(positions: np.ndarray, now: _Survey) -> _Remedy | None:
    """The change that brings nearly all the sites to land, and nearest to towns."""
    best, least_km = None, np.median(now.town_km[:, 0])
    for change, changed in _changes(positions[:: len(positions) // _SAMPLE + 1]):
        if is_valid(changed).all():
            survey = _survey(changed)
            km = np.median(survey.town_km[:, 0])
            if survey.on_land.mean() >= 0.95 and km < least_km:
                country = Counter(survey.countries[:, 0]).most_common(1)[0][0]
                best, least_km = _Remedy(change, country), km
    return best


def _tell_of_each(
    positions: np.ndarray, survey: _Survey, places: list[RowRef | None], report: Report
) -> None:
    """`places` are those of the sites at sea. Rows that a swap brings to the rest stand apart."""
    at_sea = np.flatnonzero(survey.sea_km)
    swapped, mended = positions[at_sea, ::-1], np.zeros(len(at_sea), dtype=bool)
    if survey.on_land.any() and (valid := is_valid(swapped)).any():
        there, home = _survey(swapped[valid]), set(survey.countries[survey.on_land, 0])
        mended[valid] = there.on_land & [country in home for country in there.countries[:, 0]]
    most = len(at_sea) > len(positions) / 2
    advice = {
        True: f"{_SWAP} would give a position on land, in the country of other sites.",
        False: "Check the position, unless it is a ship or an island too small for the map.",
    }
    for swap, sentence in advice.items():
        if len(these := np.flatnonzero(mended == swap)):
            text = f"{_sea_line(survey.sea_km[at_sea[these]])}. {sentence}"
            for place in dict.fromkeys(places[index] for index in these):
                report.add("check", text, place, decisive=swap or most)


def _sea_line(km: np.ndarray) -> str:
    span = " to ".join(dict.fromkeys(f"{value:,.0f}" for value in (km.min(), km.max())))
    return f"{_sites_are(len(km))} at sea, {span} km from the coast"


def _sites_are(count: int) -> str:
    return "1 site is" if count == 1 else f"{count:,} sites are"


def _described(positions: np.ndarray, survey: _Survey) -> str:
    """A site near a border is counted for no country."""
    total, at_sea = len(positions), int(np.count_nonzero(survey.sea_km))
    possible = _near_borders(positions, survey)
    sure = survey.on_land.copy()
    sure[list(possible)] = False
    countries = Counter(survey.countries[sure, 0])
    counts = {f"in {country}": count for country, count in countries.most_common()}
    counts |= Counter(_border(each, set(countries)) for each in possible.values())
    counts |= {"at sea": at_sea, "far from any town": total - at_sea - int(survey.on_land.sum())}
    parts = [f"{where} ({count:,})" for where, count in counts.items() if count]
    where = listed(parts, 7) if len(parts) > 1 else max(counts, key=counts.__getitem__)
    is_local = great_circle_km(positions, middle_of(positions)).max() <= LOCAL_KM
    if len(parts) == 1 and sure.all() and is_local:
        where += f", around {_main_town(survey)}"
    text = f"{'site is' if total == 1 else 'sites are'} {where}."
    return f"Going by the nearest town, the {text}" if survey.on_land.any() else f"The {text}"


def _main_town(survey: _Survey) -> str:
    """Each site names the largest of the towns that are about as near as its nearest."""
    around = survey.town_km <= survey.town_km[:, :1] + BORDER_KM
    largest = np.where(around, survey.towns, len(all_towns().name)).min(axis=1)
    return all_towns().name[np.bincount(largest).argmax()]


def _border(possible: set[str], home: set[str]) -> str:
    """The other side is named only if the list has no sites on either: it may be disputed."""
    if not possible & home:
        return f"near the border of {' and '.join(sorted(possible))}"
    return "near its borders" if len(home) == 1 else "near their borders"


def _near_borders(positions: np.ndarray, survey: _Survey) -> dict[int, set[str]]:
    """For each site that is, the countries that it may be in.

    A border need not run halfway between two towns, so a foreign one twice as far counts.
    """
    countries, km, on_land = survey.countries, survey.town_km, survey.on_land
    if not on_land.any():
        return {}
    near = km <= 2 * km[:, :1] + BORDER_KM
    doubted = on_land & (near & (countries != countries[:, :1])).any(axis=1)
    possible = {int(row): set(countries[row, near[row]]) for row in np.flatnonzero(doubted)}
    # Where one side has far more towns on record, the other's are not among the nearest few.
    main = Counter(countries[on_land, 0]).most_common(1)[0][0]
    abroad = np.flatnonzero(on_land & (countries[:, 0] != main))
    towns, far = nearest_towns(positions[abroad], 10 * _NEIGHBOURS)
    close = (all_towns().country[towns] == main) & (far <= 2 * far[:, :1] + 5 * BORDER_KM)
    for row in abroad[close.any(axis=1)].tolist():
        possible.setdefault(row, {countries[row, 0]}).add(main)
    return possible
