import pytest
from pytest import approx

from evrp.files.importing.site_list import import_sites
from tests.files.importing.gis_files import SAMPLES
from tests.files.importing.lists import read, said


def places(imported):
    return [degrees for site in imported.sites for degrees in (site.lat, site.lon)]


@pytest.mark.parametrize(
    ("name", "cedar_hall"), [("utm_two_zones.csv", (14.47, -6.08)), ("mgrs.csv", (14.48, -4.15))]
)
def test_the_sample_lists(name, cedar_hall):
    imported = import_sites((SAMPLES / name).read_bytes(), name)
    assert places(imported) == approx([14.51, -4.11, 14.55, -4.05, *cedar_hall], abs=0.005)
    assert imported.people == 770 and imported.sites[0].name == "Ash Field"


# On a zone's middle meridian, the northing is 0.9996 of the meridian's length from the equator.
@pytest.mark.parametrize(
    ("header", "row", "place", "doubt"),
    [
        ("zone,easting,northing", "30P,500000,1105412.5", (10, -3), False),
        ("zone,easting,northing", "36L,500000,8894587.5", (-10, 33), False),
        ("zone,easting,northing", "36S,500000,8894587.5", (-10, 33), False),
        ("zone,easting,northing", "37S,500000,3873043.1", (35, 39), True),
        ("zone,easting,northing", "19S,500000,4127729.5", (-53, -69), True),
        ("zone,easting,northing", "37 north,500000,3873043.1", (35, 39), False),
        ("zone,easting,northing", "36,500000,8894587.5", (-10, 33), True),
        ("zone,hemisphere,x,y", "18,S,500000,4127729.5", (-53, -75), False),
        ("UTM zone,y,x,hemisphere", "18,4127729.5,500000,S", (-53, -75), False),
        ("Huso;Este;Norte", "18 Sur;500.000;8.894.587,5", (-10, -75), False),
        ("EPSG,x,y", "32630,500000,1105412.5", (10, -3), False),
        ("X (UTM 30N),Y (UTM 30N)", "500000,1105412.5", (10, -3), False),
        ("grid,name", "30P 500000mE 1105412mN,A", (10, -3), False),
        ("grid,name", "30p wb 00000 00000,A", (14.4725, -3), False),
    ],
)
def test_zones_bands_and_hemispheres(header, row, place, doubt):
    imported = read(f"{header}\n{row}\n")
    assert places(imported) == approx(place, abs=1e-3)
    assert ("of the equator" in said(imported, "check")) == doubt


def test_a_row_with_a_bad_reference_is_named_and_the_rest_are_read():
    for name, good, bad in (
        ("mgrs.csv", "30PUB869", "30PAB869"),
        ("utm_two_zones.csv", "29N", "99N"),
    ):
        imported = read((SAMPLES / name).read_text().replace(good, bad))
        assert len(imported.sites) == 2 and bad in said(imported)


def test_degrees_beside_a_grid_are_preferred():
    imported = read("name,UTM zone,Easting,Northing,lat,lon\nA,30N,380400,1604400,14.5,-4.1\n")
    assert places(imported) == [14.5, -4.1]


def test_numbered_districts_are_no_zones_and_a_grid_can_stay_flat():
    districts = "name,zone,x,y\nA,1,380400,1604400\nB,2,386900,1608800\n"
    assert read(districts).scenario.coordinates == "planar"
    flat = read((SAMPLES / "utm_two_zones.csv").read_bytes(), coordinates="planar")
    assert flat.sites[0].x == 380.4


def test_the_grids_own_columns_may_be_chosen_as_the_position():
    for name, columns in (
        ("utm_two_zones.csv", {"lat": "Northing"}),
        ("mgrs.csv", {"position": "MGRS"}),
    ):
        content = (SAMPLES / name).read_bytes()
        assert places(read(content, columns=columns)) == places(read(content))
