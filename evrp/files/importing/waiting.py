"""Rows that were imported without a position, and wait for the planner to place them."""

from dataclasses import dataclass, field, replace
from typing import Any

from pydantic import TypeAdapter, ValidationError

from evrp import policies
from evrp.files.importing import relief
from evrp.files.importing.access import with_access
from evrp.files.importing.merging import (
    add_sites,
    stated_access,
    with_fleets,
    without_handling_time,
)
from evrp.files.importing.needs import by_supply
from evrp.files.importing.options import ImportOptions, Kind
from evrp.files.importing.report import Address, Report, RowRef, UnplacedRow
from evrp.files.importing.stocks import divided
from evrp.files.importing.town_matches import at_town
from evrp.geography.towns import Town
from evrp.model.errors import InputError
from evrp.model.scenario import Scenario
from evrp.model.versions import latest_version, upgrade


@dataclass(frozen=True)
class WaitingRow:
    name: str
    origin: str
    """Such as "row 7 in camps.xlsx"."""
    kind: Kind
    fields: dict[str, Any]
    placed_as: str | None = None
    """The id of its site. The row is kept, so that it waits again if placing it is undone."""
    address: Address = field(default_factory=Address)

    def waits_in(self, scenario: Scenario) -> bool:
        return self.placed_as not in scenario.site_index


_STORED = TypeAdapter(list[WaitingRow])


def with_rows(rows: list[WaitingRow], unplaced: list[UnplacedRow], file: str) -> list[WaitingRow]:
    """`rows` and those of an import, which replace any from the same place of the same file."""
    added = [
        WaitingRow(r.name, f"{r.place} in {file}", r.kind, r.fields, address=r.address)
        for r in unplaced
    ]
    again = {(row.name, row.origin) for row in added}
    return [row for row in rows if (row.name, row.origin) not in again] + added


def place_row(
    scenario: Scenario, rows: list[WaitingRow], row: WaitingRow, position: tuple[float, float]
) -> tuple[Scenario, list[WaitingRow]]:
    """The scenario with a site for `row`, given the defaults of an import. Raises InputError."""
    fields = _fitted(row, scenario) | dict(zip(scenario.position_fields, position, strict=True))
    return _with_sites(scenario, rows, [(row, fields)])


def place_at_towns(
    scenario: Scenario, rows: list[WaitingRow], towns: list[tuple[WaitingRow, Town]]
) -> tuple[Scenario, list[WaitingRow]]:
    """As `place_row`, for all of these rows or none. They keep the order of their list."""
    placed = [(row, at_town(_fitted(row, scenario), row.kind, town)) for row, town in towns]
    return _with_sites(scenario, rows, placed)


def _with_sites(
    scenario: Scenario, rows: list[WaitingRow], placing: list[tuple[WaitingRow, dict[str, Any]]]
) -> tuple[Scenario, list[WaitingRow]]:
    index_of = {(row.name, row.origin): index for index, row in enumerate(rows)}
    by_index = {index_of[row.name, row.origin]: fields for row, fields in placing}
    placed, report = scenario, Report()
    ids: dict[int, str] = {}
    unstated: relief.Unstated = {"centers": set(), "points": set()}
    for kind in unstated:  # centers first, as points may be pinned to them
        new = [(RowRef(i), by_index[i]) for i in sorted(by_index) if rows[i].kind == kind]
        if not new:
            continue
        for _, fields in new:
            if fields.get("center") not in placed.center_by_id:
                fields.pop("center", None)
        placed, sites = add_sites(placed, kind, new, False, report)
        for fault in report.entries:
            if fault.level == "left out" and fault.place:
                origin = rows[fault.place.number].origin
                raise InputError(f"{origin} cannot be placed. {fault.text}")
        ids |= {place.number: site.id for place, site in sites.items()}
        placed = with_access(placed, stated_access(new, placed), report)
        unstated[kind] = without_handling_time(kind, [fields for _, fields in new])
    taken = set(ids.values())
    placed = with_fleets(placed, taken, report)
    timed = scenario.working_day is not None
    placed = relief.with_handling_times(placed, unstated, ImportOptions(), timed, report)
    # An id that undoing has freed must not mark two rows.
    marked = [
        replace(row, placed_as=ids.get(index)) if index in ids or row.placed_as in taken else row
        for index, row in enumerate(rows)
    ]
    return policies.with_defaults_following(scenario, placed), marked


def _fitted(row: WaitingRow, scenario: Scenario) -> dict[str, Any]:
    """The scenario may have gained or lost supplies while the row waited. Raises InputError."""
    fields, known = dict(row.fields), {supply.id for supply in scenario.supplies}
    for name in (name for name in ("needs", "stocks") if fields.get(name) is not None):
        if not known:
            raise InputError(
                f"{row.origin} cannot be placed: it has several supplies, and the scenario no "
                "longer does. Discard it, and import its file again."
            )
        fields[name] = {key: value for key, value in fields[name].items() if key in known}
    if known and fields.get("stock") is not None:
        fields["stocks"] = divided(fields.pop("stock"), scenario)
    return by_supply(fields, scenario) if known and "estimate" in fields else fields


def to_stored(rows: list[WaitingRow]) -> dict[str, Any]:
    stored = _STORED.dump_python(rows, mode="json")
    return {"version": latest_version("waiting rows"), "rows": stored}


def from_stored(stored: Any) -> list[WaitingRow]:
    """Raises InputError if what is saved is damaged, or from a newer evrp."""
    if stored is None:
        return []
    try:
        return _STORED.validate_python(upgrade("waiting rows", stored)["rows"])
    except (ValidationError, KeyError, TypeError):
        raise InputError("the saved list is damaged. Import its file as a new scenario.") from None
