"""Errors as messages on the page, never as tracebacks."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

import streamlit as st

from evrp.model.errors import InputError
from evrp.ui.text import literal

UNEXPECTED = (
    "Something went wrong in evrp itself. Your work is kept. Try again, or undo the last change. "
    "The window that runs evrp has the details, for a bug report."
)
_log = logging.getLogger(__name__)


@contextmanager
def guarded() -> Iterator[None]:
    """Show errors as messages. Callbacks, fragments and dialogs need their own: `@guarded()`."""
    try:
        yield
    except InputError as error:
        st.error(literal(error))
    except Exception:
        _log.exception("A page failed")
        st.error(UNEXPECTED)
