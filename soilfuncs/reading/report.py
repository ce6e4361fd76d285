"""The account of what was converted, assumed and dropped."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import islice

MOST_LINES = 25


@dataclass
class Report:
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def note(self, text: str) -> None:
        self.notes.append(text)

    def warn(self, text: str) -> None:
        self.warnings.append(text)

    def summary(self) -> dict[str, list[str]]:
        return {"notes": _shorten(self.notes), "warnings": _shorten(self.warnings)}


def some(items: Iterable[object], count: int, most: int = 6) -> str:
    """The first few of `count` items, and how many more there are."""
    shown = ", ".join(str(item) for item in islice(items, most))
    return shown if count <= most else f"{shown} and {count - most:,} more"


def quote(text: object) -> str:
    """A cell's text for a message: in quotes, on one line and not too long."""
    text = str(text)
    return repr(text if len(text) <= 60 else text[:57] + "...")


def names(texts: Iterable[object], most: int = 6) -> str:
    unique = dict.fromkeys(texts)
    return some(map(quote, unique), len(unique), most)


def _shorten(lines: list[str]) -> list[str]:
    lines = list(dict.fromkeys(lines))
    extra = len(lines) - MOST_LINES
    return lines if extra <= 1 else [*lines[:MOST_LINES], f"{extra:,} more messages are not shown."]
