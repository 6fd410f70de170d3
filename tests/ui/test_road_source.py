from types import SimpleNamespace

import pytest

from evrp.travel.overpass import PUBLIC_ADDRESS
from evrp.ui.roads import source
from tests.networks import ACROSS, sites_at

TYPED, SETTING = "http://typed.invalid/api", "http://setting.invalid/api"


@pytest.mark.parametrize(
    ("private", "setting", "expected"),
    [
        (True, "", TYPED),
        (True, SETTING, SETTING),
        (False, "", PUBLIC_ADDRESS),
        (False, SETTING, SETTING),
    ],
)
def test_a_typed_address_counts_only_on_a_private_server(monkeypatch, private, setting, expected):
    asked = []
    monkeypatch.setenv("EVRP_OVERPASS", setting)
    monkeypatch.setattr(source, "is_private", lambda: private)
    monkeypatch.setattr(source, "st", SimpleNamespace(session_state={source.ADDRESS: TYPED}))
    monkeypatch.setattr(source, "add_download", lambda address, *_: asked.append(address))
    monkeypatch.setattr(source, "_load", lambda _, get_roads: get_roads(None))
    source._start_download(None, None)
    assert asked == [expected]


@pytest.mark.parametrize(
    ("sites", "offered", "said", "blamed"),
    [
        (ACROSS, True, "in a box", False),
        ({"C": (0, 0), "p": (300, 0), "q": (0, 300), "r": (300, 300)}, True, "main roads", False),
        ({"C": (0, 0), "p": (900, 0), "q": (0, 900), "r": (900, 900)}, False, "extract", False),
        ({**ACROSS, "q": (5, 5), "stray": (3000, 3000)}, False, "misplaced: stray.", True),
    ],
)
def test_a_site_is_called_misplaced_only_if_it_is_far_from_the_rest(sites, offered, said, blamed):
    area, note = source._offer(sites_at(sites))
    assert (area is not None, said in note, "misplaced" in note) == (offered, True, blamed)
