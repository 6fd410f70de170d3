"""A scenario: everything that a plan is made for. docs/formats.md describes each field."""

import hashlib
import math
from collections.abc import Iterator
from datetime import datetime, time
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, field_validator, model_validator

from evrp.model.fields import About, version_needed
from evrp.model.need import Need
from evrp.model.plan import Route, Vehicle
from evrp.model.record import (
    Amount,
    Count,
    Positive,
    Record,
    Switch,
    once_per_object,
    refuse,
    suggestion,
    upgraded,
)
from evrp.model.roads import Closure
from evrp.model.sites import Center, Point, Site, VehicleType
from evrp.model.supply import MOST_SUPPLIES, Supply
from evrp.model.timing import Calendar
from evrp.model.travel import Travel
from evrp.model.versions import latest_version
from evrp.model.working_day import WorkingDay

MOST_POINTS = 10_000
MOST_CENTERS = 2_000


class Penalties(Record):
    shortage: Annotated[
        Amount, About("Shortage penalty", "money", "For each unit of demand not met.")
    ]
    surplus: Annotated[
        Amount, About("Surplus penalty", "money", "For each unit beyond the demand.")
    ]
    late: Annotated[
        Amount | None,
        About(
            "Late penalty", "money", "For each minute past a deadline. Blank: deadlines are hard."
        ),
    ] = None
    unserved: Annotated[
        Amount | None,
        About(
            "Unserved penalty",
            "money",
            "For each point left out. Blank: serve as many as possible.",
        ),
    ] = None
    fairness: Annotated[
        Amount,
        About(
            "Fairness",
            "",
            "At 1, a place's first unit counts three times as much as its last. "
            "At 0, all count the same.",
            since=2,
        ),
    ] = 0.0
    waiting: Annotated[
        Amount,
        About(
            "Price of waiting",
            "per hour",
            "The share of the shortage penalty that a unit costs for each hour until it "
            "arrives. At 0.003, a day's wait costs 7% of never arriving.",
            since=2,
        ),
    ] = 0.0


class Units(Record):
    """Labels only: no figure is converted."""

    quantity: str = "units"
    currency: str = ""


class Operation(Record):
    """What is already decided. Every plan keeps these trips exactly as they are."""

    now: Amount = 0.0
    dispatched: tuple[Route, ...] = ()
    locked: tuple[Route, ...] = ()
    out_of_service: tuple[Vehicle, ...] = ()

    @property
    def kept(self) -> tuple[Route, ...]:
        return self.dispatched + self.locked

    def keeps(self, route: Route) -> bool:
        return any(route.same_trip(kept) for kept in self.kept)


