"""A study cut into blocks, each with its own random stream, so that any worker can run any portion of it."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from censorcore import clock
from censorcore.arrays import Array
from censorcore.censoring import streams
from censorcore.censoring.batch import Groups
from censorcore.censoring.designs import Design
from censorcore.estimation import intervals
from censorcore.estimation.intervals import Fitted, Request, bootstrap, quantities
from censorcore.estimation.methods import Estimator
from censorcore.estimation.quantity import Given, Quantity
from censorcore.estimation.solver.estimates import Estimates
from censorcore.families.model import Model

_SLOW_SAMPLES = 250  # in one worker's portion, where each takes milliseconds


class Portion(NamedTuple):
    """What a worker does at one time: some blocks, or some of the samples of one."""

    blocks: range
    samples: range | None = None


class Block(NamedTuple):
    """One method's results for a portion."""

    estimates: Estimates
    limits: dict[str, Array]  # [lower or upper, sample, parameter or quantity]
    too_few: int  # samples whose counts alone rule an estimate out
    quantities: dict[str, Array]  # the estimates of those that are not just functions of `estimates`


@dataclass(frozen=True)
class Plan:
    truth: Model
    design: Design
    methods: tuple[Estimator, ...]
    fixed: dict[str, float]
    reps: int
    seed: int
    requests: tuple[Request, ...]
    quantities: tuple[tuple[str, Quantity | Given], ...] = ()

    @property
    def blocks(self) -> int:
        return streams.block_count(self.design, self.reps)

    @property
    def portions(self) -> list[Portion]:
        """Quick fits gain by being solved together. Slow ones are divided, so as to fill more workers."""
        model, kinds = type(self.truth), {request.kind for request in self.requests}
        if kinds.intersection(bootstrap.KINDS) or any(method.is_slow(model, self.fixed) for method in self.methods):
            return [portion for block in range(self.blocks) for portion in self._divided(block)]
        joining = kinds <= {"wald", "log", "exact"} and all(m.joins_blocks(model, self.fixed) for m in self.methods)
        return [Portion(blocks) for blocks in streams.batches(self.design, self.reps, joining)]

    def _divided(self, block: int) -> list[Portion]:
        size = streams.samples_in(self.design, self.reps, block)
        parts = np.array_split(np.arange(size), -(-size // _SLOW_SAMPLES))
        return [Portion(range(block, block + 1), range(part[0], part[-1] + 1)) for part in parts]

    def draw(self, block: int) -> Groups:
        return streams.draw_block(self.truth, self.design, self.reps, self.seed, block)

    def fitted(self, method: Estimator, estimates: Estimates, groups: Groups = (), first: int = 0) -> Fitted:
        return Fitted(type(self.truth), method, self.fixed, self.design, estimates, groups, first)

    def _limits(self, requests: list[Request], fitted: Fitted, purpose: str) -> dict[str, Array]:
        """By kind. The bootstraps of every parameter and quantity share their refits."""
        found = {}
        if shared := [
            each for each in requests if each.kind in bootstrap.KINDS and not fitted.method.objection(each.kind)
        ]:
            estimands = [bootstrap.parameters(fitted), *(quantities.estimand(q, fitted) for _, q in self.quantities)]
            found = dict(zip(shared, bootstrap.limits(shared, fitted, estimands, purpose), strict=True))
        for request in requests:
            if request not in found:
                more = [quantities.limits(quantity, request, fitted, purpose) for _, quantity in self.quantities]
                found[request] = np.dstack([intervals.limits(request, fitted, purpose), *more])
        return {request.kind: limits for request, limits in found.items()}

    @np.errstate(all="ignore")  # the study counts what comes out NaN or infinite
    def run(self, portion: Portion) -> list[Block]:
        """Exact intervals are left to the end, so that their pivots are drawn once and not by every worker."""
        clock.look()
        blocks, samples = portion
        groups, results = streams.joined([self.draw(block) for block in blocks]), []
        if samples:
            groups = [batch.take(np.array(samples)) for batch in groups]
        requests = [request for request in self.requests if request.kind != "exact"]
        for method in self.methods:
            estimates = method.estimate(type(self.truth), groups, self.fixed, with_covariance=bool(requests))
            method.relabel(estimates, type(self.truth), self.fixed, self.truth.params)
            fitted = self.fitted(method, estimates, groups, samples.start if samples else 0)
            too_few = 0 if estimates.found.all() else method.hopeless(type(self.truth), groups, estimates.names).sum()
            limits = self._limits(requests, fitted, f"{blocks[0]}:")
            own = {name: answer.values for name, each in self.quantities if (answer := fitted.own_estimates(each))}
            results.append(Block(estimates, limits, int(too_few), own))
        return results
