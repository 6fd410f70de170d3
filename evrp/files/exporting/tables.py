"""The tables of a plan, for the workbook and the CSV file."""

import math
from collections.abc import Iterator, Sequence

from evrp.files.csv_text import csv_text
from evrp.files.exporting.added_fields import added_fields
from evrp.files.exporting.dispatch import Dispatch, ExportedStop, ExportedTrip
from evrp.files.exporting.headlines import cost_groups
from evrp.files.exporting.items import VOLUME_DECIMALS, Item, has_volumes, items_of, total_volume
from evrp.files.exporting.sheets import Cell, OutputSheet
from evrp.model.cost import TERMS
from evrp.model.demand import need_by_supply
from evrp.model.fields import described
from evrp.model.impact import Impact
from evrp.model.record import Record
from evrp.model.scenario import Scenario
from evrp.model.sites import Center, Point, Site
from evrp.wording import moment, with_unit

Row = dict[str, Cell]

# Programs read these headers, so they stay whatever the field's label is.
FIXED_LABELS = {"earliest": "Earliest"}


def plan_tables(dispatch: Dispatch) -> list[OutputSheet]:
    routes = [_route_row(dispatch, trip) for trip in dispatch.trips]
    return [
        OutputSheet(
            "Summary", [["Relief delivery plan", None], *_summary(dispatch)], is_list=False
        ),
        _table("Routes", routes, "The plan has no routes"),
        _stops(dispatch),
        _table("Loads", list(_load_rows(dispatch)), "No center is in use"),
        _table("Unserved", list(_unserved_rows(dispatch)), "Every point is served"),
        *(_supply_tables(dispatch) if dispatch.scenario.supplies else ()),
    ]


def _supply_tables(dispatch: Dispatch) -> list[OutputSheet]:
    loading = [row for trip in dispatch.trips for row in _loading_rows(dispatch, trip)]
    return [
        _table("By supply", list(_balance_rows(dispatch)), "The scenario has no supplies"),
        _table("Stock left", list(_stock_rows(dispatch)), "No center is in use"),
        _table("Loading lists", loading, "The plan has nothing to load"),
    ]


def stops_csv(dispatch: Dispatch) -> bytes:
    return csv_text(_stops(dispatch).rows).encode("utf-8-sig")  # the mark tells Excel the encoding


def _table(name: str, rows: list[Row], when_empty: str) -> OutputSheet:
    if not rows:
        return OutputSheet(name, [[when_empty]], is_list=False)
    return OutputSheet(name, [list(rows[0]), *(list(row.values()) for row in rows)])


def _stops(dispatch: Dispatch) -> OutputSheet:
    rows = [_stop_row(dispatch, trip, stop) for trip in dispatch.trips for stop in trip.stops]
    return _table("Stops", rows, "The plan has no stops")


def _summary(dispatch: Dispatch) -> Iterator[Sequence[Cell]]:
    scenario, plan, currency = dispatch.scenario, dispatch.plan, dispatch.scenario.units.currency
    yield ["Scenario", scenario.name]
    yield ["Status", dispatch.verdict]
    yield from (["Rule broken", problem] for problem in dispatch.problems)
    if scenario.start_time:
        yield ["Start time", scenario.start_time]
    yield from _impact_cells(scenario, dispatch.impact).items()
    yield from (["Held back by", sentence] for sentence in dispatch.held_back_by)
    yield ["Points served", dispatch.impact.places_reached]
    yield ["Points unserved", len(plan.unserved)]
    yield [with_unit("Delivered", scenario.units.quantity), dispatch.total_load()]
    if scenario.chooses_centers:
        yield ["Centers opened", len(dispatch.centers)]
        yield ["Candidates not used", len(dispatch.unused_candidates)]
    yield ["Vehicles used", len(dispatch.days)]
    yield ["Trips", len(dispatch.trips)]
    yield ["Distance (km)", round(plan.km, 2)]
    yield [with_unit("Total cost", currency), round(plan.cost.total, 2)]
    for group in cost_groups(plan.cost):
        label = ", ".join(filter(None, (group.label, group.remark)))
        yield [with_unit(label, currency), round(group.amount, 2)]
        for part, term in TERMS.items():
            if term.paid == group.paid and term.since <= scenario.version:
                amount = round(getattr(plan.cost, part), 2)
                yield [with_unit(f"{term.label} cost", currency), amount]
    yield from (["Note", note] for note in (*dispatch.notes, scenario.notes) if note)


