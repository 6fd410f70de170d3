"""The kinds of file that a plan can be written as, by extension."""

from collections.abc import Callable
from pathlib import PurePath
from typing import NamedTuple

from evrp.files.exporting.dispatch import Dispatch
from evrp.files.exporting.geojson import plan_geojson
from evrp.files.exporting.gpx import gpx_per_vehicle, plan_gpx
from evrp.files.exporting.report import plan_report
from evrp.files.exporting.scenario_book import scenario_tables, why_not_in_workbook
from evrp.files.exporting.sheets import OutputSheet, write_workbook
from evrp.files.exporting.tables import plan_tables, stops_csv
from evrp.model.errors import InputError


class Format(NamedTuple):
    content: str
    media_type: str
    write: Callable[[Dispatch], bytes]


def plan_workbook(dispatch: Dispatch) -> bytes:
    """The plan's sheets, then the scenario's, so that the workbook can be opened again."""
    tables = plan_tables(dispatch)
    if reason := why_not_in_workbook(dispatch.scenario):
        return write_workbook(
            [*tables, OutputSheet("Scenario left out", [[reason]], is_list=False)]
        )
    return write_workbook([*tables, *scenario_tables(dispatch.scenario)])


FORMATS = {
    ".xlsx": Format(
        "a workbook",
        "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
        plan_workbook,
    ),
    ".html": Format("a report with waybills", "text/html", plan_report),
    ".csv": Format("the stops", "text/csv", stops_csv),
    ".geojson": Format("routes and sites", "application/geo+json", plan_geojson),
    ".gpx": Format("a track per vehicle", "application/gpx+xml", plan_gpx),
    ".zip": Format("a GPX file per vehicle", "application/zip", gpx_per_vehicle),
}
CHOICES = ", ".join(f"{extension} ({kind.content})" for extension, kind in FORMATS.items())


def format_of(name: str) -> Format:
    extension = PurePath(name).suffix.lower()
    if extension not in FORMATS:
        raise InputError(f"{name}: the extension names no known format. Use {CHOICES}.")
    return FORMATS[extension]
