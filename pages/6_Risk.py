from evrp.ui.shell import page
from evrp.ui.studies.risk import show_risk

with page("Risk") as workspace:
    show_risk(workspace)
