"""The geometry of the report's maps, in pixels. templates/map.html turns it into SVG."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from evrp import wording
from evrp.colours import MODE_STYLES, center_colours, modes_shown
from evrp.files.exporting.dispatch import Dispatch, ExportedTrip
from evrp.files.exporting.scenery import Scenery, Surroundings
from evrp.geography.spelling import plain
from evrp.geography.style import is_on_earth
from evrp.model.sites import Mode, Site
from evrp.travel.lines import km_scale

if TYPE_CHECKING:
    from evrp.travel.directions import NearbyClosure

WIDTH, MARGIN = 720, 30
OVERVIEW_SIZE, TRIP_SIZE = (WIDTH, 430), (500, 260)
LETTER_WIDTH, LINE_HEIGHT, LONGEST_LABEL = 6.2, 12, 24
MOST_LABELS = 150
MOST_CANDIDATES = 30  # more unused ones would hide the plan
SYMBOL_ROOM = 24
NUMBER_ROOM = 20  # pixels between the middles of two numbered stops
TOWN_SPACING = (34, 22)  # pixels across and down between two towns' names
CREDIT_HEIGHT = 26

PixelBox = tuple[float, float, float, float]


class RouteLine(NamedTuple):
    path: str
    colour: str
    title: str
    arrows: list[str]
    """An SVG transform for each."""
    dashes: str


class Symbol(NamedTuple):
    """The kind of vehicle, on one of its lines."""

    x: float
    y: float
    path: str
    colour: str
    title: str


class Mark(NamedTuple):
    kind: str
    x: float
    y: float
    colour: str
    label: str
    title: str
    number: str = ""
    leader: tuple[float, float] | None = None
    """From a mark that was moved aside, to its site."""


class Label(NamedTuple):
    x: float
    y: float
    text: str
    kind: str
    anchor: str


class TownName(NamedTuple):
    x: float
    y: float
    label: Label


@dataclass(frozen=True)
class Frame:
    """From km east and north to pixels."""

    scale: float
    left: float
    top: float
    width: int
    height: int

    @classmethod
    def around(cls, km: np.ndarray, width: int, height: int) -> "Frame":
        low, high = (km.min(axis=0), km.max(axis=0)) if len(km) else np.zeros((2, 2))
        scale = min((np.array([width, height]) - 2 * MARGIN) / np.maximum(high - low, 0.2))
        east, north = (low + high) / 2
        return cls(scale, width / 2 - east * scale, height / 2 + north * scale, width, height)

    def pixels(self, km: np.ndarray) -> np.ndarray:
        return (km * [self.scale, -self.scale] + [self.left, self.top]).round(1)

    def shows(self, x: float, y: float, margin: float = 0) -> bool:
        return margin <= x <= self.width - margin and margin <= y <= self.height - margin

    @property
    def transform(self) -> str:
        return f"matrix({self.scale} 0 0 {-self.scale} {self.left} {self.top})"

    @property
    def step_km(self) -> float:
        """A round distance for the scale bar and the grid."""
        most = self.width / 5 / self.scale
        power = 10.0 ** math.floor(math.log10(most))
        return max(factor * power for factor in (1, 2, 5) if factor == 1 or factor * power <= most)

    def grid(self, axis: int) -> Iterator[tuple[float, str]]:
        """The pixel and the label of each grid line."""
        origin, size, sign = ((self.left, self.width, 1), (self.top, self.height, -1))[axis]
        step = self.step_km * self.scale
        for index in range(math.ceil(-origin / step), math.floor((size - origin) / step) + 1):
            yield round(origin + index * step, 1), wording.number(sign * index * self.step_km)


class Drawing(NamedTuple):
    frame: Frame
    lines: list[RouteLine]
    marks: list[Mark]
    labels: list[Label]
    symbols: list[Symbol]
    scenery: Scenery | None
    towns: list[TownName]


Way = tuple[ExportedTrip, np.ndarray]
"""A trip, and its line in pixels."""


class Cartographer:
    """All of a report's maps share one projection, so that the roads are stored once."""

    def __init__(self, dispatch: Dispatch) -> None:
        self._dispatch, scenario = dispatch, dispatch.scenario
        self.colours = center_colours(scenario, dispatch.plan.routes)
        self.modes = modes_shown(scenario, dispatch.plan.routes)
        self._origin = None
        if scenario.coordinates == "geographic" and scenario.sites:
            lon, lat = scenario.positions.T
            middle = np.degrees(np.angle(np.exp(1j * np.radians(lon)).sum()))
            self._origin = np.array([middle, lat.mean()])
        self._surroundings = Surroundings(scenario) if is_on_earth(scenario) else None
        self._scenery = cache(self._scenery_in)  # trips to the same places have the same frame

    def pixels(self, frame: Frame, positions: np.ndarray) -> np.ndarray:
        """Rows of (x, y) or (lon, lat), on a map with that frame."""
        return frame.pixels(self._km(positions))

    def _km(self, positions: np.ndarray) -> np.ndarray:
        if self._origin is None:
            return positions
        return ((positions - self._origin + 180) % 360 - 180) * km_scale(self._origin[1])

    def _scenery_in(self, frame: Frame) -> Scenery | None:
        if self._origin is None or self._surroundings is None:
            return None
        origin, km = self._origin, km_scale(self._origin[1])
        # A little beyond the frame, so that the edges where shapes are cut do not show.
        corners = np.array([(-4, frame.height + 4), (frame.width + 4, -4)]) - [
            frame.left,
            frame.top,
        ]
        degrees = (corners / [frame.scale, -frame.scale] / km).clip(-180, 180)
        west, south, east, north = (origin + degrees).ravel().tolist()
        return self._surroundings.within(
            (west, south, east, north),
            lambda places: frame.pixels((places - origin) * km),
            1 / frame.scale,
        )

    def ground(self, lines: Iterable[np.ndarray]) -> str:
        """One SVG path in km, for every map to show through its own frame."""
        return "".join(_path(self._km(line).round(3)) for line in lines)

    def closures(self) -> Iterator[tuple[str, bool, str]]:
        """Each active closure's SVG path in km, whether it is an area, and its effect."""
        for closure in self._dispatch.scenario.closures:
            if closure.active:
                path = self.ground(_lines_of(closure.geometry["coordinates"]))
                yield path, closure.is_area, closure.effect

    def overview(self) -> Drawing:
        dispatch, scenario = self._dispatch, self._dispatch.scenario
        unused = dispatch.unused_candidates
        hollow = unused if len(unused) <= MOST_CANDIDATES else []
        sites = (*dispatch.centers, *hollow, *scenario.active_points)
        shown = [scenario.site_index[site.id] for site in sites]
        frame, ways = self._ways(dispatch.trips, scenario.positions[shown], OVERVIEW_SIZE)
        marks = [self._mark(frame, "center", center, center.id) for center in dispatch.centers]
        for entry in dispatch.plan.unserved:
            point = scenario.point_by_id[entry.point]
            marks.append(self._mark(frame, "unserved", point, "", entry.reason))
        for trip in dispatch.trips:
            for stop in trip.stops:
                detail = f"{dispatch.contents(stop.quantity, stop.items)} by {trip.vehicle}"
                marks.append(self._mark(frame, "stop", stop.point, trip.center.id, detail))
        marks += [self._mark(frame, "candidate", center, "", "not used") for center in hollow]
        return self._drawing(frame, ways, marks)

    def trip(self, trip: ExportedTrip, closures: "Sequence[NearbyClosure]" = ()) -> Drawing:
        frame, ways = self._ways([trip], np.empty((0, 2)), TRIP_SIZE)
        center = trip.center
        marks = [self._mark(frame, "center", center, center.id)]
        for stop in trip.stops:
            mark = self._mark(frame, "stop", stop.point, center.id)
            marks.append(_set_apart(mark._replace(number=str(stop.number)), marks, frame))
        for near in closures:
            x, y = self.pixels(frame, np.array(near.position)).tolist()
            if near.closure.effect == "closed" and frame.shows(x, y):
                marks.append(Mark("closed", x, y, "", near.closure.label, near.closure.label))
        return self._drawing(frame, ways, marks)

    def _ways(
        self, trips: Sequence[ExportedTrip], also_shown: np.ndarray, size: tuple[int, int]
    ) -> tuple[Frame, list[Way]]:
        ways = [self._km(self._dispatch.line(trip)) for trip in trips]
        frame = Frame.around(np.concatenate([self._km(also_shown), *ways]), *size)
        return frame, list(zip(trips, map(frame.pixels, ways), strict=True))

    def _drawing(self, frame: Frame, ways: list[Way], marks: list[Mark]) -> Drawing:
        lines: list[RouteLine] = []
        symbols: list[Symbol] = []
        drawn: dict[tuple[str, Mode], set[frozenset]] = defaultdict(set)
        taken = [(mark.x, mark.y) for mark in marks]
        for trip, pixels in ways:
            style, colour = MODE_STYLES[trip.kind.mode], self.colours[trip.center.id]
            title = f"{trip.vehicle}, trip {trip.number}"
            path = _once(pixels, drawn[colour, trip.kind.mode]) if style.dashes else _path(pixels)
            dashes = " ".join(map(str, style.dashes))
            lines.append(RouteLine(path, colour, title, _arrows(pixels), dashes))
            if self.modes and path and (spot := _free_spot(pixels, taken)):
                taken.append(spot)
                symbols.append(Symbol(*spot, style.symbol, colour, f"{style.label}: {title}"))
        labels, boxes = _labels(marks, frame, symbols)
        scenery = self._scenery(frame)
        towns = _town_names(scenery.towns, marks, boxes, frame) if scenery else []
        return Drawing(frame, lines, marks, labels, symbols, scenery, towns)

    def _mark(self, frame: Frame, kind: str, site: Site, center: str, detail: str = "") -> Mark:
        x, y = self.pixels(frame, np.array(self._dispatch.position(site))).tolist()
        title = f"{site.label}: {detail}" if detail else site.label
        return Mark(kind, x, y, self.colours.get(center, "#000"), site.label, title)


