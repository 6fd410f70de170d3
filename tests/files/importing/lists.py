"""Small invented site lists, and ways to read them."""

import io

import xlsxwriter

from evrp.files.importing.options import ImportOptions
from evrp.files.importing.site_list import import_sites

HEADER = ["name", "lat", "lon", "people"]
ROWS = [
    ["North school", 14.6125, 121.0375, 1200],
    ["River camp", 14.5875, 120.9875, 85],
    ["Old market", 14.6375, 120.9625, 430],
]
CLEAN = "".join(",".join(map(str, row)) + "\n" for row in [HEADER, *ROWS])
SITES = [tuple(row) for row in ROWS]


def read(content, into=None, **options):
    """With a ration that makes a point's demand equal its head count."""
    content = content.encode() if isinstance(content, str) else content
    return import_sites(
        content, "list.csv", ImportOptions(**{"ration": 1000, "days": 1, **options}), into
    )


def sites(imported):
    return [(p.name, p.lat, p.lon, p.estimate) for p in imported.scenario.points]


def said(imported, *levels):
    lines = imported.report.grouped()
    return "\n".join(
        f"{rows}: {text}" for level, rows, text in lines if level in levels or not levels
    )


def workbook(**sheets):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content) as book:
        clock = book.add_format({"num_format": "hh:mm"})
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            if name == "hidden":
                sheet.hide()
            for number, row in enumerate(rows):
                for column, cell in enumerate(row):
                    sheet.write(number, column, cell, clock if hasattr(cell, "hour") else None)
    return content.getvalue()


def folders(layers):
    """KML from {folder: [(name, corners, people or None)]}. Corners make a marker, line or area."""

    def placemark(name, corners, people):
        shape = f"<coordinates>{' '.join(f'{lon},{lat}' for lon, lat in corners)}</coordinates>"
        tags = ["Point"] if len(corners) == 1 else ["LineString"]
        if len(corners) > 2:
            tags = ["LinearRing", "outerBoundaryIs", "Polygon"]
        for tag in tags:
            shape = f"<{tag}>{shape}</{tag}>"
        data = f'<ExtendedData><Data name="People"><value>{people}</value></Data></ExtendedData>'
        return f"<Placemark><name>{name}</name>{data if people else ''}{shape}</Placemark>"

    parts = (
        f"<Folder><name>{name}</name>{''.join(placemark(*mark) for mark in marks)}</Folder>"
        for name, marks in layers.items()
    )
    return f"<kml><Document>{''.join(parts)}</Document></kml>".encode()
