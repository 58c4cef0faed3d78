"""Rows of cells, and the limits on a file."""

MOST_BYTES = 200_000_000  # of a file, and of an xlsx once unpacked
MOST_ROWS = 5_000_000
MOST_COLUMNS = 1000

Row = tuple[int, list[str]]


class Exact(str):
    """A number that a spreadsheet stored as one, so that its point is certainly a decimal point."""


class Uncalculated(str):
    """A spreadsheet's formula that has no saved result."""
