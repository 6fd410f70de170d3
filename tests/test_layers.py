import ast
import subprocess
import sys
from functools import cache
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

import evrp

PACKAGE = Path(evrp.__file__).parent
# Lowest first. A part imports only from itself and from rows above its own, never from beside it.
LAYERS = [
    {"wording", "locations"},
    {"model"},
    {"colours", "travel"},
    {"policies", "catalogue", "geography"},
    {"vehicle_presets"},
    {"solvers"},
    {"operations"},
    {"studies"},
    {"maps"},
    {"files"},
    {"editing"},
    {"__init__"},
    {"cli", "ui"},
    {"__main__"},
]
LEVEL = {part: level for level, parts in enumerate(LAYERS) for part in parts}
MODULES = {
    ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts).removesuffix(".__init__"): path
    for path in PACKAGE.rglob("*.py")
}


@cache
def imports(module):
    """Every module that this one imports, inside functions and for type checking too."""
    found = set()
    for node in ast.walk(ast.parse(MODULES[module].read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{module} has a relative import"
            names = (f"{node.module}.{alias.name}" for alias in node.names)
            found |= {name if name in MODULES else node.module for name in names}
        elif isinstance(node, ast.Import):
            found |= {alias.name for alias in node.names}
    return found


def part_of(module):
    return f"{module}.__init__".split(".")[1]


def test_every_part_has_a_layer():
    assert set(map(part_of, MODULES)) - LEVEL.keys() == set()


def test_imports_point_to_lower_layers():
    wrong = [
        (module, other)
        for module in MODULES
        for other in imports(module) & MODULES.keys()
        if part_of(other) != part_of(module) and LEVEL[part_of(other)] >= LEVEL[part_of(module)]
    ]
    assert wrong == []


def test_no_modules_import_one_another_in_a_circle():
    circle = []
    try:
        TopologicalSorter({name: imports(name) & MODULES.keys() for name in MODULES}).prepare()
    except CycleError as error:
        circle = error.args[1][::-1]
    assert " imports ".join(circle) == ""


def test_only_the_ui_and_its_launcher_import_streamlit():
    users = {m for m in MODULES for other in imports(m) if other.split(".")[0] == "streamlit"}
    assert {module for module in users if part_of(module) != "ui"} <= {"evrp.cli.serve"}


def test_importing_evrp_loads_no_heavy_library():
    heavy = "{'numba', 'streamlit', 'pandas', 'osmium', 'highspy', 'folium'}"
    code = f"import sys, evrp; print(sorted({heavy} & set(sys.modules)))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"


def test_the_public_names_are_documented():
    manual = (Path(__file__).parent.parent / "docs" / "api.md").read_text(encoding="utf-8")
    assert [name for name in evrp.__all__ if f"`{name}" not in manual] == []
