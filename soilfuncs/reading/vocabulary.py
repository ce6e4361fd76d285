"""Looking words up in vocabulary.toml."""

import re
import tomllib
from collections.abc import Iterator
from functools import cache, lru_cache
from pathlib import Path

from ..units import fold

WORDS = tomllib.loads(Path(__file__).with_name("vocabulary.toml").read_text(encoding="utf-8"))
CELLS = {kind: {word.replace("+", " ") for word in words.split()} for kind, words in WORDS["cells"].items()}

# Units with an inner capital stay whole; other words part at one, as in "WaterContent".
_UNIT = r"[khM]Pa|pF|[Hh]2[Oo]"
_TOKEN = re.compile(rf"{_UNIT}|[^\W\d_](?:(?!{_UNIT}|(?<=[a-z]{{2}})[A-Z])[^\W\d_])*|\d+|%")

Span = tuple[int, int]


def tokens(text: str) -> list[re.Match[str]]:
    """The words, whole numbers and percent signs of a text."""
    return list(_TOKEN.finditer(text))


def meanings(text: str, *sections: str) -> Iterator[tuple[str, Span]]:
    """Each known word or two-word phrase of a text, as its meaning and where it stands."""
    words = tokens(text)
    while words:
        word = words.pop(0)
        if words and (meaning := _meaning(f"{word[0]}+{words[0][0]}", sections)):
            yield meaning, (word.start(), words.pop(0).end())
        elif meaning := _meaning(word[0], sections):
            yield meaning, word.span()


def branch_of(text: str, section: str = "branches") -> str | None:
    """Either "drying" or "wetting", if the text says one and not the other."""
    found = {meaning for meaning, _ in meanings(text, section)}
    return found.pop() if len(found) == 1 else None


def without(text: str, spans: list[Span]) -> str:
    """What is left of a text once these parts, and the punctuation around them, are cut out."""
    for start, end in spans:
        text = text[:start] + "\0" * (end - start) + text[end:]
    parts = (part.strip(" \t\n_.,:;/|-–=()[]{}") for part in text.split("\0"))
    return " ".join(filter(None, parts))


def without_branch(text: str) -> str:
    return without(text, [span for _, span in meanings(text, "branches")]) if branch_of(text) else text


def is_cell(text: str, kind: str) -> bool:
    """Whether a whole cell is one of the words of this kind, such as "missing"."""
    return fold(text).rstrip(":") in CELLS[kind]


@lru_cache(maxsize=65536)
def _meaning(word: str, sections: tuple[str, ...]) -> str | None:
    folded = fold(word)
    exact, patterns = _index(sections)
    if folded in exact or "+" in folded:
        return exact.get(folded)
    # The longest stem wins: "Wasserspannung" is a suction, though it starts like a water content.
    return next((meaning for pattern, meaning in patterns if pattern.fullmatch(folded)), None)


@cache
def _index(sections: tuple[str, ...]) -> tuple[dict[str, str], list[tuple[re.Pattern[str], str]]]:
    entries = [
        (fold(word), meaning)
        for section in sections
        for meaning, words in WORDS[section].items()
        for word in words.split()
    ]
    stems = sorted((entry for entry in entries if "*" in entry[0]), key=lambda e: -len(e[0].strip("*")))
    exact = {word: meaning for word, meaning in reversed(entries) if "*" not in word}
    return exact, [(re.compile(word.replace("*", ".*")), meaning) for word, meaning in stems]