def _set_apart(mark: Mark, others: list[Mark], frame: Frame) -> Mark:
    """A number that would lie on another mark moves to the nearest free spot, if there is one."""
    for reach in (0, NUMBER_ROOM + 2, 2 * NUMBER_ROOM):
        for eighth in (4, 0, 3, 1, 5, 7, 2, 6):
            turn = eighth * math.pi / 4
            dx, dy = round(reach * math.cos(turn)), round(reach * math.sin(turn))
            x, y = round(mark.x + dx, 1), round(mark.y + dy, 1)
            is_free = all(math.hypot(x - other.x, y - other.y) >= NUMBER_ROOM for other in others)
            if is_free and frame.shows(x, y, NUMBER_ROOM / 2):
                return mark._replace(x=x, y=y, leader=(-dx, -dy)) if reach else mark
    return mark


def _path(points: np.ndarray) -> str:
    return "M" + " ".join(f"{x},{y}" for x, y in points.tolist())


def _once(pixels: np.ndarray, drawn: set[frozenset]) -> str:
    """A path without the stretches in `drawn`: dashes there and back would fill their own gaps."""
    path, pen = [], None
    for start, end in pairwise(map(tuple, pixels.tolist())):
        if (stretch := frozenset((start, end))) not in drawn:
            drawn.add(stretch)
            path.append(f"M{start[0]},{start[1]}" * (pen != start) + f" {end[0]},{end[1]}")
            pen = end
    return "".join(path)


