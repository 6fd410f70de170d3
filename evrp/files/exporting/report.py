"""One HTML file that needs no network: the map, the figures and a waybill for each trip."""

import math
from functools import partial

from jinja2 import Environment, PackageLoader, StrictUndefined

from evrp import wording
from evrp.colours import MODE_STYLES
from evrp.files.exporting.dispatch import Dispatch
from evrp.files.exporting.drawing import WIDTH, Cartographer
from evrp.files.exporting.headlines import cost_groups, headlines
from evrp.files.exporting.items import Item, has_volumes
from evrp.files.exporting.languages import ENGLISH, Translator, isolated_line
from evrp.files.exporting.need_chart import need_chart
from evrp.files.exporting.playback import report_player
from evrp.files.exporting.qr_codes import PositionCodes
from evrp.files.exporting.waybills import directions_of, waybill_numbers
from evrp.model.cost import TERMS
from evrp.model.sites import Site
from evrp.travel import road_credit, road_lines, water_lines
from evrp.wording import percent

_TEMPLATES = Environment(
    loader=PackageLoader("evrp.files.exporting"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_TEMPLATES.tests["finite"] = math.isfinite


def plan_report(
    dispatch: Dispatch,
    most_sheets: int | None = None,
    *,
    language: str = ENGLISH,
    with_overview: bool = True,
) -> bytes:
    """`language` is that of the drivers' pages. The other two shorten it for a preview."""
    translator = Translator(dispatch.scenario, language)
    scenario, maps = dispatch.scenario, Cartographer(dispatch)
    overview = maps.overview() if with_overview else None
    player = report_player(dispatch, partial(maps.pixels, overview.frame)) if overview else None
    page = _TEMPLATES.get_template("report.html").render(
        dispatch=dispatch,
        scenario=scenario,
        plan=dispatch.plan,
        days=dispatch.days[:most_sheets],
        maps=maps,
        styles=[MODE_STYLES[mode] for mode in maps.modes],
        off_road=any(not scenario.travel_of(trip.kind).roads for trip in dispatch.trips),
        width=WIDTH,
        roads=maps.ground(road_lines(scenario)),
        water=maps.ground(water_lines(scenario)),
        closures=list(maps.closures()),
        credit=road_credit(scenario),
        headlines=headlines(scenario, dispatch.impact),
        chart=need_chart(scenario, dispatch.impact),
        cost_groups=cost_groups(dispatch.plan.cost),
        cost_names={part: term.label for part, term in TERMS.items()},
        amount=dispatch.amount,
        has_volumes=has_volumes(scenario),
        volume=_volume,
        in_stock=_in_stock,
        percent=percent,
        number=wording.number,
        counted=wording.counted,
        limit=partial(wording.quantity, scenario),
        money=partial(wording.money, scenario),
        moment=partial(wording.moment, scenario),
        coordinates=partial(_coordinates, dispatch),
        degrees=_degrees,
        overview=overview,
        player=player,
        geographic=scenario.coordinates == "geographic",
        numbers=waybill_numbers(dispatch),
        directions=partial(directions_of, dispatch),
        position_code=PositionCodes().svg,
        isolated_line=isolated_line,
        t=translator,
        say=translator.say,
    )
    return page.encode()


def _volume(m3: float) -> str:
    return f"{m3:,.3f} m³"


def _in_stock(item: Item) -> str:
    return item.figure if math.isfinite(item.amount) else "no limit"


def _coordinates(dispatch: Dispatch, site: Site) -> str:
    east, north = dispatch.position(site)
    if dispatch.scenario.coordinates == "planar":
        return f"x {wording.number(east)}, y {wording.number(north)}"
    return _degrees(east, north)


def _degrees(lon: float, lat: float) -> str:
    return f"{lat:.5f}, {lon:.5f}"
