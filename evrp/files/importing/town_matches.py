"""The towns that rows without a position may mean. Nothing here places a row."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from evrp.files.importing.geography import middle_of
from evrp.files.importing.options import Kind
from evrp.files.importing.report import Address, UnplacedRow, quoted
from evrp.geography.towns import Town, all_towns, is_country, nearest_towns, towns_named
from evrp.model.legs import great_circle_km
from evrp.model.scenario import Scenario

ACROSS_BORDER_KM = 300
"""A town in a country that has no site is likely only this near the sites."""
FARTHEST_KM = 1_500
"""Beyond this, such a town is a mere namesake, and is not offered."""
MOST_CHOICES = 4


@dataclass(frozen=True)
class TownMatch:
    text: str
    """As the rows write it."""
    rows: tuple[int, ...]
    """Indices of the rows that write it so."""
    towns: tuple[Town, ...]
    """The likely ones first; within each, the nearest to the sites, or else the largest."""
    likely: int
    """How many of them lie where the rest of the list does."""
    km: tuple[float, ...]
    """Of each from the middle of the scenario's sites; empty if it has none."""

    @property
    def proposal(self) -> Town | None:
        """None if the planner must choose."""
        return self.towns[0] if self.likely == 1 else None

    @property
    def labels(self) -> list[str]:
        """A different one for each town."""
        plain = [town.label for town in self.towns]
        uses, labels = Counter(plain), []
        for index, (town, label) in enumerate(zip(self.towns, plain, strict=True)):
            facts = [f"{self.km[index]:,.0f} km from the sites"] if self.km else []
            if uses[label] > 1:
                facts += [f"{town.population:,} people"] * bool(town.population)
                facts.append(f"at {town.lat:.3f}, {town.lon:.3f}")
            labels.append(f"{label} ({', '.join(facts)})" if facts else label)
        return labels


def match_towns(rows: Sequence[tuple[str, Address]], scenario: Scenario) -> list[TownMatch]:
    """For rows of (name, address), in their order. A row whose town is unknown is in none."""
    if not rows or scenario.coordinates != "geographic":
        return []
    alike: dict[Address, list[int]] = {}
    for index, (name, address) in enumerate(rows):
        alike.setdefault(address._replace(towns=address.towns or (name,)), []).append(index)
    groups: dict[tuple[str, tuple[Town, ...], bool], list[int]] = {}
    for address, indices in alike.items():
        for text in address.towns:
            if towns := towns_named(text, address.areas):
                stated = any(map(is_country, (*address.areas, *text.split(",")[1:])))
                groups.setdefault((text, tuple(towns), stated), []).extend(indices)
                break
    if not groups:
        return []
    if scenario.sites:
        middle = middle_of(scenario.positions)
        home = set(all_towns().country[nearest_towns(scenario.positions)[0].ravel()])
    else:
        middle, home = None, _common_countries([towns for _, towns, _ in groups])
    matches = (
        _ranked(text, indices, towns, None if stated else home, middle)
        for (text, towns, stated), indices in groups.items()
    )
    return [match for match in matches if match.towns]


def _common_countries(named: list[tuple[Town, ...]]) -> set[str]:
    """Those that have the most of the names. One name alone thus allows all of its countries."""
    votes = Counter(country for towns in named for country in {town.country for town in towns})
    most = max(votes.values())
    return {country for country, count in votes.items() if count == most}


def _ranked(
    text: str,
    rows: list[int],
    towns: tuple[Town, ...],
    home: set[str] | None,
    middle: np.ndarray | None,
) -> TownMatch:
    """`home` is None if the rows name their country themselves."""
    at_home = np.array([home is None or town.country in home for town in towns])
    km = np.full(len(towns), np.nan)
    if middle is not None:
        km = great_circle_km(np.array([(town.lon, town.lat) for town in towns]), middle)
    likely = at_home | (km <= ACROSS_BORDER_KM)
    ranks = np.lexsort((np.nan_to_num(km), ~likely))
    order = [i for i in ranks if likely[i] or not km[i] > FARTHEST_KM]
    distances = () if middle is None else tuple(km[order].tolist())
    chosen = tuple(towns[index] for index in order)
    return TownMatch(text, tuple(sorted(rows)), chosen, int(likely.sum()), distances)


def at_town(fields: dict[str, Any], kind: Kind, town: Town) -> dict[str, Any]:
    """A row's fields with the town's position. A driver is told that it is only the town's."""
    placed = fields | {"lon": town.lon, "lat": town.lat}
    if kind == "points":
        remark = f"Position approximate: the middle of {town.name}"
        placed["details"] = "\n".join(filter(None, (fields.get("details"), remark)))
    return placed


def offer_of_towns(matches: list[TownMatch], rows: list[UnplacedRow], accepted: bool) -> list[str]:
    """For the command: what --place-by-town would do, and the names that it cannot settle.

    Once it has been `accepted`, all that is left is of the second kind.
    """
    headings = {
        True: "Not placed, but a town has the name. To accept these, add --place-by-town:",
        False: 'Not placed, as the town is unclear. In the file, write "town, region, country":',
    }
    lines = []
    for proposed, heading in headings.items():
        some = [match for match in matches if bool(match.proposal and not accepted) == proposed]
        lines += [heading] * bool(some)
        for match in some:
            others = f" and {len(match.rows) - 1:,} more" * (len(match.rows) > 1)
            lines.append(f"  {rows[match.rows[0]].place}{others}: {_worded(match)}")
    return lines


def _worded(match: TownMatch) -> str:
    labels = match.labels[: match.likely or None]
    if match.proposal:
        return f"{quoted(match.text)} matches {labels[0]}."
    more = f"; or {len(labels) - MOST_CHOICES:,} more" * (len(labels) > MOST_CHOICES)
    why = "" if match.likely else ", away from the rest of the list"
    return f"{quoted(match.text)} could be {'; '.join(labels[:MOST_CHOICES])}{more}{why}."
