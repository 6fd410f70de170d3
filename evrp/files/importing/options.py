"""The planner's choices and answers for one import."""

from typing import Annotated, Literal, get_args

from pydantic import Field

from evrp.catalogue import CATALOGUE, UNCERTAINTY
from evrp.model.record import Amount, Count, Positive, Record
from evrp.model.working_day import MOST_DAYS
from evrp.policies import Rationing

Kind = Literal["points", "centers"]
Role = Literal["points", "centers", "closures", "nothing"]
ROLES: tuple[Role, ...] = get_args(Role)
ALL_SHEETS = ALL_SUPPLIES = "all"
NO_HOURS = "none"

# kg a person a day; docs/import.md credits the sources.
RATIONS = {
    "food": ("Dry food, 2,100 kcal", CATALOGUE["food"].per_person or 0.0),
    "water": ("Water, Sphere standard", 15.0),
    "water-basic": ("Water, basic needs", 7.5),
    "water-survival": ("Water, survival", CATALOGUE["water"].per_person or 0.0),
}


class ImportOptions(Record):
    """None leaves a choice to the importer. docs/import.md describes each field."""

    kind: Literal["points", "centers", "closures"] | None = None
    replace_sites: bool = False
    sheet: str | None = None
    layers: dict[str, Role] = Field(default_factory=dict)
    """By the name of a sheet, KML folder or GIS layer, or by its number from 1."""
    columns: dict[str, str] = Field(default_factory=dict)
    """Field -> header, or column number from 1; "" leaves the field without a column.

    "LAYER:field" holds for that layer only.
    """
    encoding: str | None = None
    decimal: Literal["point", "comma"] | None = None
    coordinates: Literal["geographic", "planar"] | None = None
    swap: bool = False
    place_by_town: bool = False
    """Accept each town that is proposed for a row without a position."""
    start_time: str | None = None
    unit: str | None = None
    """Of the figures in a travel matrix."""
    vehicle_type: str | None = None
    """The type that a travel matrix is for, if it is not the scenario's."""

    supplies: tuple[str, ...] = ()
    """To read beside the scenario's own: catalogue ids, names from the list, or ALL_SUPPLIES."""
    weights: dict[str, Positive] = Field(default_factory=dict)
    """The kg in one unit, by the name of a supply that is added."""
    ration: Positive = RATIONS["food"][1]
    days: Positive = 3.0
    uncertainty: Annotated[Amount, Field(le=100)] = 100 * UNCERTAINTY
    """Percent either side of an estimate."""
    household: Positive = 5.0
    default_demand: Amount | None = None
    default_latest: str | None = None

    defaults: Literal["relief", "first-release"] = "relief"
    """Which defaults the options below have; docs/fairness.md lists them."""
    rationing: Rationing | None = None
    waiting: Amount | None = None
    hours: str | None = None
    """Such as "06:00-18:00", or NO_HOURS."""
    working_days: Annotated[Count, Field(ge=1, le=MOST_DAYS)] | None = None
    overnight: bool | None = None
    trips: Annotated[Count, Field(ge=1)] | None = None
    reload: Amount | None = None
    stop: Amount | None = None
    unloading: Amount | None = None
    """Minutes for a truckload, on top of those for any stop."""
    keep_empty: bool = False
