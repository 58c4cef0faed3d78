"""Where fits fail or run away, a measure depends on what was done with them, which papers seldom say."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from censorcore.arrays import Array
from censorcore.audit.rule import Law
from censorcore.checking.cells import Cell, Finding
from censorcore.checking.studies.runs import Run
from censorcore.checking.studies.terms import RELATIVE, SPREADS
from censorcore.checking.studies.wanted import Wanted
from censorcore.simulation.measures import Measure
from censorcore.simulation.wild import is_wild

_OFTEN, TOO_OFTEN = 0.005, 0.25  # shares of failed fits that put a flag in doubt, and a tick
_TRIMMED = 0.05  # the most estimates that a bounded search, or an author, is taken to have kept out
_FACTOR, _SHIFT = 2, 0.2  # a spread is grossly wrong by this factor, and a mean by this share of the true value
_LIKELY = 1.96  # as a normal score; so a number that is grossly wrong gets a tick once in forty times at most
_LOPSIDED = 10  # how much longer one tail of our estimates is, if fits run away to that side
_FAR = 3.5  # standard errors
_CENTRES = {"mean", "bias", "relative bias"}
_OUT_OF_REACH = "some of our fits fail or run away, but neither leaving them out nor trimming them would give it"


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


def instability(ours: Ours) -> str:
    """In words, if there is any."""
    if (lost := _lost(ours)) > _OFTEN:
        return f"{'over a quarter' if lost > TOO_OFTEN else 'some'} of our fits fail"
    if ours.wanted.measure != "coverage" and is_wild(ours.run.estimates(ours.wanted).terms):
        return "some of our estimates run away"
    return ""


def _out_of_reach(cell: Cell, ours: Ours) -> bool:
    """Whether it is out even if each failed fit is given the most favourable result."""
    wanted, run, measure = ours
    if wanted.keeps_stops:  # our stops are one treatment among many, so they must not narrow the reach
        measure = run.measure(wanted._replace(keeps_stops=False))
    terms, lost = np.sort(measure.terms), measure.reps - measure.terms.size

    def limit(kept: Array, filled: float, score: float) -> float:
        completed = np.concatenate([kept, np.full(measure.reps - kept.size, filled)])
        law = Law(replace(measure, terms=completed, kept=None), wanted.reps)
        return law.value(score) if law.exists else np.nan

    if wanted.measure == "coverage":
        return cell.span.high < limit(terms, 0, -_FAR) or cell.span.low > limit(terms, 1, _FAR)
    if wanted.measure in SPREADS:
        return cell.span.high < limit(terms[: int((1 - _TRIMMED) * (measure.reps - lost))], 0, -_FAR)
    if wanted.measure in _CENTRES and _lost(ours) <= TOO_OFTEN:
        # On the side to which fits run away, one that was kept could give any mean.
        cut, (least, middle, most) = int(_TRIMMED * terms.size) + 1, np.quantile(terms, [0.01, 0.5, 0.99])
        if terms[-1] - middle > _LOPSIDED * (middle - terms[0]):
            return cell.span.high < limit(terms[:-cut], least, -_FAR)
        if middle - terms[0] > _LOPSIDED * (terms[-1] - middle):
            return cell.span.low > limit(terms[cut:], most, _FAR)
    return False


def doubtful_faults(faults: Mapping[Cell, Ours]) -> dict[Cell, str]:
    """The cells whose difference from ours may be due to unstable fits alone, each with the reason.

    Once two numbers of one study are out of reach of any treatment of those fits, that is no longer the cause.
    """
    unstable = {cell: words for cell, ours in faults.items() if (words := instability(ours))}
    firm = {cell for cell in unstable if _out_of_reach(cell, faults[cell])}
    refuted = {run for run, cells in Counter(faults[cell].run for cell in firm).items() if cells >= 2}
    return {
        cell: f"it differs from ours, but {words}, so the measure is not stable: it depends on what was done with them"
        for cell, words in unstable.items()
        if cell not in firm and faults[cell].run not in refuted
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
        return found._replace(verdict="unexplained", alone=False, group="", resolution=None, reason=_OUT_OF_REACH)
    if ours.run.reps < least_reps and not fails_too_often:
        why = "it is near ours, but our run was too short to vouch for it; raise --budget or --our-reps"
    elif not in_doubt:
        return found
    elif words := instability(ours):
        why = f"{words}, so the measure is not stable, and a wrong number would agree with ours too"
    else:
        why = "it varies so much from study to study that a wrong number would agree with ours too"
    return Finding(recomputed=found.recomputed, why=why)
