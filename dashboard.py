"""The first page. Start the dashboard with `evrp` or `streamlit run dashboard.py`."""

from evrp.ui.shell import open_page
from evrp.ui.start.page import show_start_page

with open_page("Start", heading=False):
    show_start_page()