def _free_spot(pixels: np.ndarray, taken: list[tuple[float, float]]) -> tuple[float, float] | None:
    """The place on a line that is farthest from everything else, if there is room at all."""
    along = np.append(0, np.cumsum(np.hypot(*np.diff(pixels, axis=0).T)))
    steps = np.linspace(0, along[-1], 41)
    spots = np.column_stack([np.interp(steps, along, pixels[:, axis]) for axis in (0, 1)])
    room = np.linalg.norm(spots[:, None] - np.array(taken), axis=2).min(axis=1)
    x, y = spots[room.argmax()].round(1).tolist()
    return (x, y) if room.max() >= SYMBOL_ROOM else None


def _lines_of(coordinates: list) -> Iterator[np.ndarray]:
    if not isinstance(coordinates[0], list):
        yield np.array([coordinates, coordinates])
    elif not isinstance(coordinates[0][0], list):
        yield np.array(coordinates)
    else:
        for part in coordinates:
            yield from _lines_of(part)


def _arrows(pixels: np.ndarray, spacing: float = 130) -> list[str]:
    moves = np.diff(pixels, axis=0)
    along = np.append(0, np.cumsum(np.hypot(*moves.T)))
    arrows = []
    for distance in np.arange(min(spacing, along[-1]) / 4, along[-1] - 20, spacing):
        x, y = (np.interp(distance, along, pixels[:, axis]) for axis in (0, 1))
        east, south = moves[np.searchsorted(along, distance) - 1]
        arrows.append(
            f"translate({x:.1f} {y:.1f}) rotate({np.degrees(np.arctan2(south, east)):.0f})"
        )
    return arrows


