"""Small pieces of English for the chapters' sentences."""

from collections.abc import Iterable


def listed(words: Iterable[object]) -> str:
    *others, last = map(str, words)
    return f"{', '.join(others)} and {last}" if others else last


def sentence(clause: str) -> str:
    return f"{clause[:1].upper()}{clause[1:]}."
