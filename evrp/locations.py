"""Where evrp's own files and the user's saved work are."""

import os
from pathlib import Path

import platformdirs

_PACKAGE = Path(__file__).resolve().parent

# A wheel carries dashboard.py, pages/ and sample_data/ inside the package.
APP_FOLDER = _PACKAGE / "app" if (_PACKAGE / "app").is_dir() else _PACKAGE.parent
SAMPLE_FOLDER = APP_FOLDER / "sample_data"


def data_folder() -> Path:
    return Path(os.environ.get("EVRP_DATA") or platformdirs.user_data_dir("evrp", appauthor=False))
