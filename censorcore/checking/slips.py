"""Printed values against recomputed ones by the book's rule, with the usual slips tried on whole columns."""

import math
from collections.abc import Callable, Mapping
from typing import NamedTuple

from censorcore.audit.rule import Judgement, Place
from censorcore.audit.trial import Claim, Outcome, Result, judge, outcomes
from censorcore.checking.cells import Cell, Finding, Findings, grouped
from censorcore.simulation.measures import Measure

BASIS = "our re-run"
_LUCK = 0.05  # the most that the tries may add to the chance of explaining a wrong column
MISPRINTS = 0.1  # the share of a column that may miss a slip, and be left unexplained


class Recomputed(NamedTuple):
    place: Place
    ours: Measure
    slips: Callable[[], Mapping[str, Measure]]
    paper_reps: int


def _value(result: Result) -> float | None:
    value = result.value if isinstance(result, Measure) else result
    return None if value is None or not math.isfinite(value) else float(value)


def luck(judgements: list[Judgement]) -> float:
    """The chance that a wrong column passes, if it is off by up to tenfold and its cells by up to twofold besides."""
    widths = sorted(math.log(j.high / j.low) if j.high * j.low > 0 else math.inf for j in judgements if j.alone)
    widths = sorted(map(abs, widths))
    return math.prod(min(1, width / math.log(4 if i else 100)) for i, width in enumerate(widths))


def _claims(recomputed: Mapping[Cell, Recomputed]) -> dict[Cell, Claim]:
    return {c: Claim(r.place, c.digits, r.ours.scaled(c.scale), r.paper_reps) for c, r in recomputed.items()}


def judged(recomputed: Mapping[Cell, Recomputed]) -> list[Judgement]:
    """As one table, with no slip tried."""
    claims = list(_claims(recomputed).values())
    return judge(claims, [claim.ours for claim in claims])


def _slips(column: Mapping[Cell, Recomputed]) -> dict[str, dict[Cell, Recomputed]]:
    """The column under each slip that all of its cells could have."""
    found = {cell: each.slips() for cell, each in column.items()}
    names = [name for name in next(iter(found.values())) if all(name in each for each in found.values())]
    return {name: {cell: column[cell]._replace(ours=found[cell][name]) for cell in column} for name in names}


def _likeliest(slips: Mapping[str, Mapping[Cell, Recomputed]]) -> str | None:
    """Of those that nearly every cell follows, and more closely than chance would allow for so many tries."""
    misses = {}
    for name, column in slips.items():
        judgements = judged(column)
        out = sum(not each.alone for each in judgements)
        if out <= MISPRINTS * len(column) and luck(judgements) * len(slips) < _LUCK:
            misses[name] = sum(not each.agrees for each in judgements)
    return min(misses, key=misses.__getitem__, default=None)


def _finding(claim: Claim, outcome: Outcome) -> Finding:
    verdict, judgement, variant, _ = outcome
    name, result = variant or ("", None)
    ours, resolution = _value(claim.ours), _value(judgement.resolution)
    return Finding(verdict, ours, BASIS, None, name, _value(result), judgement.alone, judgement.group, resolution)


def compare(recomputed: Mapping[Cell, Recomputed]) -> tuple[Findings, int]:
    """The findings, and how many times a slip was tried on a column."""
    claims, tries = _claims(recomputed), 0
    found = dict(zip(claims, outcomes(list(claims.values())), strict=True))
    for column in grouped(claims, lambda cell: recomputed[cell].place.column).values():
        if sum(found[cell].verdict != "reproduced" for cell in column) <= MISPRINTS * len(column):
            continue
        slips = _slips({cell: recomputed[cell] for cell in column})
        tries += len(slips)
        if name := _likeliest(slips):
            claims |= {c: claims[c]._replace(variants=[(name, slips[name][c].ours.scaled(c.scale))]) for c in column}
    if any(claim.variants for claim in claims.values()):
        found = dict(zip(claims, outcomes(list(claims.values())), strict=True))
    return {cell: _finding(claims[cell], outcome) for cell, outcome in found.items()}, tries
