"""Where fits fail or run away, a measure depends on what was done with them, which papers seldom say."""

from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from censorcore.arrays import Array
from censorcore.audit.rule import Law
from censorcore.checking.cells import Cell, Finding
from censorcore.checking.studies.runs import Run
from censorcore.checking.studies.terms import OF_ESTIMATES, RELATIVE, SPREADS
from censorcore.checking.studies.wanted import Wanted
from censorcore.simulation.measures import Measure
from censorcore.simulation.wild import is_wild

_OFTEN, TOO_OFTEN = 0.005, 0.25  # shares of failed fits that put a flag in doubt, and a tick
_TRIMMED = 0.05  # the share of estimates that a bounded search, or an author, is taken to have kept out
_FACTOR, _SHIFT = 2, 0.2  # a spread is grossly wrong by this factor, and a mean by this share of the true value
_LIKELY = 1.96  # as a normal score; so a number that is grossly wrong gets a tick once in forty times at most
_LOPSIDED = 10  # how much longer one tail of our estimates is, if fits run away to that side
_FAR = 3.5  # standard errors
_CENTRES = {"mean", "bias", "relative bias"}
_OUT_OF_REACH = "some of our fits fail or run away, but neither leaving them out nor trimming them would give it"
_REFUTED = "some of our fits fail or run away, but no treatment of them would give the other numbers of this study"


class Ours(NamedTuple):
    wanted: Wanted
    run: Run
    measure: Measure


def _lost(ours: Ours) -> float:
    """The share of failed fits, apart from samples with too few failures, which any paper must leave out."""
    assert ours.run.study
    if ours.wanted.keeps_stops:  # where the paper's optimiser stopped is still in doubt
        return ours.run.failed
    hopeless = ours.run.study.too_few[ours.wanted.method.name]
    return (ours.measure.reps - ours.measure.terms.size - hopeless) / ours.measure.reps


def _runs_away(ours: Ours) -> bool:
    return ours.wanted.measure != "coverage" and is_wild(ours.run.estimates(ours.wanted).terms)


def instability(ours: Ours) -> str:
    """In words, if there is any."""
    if (lost := _lost(ours)) > _OFTEN:
        return f"{'over a quarter' if lost > TOO_OFTEN else 'some'} of our fits fail"
    return "some of our estimates run away" if _runs_away(ours) else ""


def _least(terms: Array, floor: float, size: int) -> Array:
    """The smallest terms that any treatment would leave, where a failed fit can give no less than the `floor`."""
    terms = np.sort(terms)
    kept = terms[: int((1 - _TRIMMED) * terms.size)]
    return np.pad(kept, (0, size - kept.size), constant_values=floor)


def _least_of_a_centre(terms: Array, bound: float, size: int) -> Array:
    """A failed fit may lie at the parameter's `bound`, unless fits run away to the other side.

    A search that is bounded, or stops early, meets none of the runaways, however many they are.
    """
    terms, (least, middle) = np.sort(terms), np.quantile(terms, [0.01, 0.5])
    floor = least if terms[-1] - middle > _LOPSIDED * (middle - terms[0]) else bound
    while (kept := terms[: int((1 - _TRIMMED) * terms.size)])[-1] > middle and is_wild(kept):
        terms = kept
    return _least(terms, floor, size)


def _extremes(ours: Ours, terms: Array, size: int) -> tuple[Array, Array]:
    """Our terms under the treatments of unstable fits that make the measure least and greatest."""
    wanted, unlimited = ours.wanted, np.full(size, np.inf)
    if wanted.measure == "coverage":
        return np.pad(terms, (0, size - terms.size)), np.pad(terms, (0, size - terms.size), constant_values=1)
    if wanted.measure in SPREADS:
        return _least(terms, 0, size), unlimited
    if wanted.measure not in _CENTRES or _lost(ours) > TOO_OFTEN:
        return -unlimited, unlimited
    low, high = -np.inf, np.inf
    if domain := wanted.truth.domains().get(wanted.target):
        at_bounds = OF_ESTIMATES[wanted.measure](
            np.array([domain.low, domain.high]), wanted.truth.params[wanted.target]
        )
        low, high = sorted(at_bounds.terms)
    return _least_of_a_centre(terms, low, size), -_least_of_a_centre(-terms, -high, size)


