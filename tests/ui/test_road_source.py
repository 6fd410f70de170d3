from types import SimpleNamespace

import pytest

from evrp.travel.overpass import PUBLIC_ADDRESS
from evrp.ui.roads import source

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
