from evrp.ui.roads.page import show_roads
from evrp.ui.shell import page

with page("Roads", heading=False) as workspace:
    show_roads(workspace)
