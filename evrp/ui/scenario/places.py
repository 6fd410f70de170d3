"""What the search box finds, and the place where a scenario without sites opens."""

import math
from typing import Literal, NamedTuple

import numpy as np
from pydantic import TypeAdapter, ValidationError

from evrp import travel
from evrp.files.importing.geography import middle_of
from evrp.geography.spelling import closeness, plain, stem
from evrp.geography.towns import Town, find_towns
from evrp.model.legs import great_circle_km
from evrp.model.scenario import Scenario
from evrp.model.versions import UnknownVersion, latest_version, upgrade
from evrp.travel.lines import KM_PER_DEGREE
from evrp.ui.workspace import Workspace

ATTACHMENT = "place"
MOST_FOUND = 6
REACH_KM = {"town": 20.0, "village": 5.0}
"""How much the map shows to each side."""
NEIGHBOURS = 6
"""A site is shown with so many others around it."""
_LEAST_KM = 0.3
_SAME_PLACE_KM = 10


class Place(NamedTuple):
    kind: Literal["site", "village", "town"]
    name: str
    about: str
    """What tells it from others of its name."""
    position: tuple[float, float]
    site_id: str | None = None

    @staticmethod
    def of_town(town: Town) -> "Place":
        about = town.label.removeprefix(town.name).removeprefix(", ")
        about += f"; {town.population:,} people" * bool(town.population)
        return Place("town", town.name, about, (town.lon, town.lat))

    @property
    def label(self) -> str:
        return f"{self.name} ({self.about})" if self.about else self.name


_STORED = TypeAdapter(Place)


def find_places(text: str, scenario: Scenario) -> list[Place]:
    """Whole names before parts of names; within each, sites, then villages, then towns."""
    wanted = plain(" ".join(text.split()))
    if not wanted:
        return []
    ranked = _sites(wanted, scenario)
    if scenario.coordinates == "geographic":
        near = tuple(middle_of(scenario.positions)) if scenario.sites else None
        towns = find_towns(text, MOST_FOUND, near)
        ranked += _villages(wanted, scenario, towns)
        # A site that has the word in its name is likelier meant than a town that merely does.
        name = stem(plain(text.partition(",")[0]))
        ranked += [(0 if stem(plain(t.name)) == name else 3, Place.of_town(t)) for t in towns]
    return [place for _, place in sorted(ranked, key=lambda entry: entry[0])][:MOST_FOUND]


def _sites(wanted: str, scenario: Scenario) -> list[tuple[int, Place]]:
    found = []
    for site, (east, north) in zip(scenario.sites, scenario.positions.tolist(), strict=True):
        ranks = (closeness(wanted, plain(text)) for text in (site.name, site.id))
        if (rank := min((r for r in ranks if r is not None), default=None)) is not None:
            kind = "center" if site.id in scenario.center_by_id else "point"
            about = f"{kind} {site.id}" if site.name else kind
            found.append((rank, Place("site", site.label, about, (east, north), site.id)))
    return found


def _villages(wanted: str, scenario: Scenario, towns: list[Town]) -> list[tuple[int, Place]]:
    """Those of the loaded roads, less any that is one of the towns."""
    found = []
    for village in travel.villages(scenario):
        name, position = plain(village.name), (village.lon, village.lat)
        if (rank := closeness(wanted, name)) is None:
            continue
        twins = np.reshape([(t.lon, t.lat) for t in towns if plain(t.name) == name], (-1, 2))
        if not (great_circle_km(twins, np.array(position)) < _SAME_PLACE_KM).any():
            about = f"village at {village.lat:.2f}, {village.lon:.2f}"
            found.append((rank, Place("village", village.name, about, position)))
    return found


def box_around(place: Place, scenario: Scenario) -> list[list[float]]:
    """The south-west and north-east corners of what the map shows of it."""
    km_per_unit = np.ones(2)
    if scenario.coordinates == "geographic":
        across = max(math.cos(math.radians(place.position[1])), 0.05)
        km_per_unit = KM_PER_DEGREE * np.array([across, 1])
    if place.kind == "site":
        apart = np.sort(np.hypot(*((scenario.positions - place.position) * km_per_unit).T))
        km = (
            max(1.2 * apart[: NEIGHBOURS + 1][-1], _LEAST_KM)
            if apart.any()
            else REACH_KM["village"]
        )
    else:
        km = REACH_KM[place.kind]
    return (place.position + np.outer((-km, km), 1 / km_per_unit)).tolist()


def keep_opening_place(workspace: Workspace, place: Place) -> None:
    stored = _STORED.dump_python(place, mode="json")
    workspace.attach(ATTACHMENT, {"version": latest_version("opening place"), "place": stored})


def opening_place(workspace: Workspace) -> Place | None:
    """None once there are sites, and if what is saved is damaged or from a newer evrp."""
    scenario = workspace.scenario
    if scenario.sites or scenario.coordinates != "geographic":
        return None
    try:
        stored = upgrade("opening place", workspace.attachment(ATTACHMENT))
        return _STORED.validate_python(stored["place"])
    except (UnknownVersion, ValidationError, KeyError, TypeError):
        return None
