"""How many replications each study gets. Work is counted, never timed, so a slow machine does no less."""

import math
from collections.abc import Iterable
from functools import cache

from tqdm import tqdm

from censorcore.censoring.schemes import Complete
from censorcore.checking.settings import Settings
from censorcore.checking.studies.runs import PIVOTS, RESAMPLES, Key, Run, key_of
from censorcore.checking.studies.stability import TOO_OFTEN
from censorcore.checking.studies.wanted import Wanted, held
from censorcore.errors import InputError, NoEstimateError
from censorcore.families.base import Family
from censorcore.families.formula.expression import Node
from censorcore.families.typed import Typed
from censorcore.simulation.study import fits_of

# A unit of work is a microsecond of one core, or somewhat less.
BUDGET = 150_000_000
_SCOUT, PILOT, ENOUGH, MOST_REPS = 10, 100, 1000, 200_000
# Twenty times the paper's replications make our error negligible. More, where that is cheap, show an MSE's tail better.
_AIMS = {20: 1 / 6, 80: 0.05}  # each multiple, with the share of the budget up to which it is pursued
_MOST_TERMS = 40_000_000  # kept in memory
# The work for each time of a sample, by the number of estimated parameters.
_FIT, _POSTERIOR = (0.1, 0.35, 1.5, 4, 12), (1.2, 9, 200, 400, 1000)
_SETTING_UP = 15  # a sample costs as much as this many more times would
_LONG, _BEYOND = 200, 0.25  # the times beyond so many cost this share, since a short copy gives the fit its start
_BY_QUADRATURE = 15  # times the work, where the distribution function is the integral of a density
_BY_QUANTILES = 50  # and where the method reads quantiles, and has no derivatives
_BY_QUANTILES_TO_AN_END = 2000  # where each quantile is a search too, and slow near an end of the support
_READING = 0.04  # the work of one density at one time
_ALL_IN_VAIN = 10_000  # readings of each time, in a study that gave no estimate at all and so left no count
MOSTLY = 0.5  # where a larger share of the fits fail, more replications would tell no more
_PILOTS_WORTH = 0.25  # of a study with enough replications: it can flag a gross fault, but can vouch for nothing


@cache
def _has_incomplete_function(node: Node) -> bool:
    return node.op.endswith(("gammainc", "gammaincc", "betainc")) or any(map(_has_incomplete_function, node.args))


def _slowness(run: Run) -> float:
    """Incomplete gamma and beta functions are slow. Where a density has none, only censored times need them."""
    truth, scheme = run.key[:2]
    formula = truth.formula_for({}) if isinstance(truth, Family) else None
    if formula and formula.cdf.op == "integral":
        return _BY_QUADRATURE
    if run.methods[0].reads_quantiles:
        return _BY_QUANTILES_TO_AN_END if isinstance(truth, Typed) and truth.end_parameters() else _BY_QUANTILES
    needed = formula and (formula.logarithm("logpdf") if isinstance(scheme, Complete) else formula.cdf)
    return 5 if needed and _has_incomplete_function(needed) else 1


def _searching(run: Run) -> float:
    """The readings of each time, in a study where fits fail. Such a fit can cost as much as a thousand others."""
    if not run.failed:
        return 0.0
    assert run.study
    return sum(fits.readings for fits in fits_of(run.study).values()) / run.reps / run.key.scheme.rows


def work(run: Run, reps: int, readings: float) -> float:
    """What the fits usually cost, or what so many `readings` of each time cost if that is more."""
    truth, scheme, _, _, apart = run.key
    free = [name for name in truth.params if name not in run.fixed]
    i, targets = min(len(free), len(_FIT)) - 1, len(free) + len(run.functions)
    rows = scheme.rows + _SETTING_UP
    usual = (
        _FIT[i] * (6 if set(truth.end_parameters()) & set(free) else 1) * min(rows, _LONG + _BEYOND * (rows - _LONG))
    )
    fit = max(usual, readings * scheme.rows * _READING * (1 if isinstance(scheme, Complete) else 2.5))
    if not run.methods[0].objection("hpd"):
        fit = _POSTERIOR[i] * (1 + 0.1 * targets * len(run.methods) * (1 + 5 * len(run.intervals))) * rows
    fits = {
        "": reps,
        "profile": 20 * targets * reps,
        "exact": reps + PIVOTS,
        "bootstrap": 2 * RESAMPLES * reps,
    }
    return fits[apart] * fit * _slowness(run)


