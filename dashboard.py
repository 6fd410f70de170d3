"""The first page. Start the dashboard with `evrp` or `streamlit run dashboard.py`."""

import streamlit as st

from evrp.files.documents import load_scenario
from evrp.locations import SAMPLE_FOLDER
from evrp.ui.session import open_new
from evrp.ui.shell import open_page

with open_page("Start"):
    for path in sorted(SAMPLE_FOLDER.glob("*.json")):
        if st.button(path.stem):
            open_new(load_scenario(path))
