"""One line of the results table."""

from typing import NamedTuple


class Row(NamedTuple):
    work: str
    target: str
    measured: str
    met: bool

    def __str__(self) -> str:
        return (
            f"| {self.work} | {self.target} | {self.measured} | {'yes' if self.met else '**no**'} |"
        )
