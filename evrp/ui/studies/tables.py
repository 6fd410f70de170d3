"""Tables of worded figures."""

import pandas as pd
import streamlit as st


def show_table(titles: list[str], rows: list[list[str]], row_height: int | None = None) -> None:
    # Columns go by number, since two may have the same title.
    columns = {str(place): label for place, label in enumerate(titles)}
    st.dataframe(
        pd.DataFrame(rows, columns=list(columns)),
        column_config={key: st.column_config.TextColumn(label) for key, label in columns.items()},
        hide_index=True,
        height="content",
        row_height=row_height,
    )
