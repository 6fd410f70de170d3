"""Small invented GIS files, written by GDAL as a GIS program would."""

import io
import json
import sqlite3
import zipfile
from contextlib import closing
from pathlib import Path

import numpy as np
import shapely
from pyogrio import raw

from evrp.files.importing.report import Report
from evrp.files.importing.sources import read_source
from tests.files.importing.lists import ROWS

SAMPLES = Path(__file__).with_name("gis")
SPOTS = [shapely.Point(lon, lat) for _, lat, lon, _ in ROWS]
FIELDS = {"name": [row[0] for row in ROWS], "people": [row[3] for row in ROWS]}


def zip_of(members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, part in members.items():
            archive.writestr(name, part)
    return content.getvalue()


def write(path, shapes=SPOTS, fields=FIELDS, crs="EPSG:4326", **options):
    columns = [
        np.array(v, dtype=object if isinstance(v[0], str) else None) for v in fields.values()
    ]
    options.setdefault("geometry_type", "Unknown")
    raw.write(str(path), shapely.to_wkb(shapes), columns, list(fields), crs=crs, **options)
    return path.read_bytes()


def shapefile(folder, name="sites", **layer):
    """Its files by name."""
    write(folder / f"{name}.shp", **layer)
    return {path.name: path.read_bytes() for path in folder.glob(f"{name}.*")}


def altered(database, script, *blobs):
    with closing(sqlite3.connect(":memory:")) as copy:
        copy.deserialize(database)
        copy.execute(script, blobs) if blobs else copy.executescript(script)
        copy.commit()
        return copy.serialize()


def ods(rows):
    """Around the XML of some rows."""
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    body = (
        f'<office:spreadsheet><table:table table:name="A">{rows}</table:table></office:spreadsheet>'
    )
    return zip_of(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest/>",
            "content.xml": f"<office:document-content {spaces}><office:body>{body}"
            "</office:body></office:document-content>",
        }
    )


def ods_row(*cells, times=1):
    return (
        f'<table:table-row table:number-rows-repeated="{times}">{"".join(cells)}</table:table-row>'
    )


def ods_cell(text=None, times=1):
    start = f'<table:table-cell table:number-columns-repeated="{times}"'
    if text is None:
        return f"{start}/>"
    return f'{start} office:value-type="string"><text:p>{text}</text:p></table:table-cell>'


def geojson(shapes, properties=lambda number: {}, **members):
    features = [
        {"properties": properties(n), "geometry": shape and shapely.geometry.mapping(shape)}
        for n, shape in enumerate(shapes)
    ]
    return json.dumps({"type": "FeatureCollection", "features": features, **members}).encode()


def sheets(content):
    return read_source(content, None, Report())
