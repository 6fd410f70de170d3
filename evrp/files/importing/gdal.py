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
    blobs = [] if blobs is None else blobs
    shapes = np.array([_shape(blob) for blob in blobs], dtype=object)
    check_parts(int(shapely.get_num_coordinates(shapes).sum()))
    return shapes, dict(zip(about["fields"], columns, strict=True))


def _shape(blob: bytes | None) -> shapely.Geometry | None:
    try:
        with np.errstate(invalid="ignore"):
            return shapely.from_wkb(blob, on_invalid="fix")
    except NotImplementedError:  # a curve inside a collection
        return None
