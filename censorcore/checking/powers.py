"""A power of ten in a heading is what the numbers were multiplied by, or else their unit. Authors mean either."""

from statistics import median

from censorcore.checking.cells import Cell, Findings, grouped


def _nearer_if_turned(column: list[Cell], findings: Findings) -> bool:
    ratios = [abs(ours / float(c.digits)) for c in column if (ours := findings[c].recomputed) and float(c.digits)]
    return bool(ratios) and median(ratios) > column[0].power


def in_doubt(findings: Findings) -> list[Cell]:
    """The whole columns that may be meant the other way: they lie nearer to it, or could not be matched at all."""
    scaled, doubtful = [cell for cell in findings if cell.power != 1 and not cell.stopped], []
    for column in grouped(scaled, lambda cell: (cell.series, cell.power)).values():
        unmatched = all(findings[c].recomputed is None and "model" in c.facts for c in column)
        if unmatched or _nearer_if_turned(column, findings):
            doubtful += column
    return doubtful


def turn(cells: list[Cell]) -> None:
    """To the other sense, or back again."""
    for cell in cells:
        cell.scale, cell.power = cell.scale / cell.power**2, 1 / cell.power


def is_better(after: Findings, before: Findings, turned: list[Cell]) -> bool:
    """Where neither sense fits, the far nearer one is what the paper means, and the fairer to show."""
    new, old = (sum(found.verdict == "reproduced" for found in each.values()) for each in (after, before))
    return new > old or (new == old and all(before[cell].recomputed for cell in turned))