def _impact_cells(scenario: Scenario, impact: Impact) -> Row:
    cells: Row = {}
    if impact.people is not None:
        cells |= {"People reached": impact.people_reached, "People in all": impact.people}
    cells["Need met (%)"] = round(100 * impact.need_met, 1)
    if worst := impact.worst_served:
        cells["Worst-served place"] = worst.label
        cells["Need met there (%)"] = round(100 * impact.fill[worst.id], 1)
    return {
        **cells,
        **_time_cells(scenario, "Half the load arrived", impact.half_arrived),
        **_time_cells(scenario, "All the load arrived", impact.all_arrived),
        "Longest day (h)": round(impact.longest_day / 60, 2),
        "Longest time away (h)": round(impact.longest_away / 60, 2),
    }


def _trip_cells(trip: ExportedTrip) -> Row:
    return {"Vehicle": trip.vehicle, "Trip": trip.number, "Center": trip.center.label}


def _route_row(dispatch: Dispatch, trip: ExportedTrip) -> Row:
    scenario, unit = dispatch.scenario, dispatch.scenario.units.quantity
    nights = " ".join(night.text for night in trip.nights)
    return {
        **_trip_cells(trip),
        "State": trip.state,
        **_time_cells(scenario, "Departure", trip.route.departure),
        **_time_cells(scenario, "Return", trip.returns),
        "Distance (km)": round(trip.km, 2),
        with_unit("Load", unit): trip.load,
        **_field_cells(scenario, trip.kind, "capacity"),
        **_item_cells("Load", trip.items),
        **_volume_cells(scenario, "Load volume", trip.volume),
        "Stops": len(trip.stops),
        "Route": " → ".join(stop.point.label for stop in trip.stops),
        **({"Nights away": len(trip.nights), "Nights": nights} if scenario.working_day else {}),
        **_added_cells(scenario, trip.kind),
    }


def _stop_row(dispatch: Dispatch, trip: ExportedTrip, stop: ExportedStop) -> Row:
    scenario, unit = dispatch.scenario, dispatch.scenario.units.quantity
    row = {
        **_trip_cells(trip),
        "Stop": stop.number,
        **_site_cells(scenario, stop.point),
        with_unit("Quantity", unit): stop.quantity,
        **_item_cells("Deliver", stop.items),
        **_volume_cells(scenario, "Volume", stop.volume),
        **_time_cells(scenario, "Arrival", stop.arrival),
        **_field_cells(scenario, stop.point, "earliest", "latest"),
        "Late (min)": round(stop.minutes_late, 1),
    }
    if scenario.split_deliveries:
        row["Visits to point"] = stop.visits
    if scenario.working_day:
        row |= _time_cells(scenario, "Unloading start", stop.start)
    return row | _added_cells(scenario, stop.point)


def _load_rows(dispatch: Dispatch) -> Iterator[Row]:
    scenario, unit = dispatch.scenario, dispatch.scenario.units.quantity
    for center in dispatch.centers:
        days = [day for day in dispatch.days if day[0].center is center]
        load = dispatch.total_load(center)
        yield {
            "Center": center.id,
            **_field_cells(scenario, center, "name"),
            with_unit("Load", unit): load,
            **_center_cells(dispatch, center, load),
            "Vehicles used": len(days),
            "Vehicles": sum(center.vehicles.values()),
            "Trips": sum(map(len, days)),
            "Distance (km)": round(sum(trip.km for day in days for trip in day), 2),
            **_added_cells(scenario, center),
        }


def _center_cells(dispatch: Dispatch, center: Center, load: float) -> Row:
    scenario = dispatch.scenario
    if items := dispatch.total_items(center):
        return _item_cells("Load", items) | _volume_cells(
            scenario, "Load volume", total_volume(items)
        )
    left = None if center.stock is None else round(center.stock - load, 6) + 0.0
    title = with_unit("Stock left", scenario.units.quantity)
    return _field_cells(scenario, center, "stock") | {title: left}


