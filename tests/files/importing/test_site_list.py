import datetime
import random

import pytest

import evrp
from evrp import InputError
from evrp.files.importing.report import Question
from evrp.files.importing.site_list import import_sites
from tests.builders import tiny
from tests.files.importing.lists import CLEAN, HEADER, ROWS, SITES, read, said, sites, workbook

BODY = CLEAN.split("\n", 1)[1]
SAME_AS_CLEAN = {
    "title rows": "Shelters, as of today\nSource:,the town hall\n\n" + CLEAN,
    "empty rows and totals": CLEAN.replace("\nRiver", "\n,,,\n\nRiver") + "Total,,,1715\n",
    "summed coordinates": CLEAN + "TOTAL,43.8375,362.9875,1715\n",
    "repeated header": CLEAN.replace("River", "name,lat,lon,people\nRiver"),
    "two header rows": "Site,Position,,Count\n,Latitude,Longitude,People\n" + BODY,
    "units row": "name,lat,lon,people\n-,deg,deg,(persons)\n" + BODY,
    "HXL alone": "#loc+name,#geo+lat,#geo+lon,#affected+idps\n" + BODY,
    "HXL under other words": "a,b,c,d\n#loc+name,#geo+lat,#geo+lon,#inneed\n" + BODY,
    "Spanish": "Nombre del albergue,Latitud,Longitud,Nº de personas\n" + BODY,
    "Chinese": "名称,纬度,经度,安置人数\n" + BODY,
    "Arabic": "الاسم,خط العرض,خط الطول,عدد السكان\n" + BODY,
    "survey names": "siteName,_gps_latitude,_gps_longitude,total_individuals\n" + BODY,
    "x and y": "name,Y,X,people\n" + BODY,
    "decimal commas": CLEAN.replace(",", ";").replace(".", ",").replace("1200", "1.200"),
    "other separators in a cell": CLEAN.replace("\n", ",water;food|tents\n").replace(
        "water;food|tents", "needs", 1
    ),
    "units and dashes": "name,lat,lon,people\n-,-,-,-\n" + BODY,
    "quoted thousands": CLEAN.replace("1200", '"1,200 people"'),
    "separator line": "sep=;\n" + CLEAN.replace(",", ";"),
    "aligned by spaces": CLEAN.replace(",", "   "),
    "Markdown": "".join(f"| {x.replace(',', ' | ')} |\n" for x in CLEAN.split("\n")[:-1]).replace(
        "|\n", "|\n|---|---|---|---|\n", 1
    ),
    "one cell": "name;GPS;people\n" + "".join(f"{n};{a}, {o};{p}\n" for n, a, o, p in ROWS),
    "WKT": "name,WKT,people\n" + "".join(f"{n},POINT ({o} {a}),{p}\n" for n, a, o, p in ROWS),
    "parts of people": "name,lat,lon,People,,\n,,,Men,Women,Total\n"
    + "".join(f"{n},{a},{o},1,{p - 1},{p}\n" for n, a, o, p in ROWS),
    "age groups": "name,lat,lon,People,,\n,,,0-17,18+,All\n"
    + "".join(f"{n},{a},{o},1,{p - 1},{p}\n" for n, a, o, p in ROWS),
    "three header rows": "Site,Position,,Displaced,\n,Lat,Long,Persons,\n,,,Cum.,Now\n"
    + "".join(f"{n},{a},{o},9999,{p}\n" for n, a, o, p in ROWS),
    "look-alike columns": "name,lat,lon,收容地址,population,pop_2010,pop_2020\n"
    + "".join(f"{n},{a},{o},路{p + 1}號,-999,7,{p}\n" for n, a, o, p in ROWS),
    "degrees in three columns": "name,Latitude,,,Longitude,,,people\n,deg,min,sec,deg,min,sec,\n"
    "North school,14,36,45,121,2,15,1200\nRiver camp,14,35,15,120,59,15,85\n"
    "Old market,14,38,15,120,57,45,430\n",
}


@pytest.mark.parametrize("form", SAME_AS_CLEAN)
def test_ordinary_files_read_the_same_as_clean_ones(form):
    imported = read(SAME_AS_CLEAN[form])
    assert imported.scenario == read(CLEAN).scenario and sites(imported) == SITES
    assert not said(imported, "check", "left out")


