from evrp import GeneticSettings, solve
from tests.builders import center, point, sample, tiny

TABLE_4 = {
    "A": "2 12 16 17 20 22 23",
    "B": "3 4 6 13 14 18 28 29 30 33 34 35",
    "C": "1 5 7 8 10 19 25 26 27 32",
}
TABLE_5 = {
    "A": "17 12 24 22 2 31 16 23 21 20 15",
    "B": "13 3 28 35 18 30 6 14 33 29 34 4",
    "C": "19 9 25 8 1 10 11 27 26 32 7 5",
}
TABLE_A3 = {
    "C1": "5 20 27 40 48 52 54 71 76 80 85 87 94 99",
    "C2": "4 7 9 12 26 34 43 46 47 65 70",
    "C3": "14 25 30 32 33 42 49 81 90 95",
    "C4": "2 13 38 59 67 72 73 75",
    "C5": "3 17 39 45 57 60 64 82 84",
    "C6": "10 23 24 41 53 55 68 69 83 89 100",
    "C7": "1 15 18 29 44 50 58 63 78 79 93 97 98",
    "C8": "11 21 37 56 88 91",
    "C9": "8 16 19 22 28 51 61 62 66 86 92",
    "C10": "6 31 35 36 74 77 96",
}


def by_point(table):
    return {name: owner for owner, names in table.items() for name in names.split()}


def stage_one(scenario, **settings):
    return solve(scenario, method="genetic", genetic=GeneticSettings(generations=1, **settings)).run


def test_example_1_gives_tables_4_and_5():
    run = stage_one(sample("paper-1"))
    assert run.boundary_points == ("9", "11", "15", "21", "24", "31")
    settled = {p: c for p, c in run.assignment.items() if p not in run.boundary_points}
    assert settled == by_point(TABLE_4)
    assert run.assignment == by_point(TABLE_5)


def test_agreement_with_table_a3_is_as_documented():
    def differing(**settings):
        found = stage_one(sample("paper-2"), **settings).assignment
        return sorted(int(p) for p, owner in by_point(TABLE_A3).items() if found[p] != owner)

    assert differing() == [12, 15, 23, 34, 53, 58, 67, 79]
    assert differing(boundary_difference=0) == [7, 12, 22, 53, 89]


def test_thresholds_can_be_set():
    assert stage_one(sample("paper-1"), boundary_ratio=1).boundary_points == ()
    assert len(stage_one(sample("paper-1"), boundary_ratio=0.4).boundary_points) > 6


def test_a_point_passes_over_centers_that_cannot_serve_it():
    centers = [center("idle", 0, 0, trucks=0), center("near", 5, 0), center("far", 50, 0)]
    points = [point("free", 1, 0), point("pinned", 1, 0, center="far")]
    run = stage_one(tiny(centers=centers, points=points))
    assert run.assignment == {"free": "near", "pinned": "far"}
