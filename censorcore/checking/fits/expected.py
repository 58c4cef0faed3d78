"""What each number of a row should be."""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.special import gammaln, ndtri

from censorcore.arrays import Array
from censorcore.audit.identities import Span
from censorcore.checking.cells import Cell
from censorcore.checking.criteria import ALL_PENALTIES, LIKELIHOODS, MOST_PARAMETERS
from censorcore.checking.fits import statistics
from censorcore.checking.fits.row import Row
from censorcore.checking.fits.standing import NOISE, RIDGE
from censorcore.checking.measures import SLIPS
from censorcore.errors import InputError
from censorcore.estimation.quantity import parse_quantity

EARLY = "the search stopped early, and they were computed at the printed estimates"
_ROUNDED = "they were computed at the estimates after rounding"
STOPPED = "it depends on where the paper's search stopped, which the row does not show closely enough"
OF_OUR_ESTIMATES = "it follows from our estimates, but not from those that the row prints"
_UNSEEN_RIDGE = 0.1  # the shortfall that earns a tick where no estimates show that the search ended on a ridge
_MOST_FROM_ROUNDED_DATA = 0.05
_VAGUE = 0.1  # a range wider than this share of its value earns no tick
EVERYTHING = Span(-1e300, 1e300)


@dataclass
class Expected:
    """The printed number is set against these in turn. The sense with no name is the one that its label states."""

    ours: dict[str, float]
    senses: dict[str, list[Span]]
    causes: dict[str, list[Span]] = field(default_factory=dict)  # of a wrong number, in this row alone
    doubts: dict[str, list[Span]] = field(default_factory=dict)  # why a number there is neither right nor wrong
    slips: dict[str, list[Span]] = field(default_factory=dict)  # these count only if a whole column has them
    vague: dict[str, Span] = field(default_factory=dict)  # for each sense, what an ordinary optimiser might give
    at_our_fit: dict[str, list[Span]] = field(default_factory=dict)  # for each sense, apart from the printed estimates
    unconfirmed: str = ""  # why it is not accused if its whole column differs


def hull(values: Array, pad: float = 0.0) -> Span:
    """`pad` is a share of the width. With no finite value it is a span that nothing meets."""
    values = np.asarray(values)[np.isfinite(values)]
    if not values.size:
        return Span(1e301, 1e301)
    margin = pad * np.ptp(values) + 1e-7 * np.abs(values).max()
    return Span(float(values.min() - margin), float(values.max() + margin))


def _sharp(values: Array) -> Span:
    """The range of the values, or only the first if that range would let a wrong number through."""
    span = hull(values, 0.1)
    return span if span.high - span.low <= _VAGUE * abs(values[0]) else hull(values[:1])


def of_points(row: Row, function: Callable[[Array], Mapping[str, Array]]) -> Expected:
    """For any function of the parameters. `function` gives its values at some points, in each of its senses."""
    found, near = row.standing, function(row.near)
    again, believed = function(row.again), not found.faults and row.as_printed is not None
    groups = [near, function(row.as_printed[:, None]) if believed and row.as_printed is not None else again]
    senses = {name: [_sharp(group[name]) for group in groups] for name in near}
    expected = Expected({name: float(values[0]) for name, values in near.items()}, senses)
    if believed:
        expected.at_our_fit = {name: [_sharp(values)] for name, values in again.items()}
    if found.faults and found.printed and found.rounding and row.as_printed is not None:
        theirs = function(
            np.hstack([row.as_printed[:, None], row.surface.region(found.printed, NOISE, found.rounding)])
        )
        rounded = function(np.hstack([row.as_printed[:, None], found.rounding.corners]))
        expected.causes = {EARLY: [*map(hull, theirs.values()), *map(_sharp, rounded.values())]}
        if row.adrift:
            expected.ours = {name: float(values[0]) for name, values in theirs.items()}
    expected.vague = {name: hull(values, 0.25) for name, values in function(row.possible).items()}
    # Without its estimates, a fit that is well short of ours may be anywhere.
    if not found.printed and (row.adrift or row.shortfall > min(found.slack, 10 * NOISE)):
        expected.doubts = {"the fit is short of ours, and the row does not print where it stopped": [EVERYTHING]}
    return expected


