"""Numbers and names as the answer writes them."""

import math
from collections.abc import Callable

from censorcore.estimation.intervals.quantities import Estimate
from censorcore.families import FAMILIES, catalogue
from censorcore.words import title

_PROPER = ("Weibull", "Muth", "Kies", "Lindley", "Topp", "KMILBE", "ILBE")


def printable(text: str) -> str:
    """A group's name is the file's own text, so a terminal must not act on it."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def named(family: str) -> str:
    """Inside a sentence. A formula stays as it was typed."""
    kind, _, part = family.partition(" ")
    if kind in ("cure", "mixture") and part in FAMILIES:
        return f"{named(part)} {'cure model' if kind == 'cure' else kind}"
    if family not in FAMILIES:
        return title(family) if family in catalogue.CATALOGUE else family
    words = title(family)
    return words if words.startswith(_PROPER) else words[0].lower() + words[1:]


def number(value: float, figures: int = 3) -> str:
    if not math.isfinite(value):
        return "?" if math.isnan(value) else f"{'-' if value < 0 else ''}infinity"
    if value == 0:
        return "0"
    rounded = float(f"{value:.{figures}g}")
    if not 1e-4 <= abs(rounded) < max(1e8, 10.0**figures):
        return f"{rounded:.{figures}g}"
    return f"{rounded:,.{max(0, figures - 1 - math.floor(math.log10(abs(rounded))))}f}"


def exactly(value: float) -> str:
    """A value from the user or the file."""
    return f"{value:,.10g}"


def share(value: float, figures: int = 3) -> str:
    """Near 1, the figures that matter are those of the share that fails."""
    if math.isnan(value):
        return "?"
    if 0 < value < 1e-5:
        return "under 0.001%"
    nines = int(-math.log10(1 - value)) if value < 1 else 0
    return f"{100 * value:.{min(12, max(figures, nines + 2))}g}%"


def figures_for(found: Estimate) -> int:
    """As many as it takes to tell the bounds apart."""
    width = found.high - found.low
    if not (0 < width < math.inf and math.isfinite(found.estimate)):
        return 3
    return min(12, max(3, 2 + int(math.log10(1 + abs(found.estimate) / width) + 0.5)))


def span(low: float, high: float, figures: int = 3, write: Callable[[float, int], str] = number) -> str:
    if math.isnan(low) and math.isnan(high):
        return "none found"
    if low <= 0 and high == math.inf:
        return "unbounded"
    if high == math.inf and math.isfinite(low):
        return f"{write(low, figures)} or more"
    return f"{write(low, figures)} to {write(high, figures)}"


def with_bounds(found: Estimate) -> str:
    """For one cell of a table."""
    figures = figures_for(found)
    known = not (math.isnan(found.low) and math.isnan(found.high))
    return number(found.estimate, figures) + (f" [{span(found.low, found.high, figures)}]" if known else "")


def aligned(rows: list[list[str]], gap: int, margin: int = 0) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [(" " * margin + (" " * gap).join(map(str.ljust, row, widths))).rstrip() for row in rows]


def shortened(name: str, most: int) -> str:
    """For a column of a table. Names often differ only at their ends, so the middle goes."""
    return name if len(name) <= most else f"{name[: most // 2]}…{name[-((most - 1) // 2) :]}"
