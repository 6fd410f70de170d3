"""The features of one map layer as a sheet: a row of properties and a position for each."""

from typing import Any, NamedTuple

from shapely import Geometry

from evrp.files.importing.geometry import points_within, remarks_on
from evrp.files.importing.sheet import Cell, SourceSheet, check_cells, to_cell
from evrp.model.errors import InputError

LATITUDE, LONGITUDE = "lat (shape)", "lon (shape)"
MOST_PROPERTIES = 1_000
MOST_FEATURES = 100_000
MOST_LAYERS = 200


class Feature(NamedTuple):
    properties: dict[str, Any]
    shape: Geometry | None
    marker: Geometry | None = None
    """Where the site is, if the file says so apart from the shape."""


def layer_sheet(features: list[Feature], name: str = "", noun: str = "feature") -> SourceSheet:
    """The shapes must be in WGS 84."""
    names = list(dict.fromkeys(name for feature in features for name in feature.properties))
    if len(names) > MOST_PROPERTIES:
        raise InputError(
            f"it has more than {MOST_PROPERTIES:,} properties. Remove the unused ones."
        )
    check_cells(len(names) * len(features))
    places = [feature.marker or feature.shape for feature in features]
    positions = points_within(places)
    shaped = any(positions)
    rows: dict[int, list[Cell]] = {}
    geometries = {}
    for number, (feature, position) in enumerate(zip(features, positions, strict=True), 1):
        rows[number] = [to_cell(feature.properties.get(name)) for name in names]
        if shaped:
            rows[number] += [position[1], position[0]] if position else ["", ""]
        if position and feature.shape is not None:
            geometries[number] = feature.shape
    return SourceSheet(
        rows,
        " ".join(str(to_cell(name)).split())[:200],
        noun=noun,
        headers=[str(to_cell(name)) for name in names] + ([LATITUDE, LONGITUDE] if shaped else []),
        remarks={index + 1: text for index, text in remarks_on(places).items()},
        geometries=geometries,
    )


def named_apart(sheets: list[SourceSheet]) -> list[SourceSheet]:
    """Several layers are chosen by name, so each gets one of its own."""
    taken: set[str] = set()
    for number, sheet in enumerate(sheets if len(sheets) > 1 else (), 1):
        sheet.name = sheet.name or f"Layer {number}"
        while sheet.name in taken:
            sheet.name += f" ({number})"
        taken.add(sheet.name)
    return sheets


def check_features(count: int) -> None:
    if count > MOST_FEATURES:
        raise InputError(f"it has more than {MOST_FEATURES:,} features. Clip it to your area.")


def check_layers(count: int) -> None:
    if count > MOST_LAYERS:
        raise InputError(f"it has more than {MOST_LAYERS} layers. Save only those that you need.")
