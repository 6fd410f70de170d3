import ast
import subprocess
import sys
from pathlib import Path

import evrp

PACKAGE = Path(evrp.__file__).parent
LAYERS = {"model": 0, "travel": 1, "solvers": 2, "studies": 3, "operations": 3, "files": 3, "ui": 4}


def imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            yield node.module.split(".")
        elif isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)


def test_imports_point_one_way():
    wrong = [
        (path.name, name)
        for package, level in LAYERS.items()
        for path in (PACKAGE / package).rglob("*.py")
        for name in imports(path)
        if (name[0] == "evrp" and LAYERS.get("".join(name[1:2]), 0) > level)
        or (name[0] == "streamlit" and package != "ui")
    ]
    assert wrong == []


def test_importing_evrp_loads_no_heavy_library():
    heavy = "{'numba', 'streamlit', 'pandas', 'osmium', 'highspy'}"
    code = f"import sys, evrp; print(sorted({heavy} & set(sys.modules)))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"


def test_the_public_names_are_documented():
    manual = (Path(__file__).parent.parent / "docs" / "api.md").read_text(encoding="utf-8")
    assert [name for name in evrp.__all__ if f"`{name}" not in manual] == []