def _round_down(reps: float) -> int:
    step = 10 ** max(0, int(math.log10(max(reps, 1))) - 1)
    return int(reps // step * step)


class Budget:
    """Runs studies while the work lasts. `our_reps` is asked for, so it gets a hundred times the budget."""

    def __init__(self, settings: Settings, share: float = 1.0) -> None:
        self._settings, self.spent = settings, 0.0
        self.stopped = False  # by the user
        self.total = BUDGET * settings.budget * share * (100 if settings.our_reps else 1)
        self._readings: dict[object, dict[int, float]] = {}  # by method, and then by the size of the samples

    def _expected_readings(self, run: Run, decay: float = 1.5) -> float:
        """Fits fail less often as samples grow, so a study that fails often bars only those of a like size."""
        rows, known = run.key.scheme.rows, self._readings.get(run.key.fits, {})
        if not known:
            return 0.0
        nearest = min(known, key=lambda size: abs(math.log(size / rows)))
        return known[nearest] * min(1, nearest / rows) ** decay

    def _work(self, run: Run, reps: int) -> float:
        is_known = run.failed or run.reps >= PILOT
        return work(run, reps, _searching(run) if is_known else self._expected_readings(run))

    def _safe(self, run: Run, reps: int) -> int:
        """But they may not. A pilot that would then cost over the whole budget is approached by longer scouts."""
        at_worst = work(run, reps, self._expected_readings(run, decay=0))
        if reps > PILOT or run.failed or at_worst <= self.total:
            return reps
        return min(reps, max(_SCOUT, 4 * run.reps))

    def _run(self, run: Run, reps: int, bar: tqdm) -> None:
        try:
            run.simulate(reps, self._settings.seed)
            readings = _searching(run)
        except (InputError, NoEstimateError) as reason:
            run.study, run.why, readings = None, str(reason), _ALL_IN_VAIN * isinstance(reason, NoEstimateError)
        if readings or reps >= PILOT:
            self._readings.setdefault(run.key.fits, {})[run.key.scheme.rows] = readings
        self.spent += work(run, reps, readings)
        bar.update(1 if self._settings.our_reps else min(self.spent, self.total) - bar.n)

    def _first_steps(self, runs: list[Run], bar: tqdm) -> None:
        """The step that is cheapest for its worth comes first: a pilot, and then enough replications for a tick."""
        ladder = [self._settings.our_reps] if self._settings.our_reps else [PILOT, ENOUGH]

        def price(step: tuple[Run, int]) -> float:
            run, reps = step
            can_vouch = reps == ladder[-1] and run.failed <= TOO_OFTEN
            return self._work(run, reps) / (1 if can_vouch else _PILOTS_WORTH)

        while True:
            open_runs = [run for run in runs if not run.why and run.reps < ladder[-1] and run.failed <= MOSTLY]
            steps = [(run, next(r for r in ladder if r > run.reps)) for run in open_runs]
            steps = [step for step in steps if self.spent + self._work(*step) <= self.total]
            if not steps:
                return
            run, reps = min(steps, key=price)
            self._run(run, self._safe(run, reps), bar)

    def _lengthen(self, runs: list[Run], bar: tqdm) -> None:
        """Each study gets an equal share of what is left, and a cheap one leaves its surplus to the others."""
        most = min(MOST_REPS, _MOST_TERMS // sum(len(run.wanted) for run in runs))
        runs = sorted((run for run in runs if run.reps >= ENOUGH), key=lambda run: self._work(run, ENOUGH))
        chosen = {run: run.reps for run in runs}
        for multiple, share in _AIMS.items():
            left = share * self.total - self.spent
            for i, run in enumerate(runs):
                aim = min(most, max(5000, multiple * max(each.reps for each in run.wanted)))
                affordable = ENOUGH * left / (len(runs) - i) / self._work(run, ENOUGH)
                chosen[run] = max(chosen[run], _round_down(min(aim, affordable)))
                left -= self._work(run, chosen[run])
        for run, reps in chosen.items():
            if reps >= 1.5 * run.reps:
                self._run(run, reps, bar)

    def run(self, wanted: Iterable[Wanted]) -> dict[Key, Run]:
        runs: dict[Key, Run] = {}
        for each in wanted:
            runs.setdefault(key_of(each), Run(key_of(each), held(each.truth, self._settings))).wanted.append(each)
        total, done = self.total, "{percentage:3.0f}% of the budget"
        if self._settings.our_reps:  # then the budget is only a far limit
            total, done = len(runs), "{n} of {total} studies"
        form = "Re-running: " + done + " |{bar}| {elapsed}"
        with tqdm(total=total, bar_format=form, disable=None, delay=1, leave=False) as bar:
            try:
                self._first_steps(list(runs.values()), bar)
                if runs and not self._settings.our_reps:
                    self._lengthen(list(runs.values()), bar)
            except KeyboardInterrupt:
                self.stopped = True
                for run in (run for run in runs.values() if not run.study):
                    run.why = run.why or "the run was stopped before its row"
        for run in (run for run in runs.values() if run.reps < PILOT):  # a scout is too short to judge by
            run.study = None
        return runs
