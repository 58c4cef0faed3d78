"""Checks that need nothing but the printed numbers."""

import math
from collections.abc import Callable, Collection, Iterable, Mapping
from itertools import combinations
from typing import NamedTuple

from censorcore.audit.identities import Span
from censorcore.checking import criteria, relations
from censorcore.checking.cells import Cell, Finding, Findings, grouped
from censorcore.checking.measures import SLIPS
from censorcore.checking.relations import ENDS, ERRORS, Implies
from censorcore.checking.settings import Settings

Reading = Mapping[Cell, str]  # the measure that each cell is taken to hold
Checker = Callable[[Reading], Findings]
# Names that the literature uses in two senses. Either is the table as described.
SENSES = {"CAIC": "consistent AIC", "absolute bias": "MAE", "relative absolute bias": "MRE", "MRE": "ratio"}
_NEVER_NEGATIVE = {"MSE", "RMSE", "variance", "SD", "SE", "MAE", "MRE", "absolute bias", "relative absolute bias"}
_NEVER_NEGATIVE |= {"W*", "A*", "CvM", "AD"}
_SHARP = 0.01  # the share of an MSE to which rounding must pin down its variance, for that to show as zero
_NO_VARIANCE = "it is exactly the squared error of its mean, which leaves the estimates no variance"
_OF_ONE_ESTIMATE = "each MSE is the squared error of one estimate or of the mean, and not the mean of the squares"
_ROOT_MSE = "If the MSE is a root MSE, nothing conflicts. But no other printed number confirms that."
_PROBABILITIES = {"coverage", "K-S", "K-S p-value"}
_OF_EITHER_SIGN = {"log", "difference", "diff", "change", "ratio"}  # words in a label
_FORMS = {"": ["wald", "log", "symmetric", "any"], "wald": ["wald", "symmetric"], "log": ["log", "any"]}


def whole(cell: Cell, key: str, default: int) -> int:
    text = cell.facts.get(key, "")
    return int(text) if text.isdecimal() else default


def level_of(cell: Cell, settings: Settings) -> float:
    return float(cell.facts["level"].strip(" %")) / 100 if "level" in cell.facts else settings.level


def _by_itself(cell: Cell, reps: int) -> str | None:
    span = cell.span
    if cell.logarithm or _OF_EITHER_SIGN & set(" ".join(cell.facts.values()).lower().split()):
        return None
    if span.high < 0 and cell.measure in {*_NEVER_NEGATIVE, *_PROBABILITIES, "length"}:
        return f"no {cell.measure} can be negative"
    if span.low > 1 and cell.measure in _PROBABILITIES and not cell.unknown:  # it may be a total, or an estimate
        return f"no {cell.measure} can exceed {cell.scale:g}"
    is_a_count = cell.measure == "coverage" and reps and not cell.of_fewer
    if is_a_count and math.ceil(span.low * reps - 1e-6) > span.high * reps + 1e-6:
        return f"no whole number of {reps:,} replications gives it, unless some were left out"
    return None


def _ways_out(cells: list[Cell], consistent: Callable[[Collection[Cell]], bool]) -> list[tuple[Cell, ...]]:
    """Each smallest set of cells without which the rest are consistent."""
    for size in range(3):
        if ways := [out for out in combinations(cells, size) if consistent(set(cells) - set(out))]:
            return ways
    kept: list[Cell] = []  # so much conflicts that nothing can be vouched for
    for cell in reversed(cells):
        if consistent([*kept, cell]):
            kept.append(cell)
    return [tuple(cell for cell in cells if cell not in kept), tuple(kept)]


class _Row(NamedTuple):
    """Numbers that stand in one relation."""

    reading: Reading
    implies: Implies

    def implied(self, cell: Cell, among: Iterable[Cell]) -> Span | None:
        return self.implies(self.reading[cell], {self.reading[c]: c.span for c in among if c is not cell})

    def fits(self, cell: Cell, among: Collection[Cell]) -> bool:
        if not (span := self.implied(cell, among)):
            return True
        at_zero = self.reading[cell] == "lower" and cell.span.middle == 0 and span.low < 0
        return at_zero or (span.meets(cell.span) and span.meets(span))

    def conflict(self, cell: Cell, rest: list[Cell], doubt: str) -> Finding:
        span = self.implied(cell, rest)
        causes = [other for other in rest if self.implied(cell, set(rest) - {other}) != span] or rest
        others = "the row's " + " and ".join(f"{other.measure} {other.digits}" for other in causes) + doubt
        if span and span.high == math.inf:
            squared = self.reading[cell] == "MSE" and not {"MSE", "variance"} & {self.reading[c] for c in causes}
            return Finding("unexplained", impossible=f"it is below {'the square of ' if squared else ''}{others}")
        value = span.middle * cell.scale if span else None
        return Finding("unexplained", value, impossible=f"it does not fit {others}")

    def findings(self, suspects: Collection[Cell]) -> Findings:
        """The fewest cells are blamed that leave the rest consistent."""
        cells = sorted(self.reading, key=lambda cell: cell not in suspects)
        blamed, *others = _ways_out(cells, lambda among: all(self.fits(cell, among) for cell in among))
        sound, found = set(cells).difference(blamed, *others), {}
        for cell in sound:
            if (span := self.implied(cell, sound)) and _pins_down(span, cell.span):
                slack = span.width / 2 * cell.scale
                found[cell] = Finding("reproduced", span.middle * cell.scale, alone=True, resolution=slack)
        rest = [cell for cell in self.reading if cell not in blamed]
        doubt = "; the numbers do not show which is at fault" if others else ""
        return found | {cell: self.conflict(cell, rest, doubt) for cell in blamed}


