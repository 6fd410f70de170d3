"""The one call into GDAL.

GDAL reads many formats that can point to other files and addresses, and chooses among them by
itself. So it never gets a file as it was given: only a container that evrp has put together in
memory, whose first bytes and names fit one driver alone.
"""

import warnings

import numpy as np
import shapely

from evrp.files.importing.sheet import check_parts
from evrp.model.errors import InputError


def read_layer(container: bytes, form: str) -> tuple[np.ndarray, dict[str, np.ndarray]]:
    """The shapes of the only layer, with curves made straight, and its columns by name."""
    from pyogrio import errors, raw

    try:
        with warnings.catch_warnings(action="ignore"):
            about, _, blobs, columns = raw.read(container, force_2d=True, datetime_as_string=True)
    except (errors.DataSourceError, errors.DataLayerError, ValueError, IndexError):
        raise InputError(f"the {form} is damaged or cut off. Save or download it again.") from None
    shapes = _shapes(np.empty(0, object) if blobs is None else blobs)
    check_parts(int(shapely.get_num_coordinates(shapes).sum()))
    return shapes, dict(zip(about["fields"], columns, strict=True))


def _shapes(blobs: np.ndarray) -> np.ndarray:
    try:
        with np.errstate(invalid="ignore"):
            return shapely.from_wkb(blobs, on_invalid="fix")
    except NotImplementedError:  # a curve that GDAL has left; halving finds it
        if len(blobs) == 1:
            return np.array([None])
        return np.concatenate([_shapes(half) for half in np.array_split(blobs, 2)])