class Scenario(Record):
    version: Count = 1
    name: str = ""
    notes: str = ""
    coordinates: Literal["planar", "geographic"]
    start_time: str | None = None
    """The clock time of minute 0: "19:00" or "2030-05-01T19:00"."""
    working_day: Annotated[WorkingDay | None, About("Working hours", since=2)] = None
    units: Units = Units()
    travel: Travel
    penalties: Penalties
    delivery_floor: Annotated[
        Amount,
        Field(le=1),
        About(
            "Delivery floor",
            "",
            "A served point gets at least this share of its low demand. Lower it when stock is "
            "short, so that everyone gets something.",
        ),
    ] = 1.0
    split_deliveries: Annotated[
        Switch,
        About(
            "Split deliveries",
            "",
            "A point may be visited more than once, as when it needs more than a truck holds.",
        ),
    ] = False
    supplies: Annotated[tuple[Supply, ...], About("Supplies", since=2)] = ()
    supply_days: Annotated[
        Positive,
        About("Days to supply", "", "For the needs that follow from head counts.", since=2),
    ] = 3.0
    max_centers: Annotated[
        Count | None,
        About(
            "Most centers",
            "",
            "Trips leave from at most this many, and the plan chooses which. Blank: no limit.",
            since=2,
        ),
    ] = None
    vehicle_types: tuple[VehicleType, ...] = ()
    centers: tuple[Center, ...] = ()
    points: tuple[Point, ...] = ()
    closures: tuple[Closure, ...] = ()
    operation: Operation = Operation()

    @property
    def sites(self) -> tuple[Site, ...]:
        """Centers, then points: the order of every array over sites."""
        return (*self.centers, *self.points)

    @property
    @once_per_object
    def active_points(self) -> tuple[Point, ...]:
        """Those that count: the others are not visited, charged or listed as unserved."""
        return tuple(point for point in self.points if point.active)

    @property
    @once_per_object
    def site_index(self) -> dict[str, int]:
        return {site.id: index for index, site in enumerate(self.sites)}

    @property
    @once_per_object
    def point_index(self) -> dict[str, int]:
        return {point.id: index for index, point in enumerate(self.points)}

    @property
    @once_per_object
    def point_by_id(self) -> dict[str, Point]:
        return {point.id: point for point in self.points}

    @property
    @once_per_object
    def center_by_id(self) -> dict[str, Center]:
        return {center.id: center for center in self.centers}

    @property
    @once_per_object
    def type_by_id(self) -> dict[str, VehicleType]:
        return {kind.id: kind for kind in self.vehicle_types}

    @property
    def chooses_centers(self) -> bool:
        """Whether the centers are candidates, of which a plan may use only some."""
        return (
            self.max_centers is not None
            or any(center.opening_cost for center in self.centers)
            or any(kind.available is not None for kind in self.vehicle_types)
        )

    def travel_of(self, kind: VehicleType | None) -> Travel:
        return kind.travel if kind and kind.travel else self.travel

    @property
    def start_minute(self) -> int | None:
        """The minute of the day at which the operation starts, if it has a start time."""
        if (text := self.start_time) is None:
            return None
        start = _clock_time(text)
        return start.hour * 60 + start.minute

    @property
    @once_per_object
    def calendar(self) -> Calendar:
        return self.working_day.calendar(self.start_minute or 0) if self.working_day else Calendar()

    def earliest_departure(self, center: Center) -> float:
        """No trip that is still to be planned leaves the center sooner."""
        return self.calendar.resume(max(self.operation.now, center.opens))

    def latest_return(self, center: Center) -> float:
        """When the center's vehicles must be home; `inf` if there is no such time."""
        return min(math.inf if center.closes is None else center.closes, self.calendar.ends)

    @property
    def position_fields(self) -> tuple[str, str]:
        return ("x", "y") if self.coordinates == "planar" else ("lon", "lat")

    @property
    @once_per_object
    def positions(self) -> np.ndarray:
        """One row per site: (x, y), or (lon, lat)."""
        east, north = self.position_fields
        rows = [(getattr(site, east), getattr(site, north)) for site in self.sites]
        table = np.array(rows, dtype=float).reshape(-1, 2)
        table.flags.writeable = False
        return table

    @property
    @once_per_object
    def fingerprint(self) -> str:
        """A digest of all that can change a plan. The clock can only where there are nights."""
        left_out: dict[str, Any] = dict.fromkeys(("version", "name", "notes", "units"), True)
        left_out |= {"travel": {"matrix"}, "points": {"__all__": {"people", "details"}}}
        labels = {"name", "unit", "whole", "per_person", "daily"}
        left_out |= {"supplies": {"__all__": labels}, "supply_days": True}
        left_out |= {} if self.working_day else {"start_time": True}
        left_out |= {"vehicle_types": {"__all__": {"mode": True, "travel": {"matrix"}}}}
        text = self.model_dump_json(exclude=left_out, exclude_defaults=True)
        text += self.travel.matrix.fingerprint if self.travel.matrix else ""
        for kind in self.vehicle_types:
            text += (
                kind.id + kind.travel.matrix.fingerprint
                if kind.travel and kind.travel.matrix
                else ""
            )
        return hashlib.sha256(text.encode()).hexdigest()

    def to_dict(self) -> dict[str, Any]:
        """The JSON form: without defaults, but with the fields that every reader expects."""
        data = self.model_dump(mode="json", exclude_defaults=True)
        for table in ("vehicle_types", "centers", "points"):
            data.setdefault(table, [])
        for center in data["centers"]:
            center.setdefault("vehicles", {})
        return {"version": self.version, **data}

    @model_validator(mode="before")
    @classmethod
    def _upgrade_and_check_size(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        data = upgraded("scenario", data)
        for table, most in (("points", MOST_POINTS), ("centers", MOST_CENTERS)):
            rows = data.get(table)
            if isinstance(rows, list | tuple) and len(rows) > most:
                raise refuse(
                    f"has {len(rows):,} {table}; the limit is {most:,}. Split it by region.", table
                )
        return _with_needs_stated(data) if data.get("supplies") else data

    @field_validator("start_time")
    @classmethod
    def _check_start_time(cls, text: str) -> str:
        try:
            _clock_time(text)
        except ValueError:
            raise refuse(f'"{text}" is not a time. Write 19:00 or 2030-05-01T19:00.') from None
        return text

    @model_validator(mode="after")
    def _check_across_tables(self) -> Self:
        for check in (
            _repeated_ids,
            _missing_positions,
            _unknown_supplies,
            _unknown_names,
            _too_few_centers,
        ):
            for error in check(self):
                raise error
        on_roads = any(self.travel_of(kind).roads for kind in (None, *self.vehicle_types))
        if self.coordinates == "planar" and (on_roads or self.closures):
            raise refuse('roads and closures need "geographic" coordinates.', "coordinates")
        if self.working_day and self.start_time is None:
            raise refuse(
                "is missing. Working hours need a start time, such as 06:00.", "start_time"
            )
        # Files stay readable by older releases for as long as they use nothing newer.
        self.__dict__["version"] = version_needed(self, latest_version("scenario"))
        return self


def _with_needs_stated(data: dict[str, Any]) -> dict[str, Any]:
    """Among named supplies, a point that states no demand needs nothing."""
    supplies, points = data["supplies"], data.get("points")
    if isinstance(supplies, list | tuple) and len(supplies) > MOST_SUPPLIES:
        remedy = f"has {len(supplies):,} supplies; the limit is {MOST_SUPPLIES}."
        raise refuse(f"{remedy} Join those that travel together into kits.", "supplies")

    def stated(point: Any) -> Any:
        fields = ("needs", *Need.model_fields)
        silent = isinstance(point, dict) and all(point.get(field) is None for field in fields)
        return {**point, "needs": {}} if silent else point

    return {**data, "points": [*map(stated, points)]} if isinstance(points, list | tuple) else data


def _clock_time(text: str) -> time:
    return time.fromisoformat(text) if text[2:3] == ":" else datetime.fromisoformat(text).time()


def _repeated_ids(scenario: Scenario) -> Iterator[Exception]:
    for tables in (("centers", "points"), ("vehicle_types",), ("closures",), ("supplies",)):
        seen: dict[str, str] = {}
        for table in tables:
            for row, entry in enumerate(getattr(scenario, table)):
                if entry.id in seen:
                    remedy = f"is a duplicate of {seen[entry.id]}. Give each its own id."
                    yield refuse(remedy, table, row, "id")
                seen[entry.id] = f"row {row + 1} of the {table.replace('_', ' ')}"


def _missing_positions(scenario: Scenario) -> Iterator[Exception]:
    fields = scenario.position_fields
    remedy = f"is missing. Each site of a {scenario.coordinates} scenario needs "
    for table in ("centers", "points"):
        for row, site in enumerate(getattr(scenario, table)):
            for field in fields:
                if getattr(site, field) is None:
                    yield refuse(f"{remedy}{fields[0]} and {fields[1]}.", table, row, field)


def _unknown_supplies(scenario: Scenario) -> Iterator[Exception]:
    known = [supply.id for supply in scenario.supplies]
    for table, field in (("centers", "stocks"), ("points", "needs")):
        for row, site in enumerate(getattr(scenario, table)):
            for name in getattr(site, field) or ():
                if name not in known:
                    remedy = f'there is no supply "{name}". {suggestion(name, known)}'
                    yield refuse(remedy, table, row, field)
    for row, center in enumerate(scenario.centers):
        if known and center.stock is not None:
            remedy = 'does not say which supply it is. Give "stocks", by supply.'
            yield refuse(remedy, "centers", row, "stock")
    for row, point in enumerate(scenario.points):
        if known and point.needs is None:
            remedy = "is missing. Give the point's demand here, by supply."
            yield refuse(remedy, "points", row, "needs")
        if not known and point.needs is not None:
            remedy = 'needs a list of "supplies". Add it, or give the point an estimate instead.'
            yield refuse(remedy, "points", row, "needs")


def _unknown_names(scenario: Scenario) -> Iterator[Exception]:
    centers, kinds = scenario.center_by_id, scenario.type_by_id
    naming_types = {"centers": "vehicles", "points": "vehicle_types", "closures": "lets_through"}
    for table, field in naming_types.items():
        for row, entry in enumerate(getattr(scenario, table)):
            for kind in getattr(entry, field) or ():
                if kind not in kinds:
                    remedy = f'there is no vehicle type "{kind}". {suggestion(kind, kinds)}'
                    yield refuse(remedy, table, row, field)
    for row, point in enumerate(scenario.points):
        if point.center is not None and point.center not in centers:
            remedy = f'there is no center "{point.center}". {suggestion(point.center, centers)}'
            yield refuse(remedy, "points", row, "center")
    for state in ("dispatched", "locked"):
        for row, route in enumerate(getattr(scenario.operation, state)):
            for name in scenario_lacks(scenario, route):
                remedy = f"this {state} trip needs {name}. Keep that, or release the trip first."
                yield refuse(remedy, "operation", state, row)


def _too_few_centers(scenario: Scenario) -> Iterator[Exception]:
    if (most := scenario.max_centers) is None:
        return
    if most == 0:
        remedy = "is 0, so no trip could leave. Allow 1 or more, or leave it blank for no limit."
        yield refuse(remedy, "max_centers")
    pinned = sorted({point.center for point in scenario.active_points if point.center})
    if len(pinned) > most:
        names = ", ".join(scenario.center_by_id[name].label for name in pinned[:6])
        yield refuse(
            f"is {most}, but points are pinned to {len(pinned)} centers: {names}"
            f"{' and more' * (len(pinned) > 6)}. Allow {len(pinned)}, or take some pins off.",
            "max_centers",
        )


def scenario_lacks(scenario: Scenario, route: Route) -> Iterator[str]:
    """Each center, vehicle type, point or supply that the route names and the scenario lacks."""
    if route.center not in scenario.center_by_id:
        yield f'center "{route.center}"'
    if route.vehicle_type not in scenario.type_by_id:
        yield f'vehicle type "{route.vehicle_type}"'
    for stop in route.stops:
        if stop.point not in scenario.point_by_id:
            yield f'point "{stop.point}"'
    if scenario.supplies:
        named = {name for stop in route.stops for name in stop.quantities or ()}
        for name in sorted(named - {supply.id for supply in scenario.supplies}):
            yield f'supply "{name}"'