def _pins_down(implied: Span, printed: Span) -> bool:
    return implied.meets(printed) and implied.width / 2 < max(0.1 * abs(printed.middle), 10 * printed.width)


def _rows(reading: Reading, measures: list[str], *apart_from: str) -> list[dict[Cell, str]]:
    rows: dict[object, dict[Cell, str]] = {}
    for cell in sorted((c for c in reading if reading[c] in measures), key=lambda c: measures.index(reading[c])):
        row = rows.setdefault(cell.beside(*apart_from), {})
        if reading[cell] not in row.values():
            row[cell] = reading[cell]
    return list(rows.values())


def _faults(findings: Findings) -> int:
    return sum(bool(finding.impossible) for finding in findings.values())


def _joined(parts: Iterable[Findings]) -> Findings:
    """A cell may stand in several relations. One that it fails outweighs those that it meets."""
    return dict(sorted((pair for part in parts for pair in part.items()), key=lambda pair: bool(pair[1].impossible)))


def _outside(row: Reading) -> Findings:
    cells = {measure: cell for cell, measure in row.items()}
    if cells.keys() >= {"mean", "lower", "upper"}:
        centre = cells["mean"].span
        if centre.below(cells["lower"].span) or cells["upper"].span.below(centre):
            return {cells["mean"]: Finding("unexplained", impossible="it lies outside its own interval")}
    return {}


def _intervals(reading: Reading, settings: Settings, suspects: Collection[Cell]) -> Findings:
    """An interval is held to a form only if its label names that, or most rows of its column have it.

    A credible interval, or one under a label that is not understood, need not have the form of those beside it.
    """
    centres = {
        next(iter(row)).beside("interval", "level"): row for row in _rows(reading, ENDS[3:], "interval", "level")
    }
    columns: dict[tuple[str, float, object], list[dict[Cell, str]]] = {}
    for row in _rows(reading, ENDS[:3]):
        first = next(iter(row))
        source = first.facts.get("method") == "bayes", bool(first.unknown)
        key = first.facts.get("interval", ""), level_of(first, settings), source
        columns.setdefault(key, []).append(row | centres.get(first.beside("interval", "level"), {}))
    found = []
    for (kind, level, _), rows in columns.items():
        for form in _FORMS.get(kind, ["any"]):
            results = [_Row(row, relations.of_interval(form, level)).findings(suspects) for row in rows]
            if 2 * sum(not _faults(result) for result in results) >= len(rows):
                break
        sound = [row for row, result in zip(rows, results, strict=True) if not _faults(result)]
        found += [*results, *map(_outside, sound if kind in _FORMS else [])]
    return _joined(found)


def _without_variance(cells: list[Cell]) -> Findings:
    """MSEs that are the squared errors of their means, to the last digit, leave the estimates no variance."""
    varying = {cell.beside() for cell in cells if cell.measure in ("variance", "SD") and cell.span.low > 0}
    # A variance may be too small to show in the MSE.
    reading, squares = {cell: cell.measure for cell in cells if cell.beside() not in varying}, {}
    for mse, *others in _rows(reading, ["MSE", "bias", "mean"], "interval", "level"):
        bias = relations.of_errors(_truth(mse), 0)("bias", {cell.measure: cell.span for cell in others})
        if mse.measure == "MSE" and bias and bias.squared().width + mse.span.width < _SHARP * mse.span.low:
            squares[mse] = bias.squared()
    exact = [mse for mse, square in squares.items() if square.meets(mse.span)]
    found = Finding("explained", impossible=_NO_VARIANCE, variant=_OF_ONE_ESTIMATE)
    return dict.fromkeys(exact, found) if len(exact) >= max(3, len(squares) / 2) else {}


def _truth(cell: Cell) -> float | None:
    only = next(iter(cell.truth)) if len(cell.truth) == 1 and "other" not in cell.facts else ""
    return cell.truth.get(cell.facts.get("parameter", only))


