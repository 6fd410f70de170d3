"""The map of a list before it is imported."""

from evrp.files.importing.site_list import Imported
from evrp.maps import highlight_layer, site_layers
from evrp.ui.map import show_map

HEIGHT = 370


def show_preview(imported: Imported, token: str) -> None:
    scenario = imported.scenario
    doubtful = highlight_layer(scenario, imported.ids_to_check, "To check")
    # The view follows the sites, so that a swap or another column shows at once.
    view = f"{token}-{hash(scenario.positions.tobytes())}"
    show_map(scenario, [doubtful, *site_layers(scenario)], key="import", height=HEIGHT, view=view)
