"""Small scenarios for tests."""

import random
from pathlib import Path

from evrp import Route, Scenario, load_scenario

SAMPLES = Path(__file__).parent.parent / "sample_data"


def sample(name):
    return load_scenario(SAMPLES / f"{name}.json")


def point(name, x, y, need=1, **fields):
    return {"id": name, "x": x, "y": y, "distribution": "fixed", "estimate": need, **fields}


def center(name="C", x=0, y=0, trucks=2, **fields):
    return {"id": name, "x": x, "y": y, "vehicles": {"truck": trucks}, **fields}


def truck(capacity=10, **fields):
    return {"id": "truck", "capacity": capacity, "fixed_cost": 10, "cost_per_km": 1, **fields}


def tiny_data(**fields):
    """One center, two trucks of 10 and three points, at one km a minute."""
    return {
        "coordinates": "planar",
        "travel": {"speed": 60},
        "penalties": {"shortage": 100, "surplus": 20},
        "vehicle_types": [truck()],
        "centers": [center()],
        "points": [point("a", 3, 4, 4), point("b", 6, 8, 5), point("c", -5, 0, 6)],
        **fields,
    }


def tiny(**fields):
    return Scenario.parse(tiny_data(**fields))


def supplied_data(**fields):
    """`tiny`, in tonnes, with water and with too few tents. A truck has room for 14 m³."""

    def place(name, x, y, **amounts):
        needs = {key: {"distribution": "fixed", "estimate": n} for key, n in amounts.items()}
        return {"id": name, "x": x, "y": y, "needs": needs}

    supplies = [
        {"id": "water", "unit": "L", "weight": 0.001, "volume": 0.001},
        {"id": "tents", "weight": 0.05, "volume": 0.3, "whole": True},
    ]
    return (
        tiny_data(
            units={"quantity": "t"},
            delivery_floor=0,
            supplies=supplies,
            vehicle_types=[truck(volume=14)],
            centers=[center(stocks={"tents": 40})],
            points=[
                place("a", 3, 4, water=4000, tents=20),
                place("b", 6, 8, water=5000),
                place("c", -5, 0, tents=30),
            ],
        )
        | fields
    )


def supplied(**fields):
    return Scenario.parse(supplied_data(**fields))


def route(vehicle=1, departure=0, center="C", **quantities):
    stops = [{"point": name, "quantity": amount} for name, amount in quantities.items()]
    return Route(
        center=center, vehicle_type="truck", vehicle=vehicle, departure=departure, stops=stops
    )