def _checker(settings: Settings, n: int, suspects: Collection[Cell]) -> Checker:
    def check(reading: Reading) -> Findings:
        parts = [_intervals(reading, settings, suspects)]
        for row in _rows(reading, ERRORS, "interval", "level"):
            first = next(iter(row))
            implies = relations.of_errors(_truth(first), whole(first, "reps", settings.reps))
            parts.append(_Row(row, implies).findings(suspects))
        for row in _rows(reading, [*criteria.LIKELIHOODS, *criteria.ALL_PENALTIES], "parameter"):
            first = next(iter(row))
            k = whole(first, "k", -1)
            parts.append(criteria.examine(row, k if k >= 0 else None, whole(first, "n", n), suspects))
        return _joined(parts)

    return check


def _line(cell: Cell) -> object:
    return cell.beside("interval", "level")


def _possible_slips(reading: Reading, measure: str) -> list[tuple[list[Cell], str]]:
    """All the cells of a measure, and then each column of them, with what they may really hold."""
    same = [cell for cell in reading if cell.measure == measure]
    places = dict.fromkeys(cell.place for cell in same)
    columns = [same, *([c for c in same if c.place == place] for place in places if 1 < len(places) <= 12)]
    return [(column, slip) for column in columns for slip in SLIPS[measure]]


def _mended(other: Reading, column: list[Cell], findings: Findings, check: Checker) -> Findings | None:
    """The findings under another reading of a column, if that mends all of several faults in its rows."""
    lines = set(map(_line, column))
    faults = [cell for cell, found in findings.items() if found.impossible and _line(cell) in lines]
    if len(faults) < 2:
        return None
    first_rows = set(map(_line, faults[:6]))
    glance = check({cell: its for cell, its in other.items() if _line(cell) in first_rows})
    if any(glance.get(cell, Finding()).impossible for cell in faults[:6]):
        return None
    tried = check(other)
    return None if any(tried.get(cell, Finding()).impossible for cell in (*faults, *column)) else tried


def _with_slips(reading: dict[Cell, str], described: Findings, check: Checker, remarks: list[str]) -> Findings:
    """A column that holds another measure than its heading says is explained so. `reading` takes that measure."""
    findings = described
    for measure in (m for m in SLIPS if m in reading.values()):
        for place, (column, slip) in enumerate(_possible_slips(reading, measure)):
            tried = _mended(reading | dict.fromkeys(column, slip), column, findings, check)
            if tried is not None and all(cell in tried for cell in column):
                reading |= dict.fromkeys(column, slip)
                findings = tried
            elif tried is not None and slip == "RMSE" and place < len(SLIPS[measure]):
                remarks.append(_ROOT_MSE)
    for cell in (cell for cell in reading if reading[cell] not in (cell.measure, SENSES.get(cell.measure))):
        before = described.get(cell, Finding())
        if before.verdict != "reproduced" and cell in findings:
            slip = f"the {reading[cell]} is printed as the {cell.measure}"
            reason = before.impossible or f"as the {cell.measure}, it does not fit the rest of its row"
            findings[cell] = Finding("explained", before.recomputed, "", reason, slip, findings[cell].recomputed)
    return findings


def _misread(cells: list[Cell], findings: Findings) -> set[Cell]:
    """If a heading is only half understood and nothing under it fits, the fault may well be in our reading of it."""
    columns = grouped((cell for cell in cells if cell.column in cell.unknown), lambda cell: cell.column).values()
    conflicting = {cell for cell, found in findings.items() if found.verdict == "unexplained"}
    return {cell for column in columns if conflicting.issuperset(column) for cell in column}


def check_arithmetic(
    cells: list[Cell], settings: Settings, n: int, suspects: Collection[Cell], failures: int = 0
) -> tuple[Findings, list[str]]:
    """The findings, and remarks on them. `suspects` are cells that a recomputation has rejected already."""
    cells = [cell for cell in cells if not cell.bound]
    exact_reps = 0 if settings.reps_are_a_bound else settings.reps
    alone = {cell: reason for cell in cells if (reason := _by_itself(cell, whole(cell, "reps", exact_reps)))}
    check, remarks = _checker(settings, n, suspects), []
    reading = {cell: cell.measure for cell in cells if cell not in alone}
    findings = check(reading)
    if 2 < failures < n and _faults(findings):  # under censoring, some take the failures as the size in a BIC
        by_failures = _checker(settings, failures, suspects)
        if _faults(tried := by_failures(reading)) < _faults(findings):
            check, findings = by_failures, tried
    for measure in [each for each in SENSES if each in reading.values() and _faults(findings)]:
        other = reading | {cell: SENSES[measure] for cell in reading if cell.measure == measure}
        if 2 * _faults(tried := check(other)) < _faults(findings):
            reading, findings = other, tried
            remarks.append(f"The {measure} is read as the {SENSES[measure]}, which goes by that name too.")

    findings = _with_slips(reading, findings, check, remarks)
    if misread := _misread(cells, findings):
        return check_arithmetic([cell for cell in cells if cell not in misread], settings, n, suspects, failures)
    findings |= _without_variance([cell for cell in reading if reading[cell] == cell.measure])
    findings |= {cell: Finding("unexplained", impossible=reason) for cell, reason in alone.items()}
    return {cell: found._replace(basis="the other printed numbers") for cell, found in findings.items()}, remarks
