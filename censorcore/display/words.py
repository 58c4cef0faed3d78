"""Numbers and lists in a sentence."""

from collections.abc import Iterable


def count(number: int, noun: str) -> str:
    """Such as "1 design" or "1,200 designs"."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def listed(items: Iterable[object]) -> str:
    """Such as "30, 60 and 100"."""
    *rest, last = [key_text(item) for item in items] or ["none"]
    return f"{', '.join(rest)} and {last}" if rest else last


def key_text(value: object) -> str:
    """A design value, such as a proportion, as short as it can be."""
    return f"{value:g}" if isinstance(value, float) else str(value)
