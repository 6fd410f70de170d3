"""Every tuned number of the search, in one record.

None of them decides whether a plan is valid, only how good it is after a given time.

How they were chosen: those marked SISR are at or near the values of Christiaens and Vanden
Berghe (2020). The others were set by trial on the suites of docs/benchmarks.md, at the time limits
given there; they are good values, not proven best ones. Judge a change by the mean over a whole
suite and several seeds: one run varies by more than most changes gain.

A step is one ruin and recreate. Temperatures are multiples of `cooling.temperature_unit`, which
is about the cost of one leg. The kernels are compiled with these values as constants.
"""

from typing import NamedTuple


class Tuning(NamedTuple):
    # Ruin
    usual_removals: float = 9.5  # stops in a step, on average (SISR)
    longest_string: float = 10.0  # (SISR)
    split_string_chance: float = 0.5  # of sparing a string's middle (SISR)
    usually_spared: float = 10.0  # stops in that middle
    unserved_seed_chance: float = 0.7  # of retrying an unserved point, wherever it is
    most_retried: int = 6  # unserved points near the ruin
    retry_chance: float = 0.8  # for each of those
    adjacent: int = 128  # points that a ruin can spread to
    whole_point_chance: float = 0.5  # times a visit's share: that its point's other visits go too

    # Optional points
    prize_factor: float = 1.6  # on prizes, at the start of a run from scratch...
    inflated_share: float = 0.5  # ...falling to 1 over this much of it
    gather_chance: float = 0.3  # that a step retries a whole cluster of unserved points...
    most_gathered: int = 40  # ...of up to this many more
    usually_forced: float = 2  # points after the first that a speculative step inserts regardless
    drop_trip_chance: float = 0.01  # that a string is a whole trip
    far_scan_chance: float = 0.1  # of looking further when no position nearby pays

    # Segment moves, tried in this order
    handover_chance: float = 0.03
    whole_trip_chance: float = 0.7  # that a hand-over takes the whole trip, in a mixed fleet
    reverse_chance: float = 0.15
    swap_chance: float = 0.35
    segment_choices: int = 8  # nearest points, or cheapest groups, to choose among

    # Recreate
    order_weights: tuple[int, ...] = (4, 4, 2, 1, 2)
    """Of putting points back at random, largest, farthest, nearest (SISR), most urgent first."""
    blink: float = 0.01  # the chance of overlooking a position (SISR)
    bold_chance: float = 0.03  # that a step uses `bold_blink`
    bold_blink: float = 0.3
    new_trip_chance: float = 0.06  # that a step's first point is given a trip of its own
    new_trip_blink: float = 0.35  # so that such a trip is not always from the cheapest group
    speculation_chance: float = 0.3  # that a step inserts points that do not pay by themselves
    skip_day_chance: float = 0.15  # that a step opens its trips a day late, without nights away
    no_split_chance: float = 0.4  # that a step splits only what does not fit whole
    most_vehicles_tried: int = 8  # for a repeat trip, once one has time for it
    thinner_fills: tuple[float, ...] = (0.7, 0.0)  # for a first solution that leaves points out
    near: int = 20  # neighbours beside which a point is tried
    near_on_short_trips: int = 12
    short_trip: int = 6  # stops
    idle_time_weight: float = 0.2  # of waiting for a window, in choosing those neighbours
    full_scan_points: int = 40  # all positions are tried with chance (this ÷ points)²...
    full_scan_chances: tuple[float, float] = (0.02, 0.2)  # ...within these limits

    # Overdrafts of stock
    solvent_share: float = 0.2  # of the steps, that are to end without one
    overdraft_pace: float = 0.002  # how fast their price moves
    overdraft_range: float = 1e4  # from its least to its most

    # Temperatures
    hot: float = 0.3  # a run from scratch
    warm: float = 0.17  # from the best plan
    mild: float = 0.045  # from a rounded blend
    cold: float = 0.017  # where all of those end
    regional_hot: float = 0.33
    regional_cold: float = 0.014
    fixed_cost_heat: float = 0.1  # how much of these two costs counts in the unit
    waiting_heat: float = 0.3
    packing_share: float = 0.4  # of a cooling, in which hard-to-place points are favoured

    # Restarts, on problems that are searched whole. Pairs are for short and for long trips:
    # short ones recombine well, so many short runs feed the pool best.
    most_points_at_once: int = 350
    stops_per_trip: tuple[float, float] = (4, 10)
    opening_share: tuple[float, float] = (0.4, 0.55)  # of the time, before the first blend
    pooled_run: int = 30_000  # steps of a run from scratch at 100 points...
    pooled_growth: tuple[float, float] = (0.3, 3)  # ...and the power of size that they grow with
    lone_run: int = 105_000  # the same where there is no pool
    lone_growth: float = 3.5
    shortest_run: int = 25_000
    blend_steps: int = 80  # per point, to complete a rounded blend
    round_steps: int = 600  # per point, between two blends
    most_rounds: int = 12
    most_runs: int = 16  # in a round
    assessing_share: float = 0.02  # of a round; if one assessment takes more, make only one
    few_points: int = 20  # up to here, one trip is much of the cost...
    heat_on_few_points: int = 20  # ...so every other run is this much hotter
    guess_chance: float = 0.6  # that such a run prices waiting for random quantities

    # The pool of trips
    pool_margin: float = 4  # temperatures above the best cost, within which trips are kept
    pool_stops: int = 40_000
    rounding_noise: float = 0.3  # on the weights of a blend
    blending_share: float = 0.8  # of a round, at most

    # Regions, on larger problems
    region_points: int = 250  # so that a region's tables fit the processor's cache
    region_tours: int = 10
    most_region_points: int = 1200
    most_points_undivided: int = 3000  # with too few vehicles for two regions; memory sets this
    epochs: int = 80  # how often the plan is divided anew
    epoch_seconds: tuple[float, float] = (0.08, 1.0)
    least_epoch_steps: int = 2000
    steps_to_recover: int = 4000  # per point; with fewer, an earlier plan is heated less
    nearest_groups: int = 6  # whose idle vehicles a point lays claim to
    unserved_claim: float = 30  # the claim of an unserved point, against 1 for a served one

    # Several supplies
    most_mixed_at_once: int = 200  # points; each makes one lot or a few
    shortest_mixed_run: int = 500  # steps; cutting lots and finding quantities takes longer still
    least_stages: int = 3  # which center brings what is settled by their number, not their length
    most_stages: int = 24  # how often lots are cut anew in one cooling...
    stage_steps: int = 8000  # ...but no oftener than this...
    stage_overheads: float = 3  # ...and over regions, than this many times what it takes
    reassign_chance: float = 0.4  # that a point's needs are offered to a center that looks cheaper
    source_noise: float = 0.05  # on the prices of each center, in choosing it
    lot_per_supply_chance: float = 0.05  # that a point's supplies are routed apart
    pin_chance: float = 0.5  # that a stage lets only their own center bring its unplaced lots
    setback: float = 0.003  # of the best cost; a stage that ends dearer starts again from the best


TUNING = Tuning()
