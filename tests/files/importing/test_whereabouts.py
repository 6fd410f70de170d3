import pytest

from evrp.files.importing.whereabouts import locate
from tests.files.importing.lists import CLEAN, read, said

CENTRAL_IRAQ = [(33.42, 43.31), (33.35, 43.78), (33.64, 42.83), (33.31, 44.36)]
HONDURAS = [(14.08, -87.21), (15.51, -88.02), (14.45, -87.64)]


def located(positions, **options):
    rows = "".join(f"Site {n},{lat},{lon},100\n" for n, (lat, lon) in enumerate(positions))
    imported = read("name,lat,lon,people\n" + rows, **options)
    return imported, locate(imported)


def test_a_sound_list_is_given_its_country_and_no_warning():
    imported = read(CLEAN)
    assert "the sites are in Philippines, around " in locate(imported).text
    assert said(imported, "check") == ""
    assert located(CENTRAL_IRAQ)[1].text == "Going by the nearest town, the sites are in Iraq."


def test_several_countries_are_counted_and_a_border_is_doubted():
    assert "in Iraq (4), in Syria (1)." in located([*CENTRAL_IRAQ, (33.51, 36.29)])[1].text
    between_goma_and_gisenyi = (-1.688, 29.24)
    text = located([between_goma_and_gisenyi])[1].text
    assert text.endswith("the site is near the border of Congo - Kinshasa and Rwanda.")


@pytest.mark.parametrize(
    ("inland", "frontier", "country"),
    [(CENTRAL_IRAQ[0], (30.11, 47.71), "Iraq"), ((33.51, 36.29), (32.96, 35.9), "Syria")],
)
def test_a_site_nearest_to_a_foreign_town_does_not_name_that_country(inland, frontier, country):
    text = located([inland, inland, frontier])[1].text
    assert text.endswith(f"the sites are in {country} (2), near its borders (1).")


def test_the_town_named_is_that_of_most_sites_and_not_the_largest_near_one():
    nanao, takaoka = (37.04, 136.97), (36.75, 137.02)
    assert located([nanao, nanao, takaoka])[1].text.endswith("around Nanao.")


def test_a_swapped_list_at_sea_leads_the_report_with_the_remedy():
    swapped = [(lon, lat) for lat, lon in CENTRAL_IRAQ]
    imported, where = located(swapped)
    [(_, _, text)] = imported.report.leading()
    assert "4 sites are at sea" in text and "Swapping" in text and "in Iraq" in text
    assert where.swap_helps and len(imported.ids_to_check) == 4
    imported, where = located(swapped, swap=True)
    assert not where.swap_helps and not imported.report.leading()


def test_a_lost_minus_sign_is_suggested():
    imported, where = located([(lat, -lon) for lat, lon in HONDURAS])
    assert "minus sign on the longitude would put the list on land, in Honduras" in said(imported)
    assert not where.swap_helps


def test_one_site_at_sea_is_named_but_does_not_lead():
    imported, where = located([*HONDURAS, *HONDURAS[::-1], (16.3, -87.6)])
    assert "row 8: 1 site is at sea" in said(imported, "check") and "Swapping" not in said(imported)
    assert "in Honduras (6), at sea (1)" in where.text and not imported.report.leading()


def test_one_swapped_row_of_a_wide_list_is_offered_the_swap():
    wide = [*CENTRAL_IRAQ, (36.34, 43.13), (30.51, 47.81), (43.31, 33.42)]
    imported, where = located([*wide, (36.86, 42.99), (31.05, 46.26), (30.4, 47.7), (36.2, 44.0)])
    assert "row 8" in said(imported, "check") and "wapp" in said(imported, "check")
    assert not where.swap_helps


@pytest.mark.parametrize(
    "position",
    [(4.175, 73.51), (-8.52, 179.197), (7.09, 171.38), (14.58, 120.96), (-1.0, 33.0)],
    ids=["Malé", "Funafuti", "Majuro", "Manila's harbour", "Lake Victoria"],
)
def test_atolls_harbours_and_lakes_are_not_the_sea(position):
    imported, where = located([position])
    assert "at sea" not in said(imported) + where.text


def test_no_country_is_claimed_far_from_any_town_or_on_a_grid():
    assert located([(-80.5, 100.5)])[1].text == "The site is far from any town."
    assert locate(read("name,x (km),y (km)\nA,1,2\nB,3,4\n")).text == ""