def of_a_statistic(cell: Cell, row: Row) -> Expected:
    if not statistics.are_defined(row.sample, row.surface):
        raise InputError(f"the {cell.measure} has several definitions under censoring")
    expected = of_points(row, partial(statistics.at_points, cell.measure, row.sample, row.surface))
    distance = next((each for each in row.cells if each.measure == "K-S" and not each.bound), None)
    if cell.measure == "K-S p-value" and distance:  # wherever the search stopped, it must be that distance's
        span = distance.loose
        ends = statistics.p_values(np.array([span.low, span.high]), row.sample.n)
        expected.vague = {name: hull(values) for name, values in ends.items()}
        if any(each.meets(span) for each in of_a_statistic(distance, row).senses[""]):
            expected.senses, expected.at_our_fit = {name: [each] for name, each in expected.vague.items()}, {}
        else:
            expected.doubts["it is that of the printed distance, which is not ours"] = list(expected.vague.values())
    return expected


def of_a_function(cell: Cell, row: Row, level: float) -> Expected | None:
    """Of R(t), F(t), h(t) or Q(p), if the cell is an estimate of one, or its error or limit by the delta method."""
    match = re.fullmatch(r"([RSFhQ])\((\d+\.?\d*|\.\d+)\)", row.symbols[cell])
    if not match or cell.logarithm:
        return None
    quantity = parse_quantity(f"1 - R({match[2]})" if match[1] == "F" else match[0])

    def values(points: Array) -> dict[str, Array]:
        return {"": quantity.of(row.surface.family.unchecked(row.surface.params(points)))}

    if cell.measure == "mean":
        return of_points(row, values)
    peak, z = row.standing.peak.at[:, None], ndtri((1 + level) / 2)
    bend, steps = row.surface.curvature(peak[:, 0]), 1e-6 * np.eye(len(peak))
    if not (row.method.maximises_likelihood and row.ours.fit and bend and bend.inner.all()):
        raise InputError("we have the error of such a function only at a peak of the likelihood")
    slope = (values(peak + steps)[""] - values(peak - steps)[""]) / 2e-6
    value, errors = values(peak)[""], np.sqrt(slope @ np.linalg.pinv(bend.hessian) @ slope) * np.array([1, 0.98, 1.02])
    ways = {"lower": value - z * errors, "upper": value + z * errors, "length": 2 * z * errors, "variance": errors**2}
    ours = ways.get(cell.measure, errors)
    doubts = {"it is not that of the delta method, but such errors are found in several ways": [EVERYTHING]}
    return Expected({"": float(ours[0])}, {"": [hull(ours)]}, doubts=doubts)


def _from_rounded_data(row: Row) -> float:
    """How far the log likelihood may move, if the authors had the times to more digits than we do."""
    times = row.sample.failures
    units = (10.0**-places for places in range(7))
    unit = next((u for u in units if np.allclose(times / u, np.round(times / u), rtol=0, atol=1e-6)), 0.0)
    dist = row.surface.distribution(row.standing.centre.at[:, None])
    changes = dist.log_density(times[:, None] + unit / 2) - dist.log_density(times[:, None] - unit / 2)
    return 3 * math.sqrt((changes[np.isfinite(changes)] ** 2).sum() / 12)


