"""A file uploader that acts at once."""

from collections.abc import Callable
from typing import Any

import streamlit as st
from streamlit.runtime.uploaded_file_manager import UploadedFile

from evrp.ui.errors import guarded
from evrp.ui.workspace import Workspace


def upload(
    workspace: Workspace, label: str, take: Callable[[UploadedFile], None], **options: Any
) -> None:
    """An uploader that hands over its file once and is then empty again."""
    count = workspace.state.get(label, 0)
    key = workspace.key(f"{label}-{count}")

    @guarded()
    def hand_over() -> None:
        workspace.state[label] = count + 1
        if file := st.session_state[key]:
            take(file)

    st.file_uploader(label, key=key, on_change=hand_over, **options)
