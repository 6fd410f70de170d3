"""Gehring and Homberger's instances of 1,000 points, distance only, against PyVRP."""

from pathlib import Path

from benchmarks.report import Row
from benchmarks.solomon import gaps


def run(data: Path) -> list[Row]:
    ours, theirs = gaps(data, list((data / "homberger").glob("*.vrp")), 60)
    behind = int((ours > theirs).sum())
    return [
        Row(
            f"Homberger, {len(ours)} instances, 60 s each",
            "Mean gap half of PyVRP's; behind on none",
            f"{ours.mean():.2%}; PyVRP {theirs.mean():.2%}; behind on {behind}",
            bool(ours.mean() <= theirs.mean() / 2) and not behind,
        )
    ]
