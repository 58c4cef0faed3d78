"""A printed number with all that its labels say, and what was found of it."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import NamedTuple, TypeVar

from censorcore.audit.identities import Span
from censorcore.audit.published import last_digit

_Item = TypeVar("_Item")
_Key = TypeVar("_Key")


@dataclass(eq=False)
class Cell:
    """A result. `facts` holds what its labels and the description say, each as text:

    n, m, T, T2, p, reps  numbers, with p for binomial removals; `reps` may be from a formula in n
    k          a number: the size of a first-failure group, the least failures of a hybrid test, or a model's parameters
    scheme     the kind of test: complete, type1, type2, progressive, hybrid or adaptive
    removals   as printed or as [schemes] gives them, with * for repeats: "11,0*8" or "0*(m-1), n-m"
    censoring  the share of censored units, as printed: "20%" or "0.2"
    method     a name in the registry; with "bayes" come `prior` and `loss`, if a label gives them
    interval   wald, log, profile, hpd, credible, or the label of another kind; `level` is as in "95%"
    parameter  a symbol with Greek spelled out, a formula in the parameters, or R(t), h(t) or Q(p) at a number
    model      the model's label as `Settings.models` spells it, or else as printed without its list of parameters
    data       the sample that its block of fits confirms, in words
    name       labels that change no computation, but tell one block of rows from another
    """

    line: int
    place: int  # its column in the grid
    digits: str
    row: str
    column: str
    measure: str  # a name in `measures.MEASURES`, or empty if the labels give none
    facts: dict[str, str]
    scale: float = 1.0  # printed over meant: 100 for a percentage, 1000 under "MSE × 10^3"
    turn: int = 0  # how many earlier numbers have the very same labels
    truth: dict[str, float] = field(default_factory=dict)  # by the table's symbols; see `Settings.own_name`
    stopped: str = ""  # why it cannot be judged; such a cell is not given to be recomputed
    logarithm: bool = False  # whether it is the estimate, error or limit of the parameter's natural logarithm
    bound: str = ""  # "<" or ">", if it is printed as a bound, as in "<0.0001"
    power: float = 1.0  # the part of `scale` that is a printed power of ten, which may be meant either way
    of_fewer: bool = False  # whether the table counts failed fits, so that this may rest on fewer replications
    labels: dict[tuple[str, int], str] = field(default_factory=dict)  # as printed, by where they stand
    unknown: tuple[str, ...] = ()  # its labels that are not understood
    leeway: float = 0  # if its reading is in doubt, how many times the usual allowance it gets before it is accused

    @property
    def span(self) -> Span:
        return Span.printed(self.digits) * (1 / self.scale)

    @property
    def loose(self) -> Span:
        """One unit of the last digit either way, which allows for digits that were cut off."""
        value, unit = float(self.digits), last_digit(self.digits)
        ends = {"<": (-1e300, value), ">": (value, 1e300)}.get(self.bound, (value - unit, value + unit))
        return Span(*ends) * (1 / self.scale)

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


def grouped(items: Iterable[_Item], key: Callable[[_Item], _Key]) -> dict[_Key, list[_Item]]:
    groups: dict[_Key, list[_Item]] = {}
    for item in items:
        groups.setdefault(key(item), []).append(item)
    return groups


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
    reason: str = ""  # of a flag, or a tick, that needs more words than the recomputed value, as a clause
    wild: bool = False  # whether a few runaway estimates decide the recomputed value, so that its digits mean nothing

    @property
    def is_flag(self) -> bool:
        return self.verdict in ("explained", "unexplained")


Findings = dict[Cell, Finding]


class Checked(NamedTuple):
    findings: Findings
    assumed: list[str]
    remarks: list[str]
