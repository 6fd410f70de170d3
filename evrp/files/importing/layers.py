"""A file's sheets, KML folders or GIS layers, and what each is read as."""

from dataclasses import dataclass, field

from evrp.files.importing.options import ALL_SHEETS, ImportOptions, Role
from evrp.files.importing.report import Report, quoted
from evrp.files.importing.sheet import SourceSheet
from evrp.files.importing.sites import Reading
from evrp.model.errors import InputError, listed
from evrp.model.record import suggestion


@dataclass(eq=False)
class Layer:
    name: str
    """Unique in the file, unless the file is one unnamed table."""
    sheet: SourceSheet
    options: ImportOptions
    """With the choices of columns that hold for this layer."""
    role: Role = "points"
    chosen: bool = False
    """Whether the planner gave the role."""
    reason: str = ""
    """The evidence for a guessed role, worded to follow "since"."""
    reading: Reading | None = None
    """Its table and columns, if it was looked into."""
    notes: Report = field(default_factory=Report)
    """What was found in its table. They count only if its sites are read."""

    @property
    def holds_sites(self) -> bool:
        return self.role in ("points", "centers")

    @property
    def title(self) -> str:
        return f"{'Sheet' if self.sheet.noun == 'row' else 'Layer'} {quoted(self.name)}"

    def guess(self, role: Role, reason: str) -> None:
        if not self.chosen:
            self.role, self.reason = role, reason


def list_layers(sheets: list[SourceSheet], options: ImportOptions) -> list[Layer]:
    """The sheets that have rows, with the roles that the options give them."""
    names = _unique_names(sheets)
    roles = {_find(wanted, names): role for wanted, role in options.layers.items()}
    only = None if _wants_all(options.sheet, names) else _find(options.sheet or "", names)
    layers = []
    for name, sheet in zip(names, sheets, strict=True):
        layer = Layer(name, sheet, options.replace(columns=_columns_for(name, names, options)))
        if name in roles:
            layer.role, layer.chosen = roles[name], True
        elif only not in (None, name):
            layer.role, layer.chosen = "nothing", True
        elif sheet.hidden and only is None:
            layer.guess("nothing", "it is hidden")
        if sheet.rows or len(sheets) == 1 or name == only:
            layers.append(layer)
    if all(layer.role == "nothing" and not layer.chosen for layer in layers):
        raise _no_rows()
    return layers


def choose_sheets(
    sheets: list[SourceSheet], wanted: str | None, report: Report
) -> list[SourceSheet]:
    """The one that is wanted, or every visible one: for a file whose sheets have no roles."""
    names = _unique_names(sheets)
    if not _wants_all(wanted, names):
        return [sheets[names.index(_find(wanted or "", names))]]
    for sheet in sheets:
        if sheet.hidden and sheet.rows:
            report.add("note", f"Sheet {quoted(sheet.name)} is hidden: not read unless chosen.")
    chosen = [sheet for sheet in sheets if sheet.rows and not sheet.hidden]
    if not chosen:
        raise _no_rows()
    return chosen


def scoped(layer: str, field: str) -> str:
    """The key of `ImportOptions.columns` that holds for one layer only."""
    return f"{layer}:{field}" if layer else field


def state_roles(layers: list[Layer], report: Report) -> None:
    """Say what became of each layer. A guess that changes the result is one to check."""
    for layer in layers:
        if layer.reason:
            what = "was not read" if layer.role == "nothing" else f"was read as {layer.role}"
            expected = layer.sheet.hidden or (layer.role == "centers" and len(layers) == 1)
            text = f"{layer.title} {what}, since {layer.reason}."
            report.add("note" if expected else "check", text, decisive=not expected)


def warn_of_sum(layers: list[Layer], report: Report) -> None:
    points = [layer for layer in layers if layer.role == "points"]
    if len(points) > 1:
        asked = all(layer.chosen or layer.options.sheet for layer in points)
        names = listed([quoted(layer.name) for layer in points], 30)
        text = f"The points of {names} were added together."
        report.add("note" if asked else "check", text, decisive=not asked)


def _no_rows() -> InputError:
    return InputError("it holds no rows. Check that it is the right file.")


def _unique_names(sheets: list[SourceSheet]) -> list[str]:
    names: dict[str, None] = {}
    for number, sheet in enumerate(sheets, 1):
        name = sheet.name or (f"Layer {number}" if len(sheets) > 1 else "")
        while name in names:
            name = f"{name} ({number})"
        names[name] = None
    return list(names)


def _wants_all(wanted: str | None, names: list[str]) -> bool:
    return wanted is None or (wanted == ALL_SHEETS and wanted not in names)


def _find(wanted: str, names: list[str]) -> str:
    """By name, or else by number from 1."""
    if wanted in names:
        return wanted
    if wanted.isdecimal() and 0 < int(wanted[:9]) <= len(names):
        return names[int(wanted[:9]) - 1]
    remedy = suggestion(wanted, names) if any(names) else "The file is a single table."
    raise InputError(f'there is no sheet or layer "{wanted}". {remedy}')


def _columns_for(name: str, names: list[str], options: ImportOptions) -> dict[str, str]:
    shared, own = {}, {}
    for key, column in options.columns.items():
        layer, colon, wanted = key.rpartition(":")
        if not colon:
            shared[key] = column
        elif _find(layer, names) == name:
            own[wanted] = column
    return shared | own