def _unserved_rows(dispatch: Dispatch) -> Iterator[Row]:
    scenario = dispatch.scenario
    for entry in dispatch.plan.unserved:
        point = scenario.point_by_id[entry.point]
        yield {
            **_site_cells(scenario, point),
            **_need_cells(scenario, point),
            "Reason": entry.reason,
            **_added_cells(scenario, point),
        }


def _need_cells(scenario: Scenario, point: Point) -> Row:
    if items := items_of(scenario, need_by_supply(scenario)[scenario.point_index[point.id]]):
        return _item_cells("Need", items)
    (low, high), unit = point.bounds, scenario.units.quantity
    return {with_unit("Demand, low", unit): low, with_unit("Demand, high", unit): high}


def _balance_rows(dispatch: Dispatch) -> Iterator[Row]:
    for need, stock, delivered, need_met in dispatch.balances:
        yield {
            **_supply_cells(need),
            "Need": need.amount,
            "Stock": _if_limited(stock.amount),
            "Delivered": delivered.amount,
            "Need met (%)": round(100 * need_met, 1),
            **_size_cells(dispatch, delivered),
        }


def _stock_rows(dispatch: Dispatch) -> Iterator[Row]:
    for center in dispatch.centers:
        loads, stocks = dispatch.total_items(center), dispatch.stock_items(center)
        for load, stock in zip(loads, stocks, strict=True):
            yield {
                "Center": center.id,
                "Name": center.name,
                **_supply_cells(load),
                "Load": load.amount,
                "Stock": _if_limited(stock.amount),
                "Stock left": _if_limited(round(stock.amount - load.amount, load.decimals) + 0.0),
            }


def _loading_rows(dispatch: Dispatch, trip: ExportedTrip) -> Iterator[Row]:
    """The last stop's goods go in first. No row is a total, so that any filter can be summed."""
    for order, stop in enumerate(reversed(trip.stops), 1):
        for item in (item for item in stop.items if item.amount):
            yield {
                **_trip_cells(trip),
                "Load order": order,
                "Stop": stop.number,
                "Point": stop.point.id,
                "Name": stop.point.name,
                **_supply_cells(item),
                "Amount": item.amount,
                **_size_cells(dispatch, item),
            }


def _supply_cells(item: Item) -> Row:
    return {"Supply": item.name, "Unit": item.supply.unit or "pieces"}


def _size_cells(dispatch: Dispatch, item: Item) -> Row:
    scenario = dispatch.scenario
    return {
        with_unit("Weight", scenario.units.quantity): round(item.weight, dispatch.decimals),
        **_volume_cells(scenario, "Volume", item.volume),
    }


def _item_cells(label: str, items: Sequence[Item]) -> Row:
    """The label in front keeps a supply's name apart from the fixed headers."""
    return {with_unit(f"{label}: {item.name}", item.supply.unit): item.amount for item in items}


def _volume_cells(scenario: Scenario, label: str, volume: float) -> Row:
    return {f"{label} (m³)": round(volume, VOLUME_DECIMALS)} if has_volumes(scenario) else {}


def _if_limited(stock: float) -> float | None:
    return stock if math.isfinite(stock) else None


def _site_cells(scenario: Scenario, site: Site) -> Row:
    position = ("x", "y") if scenario.coordinates == "planar" else ("lat", "lon")
    return {"Point": site.id, **_field_cells(scenario, site, "name", *position)}


def _added_cells(scenario: Scenario, record: Record) -> Row:
    return _field_cells(scenario, record, *added_fields(scenario, record))


def _field_cells(scenario: Scenario, record: Record, *names: str) -> Row:
    """Fields under their declared labels and units. A time that has its default is blank."""
    cells: Row = {}
    for name in names:
        about, value = described(type(record))[name], getattr(record, name)
        if about.unit == "moment":
            is_default = value == type(record).model_fields[name].default
            label = FIXED_LABELS.get(name, about.label)
            cells |= _time_cells(scenario, label, None if is_default else value)
        else:
            cells[about.title(scenario)] = value
    return cells


def _time_cells(scenario: Scenario, name: str, minutes: float | None) -> Row:
    cells: Row = {f"{name} (min)": None if minutes is None else round(minutes, 1)}
    if scenario.start_time:
        cells[f"{name} time"] = None if minutes is None else moment(scenario, minutes)
    return cells
