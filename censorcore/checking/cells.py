"""A printed number with all that its labels say, and what was found of it."""

from dataclasses import dataclass, field
from typing import NamedTuple

from censorcore.audit.identities import Span


@dataclass(eq=False)
class Cell:
    line: int
    place: int  # its column in the grid
    digits: str
    row: str
    column: str
    measure: str  # empty if the labels name none
    facts: dict[str, str]
    scale: float = 1.0  # 100 for a percentage
    turn: int = 0  # how many earlier numbers have the very same labels
    truth: dict[str, float] = field(default_factory=dict)

    @property
    def span(self) -> Span:
        return Span.printed(self.digits) * (1 / self.scale)

    @property
    def series(self) -> tuple[str, ...]:
        """Its column, as it would be with a row for each design."""
        return (
            *(self.facts.get(key, "") for key in ("method", "interval")),
            self.measure,
            self.facts.get("parameter", ""),
        )

    def beside(self, *apart_from: str) -> tuple[object, ...]:
        """What it shares with the other measures of the same estimates."""
        return self.turn, *sorted(pair for pair in self.facts.items() if pair[0] not in apart_from)


class Finding(NamedTuple):
    """`basis` says what it was compared with. `why` says what stands in the way, if it is unchecked."""

    verdict: str = "unchecked"
    recomputed: float | None = None
    basis: str = ""
    impossible: str | None = None
    variant: str = ""
    variant_value: float | None = None
    alone: bool = False
    group: str = ""
    resolution: float | None = None
    why: str = ""


Findings = dict[Cell, Finding]
