from evrp.ui.operate.page import show_operate
from evrp.ui.shell import page

with page("Operate", heading=False) as workspace:
    show_operate(workspace)