def random_scenario(seed, points=5, trips=False, splits=False, later=False):
    """A tiny scenario that mixes every option of version 1 and, if `later`, of version 2."""
    rng = random.Random(seed)

    def maybe(chance, value):
        return value if rng.random() < chance else None

    geographic = rng.random() < 0.2

    def position():
        if geographic:
            lon = (rng.uniform(179.8, 180.2) + 180) % 360 - 180
            return {"lat": rng.uniform(-17.2, -16.8), "lon": lon}
        return {"x": rng.uniform(0, 40), "y": rng.uniform(0, 40)}

    kinds = [
        {
            "id": f"type{n}",
            "capacity": rng.uniform(4, 16),
            "fixed_cost": rng.choice([0, 20, 150]),
            "cost_per_km": rng.uniform(0.5, 4),
            "trips": rng.randint(1, 3) if trips else 1,
        }
        for n in range(rng.randint(1, 2))
    ]
    most = 1 if trips or splits else 2
    centers = [
        {
            "id": f"C{n}",
            **position(),
            "vehicles": {k["id"]: rng.choice([0, 1, 1, most]) for k in kinds},
            "stock": maybe(0.4, rng.uniform(2, 20)),
            "closes": maybe(0.3, rng.uniform(70, 250)),
            "reload": maybe(0.5, rng.uniform(0, 20)),
        }
        for n in range(rng.randint(1, 2))
    ]
    sites = []
    for n in range(rng.randint(max(1, points - 2), points)):
        low = rng.uniform(0, 5)
        high = low + rng.choice([0, 1, 1, 1]) * rng.uniform(0.5, 5)
        earliest = maybe(0.3, rng.uniform(0, 60))
        sites.append(
            {
                "id": f"p{n}",
                **position(),
                "distribution": rng.choice(
                    ["normal", "truncated_normal", "triangular", "uniform", "fixed"]
                ),
                "estimate": rng.uniform(low, high),
                "sd": rng.choice([0, 1, 1, 1]) * rng.uniform(0.3, 3),
                "low": low,
                "high": high,
                "earliest": earliest,
                "latest": maybe(0.6, (earliest or 0) + rng.uniform(15, 120)),
                "service": maybe(0.4, rng.uniform(0, 15)),
                "priority": maybe(0.3, rng.uniform(0.2, 4)),
                "surplus_factor": maybe(0.3, rng.uniform(0, 3)),
                "center": maybe(0.15, rng.choice(centers)["id"]),
            }
        )
    travel = {"speed": rng.uniform(30, 70), "detour": maybe(0.3, 1.3)}
    if rng.random() < 0.35:
        ids = [site["id"] for site in centers + sites]
        km = [[0 if a == b else maybe(0.85, rng.uniform(2, 40)) for b in ids] for a in ids]
        minutes = [[0 if a == b else rng.uniform(2, 50) for b in ids] for a in ids]
        travel = {"matrix": {"ids": ids, "km": km, "minutes": minutes}}
    scenario = Scenario.parse(
        {
            "coordinates": "geographic" if geographic else "planar",
            "travel": travel,
            "penalties": {
                "shortage": rng.choice([10, 100, 400]),
                "surplus": rng.choice([0, 30, 200]),
                "late": maybe(0.3, rng.uniform(0, 8)),
                "unserved": maybe(0.35, rng.choice([0, 50, 500])),
            },
            "delivery_floor": rng.choice([1, 1, 0.5, 0]),
            "split_deliveries": splits,
            "vehicle_types": kinds,
            "centers": centers,
            "points": sites,
        }
    )
    return with_later_fields(scenario, rng) if later else scenario


def with_later_fields(scenario, rng):
    """Working days are short, so that nights fall within these small trips."""
    fairness, waiting = rng.choice([0, 0.5, 1, 3]), rng.choice([0, 0.003, 0.02, 0.1])
    centers = [c.replace(opens=rng.choice([0, 0, rng.uniform(0, 60)])) for c in scenario.centers]
    points = [p.replace(active=rng.random() > 0.08) for p in scenario.points]
    hours = {}
    if rng.random() < 0.6:
        begins = rng.choice([6, 23])
        day = {"from": f"{begins}:00", "to": f"{(begins + rng.randint(1, 3)) % 24}:00"}
        day |= {"days": rng.randint(1, 3), "overnight": rng.random() < 0.5}
        hours = {"working_day": day, "start_time": f"{begins - rng.randint(0, 1):02}:30"}

        def later(record, *fields):
            days = 1440 * rng.choice([0, 1, 1])
            times = {name: getattr(record, name) for name in fields}
            return record.replace(**{name: t and t + days for name, t in times.items()})

        centers = [later(c, "closes") for c in centers]
        points = [later(p, *rng.choice([["latest"], ["earliest", "latest"]])) for p in points]
    penalties = scenario.penalties.replace(fairness=fairness, waiting=waiting)
    return scenario.replace(penalties=penalties, centers=centers, points=points, **hours)


def with_fleet_limits(scenario, rng):
    """Travel by type, ranges, longest trips, and points that admit only some types."""

    def maybe(chance, value):
        return value if rng.random() < chance else None

    def travel():
        ids = [site.id for site in scenario.sites]
        km = [[0 if a == b else maybe(0.85, rng.uniform(2, 40)) for b in ids] for a in ids]
        minutes = [[0 if a == b else rng.uniform(2, 40) for b in ids] for a in ids]
        matrix = {"matrix": {"ids": ids, "km": km, "minutes": minutes}}
        return rng.choice([None, {"speed": rng.uniform(20, 150)}, {"speed": 90}, matrix])

    kinds = [
        kind.replace(
            travel=travel(),
            max_km=maybe(0.4, rng.uniform(40, 110)),
            max_minutes=maybe(0.6, rng.uniform(45, 160)),
        )
        for kind in scenario.vehicle_types
    ]
    points = [
        p.replace(vehicle_types=maybe(0.3, [k.id for k in kinds if rng.random() < 0.6]))
        for p in scenario.points
    ]
    return scenario.replace(vehicle_types=kinds, points=points)