@pytest.mark.parametrize("order", [(0, 1, 2, 3), (2, 1, 0, 3)])
def test_without_a_header_the_values_decide(order):
    imported = read("".join("\t".join(str(row[n]) for n in order) + "\n" for row in ROWS))
    assert sites(imported) == SITES
    assert "Column 4 was read as people" in said(imported, "check")


def test_an_order_that_cannot_be_told_is_reported_and_can_be_swapped():
    text = "A,36.25,33.51\nB,36.31,33.55\n"
    assert "which number is the latitude" in said(read(text), "check")
    assert sites(read(text, swap=True))[0][1:3] == (33.51, 36.25)
    nearby = read("name,lat,lon\nC,33.5,36.3\n").scenario
    assert sites(read(text, nearby))[1][1:3] == (33.51, 36.25)


def test_swapped_headers_are_mended_or_warned_of():
    imported = read("name,lon,lat,people\n" + BODY)
    assert sites(imported) == SITES and "swapped" in said(imported, "check")
    assert "may be swapped" in said(read("lat,lon\n85.32,27.71\n85.35,27.69\n"), "check")


def test_hemispheres_in_headers_and_columns():
    assert sites(read("name,Lat (S),Lon (W)\nA,12.5,77.25\n"))[0][1:3] == (-12.5, -77.25)
    assert sites(read("name,lat,N/S,lon,E/W\nA,12.5,S,77.25,W\n"))[0][1:3] == (-12.5, -77.25)


def test_every_odd_row_is_reported_by_its_number():
    imported = read(
        CLEAN
        + "Null,0,0,5\nNowhere,,,5\nTypo,14.6x,121,5\nMars,914.6,121,5\nShifted,14.6,121.0,1,200\n"
        + "Turned,121.01,14.61,5\nStray,-14.6,121.01,5\nProse,14.61,121.02,as many as fit\n"
        + "Minus,14.62,121.02,-1\nRiver camp,14.5875,120.9875,85\nBlank,14.63,121.02,\n"
    )
    by_row = {
        e.place.number: f"{e.level}: {e.text}" for e in imported.report.entries[::-1] if e.place
    }
    expected = {
        5: "left out: (0, 0)",
        6: 'left out: "Nowhere" has no position',
        7: 'left out: The position "14.6x"',
        8: "is not on Earth",
        9: "left out: It has more cells",
        10: "were swapped",
        11: "far from the rest",
        12: "is not one number",
        13: "is negative",
        14: "name and position of row 3",
        15: "default: No demand is given, so it is 85 t",
    }
    assert by_row.keys() == expected.keys()
    assert all(words in by_row[row] for row, words in expected.items())
    assert len(imported.sites) == 9 and imported.sites[3].lat == 14.61


def test_a_second_table_is_not_read_with_the_columns_of_the_first():
    imported = read(CLEAN + "\nWarehouse,Latitude,Longitude,Stock\nPort,14.6,121.0,5000\n")
    assert sites(imported) == SITES and "rows 6-7: Another table" in said(imported, "left out")


def test_sites_across_the_180th_meridian_are_not_far_apart():
    imported = read("lat,lon,people\n-16.8,179.95,5\n-16.81,-179.97,5\n-16.82,180.01,5\n")
    assert [site.lon for site in imported.sites] == [179.95, -179.97, -179.99]
    assert not said(imported, "check", "left out")


def test_damaged_lists_are_refused_or_account_for_every_row():
    rng = random.Random(5)
    for _ in range(300):
        body = list(BODY)
        for _ in range(rng.randint(1, 4)):
            body[rng.randrange(len(body))] = rng.choice(',;"-.e9 °\0é<')
        lines = [line for line in "".join(body).split("\n") if line]
        try:
            imported = read(",".join(HEADER) + "\n" + "\n".join(lines))
        except InputError:
            continue
        unread = {
            entry.place
            for entry in imported.report.entries
            if entry.level in ("left out", "note") and entry.place and entry.place.number > 1
        }
        assert len(imported.sites) + len(unread) == len(lines), lines


