"""The map's scripts and style sheets."""

from pathlib import Path

STATIC = Path(__file__).parent / "static"


def static_files() -> list[str]:
    """In the order in which they must load: the others may use scene.js at once."""
    names = (file.name for file in STATIC.iterdir() if file.suffix in (".js", ".css"))
    return sorted(names, key=lambda name: (name != "scene.js", name))
