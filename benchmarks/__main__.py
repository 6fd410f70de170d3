"""python -m benchmarks DATA_FOLDER [SUITE ...]"""

import argparse
import importlib
import multiprocessing
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

SUITES = (
    *("proofs", "brute_force", "genetic", "relief", "bound", "solomon", "homberger"),
    *("paper_solomon", "scale", "camps", "fair", "supplies", "fleets", "optional", "cumulative"),
    *("studies", "importing", "roads", "flood", "map_click", "play", "first_page", "watching"),
    "centers_iraq",
    "geography",
    "location",
    "folium_layers",
)


def main() -> int:
    parser = argparse.ArgumentParser(
        "python -m benchmarks", description="Run it on an idle machine."
    )
    parser.add_argument("data", type=Path, help="the folder with referee_v2.py and the data sets")
    parser.add_argument("suites", nargs="*", help=f"default: all of {', '.join(SUITES)}")
    args = parser.parse_args()
    if not (args.data / "referee_v2.py").exists():
        parser.error(
            f"{args.data} has no referee_v2.py; docs/benchmarks.md lists what it must hold"
        )
    if unknown := set(args.suites) - set(SUITES):
        parser.error(f"no such suite: {', '.join(sorted(unknown))}")
    print("| Work | Target | Measured | Met |\n|---|---|---|---|", flush=True)
    all_met = True
    for name in args.suites or SUITES:
        suite = importlib.import_module(f"benchmarks.{name}")
        # A process each, so that no suite inherits another's caches or memory.
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
            rows = process.submit(suite.run, args.data.resolve()).result()
        print(*rows, sep="\n", flush=True)
        all_met &= all(row.met for row in rows)
    return 0 if all_met else 1


if __name__ == "__main__":
    sys.exit(main())
