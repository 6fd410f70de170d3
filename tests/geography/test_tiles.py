import json

import numpy as np
import pytest
import shapely

from evrp.geography import tiles
from evrp.geography.tiles import OUTLINE_GRIDS, TOWN_GRIDS, UNITS_PER_DEGREE


def positions(packed):
    return np.reshape(packed["steps"], (-1, 2)).cumsum(axis=0) / UNITS_PER_DEGREE


@pytest.mark.parametrize("grids", [OUTLINE_GRIDS, TOWN_GRIDS])
def test_each_tile_lies_within_one_of_the_coarser_grid(grids):
    sides = np.array([grid.degrees for grid in grids])
    assert not (sides[:-1] % sides[1:]).any()
    assert [grid.zoom for grid in grids] == sorted(grid.zoom for grid in grids)


def test_a_tile_at_the_180th_meridian_overlaps_its_neighbour():
    finest = [*OUTLINE_GRIDS][-1]
    land = tiles.tile(finest, dict(finest.tiles())["intermediate_11_2.json"])["land"]
    rings = np.split(positions(land), np.cumsum(land["sizes"])[:-1])
    taveuni = [(179.98, -16.86), (180.04, -16.86)]
    assert shapely.contains_xy([[shapely.Polygon(ring)] for ring in rings], taveuni).any(0).all()


def test_only_missing_tiles_are_written(tmp_path, monkeypatch):
    monkeypatch.setattr(tiles, "OUTLINE_GRIDS", dict([*OUTLINE_GRIDS.items()][:1]))
    monkeypatch.setattr(tiles, "TOWN_GRIDS", dict([*TOWN_GRIDS.items()][:1]))
    (tmp_path / "crude_0_0.json").write_text("kept")
    tiles.write_tiles(tmp_path)
    written = {file.name: file.read_text() for file in tmp_path.iterdir()}
    assert written.pop("crude_0_0.json") == "kept"
    assert [*written] == ["largest_0_0.json"]
    towns = json.loads(written["largest_0_0.json"])["towns"]
    assert positions(towns)[towns["names"].index("Nairobi")] == pytest.approx([36.8, -1.3], abs=0.1)
    assert min(towns["people"]) >= 1_000_000
