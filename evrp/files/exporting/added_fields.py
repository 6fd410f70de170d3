"""The fields that later versions of the format add to centers, points and vehicle types.

An export has them after its fixed columns, and only where the scenario uses them, so that a
program that reads the export of a version 1 scenario always finds the same columns.
"""

from evrp.files.book_cells import field_types
from evrp.model.fields import About, described
from evrp.model.record import Record, once_per_object
from evrp.model.scenario import Scenario


def added_fields(scenario: Scenario, record: Record) -> dict[str, About]:
    """Those that fit in one cell, and that some record of this kind sets and is switched on."""
    return _in_use(scenario).get(type(record), {})


@once_per_object
def _in_use(scenario: Scenario) -> dict[type[Record], dict[str, About]]:
    found: dict[type[Record], dict[str, About]] = {}
    tables = scenario.centers, scenario.active_points, scenario.vehicle_types
    for records in filter(None, tables):
        kind: type[Record] = type(records[0])
        found[kind] = {
            name: about
            for name, about in described(kind).items()
            if about.since > 1
            and field_types(kind)[name] in (str, float, bool)
            and any(getattr(record, name) != kind.model_fields[name].default for record in records)
        }
    return found
