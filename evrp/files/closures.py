"""Closures from a file of any kind that the import reads."""

from collections.abc import Sequence
from pathlib import PurePath

from evrp.files.disk import check_size
from evrp.files.importing.closure_layer import Fields, closures_of
from evrp.files.importing.report import Report, quoted
from evrp.files.importing.sheet import SourceSheet
from evrp.files.importing.sources import read_source
from evrp.model.errors import InputError, listed
from evrp.model.record import suggestion
from evrp.model.scenario import Scenario


class ClosureFile:
    """A file's layers, and what reading them has to tell. Raises InputError."""

    def __init__(self, content: bytes, name: str) -> None:
        check_size(len(content), name)
        self.name, self.report = name, Report()
        try:
            source = read_source(content, None, self.report)
            if isinstance(source, Scenario):
                raise InputError("it holds a whole scenario. Give a file of areas or roads.")
            self.layers = {sheet.name: sheet for sheet in source if sheet.rows and not sheet.hidden}
            if not self.layers:
                raise InputError("it holds no features. Check that it is the right file.")
        except InputError as error:
            raise error.in_file(name) from None

    def closures(self, layers: Sequence[str] = (), defaults: Fields | None = None) -> list[Fields]:
        """The fields of each closure in these layers. A file's only layer need not be named."""
        title = PurePath(self.name).stem
        try:
            sheets = self._chosen(layers)
            return [c for sheet in sheets for c in closures_of(sheet, title, self.report, defaults)]
        except InputError as error:
            raise error.in_file(self.name) from None

    def remarks(self) -> list[str]:
        """What was left out or should be checked, as sentences."""
        return [
            f"{self.name}{f', {rows}' if len(rows) < 80 and rows else ''}: {text}"
            for level, rows, text in self.report.grouped()
            if level != "note"
        ]

    def _chosen(self, names: Sequence[str]) -> list[SourceSheet]:
        # A flood map comes with layers such as clouds and the extent of the image.
        if not names and len(self.layers) > 1:
            layers = listed([quoted(name, 200) for name in self.layers], 30)
            raise InputError(f"it has the layers {layers}. Name those to close with --layer.")
        for name in names:
            if name not in self.layers:
                raise InputError(f'there is no layer "{name}". {suggestion(name, self.layers)}')
        return [self.layers[name] for name in dict.fromkeys(names or self.layers)]
