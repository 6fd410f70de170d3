"""A graph that the release stored, from before blocked roads were read."""

import hashlib
import shutil
from pathlib import Path

import pytest
from pytest import approx

from evrp import load_scenario, save
from evrp.cli import main
from evrp.files.roads import add_extract, on_roads
from evrp.locations import SAMPLE_FOLDER
from evrp.travel import lake_rings, library, road_lines, road_notices, villages, with_current_travel
from tests.networks import leg

RELEASE = Path(__file__).parents[1] / "release"
EXTRACT = RELEASE / "files" / "valley.osm"


@pytest.fixture
def valley(data_folder):
    shutil.copytree(RELEASE / "data" / "roads", data_folder / "roads")
    return load_scenario(RELEASE / "files" / "valley.json")


def test_the_stored_matrix_holds_and_only_an_earlier_graph_gets_the_notice(valley):
    assert with_current_travel(valley) is valley
    assert "reads more tags" in road_notices(valley)[0]
    assert road_notices(load_scenario(SAMPLE_FOLDER / "river.json")) == []


def test_an_earlier_graph_is_drawn_without_villages_and_lakes(valley):
    assert road_lines(valley)
    assert villages(valley) == lake_rings(valley) == []


def test_the_same_extract_is_read_again_and_the_earlier_graph_is_kept(valley, tmp_path):
    extract = tmp_path / "collapsed.osm"
    extract.write_text(EXTRACT.read_text().replace('"bridge" v="yes"', '"bridge" v="collapsed"', 1))
    # The release drove over a collapsed bridge, and named the graph by the extract alone.
    earlier = valley.travel.roads.replace(
        network=hashlib.sha256(extract.read_bytes()).hexdigest()[:32]
    )
    stored = library.cache_path(valley.travel.roads).rename(library.cache_path(earlier))
    content = stored.read_bytes()
    before = with_current_travel(on_roads(valley.replace(closures=None), earlier))
    after = on_roads(before, add_extract(extract, "collapsed.osm"))
    assert (leg(before, "W", "E")[0], leg(after, "W", "E")[0]) == approx((12, 36), abs=0.01)
    assert road_notices(after) == [] and stored.read_bytes() == content


def test_the_command_says_so_until_the_extract_is_loaded_again(valley, tmp_path, capsys):
    save(valley, tmp_path / "in.json")
    command = ["matrix", str(tmp_path / "in.json"), "--out", str(tmp_path / "out.json")]
    for more, said in (([], True), (["--roads", str(EXTRACT)], False)):
        assert main(command + more) == 0
        assert ("reads more tags" in capsys.readouterr().out) == said
