"""A first guess at what one layer holds, from its shapes, its columns and its names."""

import re
from collections import Counter

import shapely

from evrp.files.importing.layers import Layer
from evrp.files.importing.numbers import read_amount
from evrp.files.importing.sheet import SourceSheet, as_text
from evrp.files.importing.sites import Reading
from evrp.files.importing.table import SourceColumn, SourceTable
from evrp.files.importing.vocabulary import fold, meanings, names_centers

# These match folded text. A center may also be where people are, as in "Evacuation centers".
_STORES = re.compile(
    r"\b(warehouses?|depots?|almacen(es)?|bodegas?|entrepots?|armaze(m|ns)|lager|gudang|depolar"
    r"|logistics? (hubs?|bases?)|склад\w*)\b|倉庫|仓库|مستودع"
)
_BARRIERS = re.compile(
    r"\b(block(ed|ages?)|road ?blocks?|closures?|impassable|landslides?|obstacles?|barriers?"
    r"|(closed|cut|damaged|broken|destroyed|collapsed|flooded) (roads?|bridges?|streets?)"
    r"|(roads?|bridges?|streets?) (closed|cut|down|out|damaged?|destroyed|collapsed)"
    r"|access constraints?|no go|bloque\w+|derrumbes?|coupee?s?|barree?s?"
    r"|sperrung\w*|gesperrt\w*)\b|通行止"
)
_WATER = re.compile(r"\b(flood|inund|inond|hochwasser|banjir|water ?extent)|浸水|洪水")
_PLACES = re.compile(
    r"\b(camps?|sites?|shelters?|settlements?|villages?|schools?|open spaces?|albergues?"
    r"|campamentos?|abris?|abrigos?)\b|避難"
)
_NOT_A_STORE = {"centers", "centres", "hubs"}
_SHAPES = ("markers", "lines", "areas")


def guess_from_shapes(layer: Layer, alone: bool) -> None:
    """Find closures, and drawings that are no sites. A file's only layer is meant to be read."""
    sheet, name = layer.sheet, fold(layer.name)
    shape = usual_shape(sheet)
    drawn = shape in ("lines", "areas")
    if _counts_people(sheet.headers or []) or (_PLACES.search(name) and shape != "lines"):
        return
    if alone:
        if drawn and not layer.options.kind:
            text = (
                f"It holds {shape} with no head count, and each became a site. If they are floods"
            )
            remedy = "or blocked roads, add them to a scenario as closures (--as closures)."
            layer.notes.add("check", f"{text} {remedy}", decisive=True)
    elif shape and (_BARRIERS.search(name) or (drawn and _WATER.search(name))):
        layer.guess("closures", "its name says so, and it has no head count")
    elif shape and _most_rows_mention(sheet, _BARRIERS):
        layer.guess("closures", "most of its entries speak of a blocked way")
    elif drawn and not (_STORES.search(name) or _most_rows_mention(sheet, _PLACES)):
        layer.guess("nothing", f"it holds {shape} with no head count")


def guess_from_table(layer: Layer, table: SourceTable, alone: bool) -> None:
    """Tell centers, and a sheet that lists blocked places, from points."""
    name, headers = fold(layer.name), [column.header for column in table.columns]
    people = _counts_people(headers)
    fields = {field for header in headers for field in meanings(header)}
    if names_centers(layer.name) and not (people and name in _NOT_A_STORE):
        layer.guess("centers", "its name says so")
    elif people or alone or "estimate" in fields:
        return
    elif _STORES.search(name):
        layer.guess("centers", "its name says so")
    elif fields & {"stock", "vehicles"}:
        layer.guess("centers", "it has stock or vehicles, and no head count")
    elif _most_rows_mention(layer.sheet, _STORES):
        layer.guess("centers", "most of its entries are named as warehouses")
    elif _BARRIERS.search(name) and not _PLACES.search(name):
        layer.guess("closures", "its name says so, and it has no head count")


def has_shares_for_positions(reading: Reading) -> bool:
    """Whether the columns taken for coordinates are really the percentages of a summary."""
    pair = [reading.columns[axis] for axis in ("lat", "lon") if axis in reading.columns]
    unnamed = [c for c in pair if not meanings(c.header).keys() & {"lat", "lon", "x", "y"}]
    return any(map(_is_shares, unnamed))


def usual_shape(sheet: SourceSheet) -> str:
    """One of _SHAPES, or empty for a plain table."""
    dimensions = Counter(shapely.get_dimensions(list(sheet.geometries.values())).tolist())
    return _SHAPES[dimensions.most_common(1)[0][0]] if dimensions else ""


def _counts_people(headers: list[str]) -> bool:
    return any(meanings(header).keys() & {"people", "households"} for header in headers)


def _most_rows_mention(sheet: SourceSheet, words: re.Pattern[str]) -> bool:
    """Only a row's first text counts: a remark may tell how to get there."""
    rows = list(sheet.rows.values())[:200]
    names = (next((cell for cell in row if isinstance(cell, str) and cell), "") for row in rows)
    return 2 * sum(bool(words.search(fold(name))) for name in names) > len(rows)


def _is_shares(column: SourceColumn) -> bool:
    if "percent" in fold(column.header) or all("%" in as_text(cell) for cell in column.sample):
        return True
    values = [amount.high for cell in column.filled if (amount := read_amount(cell))]
    return len(values) > 1 and any(abs(sum(values) / whole - 1) < 0.002 for whole in (1, 100))