def _out_of_reach(cell: Cell, ours: Ours) -> bool:
    """Whether it is out even if each failed fit is given the most favourable result."""
    wanted, run, measure = ours
    if wanted.keeps_stops:  # our stops are one treatment among many, so they must not narrow the reach
        measure = run.measure(wanted._replace(keeps_stops=False))
    extremes = _extremes(ours, measure.terms, measure.reps)
    low, high = (Law(replace(measure, terms=terms, kept=None), wanted.reps) for terms in extremes)
    return (low.exists and cell.span.high < low.value(-_FAR)) or (high.exists and cell.span.low > high.value(_FAR))


def doubtful_faults(faults: Collection[Cell], found: Mapping[Cell, Ours]) -> dict[Cell, str]:
    """The `faults` whose difference from ours may be due to unstable fits alone, each with the reason.

    Once two numbers of one study are out of reach of any treatment of those fits, that is no longer the cause.
    """
    unstable = {cell: words for cell in faults if (words := instability(found[cell]))}
    runs = {found[cell].run for cell in unstable}
    # Runaways may so widen an allowance that a number which is out of reach is not among the faults.
    firm = {c for c, ours in found.items() if ours.run in runs and instability(ours) and _out_of_reach(c, ours)}
    refuted = {run for run, cells in Counter(found[cell].run for cell in firm).items() if cells >= 2}
    return {
        cell: f"it differs from ours, but {words}, so the measure is not stable: it depends on what was done with them"
        for cell, words in unstable.items()
        if cell not in firm and found[cell].run not in refuted
    }


def _least_error(ours: Ours) -> float:
    """Of a mean or a bias, that a tick must rule out. Estimates of either sign have no size, but only a spread."""
    wanted, run, measure = ours
    assert run.study
    size = 1 if wanted.measure in RELATIVE else abs(run.study.true_value(wanted.target))
    low, high = np.quantile(measure.terms, [0.25, 0.75])
    least, most = np.quantile(run.estimates(wanted).terms, [0.01, 0.99])
    return max(_SHIFT * size, (high - low) / 2) if least < 0 < most or not size else _SHIFT * size


def _is_blunt(cell: Cell, ours: Ours) -> bool:
    """Whether an honest study could well give a value so far from the printed one that this would be grossly wrong."""
    law, span = Law(ours.measure, ours.wanted.reps), cell.span
    low, high = law.value(-_LIKELY), law.value(_LIKELY)
    if ours.wanted.measure in {*SPREADS, "coverage", "estimated SE", "half-length"}:
        return low < span.low / _FACTOR or high > span.high * _FACTOR
    return max(span.low - low, high - span.high) > _least_error(ours)


def of_an_agreement(cell: Cell, found: Finding, ours: Ours, least_reps: int) -> Finding:
    """A few wild fits can widen the allowance until anything agrees. That earns no tick."""
    fails_too_often = _lost(ours) > TOO_OFTEN
    in_doubt = fails_too_often or _is_blunt(cell, ours)
    if in_doubt and instability(ours) and _out_of_reach(cell, ours):
        return found._replace(verdict="unexplained", alone=False, group="", resolution=None)
    if ours.run.reps < least_reps and not fails_too_often:
        why = "it is near ours, but our run was too short to vouch for it; raise --budget or --our-reps"
    elif not in_doubt:
        return found
    elif words := instability(ours):
        why = f"{words}, so the measure is not stable, and a wrong number would agree with ours too"
    else:
        why = "it varies so much from study to study that a wrong number would agree with ours too"
    return Finding(recomputed=found.recomputed, why=why)


def of_a_fault(cell: Cell, found: Finding, ours: Ours) -> Finding:
    """With the reason why it stands, though our fits are unstable."""
    if not instability(ours):
        return found
    reason = _OUT_OF_REACH if _out_of_reach(cell, ours) else _REFUTED
    return found._replace(reason=reason, wild=_runs_away(ours))
