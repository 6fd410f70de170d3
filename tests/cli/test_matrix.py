import json

import pytest

from evrp import save
from evrp.cli import main
from tests.builders import tiny
from tests.files.importing.gis_files import zip_of
from tests.networks import ACROSS, TWO_BRIDGES, area, lon_lat, sites_at, stretch


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "roads.osm").write_text(TWO_BRIDGES)
    save(sites_at({**ACROSS, "sea": (90, 0)}, closures=[stretch((4, 0), (6, 0))]), "in.json")
    save(tiny(), "planar.json")
    return tmp_path


def km(path):
    return json.loads(path.read_bytes())["travel"]["matrix"]["km"]


def test_it_honours_closures_and_names_unreachable_sites(folder, capsys):
    assert main(["matrix", "in.json", "--roads", "roads.osm", "--out", "out.json"]) == 0
    assert km(folder / "out.json") == [[0, 70, None], [70, 0, None], [None, None, 0]]
    assert "Unreachable: sea. It lies outside the road extract" in capsys.readouterr().out

    (folder / "roads.osm").unlink()
    (folder / "flood.geojson").write_text(json.dumps(area(4.5, 29, 5.5, 31)["geometry"]))
    assert main(["matrix", "out.json", "--closures", "flood.geojson", "--out", "out.json"]) == 0
    assert km(folder / "out.json")[0] == [0, None, None]
    assert '"flood 1"' in capsys.readouterr().out


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["planar.json", "--roads", "roads.osm"], 'planar.json: field "coordinates"'),
        (["in.json"], "--roads"),
        (["in.json", "--roads", "absent.pbf"], "absent.pbf: cannot be read"),
        (["in.json", "--roads", "in.json"], "in.json: it is not an OpenStreetMap extract"),
    ],
)
def test_bad_input_exits_2(words, message, folder, capsys):
    assert main(["matrix", *words, "--out", "out.json"]) == 2
    assert message in capsys.readouterr().err
    assert not (folder / "out.json").exists()


def test_closures_come_from_the_named_layer_of_a_kmz(folder, capsys):
    marks = "".join(
        f"<Folder><name>{name}</name><Placemark/><Placemark><Point><coordinates>"
        "{},{}</coordinates></Point></Placemark></Folder>".format(*lon_lat(5, north))
        for name, north in (("Camps", 0), ("Bridges down", 30))
    )
    (folder / "map.kmz").write_bytes(zip_of({"doc.kml": f"<kml>{marks}</kml>"}))
    words = [
        "matrix",
        "in.json",
        "--roads",
        "roads.osm",
        "--closures",
        "map.kmz",
        "--out",
        "o.json",
    ]
    assert main(words) == 2
    assert '"Camps", "Bridges down"' in capsys.readouterr().err
    assert main([*words, "--layer", "Bridges down"]) == 0
    assert km(folder / "o.json")[0] == [0, None, None]
    assert 'placemark 1 of "Bridges down": It has no usable shape' in capsys.readouterr().out
