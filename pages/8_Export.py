from evrp.ui.exporting.downloads import show_exports
from evrp.ui.shell import page

with page("Export") as workspace:
    show_exports(workspace)