def test_head_counts_become_demand():
    text = (
        "name,lat,lon,capacity\nA,1.5,2.5,1000\nB,1.6,2.5,100-250\nC,1.7,2.5,<50\nD,1.8,2.5,>500\n"
    )
    imported = read(text + "E,1.9,2.5,20 families\n", ration=15, days=2, uncertainty=10)
    assert [(p.low, p.estimate, p.high) for p in imported.sites] == [
        (27, 30, 33),
        (3, 5.25, 7.5),
        (0, 0.75, 1.5),
        (15, 18.75, 22.5),
        (2.7, 3, 3.3),
    ]
    assert all(f"row {n}" in said(imported, "default") for n in (4, 5, 6))


def test_those_present_count_before_the_capacity_unless_not_filled_in():
    text = "lat,lon,capacity,occupants\n1.5,2.5,500,{}\n1.6,2.5,300,{}\n"
    assert read(text.format(40, 2)).people == 42
    assert read(text.format(0, "")).people == 800
    assert read(text.format(40, 2), columns={"people": "3"}).people == 800


def test_quantities_keep_their_unit_and_are_converted_to_the_scenarios():
    text = "lat,lon,Demand (kg)\n1.5,2.5,500\n1.6,2.5,2 t\n"
    alone = read(text).scenario
    assert alone.units.quantity == "kg" and [p.estimate for p in alone.points] == [500, 2000]
    assert [p.estimate for p in read(text, read(CLEAN).scenario).sites] == [0.5, 2]


def test_an_unclear_decimal_mark_is_asked_about():
    text = "x;y;demand\n10;20;1,250\n30;40;2,500\n"
    with pytest.raises(Question, match=r'row 2, "demand": "1,250".*--decimal point'):
        read(text)
    assert read(text, decimal="comma").sites[0].estimate == 1.25
    assert read(text, decimal="point").sites[0].estimate == 1250
    assert read(text + "50;60;0,5\n").sites[0].estimate == 1.25


def test_x_and_y_may_be_km_metres_or_in_doubt():
    assert [site.x for site in read("x,y\n15,35\n#DIV/0!,15\nB2,3\n").sites] == [15]
    assert read("x,y\n500100,4100200\n502000,4101000\n").sites[0].x == 500.1
    with pytest.raises(Question, match="degrees or km"):
        read("x,y\n15.123,35.456\n55.789,80.123\n")
    assert read("x,y\n15.123,35.456\n", columns={"x": "1", "y": "2"}).sites[0].x == 15.123
    with pytest.raises(InputError, match="not degrees"):
        read("lat,lon\n4100200,500100\n")


def test_the_fields_of_a_point_are_read_as_they_are():
    text = (
        "id,x,y,distribution,estimate,sd,low,high,earliest,Deadline (h),service,priority,center\n"
        "007,1,2,triangular,5,1.5,4,8,10,2,0:15,3,C\n"
    )
    point = read(text, tiny()).sites[0]
    assert point == point.parse(
        {"id": "007", "x": 1.0, "y": 2.0, "distribution": "triangular", "estimate": 5.0, "sd": 1.5}
        | {"low": 4.0, "high": 8.0, "earliest": 10.0, "latest": 120.0, "service": 15.0}
        | {"priority": 3.0, "center": "C"}
    )


@pytest.mark.parametrize(
    "content",
    [
        "lat,lon,earliest,latest\n1.5,2.5,19:00,04:00\n",
        "lat,lon,time window\n1.5,2.5,19:00 - 4:00\n",
        workbook(
            A=[["lat", "lon", "ready", "due"], [1.5, 2.5, datetime.time(19), datetime.time(4)]]
        ),
    ],
    ids=["two columns", "one column", "Excel"],
)
def test_clock_times_need_a_start_and_may_cross_midnight(content):
    with pytest.raises(Question, match="--start-time"):
        read(content)
    point = read(content, start_time="18:00").sites[0]
    assert (point.earliest, point.latest) == (60, 600)


