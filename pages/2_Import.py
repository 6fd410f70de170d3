"""Bring in a list of sites, or a travel matrix."""

from evrp.ui.importing.page import show_import
from evrp.ui.shell import open_page

with open_page("Import") as workspace:
    show_import(workspace)
