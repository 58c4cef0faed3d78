"""The posteriors of a batch of samples. Each answer tries larger and larger rules, until its own error is small."""

from collections import Counter
from collections.abc import Callable, Sequence
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from censorcore.arrays import Array, Flags, Indices
from censorcore.estimation.posterior.compression import Compression
from censorcore.estimation.posterior.density import Density, LogFunction
from censorcore.estimation.posterior.draws import Draws
from censorcore.estimation.posterior.frames import Frame, frame_of, posterior_frame
from censorcore.estimation.posterior.grid import grids
from censorcore.estimation.posterior.losses import Entropy, Loss
from censorcore.estimation.posterior.mapped import mapped_draws
from censorcore.estimation.posterior.marginal import Marginal
from censorcore.estimation.posterior.rules import Cache, Rule, pieces
from censorcore.estimation.posterior.sampling import Round, Sampler, draws
from censorcore.estimation.posterior.survey import Landmarks, Survey, Tail
from censorcore.estimation.posterior.targets import LARGEST_LOG, Function, Target

_ROOM = 7_000_000  # numbers, for the coordinates of sampled points
_WIDE = 20.0  # a prior's mean, over the posterior's peak
_SLACK_OF_A_VARIANCE = 4.0  # sampled, it has only two digits, and so needs less of the tails


class Answer(NamedTuple):
    """`values` has the samples on its last axis. Where one is NaN, its cause says why."""

    values: Array
    causes: Array

    @property
    def usual_cause(self) -> str | None:
        return next((cause for cause, _ in Counter(filter(None, self.causes)).most_common(1)), None)


# From a rule and some samples, to their values and errors.
Question = Callable[[Rule, Indices], tuple[Array, Array]]


def _summed(
    rule: Rule, logs: Array, signs: Array | float, masses: Array | None = None, leeway: Array | float = np.inf
) -> tuple[Array, Array]:
    """The log size and the sign of the sum of signs * exp(logs), and its error."""
    top = logs.max(axis=0)
    terms = signs * np.exp(logs - top)
    total = terms.sum(axis=0)
    return np.array([top + np.log(np.abs(total)), np.sign(total)]), rule.error(terms, masses, leeway)


def _total(rule: Rule, part: Indices) -> tuple[Array, Array]:
    return _summed(rule, rule.log_masses(part), 1.0)


def _expected(target: Target, loss: Loss, rule: Rule, part: Indices) -> tuple[Array, Array]:
    masses = rule.log_chances(part)
    needed = masses > (-2 * LARGEST_LOG if loss.tame else -np.inf)
    values, logs = target.with_logs(rule.points(part), part, needed)
    terms = masses + loss.log_kernel(values, logs)
    terms[np.isnan(terms) & (masses < -30)] = -np.inf
    chances = np.exp(masses)
    leeway = loss.leeway(values, chances) if isinstance(rule, Draws) else np.inf
    found, error = _summed(rule, terms, loss.sign(values), chances, leeway)
    if (overflowed := logs == LARGEST_LOG).any():  # then it must add next to nothing
        error[(overflowed & (terms > np.maximum(found[0] - 15, masses))).any(axis=0)] = np.inf
    return found, error


def _runs_away(target: Target, loss: Loss, rule: Rule, part: Indices) -> Flags:
    """Whether one point holds nearly all of an expectation."""
    terms = np.fmax(rule.log_masses(part) + loss.log_kernel(*target.with_logs(rule.points(part), part)), -np.inf)
    return np.asarray(np.exp(terms - terms.max(axis=0)).sum(axis=0) < 1.1)


def _refine(
    ask: Question, rules: Sequence[Rule], into: Array, columns: Indices, reach: Array, first: Array, tries: int = 99
) -> Array:
    """Write each sample's values from the first rule that is accurate enough, and return its place, or else -1."""
    places = np.full(reach.size, -1)
    for place, rule in enumerate(rules):
        ready = columns[(places[columns] < 0) & (first[columns] <= place) & (place < first[columns] + tries)]
        for part in pieces(ready[rule.covers(ready, reach[ready])], rule.size):
            values, error = ask(rule, part)
            good = error <= 1
            into[..., part[good]], places[part[good]] = values[..., good], place
    return places


def _landmarks(surveys: list[tuple[Indices, Survey]], factors: Sequence[Array | float]) -> Callable[[int], Landmarks]:
    def of(column: int) -> Landmarks:
        i = next(i for i, (part, _) in enumerate(surveys) if column <= part[-1])
        return surveys[i][1].landmarks(column - surveys[i][0][0], factors[i])

    return of


