import itertools
import textwrap

import numpy as np
import pytest
import vrplib

from evrp import InputError, load_scenario, solve
from evrp.files.documents import parse_scenario

PLACES = [(0, 0), (30, 0), (30, 40), (-12, 5), (7, -24)]
DEMANDS = [0, 3, 4, 5, 6]
WINDOWS = [(0, 900), (10, 200), (20, 300), (30, 400), (40, 500)]
SERVICE = [0, 1, 2, 3, 4]
NODES = range(len(PLACES))
KM = [[0 if i == j else 10 * max(i, j) + min(i, j) for j in NODES] for i in NODES]


def section(name, rows, first=1, order=NODES):
    lines = (" ".join(map(str, [node + first, *np.atleast_1d(rows[node])])) for node in order)
    return "\n".join([f"{name}_SECTION", *lines])


def instance(*parts, kind="CVRP", first=1, order=NODES, depot=None):
    head = f"NAME : five\nTYPE : {kind}\nDIMENSION : 5\nCAPACITY : 20"
    depots = f"DEPOT_SECTION\n{first if depot is None else depot}\n-1\nEOF\n"
    parts = parts or [section("NODE_COORD", PLACES, first, order)]
    return "\n".join([head, *parts, section("DEMAND", DEMANDS, first, order), depots])


def explicit(layout, weights, width=999):
    numbers = textwrap.fill(" ".join(map(str, weights)), width)
    head = f"EDGE_WEIGHT_TYPE : EXPLICIT\nEDGE_WEIGHT_FORMAT : {layout}"
    return instance(head, "EDGE_WEIGHT_SECTION", numbers)


def solomon(order=NODES):
    head = "five\nVEHICLE\nNUMBER CAPACITY\n5 20\nCUSTOMER\n"
    head += "CUST NO. XCOORD. YCOORD. DEMAND READY TIME DUE DATE SERVICE TIME\n"
    rows = ([n, *PLACES[n], DEMANDS[n], *WINDOWS[n], SERVICE[n]] for n in order)
    return head + "\n".join(" ".join(map(str, row)) for row in rows)


def read(text):
    return parse_scenario(text.encode(), "given")


@pytest.mark.parametrize("first", [0, 1, 101])
def test_nodes_go_by_their_numbers_in_any_order(first):
    random = np.random.default_rng(first)
    tables = {"NODE_COORD": PLACES, "TIME_WINDOW": WINDOWS, "SERVICE_TIME": SERVICE}
    parts = [section(name, rows, first, random.permutation(5)) for name, rows in tables.items()]
    scenario = read(instance(*parts, kind="VRPTW", first=first, order=[3, 0, 4, 2, 1]))
    assert [(c.id, c.x, c.y, c.closes) for c in scenario.centers] == [("0", 0, 0, 900)]
    assert [
        (p.id, (p.x, p.y), p.estimate, (p.earliest, p.latest), p.service) for p in scenario.points
    ] == [(str(n), PLACES[n], DEMANDS[n], WINDOWS[n], SERVICE[n]) for n in NODES[1:]]
    assert scenario == read(solomon()) == read(solomon([2, 4, 0, 1, 3]))


def test_each_depot_keeps_its_own_hours():
    text = instance(section("NODE_COORD", PLACES), section("TIME_WINDOW", WINDOWS), depot="1\n3")
    centers = read(text.replace("\n3 4\n", "\n3 0\n")).centers
    assert [(c.id, c.opens, c.closes) for c in centers] == [("0", 0, 900), ("2", 20, 300)]


@pytest.mark.parametrize("width", [2, 13, 999])
@pytest.mark.parametrize("side", ["LOWER", "UPPER", "LOWER_DIAG", "UPPER_DIAG"])
@pytest.mark.parametrize("direction", ["ROW", "COL"])
def test_every_triangle_gives_the_same_matrix(side, direction, width):
    cells = [(a, b) if direction == "ROW" else (b, a) for a in NODES for b in NODES]
    listed = [
        KM[row][column]
        for row, column in cells
        if ("DIAG" in side if row == column else (row > column) == ("LOWER" in side))
    ]
    assert read(explicit(f"{side}_{direction}", listed, width)).travel.matrix.km.tolist() == KM


def test_a_wrapped_full_matrix_keeps_its_directions():
    km = np.array(KM) + np.triu(np.ones((5, 5), dtype=int), 1)
    filled = km + 9999 * np.eye(5, dtype=int)
    assert (read(explicit("FULL_MATRIX", filled.ravel(), 20)).travel.matrix.km == km).all()


