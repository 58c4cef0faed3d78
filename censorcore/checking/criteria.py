"""Information criteria against the log likelihood, the sample size and the number of parameters."""

import math
from collections.abc import Collection, Iterator, Mapping
from typing import NamedTuple

from censorcore.audit.identities import PENALTIES, PENALTIES_IN_BASE_10, Span
from censorcore.checking.cells import Cell, Finding, Findings, grouped
from censorcore.checking.relations import common
from censorcore.words import count, listed

MOST_PARAMETERS = 30
LIKELIHOODS = {"loglik": -2.0, "-loglik": 2.0, "-2 loglik": 1.0}  # times these, each is minus twice the log likelihood
ALL_PENALTIES = (
    PENALTIES | {"CAIC": PENALTIES["AICc"]} | {f"{name} in base 10": f for name, f in PENALTIES_IN_BASE_10.items()}
)
OF_THE_LIKELIHOOD = {*LIKELIHOODS, *ALL_PENALTIES}
_LUCK = 0.05  # the chance that a wrong number would suit one of the numbers of parameters that were tried


class _Agreement(NamedTuple):
    """Numbers that give the same likelihood, if the model has `k` parameters."""

    weight: tuple[int, int, bool]  # how many; how many are not suspect; and whether the likelihood itself is one
    scatter: float  # of the whole row
    k: int
    cells: frozenset[Cell]


def _penalty(measure: str, k: int, n: int) -> float:
    return ALL_PENALTIES[measure](k, n) if measure in ALL_PENALTIES else 0.0


def _rounded_or_cut(cell: Cell) -> Span:
    """Authors who copy a program's output often cut its digits off."""
    span = cell.span
    half = (span.high - span.low) / 2
    return span + (Span(0, half) if span.middle > 0 else Span(-half, 0))


def _deviances(row: Mapping[Cell, str], k: int, n: int) -> dict[Cell, Span]:
    return {c: _rounded_or_cut(c) * LIKELIHOODS.get(m, 1) - min(_penalty(m, k, n), 1e300) for c, m in row.items()}


def _agreements(row: Mapping[Cell, str], k: int, n: int, suspects: Collection[Cell]) -> Iterator[_Agreement]:
    spans = _deviances(row, k, n)
    scatter = max(s.middle for s in spans.values()) - min(s.middle for s in spans.values())
    for anchor in spans.values():
        cells = frozenset(c for c, span in spans.items() if span.meets(Span.of(anchor.low)))
        weight = len(cells), len(cells.difference(suspects)), any(row[cell] in LIKELIHOODS for cell in cells)
        yield _Agreement(weight, scatter, k, cells)


def _conflict(best: _Agreement, n: int, k_is_known: bool) -> str:
    others = listed(sorted(cell.measure for cell in best.cells))
    reason = f"it does not fit the row's {others}, with {count(best.k, 'parameter')}"
    if n > 2:
        reason += f" and n = {n}"
    return reason if k_is_known or len(best.cells) > 1 else f"{reason} or any other number of them"


def examine(row: Mapping[Cell, str], k: int | None, n: int, suspects: Collection[Cell] = ()) -> Findings:
    """Each number gives minus twice the log likelihood. The largest set that agree on it is believed."""
    row = {cell: measure for cell, measure in row.items() if n > 2 or measure in (*LIKELIHOODS, "AIC")}
    if len(row) < 2:
        return {}
    counts = range(1, MOST_PARAMETERS + 1) if k is None else [k]
    options = [each for tried in counts for each in _agreements(row, tried, n, suspects)]
    best = max(options, key=lambda each: (each.weight, -each.scatter))
    is_certain = all(each.cells == best.cells for each in options if each.weight == best.weight)
    spans, findings = _deviances(row, best.k, n), {}
    for cell, measure in row.items():
        if not (implied := common(spans[other] for other in best.cells - {cell})):
            continue
        value = (implied.middle + _penalty(measure, best.k, n)) / LIKELIHOODS.get(measure, 1) * cell.scale
        slack = (implied.high - implied.low + spans[cell].high - spans[cell].low) / 2
        if cell not in best.cells:
            reason = _conflict(best, n, k is not None)
            findings[cell] = Finding("unexplained", value if abs(value) < 1e200 else None, impossible=reason)
        elif is_certain and (k is not None or len(best.cells) > 2 or slack < _LUCK):
            findings[cell] = Finding("reproduced", value, alone=True, resolution=slack)
    return findings


def claimed(row: list[Cell], k: int, n: int) -> Span | None:
    """The log likelihood that a row prints, or that its AIC or BIC stands for."""
    cell = next((cell for measure in (*LIKELIHOODS, "AIC", "BIC") for cell in row if cell.measure == measure), None)
    return (cell.loose * LIKELIHOODS.get(cell.measure, 1) - _penalty(cell.measure, k, n)) * -0.5 if cell else None


def implied_count(row: list[Cell], n: int) -> int:
    """The number of parameters that a row prints or that its criteria imply; 0 if they imply none."""
    for cell in row:
        if cell.facts.get("k", "").isdecimal():
            return int(cell.facts["k"])
    given = {cell: cell.measure for cell in row if cell.measure in (*LIKELIHOODS, "AIC", "BIC")}
    for k in range(1, MOST_PARAMETERS + 1):
        if (found := examine(given, k, n)) and not any(finding.impossible for finding in found.values()):
            return k
    return 0


def parameter_counts(row: list[Cell], n: int) -> set[int]:
    """Those that one model's row implies or prints. A sub-model's row has a 0 or a 1 where it lacks a parameter."""
    estimates = [c for c in row if c.measure == "mean" and "(" not in c.facts.get("parameter", "")]
    return {implied_count(row, n), sum(float(cell.digits) not in (0, 1) for cell in estimates)} - {0}


def implied_size(cells: list[Cell]) -> int:
    """The one sample size that the BICs of two or more rows imply, beside their likelihoods or AICs; or else 0."""
    logarithms = []
    for own in grouped(cells, lambda cell: cell.beside("parameter")).values():
        row = {cell.measure: _rounded_or_cut(cell) for cell in own}
        deviance = next((row[name] * factor for name, factor in LIKELIHOODS.items() if name in row), None)
        if deviance and {"AIC", "BIC"} <= row.keys() and (k := round((row["AIC"] - deviance).middle / 2)) > 0:
            logarithms.append((row["BIC"] - row["AIC"]) * (1 / k) + 2)
    if len(logarithms) < 2 or not (span := common(logarithms)) or not 0 < span.low <= span.high < 20:
        return 0
    least, most = math.ceil(math.exp(span.low)), math.floor(math.exp(span.high))
    return least if least == most else 0