def log_likelihood(row: Row, data_are_exact: bool) -> Expected:
    if not row.method.maximises_likelihood:
        return of_points(row, lambda points: {"": row.surface.loglik(points)})
    found, peak = row.standing, row.standing.peak.height
    lowest, causes = peak - min(found.slack, _UNSEEN_RIDGE), {}
    if found.printed and found.rounding and row.as_printed is not None:
        in_rounding = min(float(row.surface.loglik(found.rounding.corners).min()), found.printed.height)
        floor = max(in_rounding, min(row.loglik(row.as_printed), found.printed.height) - RIDGE)
        causes = {EARLY if found.faults else _ROUNDED: [hull(np.array([floor, found.printed.height]))]}
        if row.stopped_early and row.claimed:
            causes[EARLY].append(row.claimed)
        if not found.faults:
            lowest = min(max(peak - found.slack, floor), found.printed.height)
    right = [hull(np.array([lowest, peak])), hull(np.array([found.top.height]))]
    blur = min(_from_rounded_data(row), _MOST_FROM_ROUNDED_DATA if data_are_exact else RIDGE)
    doubts = {
        "it is too near ours to tell from the effect of rounding in the data": [Span(lowest - blur, peak + blur)],
    }
    if found.faults or not found.printed:
        doubts[STOPPED] = [Span(peak - found.slack, peak)]
    if not (row.ours.fit or found.printed):
        doubts["the model has no maximum, so a better likelihood than ours cannot be ruled out"] = [Span(peak, 1e300)]
    if row.ours.unbounded and not found.printed:
        doubts["the likelihood has no bound, so the value depends on where a search stops"] = [EVERYTHING]
    return Expected({"": peak}, {"": right}, causes, doubts)


class _Convention(NamedTuple):
    measure: str
    k: int
    n: int
    constant: float = 0.0  # in the log likelihood


def _combinatorial_constant(row: Row) -> float:
    """The sum of the logarithms of the numbers at risk at each failure."""
    table = row.surface.batch.table
    at_risk = table.at_risk(table.failed)
    return float((gammaln(at_risk + 1) - gammaln(at_risk - table.failed + 1)).sum())


def _conventions(cell: Cell, row: Row) -> dict[str, _Convention]:
    found = {"": _Convention(cell.measure, len(row.surface.axes), row.sample.n)}

    def also(words: str, change: Callable[[_Convention], _Convention]) -> None:
        found.update({f"{name} {words}".strip(): change(each) for name, each in found.items()})

    if cell.measure == "CAIC":
        also("as Bozdogan's consistent AIC", lambda each: each._replace(measure="consistent AIC"))
    if (k := cell.facts.get("k", "")).isdecimal() and int(k) <= MOST_PARAMETERS:
        also("with the printed number of parameters", lambda each: each._replace(k=int(k)))
    if 2 < (failures := row.sample.failures.size) < row.sample.n:
        also("with the number of failures for n", lambda each: each._replace(n=failures))
        constant = _combinatorial_constant(row)
        also("with the scheme's combinatorial constant", lambda each: each._replace(constant=constant))
    return found


def _on_its_scale(loglik: Span, measure: str, k: int, n: int, constant: float) -> Span:
    penalty = min(ALL_PENALTIES[measure](k, max(n, 2)), 1e300) if measure in ALL_PENALTIES else 0.0
    return ((loglik + constant) * -2 + penalty) * (1 / LIKELIHOODS.get(measure, 1))


def of_a_criterion(cell: Cell, row: Row, loglik: Expected) -> Expected:
    """The log likelihood in any of its forms, or with a penalty."""
    conventions, right = _conventions(cell, row), loglik.senses[""]
    _, k, n, _ = conventions[""]

    def each_way(found: Mapping[str, list[Span]]) -> dict[str, list[Span]]:
        ways = conventions.values()
        return {text: [_on_its_scale(span, *way) for way in ways for span in spans] for text, spans in found.items()}

    slips = {
        f"the {other} is printed as the {cell.measure}": [_on_its_scale(span, other, k, n, 0) for span in right]
        for other in SLIPS.get(cell.measure, [])
    }
    if cell.measure in LIKELIHOODS:
        slips["the logarithms are to base 10"] = [
            _on_its_scale(s * (1 / math.log(10)), *conventions[""]) for s in right
        ]
    senses = {name: [_on_its_scale(span, *way) for span in right] for name, way in conventions.items()}
    ours = {name: _on_its_scale(Span.of(loglik.ours[""]), *way).low for name, way in conventions.items()}
    at_our_fit = {
        name: [_on_its_scale(s, *way) for s in loglik.at_our_fit.get("", [])] for name, way in conventions.items()
    }
    vague = {name: _on_its_scale(span, *way) for name, way in conventions.items() for span in loglik.vague.values()}
    return Expected(ours, senses, each_way(loglik.causes), each_way(loglik.doubts), slips, vague, at_our_fit)
