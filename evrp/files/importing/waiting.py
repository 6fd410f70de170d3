"""Rows that were imported without a position, and wait for the planner to place them."""

from dataclasses import dataclass, replace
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
from evrp.files.importing.report import Report, RowRef, UnplacedRow
from evrp.files.importing.stocks import divided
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

    def waits_in(self, scenario: Scenario) -> bool:
        return self.placed_as not in scenario.site_index


_STORED = TypeAdapter(list[WaitingRow])


def with_rows(rows: list[WaitingRow], unplaced: list[UnplacedRow], file: str) -> list[WaitingRow]:
    """`rows` and those of an import, which replace any from the same place of the same file."""
    added = [WaitingRow(r.name, f"{r.place} in {file}", r.kind, r.fields) for r in unplaced]
    again = {(row.name, row.origin) for row in added}
    return [row for row in rows if (row.name, row.origin) not in again] + added


def place_row(
    scenario: Scenario, rows: list[WaitingRow], row: WaitingRow, position: tuple[float, float]
) -> tuple[Scenario, list[WaitingRow]]:
    """The scenario with a site for `row`, given the defaults of an import. Raises InputError."""
    fields = _fitted(row, scenario) | dict(zip(scenario.position_fields, position, strict=True))
    if fields.get("center") not in scenario.center_by_id:
        fields.pop("center", None)
    report = Report()
    placed, sites = add_sites(scenario, row.kind, [(RowRef(1), fields)], False, report)
    if not sites:
        fault = next(entry.text for entry in report.entries if entry.level == "left out")
        raise InputError(f"{row.origin} cannot be placed. {fault}")
    site_id = next(iter(sites.values())).id
    placed = with_access(placed, stated_access([(RowRef(1), fields)], placed), report)
    placed = with_fleets(placed, {site_id}, report)
    unstated: relief.Unstated = {"centers": set(), "points": set()}
    unstated[row.kind] = without_handling_time(row.kind, [fields])
    timed = scenario.working_day is not None
    placed = relief.with_handling_times(placed, unstated, ImportOptions(), timed, report)
    # An id that undoing has freed must not mark two rows.
    freed = [replace(r, placed_as=None) if r.placed_as == site_id else r for r in rows]
    freed[rows.index(row)] = replace(row, placed_as=site_id)
    return policies.with_defaults_following(scenario, placed), freed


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
