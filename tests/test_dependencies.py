"""pyproject.toml declares what the product imports, and nothing else."""

import ast
import re
import sys
import tomllib
from importlib.metadata import packages_distributions
from pathlib import Path

ROOT = Path(__file__).parent.parent
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
# Modules that come with a declared package, at a version which that package fixes.
PART_OF = {
    "pydantic_core": "pydantic",
    "distributed": "dask",
    "mpl_toolkits.basemap_data": "basemap-data",  # matplotlib shares that folder
}
# The functions that locate a package whose data are read, and whose code is never imported.
FINDERS = {"files", "find_spec"}


def names(requirements):
    return {re.match(r"[\w.-]+", text)[0].lower().replace("_", "-") for text in requirements}


def imported_modules():
    for file in [*ROOT.glob("evrp/**/*.py"), *ROOT.glob("pages/*.py"), ROOT / "dashboard.py"]:
        for node in ast.walk(ast.parse(file.read_bytes())):
            if isinstance(node, ast.Import):
                yield from (alias.name.split(".")[0] for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                yield node.module.split(".")[0]
            elif isinstance(node, ast.Call) and getattr(node.func, "id", "") in FINDERS:
                literals = (each.value for each in node.args[:1] if isinstance(each, ast.Constant))
                yield from (name if name in PART_OF else name.split(".")[0] for name in literals)


def test_the_declared_packages_are_the_imported_ones():
    providers = packages_distributions() | {module: [name] for module, name in PART_OF.items()}
    modules = set(imported_modules()) - sys.stdlib_module_names - {"evrp"}
    imported = names(name for module in modules for name in providers.get(module, [module]))
    assert imported == names(PROJECT["dependencies"] + PROJECT["optional-dependencies"]["dask"])


def test_every_dependency_states_its_lowest_version():
    assert [text for text in PROJECT["dependencies"] if ">=" not in text] == []