def _power(density: Density) -> float:
    """Of the density, to which the sampler is fitted. A lower one is wider, and wastes more points in each dimension.

    Flat priors leave the longest ridges. Under a vague one the tails are so long that a power would hide the peak.
    """
    if density.vague_prior:
        return 1.0
    return max(0.1 * (len(density.axes) - 1), 0.2 if density.capped.any() else 0.3)


def _is_wide(density: Density, frame: Frame) -> bool:
    """Whether the prior leaves a ridge room to run: it is vague, or the mean of a parameter is far above its peak."""
    peaks = density.values(frame.centre, np.arange(density.size))
    pairs = zip(density.axes, peaks, strict=True)
    return density.vague_prior or any(axis.law.centre > _WIDE * np.median(np.abs(peak)) for axis, peak in pairs)


class Posterior:
    """The posterior of each sample of a batch. Use it under `np.errstate(all="ignore")`."""

    def __init__(self, density: Density) -> None:
        self.density, self.size = density, density.size
        self.frame = posterior_frame(density)
        density.negligible = self.frame.height - 2000
        self._intervals: list[tuple[tuple[int | Function, float, bool], Array]] = []  # shared by all losses
        self.grids = grids(density, self.frame, cache := Cache())
        ridges = self.size == 1 or not density.proper_prior or (not self.grids and _is_wide(density, self.frame))
        self._survey(ridges)
        if not ridges and any(axis.bottomless for axis in density.axes) and not self._grids_suffice():
            self._survey(ridges=True)
        self._space = Compression(self.frame, density.capped, density.real)
        landmarks = _landmarks(self._surveys, [0.0] * len(self._surveys))
        sampler = Sampler(density, self._space, self.frame, landmarks, _ROOM, _power(density))
        self._rounds = sampler.rounds(cache)
        reach, columns = 2 * np.maximum(self._reach, 8), self._unexplained(self.causes)
        maps = [] if self.size == 1 or self.grids else mapped_draws(density, sampler, columns, reach, cache)
        self._before_mixtures = len(self.grids) + len(maps)
        self.rules = [*self.grids, *maps, *draws(self._rounds, reach)]
        found = np.full((2, self.size), np.nan)
        # The place of the first rule that integrates each sample's density.
        self.first = _refine(_total, self.rules, found, columns, self._reach, np.zeros(self.size))
        self.log_total = found[0]
        for part, survey in self._surveys:
            tail = survey.longest_tail()
            self._explain_divergence(
                self.causes, part, tail._replace(bound=np.where(self.first[part] < 0, tail.bound, -1))
            )
        self._explain_inaccuracy(self.causes, self.log_total, "the posterior")

    def _survey(self, ridges: bool) -> None:
        """Inspect the tails. Following the `ridges` is slow, so a study does it only for a wide prior."""
        parts = pieces(np.arange(self.size), 15 * len(self.density.axes) ** 2)
        self._surveys = [(part, Survey.of(self.density, self.frame, part, ridges)) for part in parts]
        self.causes, self._reach = np.full(self.size, "", dtype=object), np.zeros(self.size)
        for part, survey in self._surveys:
            self._explain_divergence(self.causes, part, survey.tail())
            self._reach[part] = survey.reach(0.0, survey.distance)
        self.causes[~(self.frame.height > -np.inf)] = "the data are impossible wherever the prior has weight"

    def _grids_suffice(self) -> bool:
        """Then their edges show that no ridge leaves them."""
        found, columns = np.empty((2, self.size)), self._unexplained(self.causes)
        return bool((_refine(_total, self.grids, found, columns, self._reach, np.zeros(self.size))[columns] >= 0).all())

    @staticmethod
    def _unexplained(causes: Array) -> Indices:
        return np.flatnonzero(causes == "")

    def _explain_divergence(self, causes: Array, part: Indices, tail: Tail, expectation: str = "") -> None:
        """Record the tail in which an expectation, or else the posterior itself, cannot be integrated."""
        for i in np.flatnonzero((tail.bound >= 0) & (causes[part] == "")):
            j, side = divmod(tail.bound[i], 2)
            axis, diverges = self.density.axes[j], tail.diverges[i]
            if expectation:
                fact = f"{expectation} {'does not exist' if diverges else 'is infinite'}"
                remedy = "another loss, or a prior with a lighter tail"
            else:
                fact, remedy = "the posterior is improper", axis.firmer_prior(self.frame.centre[j, part[i]], part[i])
            fact += ": its integral diverges" if diverges else ", or too heavy-tailed to integrate,"
            if self.density.proper_prior and not expectation:
                fact = "the posterior is too heavy-tailed to integrate"
            where = axis.movement(side, part[i])
            if axis.bottomless and side == 0 and not expectation:
                where += ", where the prior has weight below 1e-300 and the likelihood has not stopped changing"
            causes[part[i]] = f"{fact} as {where}; use {remedy}"

    def _explain_inaccuracy(self, causes: Array, values: Array, what: str) -> None:
        causes[np.isnan(values) & (causes == "")] = (
            f"{what} could not be integrated accurately: it may be infinite, or have a narrow ridge or distant peaks; "
            "use a more informative prior, or fix a parameter"
        )

    def _expected_recentred(self, target: Target, loss: Loss, into: Array, columns: Indices, reach: Array) -> None:
        """A loss may move the weight far from the posterior's peak. Then its integral needs points of its own."""

        def integrand(points: Array, part: Indices) -> Array:
            total = self.density(points, part, loss.log_kernel(*target.with_logs(points, part)))
            return np.where(np.isnan(total), -np.inf, total)

        def on_own_grid(rule: Rule, part: Indices) -> tuple[Array, Array]:
            signs = loss.sign(target.values(rule.points(part), part))
            return _summed(rule, rule.log_masses(part) - self.log_total[part], signs)

        def left() -> Indices:
            return columns[np.isnan(into[0, columns])]

        factors = [loss.log_kernel(*target.with_logs(survey.points, part)) for part, survey in self._surveys]
        frame, own_reach = self._recentred_frame(integrand, factors, columns)
        ask, gridded = partial(_expected, target, loss), columns[self.first[columns] < len(self.grids)]
        _refine(on_own_grid, grids(integrand, frame, Cache(0)), into, gridded, own_reach, np.zeros(self.size))
        _refine(ask, self.grids, into, left(), reach, self.first + 2)
        own = Sampler(integrand, self._space, frame, _landmarks(self._surveys, factors), _ROOM // 8).rounds(Cache())
        shared = draws(list(map(Round.shared_with, self._rounds, own)), reach)
        first = self.first - self._before_mixtures
        _refine(ask, shared[:2], into, left(), reach, first)
        # Points that were fitted to this very integrand should share it out. If they do not, a study stops here.
        for part in pieces(left(), shared[1].size):
            hopeful = part if self.size == 1 else part[~_runs_away(target, loss, shared[1], part)]
            _refine(ask, shared[2:], into, hopeful, reach, first - 2)

    def _recentred_frame(self, integrand: LogFunction, factors: list[Array], columns: Indices) -> tuple[Frame, Array]:
        """The frame of the density times a factor, and how far a grid must extend for it."""
        highest, reach = self.frame.centre.copy(), np.zeros(self.size)
        for (part, survey), each in zip(self._surveys, factors, strict=True):
            highest[:, part] = survey.points[:, survey.integrand(each).argmax(axis=0), np.arange(part.size)]
        starts = np.stack([self.frame.centre, highest], axis=1)[..., columns]
        own = frame_of(integrand, starts, columns, self.density.information)
        frame = Frame(*(each[..., np.searchsorted(columns, np.arange(self.size)) % columns.size] for each in own))
        for (part, survey), each in zip(self._surveys, factors, strict=True):
            distance = np.abs(frame.standardised(survey.points, part)).max(axis=0)
            reach[part] = survey.reach(each, distance, frame.height[part])
        return frame, reach

    def _existence(self, target: Target, loss: Loss, slack: float = 0.0) -> tuple[Array, Array]:
        """Why each sample's expectation does not exist, if it does not, and how far a rule must reach for it.

        With `slack`, an integrand is negligible when its logarithm has fallen so much less.
        """
        causes, reach, words = self.causes.copy(), np.zeros(self.size), loss.expectation(target.name)
        for part, survey in self._surveys:
            values, logs = target.with_logs(survey.points, part, survey.computable if loss.tame else None)
            factor = loss.log_kernel(values, logs)
            self._explain_divergence(causes, part, survey.tail(factor), words)
            reach[part] = survey.reach(factor, survey.distance, slack=slack)
            overflows = (np.abs(logs) == LARGEST_LOG) & (factor > 100)
            lost = (survey.reach(factor, overflows) > 0) | survey.outgrows(overflows & (logs > 0))
            causes[part[lost & (causes[part] == "")]] = (
                f"{words} does not exist, or is too large to hold: {target.name} is too extreme in the posterior's "
                "tail; use another loss, or a uniform prior that cuts the tail off"
            )
        return causes, reach

    def estimate(self, what: int | Function, loss: Loss) -> Answer:
        """The Bayes estimate of a parameter, by its place, or of a function."""
        target = Target(self.density, what)
        causes, reach = self._existence(target, loss)
        for part, survey in self._surveys if loss.needs_positive else ():
            negative = ((target.values(survey.points, part) < 0) & (survey.log_density > -np.inf)).any(axis=0)
            causes[part[negative]] = f"the loss {loss} is for positive values, and {target.name} can be negative"
        found, columns = np.full((2, self.size), np.nan), self._unexplained(causes)
        tries = 2 if self.grids else 3
        _refine(partial(_expected, target, loss), self.rules, found, columns, reach, self.first, tries)
        if (left := columns[np.isnan(found[0, columns])]).size:
            self._expected_recentred(target, loss, found, left, reach)
        values = loss.estimate(*found)
        values[~np.isfinite(values)] = np.nan
        self._explain_inaccuracy(causes, values, loss.expectation(target.name))
        return Answer(values, causes)

    def accuracy(self) -> str | None:
        """The Monte Carlo error of the first sample's estimates, in words. A grid's error is too small to mention."""
        rule = self.rules[self.first[0]]
        if not isinstance(rule, Draws):
            return None
        effective = 1 / np.exp(2 * rule.log_chances(np.array([0]))).sum()
        return (
            f"The posterior is {rule.size:,} weighted points, worth about {round(effective, -3):,.0f} independent "
            f"draws. The numerical standard error of a mean is at most {rule.tolerance:g} of its posterior sd."
        )

    @cached_property
    def covariance(self) -> Array:
        """[sample, parameter, parameter], with NaN for a parameter whose variance is infinite."""
        k, slack = len(self.density.axes), 0.0 if self.grids else _SLACK_OF_A_VARIANCE
        squares = (self._existence(Target(self.density, j), Entropy(-2), slack) for j in range(k))
        causes, reaches = zip(*squares, strict=True)
        exists, largest = np.array(causes) == "", max(self.rules[len(self.grids) :], key=lambda rule: rule.size)
        if not self.grids:  # a variance that is out of reach must not take the others with it
            exists &= np.array([largest.covers(np.arange(self.size), each) for each in reaches])

        def ask(rule: Rule, part: Indices) -> tuple[Array, Array]:
            masses, values = np.exp(rule.log_chances(part)), self.density.values(rule.points(part), part)
            kept = np.where(exists[:, None, part] & (masses > 0), values, 0.0)
            gaps = (kept - (masses * kept).sum(axis=1, keepdims=True)) * np.sqrt(masses)
            errors = np.array([rule.error(gap**2, masses) for gap in gaps]) / 10
            if rule is largest:  # then a variance that is still rough does not take the others with it
                gaps, errors = np.where(errors[:, None] > 1, np.nan, gaps), np.minimum(errors, 1)
            return np.einsum("ins,jns->ijs", gaps, gaps), np.fmax.reduce(errors)

        found, reach = np.full((k, k, self.size), np.nan), np.where(exists, reaches, 0.0).max(axis=0)
        _refine(ask, self.rules, found, self._unexplained(self.causes), reach, self.first)
        return np.where(exists & exists[:, None], found, np.nan).T

    def marginal(self, what: int | Function, rule: Rule, part: Indices) -> Marginal:
        points, masses = rule.points(part), np.exp(rule.log_chances(part))
        if isinstance(what, int):
            return rule.marginal(masses, points[what], partial(self.density.axes[what].value, columns=part))
        y, back = Target(self.density, what).unbounded(points, part, masses > 0)
        found = rule.marginal(masses, y, back)
        found.error[(masses * np.isnan(y)).sum(axis=0) > 1e-6] = np.inf
        return found

    def interval(self, what: int | Function, level: float, shortest: bool) -> Array:
        """[lower or upper, sample]: the shortest interval with this chance, or the one with equal tails."""

        def ask(rule: Rule, part: Indices) -> tuple[Array, Array]:
            ends, error = np.full((2, part.size), np.nan), np.zeros(part.size)
            if (some := rule.resolves_tails(part)).any():
                marginal = self.marginal(what, rule, part[some])
                ends[:, some] = marginal.shortest(level) if shortest else marginal.equal_tailed(level)
                error[some] = marginal.error
            return ends, np.where(np.isfinite(ends).all(axis=0), error, np.inf)

        for (asked, *kind), found in self._intervals:
            if asked is what and kind == [level, shortest]:
                return found.copy()
        found = np.full((2, self.size), np.nan)
        _refine(ask, self.rules, found, self._unexplained(self.causes), self._reach, self.first)
        self._intervals.append(((what, level, shortest), found))
        return found.copy()