def _labels(
    marks: list[Mark], frame: Frame, symbols: list[Symbol]
) -> tuple[list[Label], list[PixelBox]]:
    """Name each mark on the first side that is free; in a crowd, only the centers.

    Also returns the boxes that labels and symbols take.
    """
    named = marks if len(marks) <= MOST_LABELS else [m for m in marks if m.kind == "center"]
    taken = [_square(mark.x, mark.y, 5) for mark in named]
    taken += [_square(each.x, each.y, 11) for each in symbols]
    labels = []
    for mark in {(mark.x, mark.y, mark.label): mark for mark in named}.values():
        gap = 14 if mark.number else 10 if mark.kind == "center" else 7
        for label, box in _sides(
            mark.x, mark.y, mark.label, mark.kind, gap, frame.width, frame.height
        ):
            if not any(_overlap(box, other) for other in taken):
                taken.append(box)
                labels.append(label)
                break
    return labels, taken


def _town_names(
    towns: list[tuple[str, float, float]], marks: list[Mark], taken: list[PixelBox], frame: Frame
) -> list[TownName]:
    """Those that fit between the sites and their labels, well apart, and are no site's name."""
    dots = [_square(mark.x, mark.y, 12 if mark.number else 7) for mark in marks]
    boxes = np.array([*taken, *dots, (frame.width - 34, 0, frame.width, 24)])  # the last is "N"
    said = {plain(mark.label) for mark in marks}
    names = []
    for name, x, y in towns:
        if plain(name) in said or _meets_any(_square(x, y, 2), boxes):
            continue
        for label, box in _sides(x, y, name, "town", 4, frame.width, frame.height - CREDIT_HEIGHT):
            if not _meets_any(box, boxes):
                boxes = np.vstack([boxes, box + np.outer((-1, 1), TOWN_SPACING).ravel()])
                said.add(plain(name))
                names.append(TownName(x, y, label))
                break
    return names


def _sides(
    x: float, y: float, text: str, kind: str, gap: float, width: int, height: int
) -> Iterator[tuple[Label, PixelBox]]:
    """A label on each side of a position where it stays on the map, the best side first."""
    text = text if len(text) <= LONGEST_LABEL else text[:LONGEST_LABEL] + "…"
    half, rise = len(text) * LETTER_WIDTH / 2, LINE_HEIGHT / 2
    for dx, dy in ((gap + half, 0), (-gap - half, 0), (0, -gap - rise), (0, gap + rise)):
        across, down = x + dx, y + dy
        if half <= across <= width - half and rise <= down <= height - rise:
            # Anchored at the end nearest the mark, since the text's width is only a guess.
            side = int(np.sign(dx))
            anchor = ("end", "middle", "start")[side + 1]
            label = Label(round(across - side * half, 1), round(down, 1), text, kind, anchor)
            yield label, (across - half, down - rise, across + half, down + rise)


def _square(x: float, y: float, reach: float) -> PixelBox:
    return x - reach, y - reach, x + reach, y + reach


def _meets_any(box: PixelBox, boxes: np.ndarray) -> bool:
    return bool(((boxes[:, :2] < box[2:]) & (boxes[:, 2:] > box[:2])).all(axis=1).any())


def _overlap(one: Sequence[float], other: Sequence[float]) -> bool:
    return one[0] < other[2] and other[0] < one[2] and one[1] < other[3] and other[1] < one[3]
