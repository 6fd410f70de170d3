from evrp.ui.shell import page
from evrp.ui.studies.what_if import show_what_if

with page("What if", heading=False) as workspace:
    show_what_if(workspace)
