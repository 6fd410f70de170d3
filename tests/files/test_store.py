import pytest

from evrp.files.store import SCENARIO, Conflict, Store
from tests.builders import tiny


def saved(store, name="Flood"):
    folder = store.new_folder()
    folder.write(SCENARIO, tiny(name=name), None)
    return folder


def test_owners_neither_list_nor_find_each_others_work():
    stores = [Store.local(), *(Store.of_browser(f"secret {n}") for n in range(20))]
    folders = [saved(store) for store in stores]
    for store, own in zip(stores, folders, strict=True):
        assert [entry.folder for entry in store.entries()] == [own]
        assert [folder for folder in folders if store.find(folder.id)] == [own]


@pytest.mark.parametrize("text", ["..", "../local", "a/b", "a\\b", "", "\0", "x" * 999, "CON"])
def test_no_name_id_or_cookie_becomes_a_path(data_folder, text):
    store = Store.of_browser(text)
    folder = saved(store, name=text)
    assert folder.path.resolve().parent.parent == data_folder.resolve() / "scenarios"
    assert store.entries()[0].name == text
    assert store.find(text) is None
    assert store.find(f"../local/{saved(Store.local()).id}") is None


def test_a_write_needs_the_stamp_of_the_file_it_replaces():
    folder = saved(Store.local())
    first = folder.stamp(SCENARIO)
    folder.write(SCENARIO, tiny(name="Storm"), first)
    with pytest.raises(Conflict):
        folder.write(SCENARIO, tiny(name="Quake"), first)
    assert folder.read(SCENARIO).name == "Storm"


def test_a_deleted_scenario_is_not_resumed_until_it_is_restored():
    store = Store.local()
    folder = saved(store)
    store.remember(folder)
    folder.delete()
    assert store.last_opened is None and store.unused_name("Flood") == "Flood"
    folder.restore()
    assert store.last_opened == folder and store.unused_name("Flood") == "Flood (2)"
