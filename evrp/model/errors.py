"""The error for input that the user can mend."""

from dataclasses import dataclass

MOST_SHOWN = 10


@dataclass(frozen=True)
class Fault:
    """One thing wrong with the input. `path` locates it, such as ("points", 3, "low")."""

    message: str
    path: tuple[str | int, ...] = ()


class InputError(ValueError):
    """Bad input. The message names the place and the remedy, and is fit to show as it is."""

    def __init__(self, *faults: Fault | str) -> None:
        super().__init__(*faults)
        self.faults = tuple(Fault(fault) if isinstance(fault, str) else fault for fault in faults)

    def __str__(self) -> str:
        lines = [fault.message for fault in self.faults[:MOST_SHOWN]]
        if len(self.faults) > MOST_SHOWN:
            lines.append(f"... and {len(self.faults) - MOST_SHOWN:,} more.")
        return "\n".join(lines)

    def in_file(self, name: str) -> "InputError":
        return InputError(*(Fault(f"{name}: {f.message}", f.path) for f in self.faults))


def listed(names: list[str], most: int = 8) -> str:
    """Names for a sentence: "a, b, c and 4 more"."""
    if len(names) > most:
        return f"{', '.join(names[:most])} and {len(names) - most:,} more"
    return ", ".join(names)
