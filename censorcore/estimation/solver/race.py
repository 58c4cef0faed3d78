"""The searches from a sample's many starts run side by side, and those that cannot win are stopped early."""

import numpy as np

from censorcore.arrays import Array, Flags, Indices
from censorcore.estimation.solver.problem import Problem
from censorcore.families.scattered_starts import ON_A_RIDGE
from censorcore.optimize.coordinates import FromEdge
from censorcore.optimize.derivatives import Quadratic
from censorcore.optimize.newton import Abandon, Minimum, minimise

NEGLIGIBLE = 0.005  # a difference in the objective
_MEMORY = 8  # iterations, over which a search's recent gain in the objective is measured
_SHORT_MEMORY = 4  # the same on a short copy, where a search that stalls is taken up again
_FAR_BEHIND = 2.0  # in the objective: the least by which a search is outrun after so few
_STALLED = 1e-6  # a recent gain
_CATCH_UP = 5  # times its recent gain: the most that a search is expected to gain yet
_PATIENCE = 24  # iterations in which a search may reach a lower peak, though another has risen past it
STRAIGHT = 12  # steps before a search may follow a ridge quickly; sooner, it would pass over shallow peaks
_SAME_PLACE = 0.1  # in every working coordinate
_MOST_SLACK = 0.3  # added to that after a long step; with more, searches for distinct peaks would be merged
_WELL_BEHIND = 0.3  # in the objective, from the best search of the sample
_FAR = 6.0  # in some coordinate, from the middle of the starts, beyond the width of their whole range


class Race:
    """How far each search has got. `present` is [start, sample], and each true entry is a column of the problem."""

    def __init__(self, problem: Problem, present: Flags, start: Array) -> None:
        self.problem, (self.start, self.sample) = problem, np.nonzero(present)
        self.ceiling = problem.ceiling()
        self.is_end = np.array([[isinstance(each, FromEdge)] for each in problem.coordinates.values()])
        self.losses = np.full((len(present), 2 * present.shape[1]), np.inf)
        # Where each search stands or was dropped. In the first, one that is dominated is at infinity again.
        self.loss, self.last = np.hsplit(self.losses, 2)
        self.position = np.full((len(start), *present.shape), np.nan, dtype=np.float32)
        self.position[:, present] = self._position(start)
        low, high = np.fmin.reduce(self.position, axis=1), np.fmax.reduce(self.position, axis=1)
        self.middle, self.reach = (low + high) / 2, _FAR + high - low
        self.history = np.empty((_MEMORY, self.start.size))
        self.dominated, self.escaped = np.zeros((2, self.start.size), dtype=bool)

    def _position(self, point: Array) -> Array:
        """An end of the support is on a log scale, so that a peak is not taken for a pole."""
        return (np.where(self.is_end, np.log(np.abs(point)), point) if self.is_end.any() else point).astype(np.float32)

    def run(
        self,
        quadratic: Quadratic,
        searches: Indices,
        point: Array,
        rule: Abandon,
        taken: int = 0,
        times: int | Array = 2,
    ) -> Minimum:
        """From points that have `taken` so many iterations already. A search must converge so many `times` running."""

        def of_searches(centre: Array, basis: Array, columns: Indices, precise: bool) -> tuple[Array, Array, Array]:
            return quadratic(centre, basis, searches[columns], precise)

        def abandon(iteration: int, columns: Indices, point: Array, step: Array, value: Array) -> Flags:
            return rule(taken + iteration, searches[columns], point, step, value * self.problem.size)

        self.history[:, searches] = np.inf
        noise, ceiling = self.problem.noise[searches], self.ceiling[:, searches]
        return minimise(of_searches, point, noise, ceiling, times, abandon=abandon, straight_steps=STRAIGHT - taken)

    def _gain(self, iteration: int, live: Indices, loss: Array, memory: int = _MEMORY) -> Array:
        earlier = self.history[iteration % memory]
        gain, earlier[live] = earlier[live] - loss, loss
        return gain

    def stalled(self, iteration: int, live: Indices, point: Array, step: Array, loss: Array) -> Flags:
        return self._gain(iteration, live, loss) < _STALLED

    def _duplicates(self, sample: Indices, position: Array, ahead: Array, loss: Array) -> Flags:
        """The searches that are about to arrive where a better one is.

        For one that is well behind, it is enough that a better one was dropped there, as it would only follow. That
        holds on a ridge. With more parameters the ridge is a surface, on which neighbours part for different peaks.
        """
        near = _SAME_PLACE + np.fmin(np.abs(ahead - position).max(axis=0) / 2, _MOST_SLACK)
        follows = (loss - self.loss.min(axis=0)[sample] > _WELL_BEHIND) & (len(position) <= ON_A_RIDGE)
        better = self.losses.take(sample + follows * self.loss.shape[1], axis=1) < loss
        for others, own in zip(self.position, ahead, strict=True):
            gaps = others.take(sample, axis=1)
            gaps -= own
            better &= np.abs(gaps, out=gaps) < near
        return np.asarray(better.any(axis=0))

    def hopeless(
        self, iteration: int, live: Indices, point: Array, step: Array, loss: Array, hasty: bool = False
    ) -> Flags:
        """The searches that are about to duplicate a better one, are too far behind the best, or have stalled."""
        memory, least = (_SHORT_MEMORY, _FAR_BEHIND) if hasty else (_MEMORY, 0)  # rounding can make a gain negative
        start, sample, gain = self.start[live], self.sample[live], self._gain(iteration, live, loss, memory)
        self.position[:, start, sample] = position = self._position(point)
        self.loss[start, sample] = self.last[start, sample] = loss

        competitors = self.loss.copy()
        if iteration < _PATIENCE:
            competitors[start, sample] = np.inf
        outrun = loss - competitors.min(axis=0)[sample] > np.maximum(_CATCH_UP * gain, least)
        dominated = outrun | self._duplicates(sample, position, self._position(point + step), loss)
        self.loss[start[dominated], sample[dominated]], self.dominated[live] = np.inf, dominated
        return dominated | (gain < _STALLED)

    def explored(self, iteration: int, live: Indices, point: Array, step: Array, loss: Array) -> Flags:
        """For the `STRAIGHT` steps on a short copy of the data."""
        return self.hopeless(iteration, live, point, step, loss, hasty=True) | (iteration + 1 == STRAIGHT)

    def hopeless_or_escaped(self, iteration: int, live: Indices, point: Array, step: Array, loss: Array) -> Flags:
        """A search far outside the starts has escaped, once one such is higher than all those that are not."""
        hopeless, sample = self.hopeless(iteration, live, point, step, loss), self.sample[live]
        distance = np.abs(self.position[..., sample] - self.middle[:, None, sample])
        far = (distance > self.reach[:, None, sample]).any(axis=0)
        outside, inside = (np.where(each, self.loss[:, sample], np.inf).min(axis=0) for each in (far, ~far))
        self.escaped[live] = far[self.start[live], np.arange(live.size)] & (outside < inside - 2 * NEGLIGIBLE)
        return hopeless | self.escaped[live]

    def overtaken(self) -> Flags:
        """For each search, whether its sample has one that has not escaped and is about as high as any."""
        stayed = self.loss.copy()
        stayed[self.start[self.escaped], self.sample[self.escaped]] = np.inf
        return np.asarray(stayed.min(axis=0) < self.loss.min(axis=0) + 2 * NEGLIGIBLE)[self.sample]
