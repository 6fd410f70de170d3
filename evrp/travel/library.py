"""Where networks are found by name: in the user's data folder, or among the samples."""

import hashlib
import zipfile
from functools import lru_cache
from io import BufferedReader
from pathlib import Path
from typing import TYPE_CHECKING

from evrp.locations import SAMPLE_FOLDER, data_folder
from evrp.model.errors import InputError
from evrp.model.roads import Roads
from evrp.travel.tags import TAG_RULES

if TYPE_CHECKING:
    from evrp.travel.network import Network


def name_for(extract: BufferedReader) -> str:
    """A digest of the extract and the rules that read it.

    So later rules store a second network, and matrices built on the first stay valid.
    """
    digest = hashlib.file_digest(extract, "sha256")
    digest.update(f"tag rules {TAG_RULES}".encode())
    return digest.hexdigest()[:32]


def cache_folder() -> Path:
    return data_folder() / "roads"


def cache_path(roads: Roads) -> Path:
    return cache_folder() / f"{roads.network}.npz"


def is_sample(roads: Roads) -> bool:
    return _sample_path(roads).is_file()


def is_here(roads: Roads) -> bool:
    return is_sample(roads) or cache_path(roads).is_file()


def require(roads: Roads) -> None:
    if not roads.network:
        raise InputError(
            'field "travel.roads.network": is missing. Load roads on the Roads page, '
            "or with `evrp matrix --roads FILE`."
        )
    if not is_here(roads):
        raise _fault(
            roads, "is not on this computer, and the travel times must be worked out again"
        )


def load_network(roads: Roads) -> "Network":
    """Raises InputError if the network is missing or damaged."""
    require(roads)
    try:
        return _load(_sample_path(roads) if is_sample(roads) else cache_path(roads))
    except (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile):
        raise _fault(roads, "is damaged, or from a newer evrp") from None


def _fault(roads: Roads, problem: str) -> InputError:
    return InputError(
        f'field "travel.roads": the road network "{roads.source or roads.network}" {problem}. '
        "Load the extract again on the Roads page, or with `evrp matrix --roads FILE`."
    )


def _sample_path(roads: Roads) -> Path:
    return SAMPLE_FOLDER / f"{roads.network}.osm"


@lru_cache(maxsize=3)
def _load(path: Path) -> "Network":
    if path.suffix == ".osm":
        from evrp.travel.extract import read_extract

        return read_extract(path)
    from evrp.travel.network import Network

    return Network.load(path)