def with_center_choice(scenario, rng):
    """Three candidates with opening costs, a limit on how many open, and a fleet over all."""
    centers, kinds = list(scenario.centers), scenario.vehicle_types
    for like in rng.sample(scenario.points * 2, 3 - len(centers)):
        position = {field: getattr(like, field) for field in scenario.position_fields}
        fleet = {rng.choice(kinds).id: 1}
        centers.append(centers[0].replace(id=f"C{len(centers)}", vehicles=fleet, **position))
    travel = scenario.travel
    if travel.matrix:
        ids = [site.id for site in (*centers, *scenario.points)]
        km, minutes = ([[(a != b) * rng.uniform(2, 40) for b in ids] for a in ids] for _ in "km")
        travel = {"matrix": {"ids": ids, "km": km, "minutes": minutes}}
    pins = len({point.center for point in scenario.points} - {None})
    most = rng.choice([None, 1, 2])
    return scenario.replace(
        travel=travel,
        centers=[c.replace(opening_cost=rng.choice([0, 40, rng.uniform(0, 600)])) for c in centers],
        max_centers=most and max(most, pins),
        vehicle_types=[kind.replace(available=rng.choice([None, 1, 1, 2])) for kind in kinds],
    )


def with_supplies(scenario, rng, most=3):
    """One to `most` supplies in place of the scenario's own, with stocks that differ by center."""

    def maybe(chance, value):
        return value if rng.random() < chance else None

    count = rng.choice([1, *list(range(2, most + 1)) * 4])
    supplies = [
        {
            "id": f"s{n}",
            "weight": (weight := rng.choice([1, 0.5, 0.02, 3])),
            "volume": weight * rng.choice([0, 1, 1, 5]),
            "shortage": maybe(0.3, weight * rng.uniform(10, 500)),
            "surplus": maybe(0.2, weight * rng.uniform(0, 100)),
            "floor": maybe(0.5, rng.choice([0, 0, 0.3])),
        }
        for n in range(count)
    ]

    def need(supply):
        like, scale = rng.choice(scenario.points), 1.3 / count / supply["weight"]
        figures = {f: getattr(like, f) * scale for f in ("estimate", "sd", "low", "high")}
        return {"distribution": like.distribution, **figures}

    def stock(supply):
        return rng.choice([None, None, 0, rng.uniform(1, 15) / count / supply["weight"]])

    blank = dict.fromkeys(("distribution", "estimate", "sd", "low", "high"))
    return scenario.replace(
        supplies=supplies,
        vehicle_types=[
            k.replace(volume=maybe(0.7, k.capacity * rng.uniform(0.7, 3)))
            for k in scenario.vehicle_types
        ],
        centers=[
            c.replace(stock=None, stocks={s["id"]: stock(s) for s in supplies})
            for c in scenario.centers
        ],
        points=[
            p.replace(**blank, needs={s["id"]: maybe(0.85, need(s)) for s in supplies})
            for p in scenario.points
        ],
    )


def spread_out(size, trucks=None):
    """Four centers and uncertain demand, with too many possible routes to list."""
    rng = random.Random(size)
    corners = [(25, 25), (25, 75), (75, 25), (75, 75)]
    points = []
    for n in range(size):
        need = rng.uniform(3, 9)
        demand = {"distribution": "triangular", "low": 0.6 * need, "high": 1.5 * need}
        place = rng.uniform(0, 100), rng.uniform(0, 100)
        points.append(point(f"p{n}", *place, need, latest=rng.uniform(110, 400), **demand))
    return tiny(
        vehicle_types=[truck(20 if trucks else 40)],
        centers=[center(f"C{n}", x, y, trucks or size) for n, (x, y) in enumerate(corners)],
        points=points,
    )
