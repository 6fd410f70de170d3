import json

import pytest

from evrp import InputError, evaluate
from evrp.files.saved_variants import from_stored, to_stored
from evrp.studies.variant import Variant
from evrp.studies.variation import Variation, vary
from tests.builders import route, tiny

LEGS = [[0, 1, 2, None], [1, 0, 1, 2], [2, 1, 0, 1], [3, 2, 1, 0]]
ON_A_MATRIX = tiny(travel={"matrix": {"ids": list("Cabc"), "km": LEGS, "minutes": LEGS}})


def variants():
    scenarios = {
        "direct": tiny(),
        "<b>matrix</b>": ON_A_MATRIX,
        "more": vary(ON_A_MATRIX, Variation(demand=10)),
    }
    return {name: Variant(s, evaluate(s, [route(a=4)]).plan) for name, s in scenarios.items()}


def test_variants_come_back_unchanged_and_share_their_matrix():
    stored = json.loads(json.dumps(to_stored(variants())))
    assert len(stored["matrices"]) == 1
    assert [(name, v.scenario, v.plan) for name, v in from_stored(stored).items()] == [
        (name, v.scenario, v.plan) for name, v in variants().items()
    ]


@pytest.mark.parametrize("damage", [{"version": 2}, {"variants": 3}, {"matrices": {}}])
def test_what_cannot_be_read_is_reported(damage):
    with pytest.raises(InputError, match="left as they are"):
        from_stored(to_stored(variants()) | damage)


def test_more_than_could_be_read_again_is_refused(monkeypatch):
    monkeypatch.setattr("evrp.files.saved_variants.MOST_BYTES", 1000)
    with pytest.raises(InputError, match="Delete one"):
        to_stored(variants())
