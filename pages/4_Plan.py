"""Solve the scenario and read the plan."""

from evrp.ui.plan.page import show_plan_page
from evrp.ui.shell import page

with page("Plan", heading=False) as workspace:
    show_plan_page(workspace)