def test_dates_need_a_start_with_a_date():
    text = "lat,lon,deadline\n1.5,2.5,2030-05-02 04:00\n"
    with pytest.raises(Question, match="is a date"):
        read(text, start_time="18:00")
    assert read(text, start_time="2030-05-01T18:00").sites[0].latest == 600


def test_defaults_can_be_set():
    imported = read("lat,lon\n1.5,2.5\n", default_demand=7, default_latest="600")
    assert (imported.sites[0].estimate, imported.sites[0].latest) == (7, 600)
    assert "so it is 7 t" in said(imported) and "600 min" in said(imported)


def test_adding_keeps_ids_unique_and_replacing_keeps_the_centers():
    text = "id,x,y,demand\na,1,1,2\na,2,2,2\n,3,3,2\nC,4,4,2\n"
    added = read(text, tiny())
    assert [p.id for p in added.scenario.points] == ["a", "b", "c", "a-2", "a-3", "P1", "C-2"]
    assert "rows 2-3, 5: Its id is already in use" in said(added)
    replaced = read(text, tiny(), replace_sites=True).scenario
    assert [site.id for site in replaced.sites] == ["C", "a", "a-2", "P1", "C-2"]
    with pytest.raises(InputError, match="the scenario is planar"):
        read(CLEAN, tiny())


@pytest.mark.parametrize("ration", [0.54, 15])
def test_a_new_scenario_serves_everyone_once_it_has_a_center(ration):
    points = read(CLEAN, ration=ration, days=3).scenario
    scenario = read("name,lat,lon\nPort,14.9,121.2\n", points, kind="centers").scenario
    plan = evrp.solve(scenario, iterations=2000)
    result = evrp.evaluate(scenario, plan)
    assert result.feasible and not plan.unserved
    assert all(result.delivered >= [0.99 * point.estimate for point in scenario.points])


@pytest.mark.parametrize(
    ("name", "count", "people"),
    [
        ("noto_2024_open_shelters.csv", 29, 1886),
        ("funabashi_evacuation_sites.csv", 145, None),
        ("iraq_idp_sites.csv", 299, 248_910),
        ("kathmandu_open_spaces.csv", 36, None),
        ("syria_wfp_markets_hxl.csv", 128, None),
        ("philippines_evac_centres.geojson", 1576, None),
    ],
)
def test_published_lists(shared, name, count, people):
    imported = import_sites((shared / "site_lists" / name).read_bytes(), name)
    assert len(imported.scenario.points) == count
    assert people in (None, imported.people)
    assert not said(imported, "left out")


def test_what_is_needed_is_demand_and_a_bare_day_is_flagged():
    imported = read(
        "Site,Lat,Lon,Water needed (litres),Deliver by\n"
        "School,18.21,-73.76,1.5k,6h\nClinic,18.22,-73.77,600,day 2\n"
    )
    assert [(p.estimate, p.latest) for p in imported.scenario.points] == [(1500, 360), (600, 2880)]
    assert '"day 2" was read as 48 h from the start' in said(imported, "check")


def test_east_and_north_are_a_grid():
    imported = read("Area;Est;Nord;Sfollati\nCampo;359012;4721105;600\nScuola;356500;4728300;250\n")
    first = imported.scenario.points[0]
    assert (first.x, first.y, first.estimate) == (359.012, 4721.105, 600)


@pytest.mark.parametrize(
    ("header", "demand"), [("Tents needed", 50), ("Water need (m3)", 4), ("Demand", 4)]
)
def test_a_count_of_goods_yields_to_people_and_a_load_does_not(header, demand):
    imported = read(f"name,lat,lon,{header},people\nHill,27.712,85.314,4,50\n")
    assert imported.scenario.points[0].estimate == demand


def test_a_daily_figure_is_flagged():
    imported = read("name,lat,lon,Need (L/day)\nHill,27.712,85.314,400\n")
    assert "looks like a rate" in said(imported, "check")


@pytest.mark.parametrize("header", ["E,N", "GPS E,GPS N"])
def test_compass_letters_say_which_is_the_latitude(header):
    imported = read(f"name,{header},people\nHill,67.7761,26.7312,5\nFord,67.7512,26.7021,9\n")
    assert sites(imported)[0] == ("Hill", 26.7312, 67.7761, 5)