def test_open_routes_do_not_pay_for_the_way_back():
    def length(path):
        legs = itertools.pairwise([0, *path])
        return sum(round(np.hypot(*np.subtract(PLACES[a], PLACES[b]))) for a, b in legs)

    # A 0 in the order starts another route.
    orders = set(itertools.permutations([0, 0, 0, *NODES[1:]]))
    best = min(
        sum(length(path) for is_route, path in itertools.groupby(order, bool) if is_route)
        for order in orders
    )
    assert solve(read(instance(kind="OVRP"))).cost.total == best
    assert solve(read(instance())).cost.total > best


def test_a_comment_may_say_anything():
    comments = "COMMENT : by GEOFF: no DEPOT_SECTION\nCOMMENT : EOF\n# a note\n"
    assert read(comments + instance()) == read(instance())


def with_field(line):
    return instance(line, section("NODE_COORD", PLACES))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        *((instance(kind=k), f"TYPE {k} is not") for k in ("TSP", "CCVRP", "SDVRP", "VRPB")),
        (with_field("DISTANCE : 90"), "DISTANCE is not supported"),
        (with_field(section("BACKHAUL", DEMANDS)), "BACKHAUL_SECTION is not supported"),
        (with_field("EDGE_WEIGHT_TYPE : GEO"), "EDGE_WEIGHT_TYPE GEO is not"),
        (with_field("EDGE_WEIGHT_TYPE : EXPLICIT"), "EDGE_WEIGHT_FORMAT is missing"),
        (with_field("EDGE_WEIGHT_TYPE : EUC_2D\nEDGE_WEIGHT_SECTION\n1"), "or write EXPLICIT"),
        (with_field("CAPACITY : 9"), "line 5: CAPACITY is given twice"),
        (with_field("VEHICLES : 2.5"), "VEHICLES must be a whole number"),
        (with_field("SERVICE_TIME : 1 2"), "SERVICE_TIME must be one number"),
        (with_field("SERVICE_TIME : 1\n" + section("SERVICE_TIME", SERVICE)), "both given"),
        (with_field(section("SERVICE_TIME", [9] * 5)), "node 1 is a depot, and has a service"),
        (with_field(section("TIME_WINDOW", WINDOWS)).replace("CVRP", "OVRP"), "OVRP with"),
        (with_field("stray words"), "line 5: .* in no section"),
        (instance(kind="VRPTW"), "TIME_WINDOW_SECTION is missing"),
        (instance(depot=0), "names node 0, .* from 1 to 5"),
        (instance(depot=""), "names no node"),
        (instance(first=0, depot=1), "node 1 is a depot, and has a demand of 3"),
        (instance(order=[0, 1, 2, 2, 4]), "lists node 3 twice"),
        (instance(section("NODE_COORD", PLACES, first=0)), "NODE_COORD_SECTION lacks node 5"),
        (instance().replace("2 30 0", "2 30 0 8"), "line 7: .* node number, x, y"),
        (instance().replace("2 30 0", "2 30,5 0"), "line 7: .* only numbers"),
        (instance().replace("2 30 0", "2 nan 0"), "line 7: .* only numbers"),
        (instance().replace(": 5", ": 99999"), "the limit is"),
        (explicit("LOWER_ROW", range(15)), "has 15 numbers, and LOWER_ROW needs 10"),
        (explicit("FUNCTION", range(10)), "EDGE_WEIGHT_FORMAT FUNCTION is not"),
        (solomon([0, 1, 1]), "lists node 1 twice"),
        (solomon([1, 2, 3]), "node 1 is a depot, and has a demand"),
    ],
    ids=lambda value: "" if "\n" in value else value,
)
def test_what_cannot_be_read_rightly_is_refused_by_name(text, words):
    with pytest.raises(InputError, match=f"given: .*{words}"):
        read(text)


@pytest.mark.parametrize(
    "name", ["solomon/RC101.txt", "homberger/C1_10_4.vrp", "instances/capacity/X-n139-k10.vrp"]
)
def test_published_routes_have_their_published_length(shared, name):
    best = vrplib.read_solution((shared / name).with_suffix(".sol"))
    km = load_scenario(shared / name).travel.matrix.km
    length = sum(km[[0, *route], [*route, 0]].sum() for route in best["routes"])
    assert length == pytest.approx(best["cost"])
