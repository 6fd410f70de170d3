from evrp.ui.scenario.page import show_scenario_page
from evrp.ui.shell import page

with page("Scenario", heading=False) as workspace:
    show_scenario_page(workspace)
