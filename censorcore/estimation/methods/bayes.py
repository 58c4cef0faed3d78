"""Bayes estimates: the value with the least posterior expected loss."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from censorcore.arrays import Array, Flags
from censorcore.censoring import shortening
from censorcore.censoring.batch import Batch, Groups
from censorcore.errors import InputError
from censorcore.estimation.methods.base import CREDIBLE, Estimator
from censorcore.estimation.methods.likelihood import ML, short_copy_agrees, total_log_likelihood
from censorcore.estimation.posterior.density import Density, prior_range
from censorcore.estimation.posterior.losses import Loss, parse_loss
from censorcore.estimation.posterior.posterior import Answer, Posterior
from censorcore.estimation.posterior.priors import Prior
from censorcore.estimation.posterior.targets import Function
from censorcore.estimation.solver.estimates import Estimates
from censorcore.families.model import Model
from censorcore.families.parameters import Values

MOST_PARAMETERS = 6

# Every loss, quantity and interval under one prior shares a posterior, which lasts as long as its data.
_POSTERIORS: WeakKeyDictionary[Batch, dict[object, Posterior]] = WeakKeyDictionary()


@dataclass(frozen=True)
class Bayes:
    """A Bayes estimator, for `fit` and `simulate`.

    The posterior of up to six parameters is integrated numerically, so no chain is run and no seed is needed.
    Its intervals are "hpd", the shortest, and "credible", with equal tails. If the posterior is improper, or lacks
    the expectation that the loss needs, there is no estimate, and the error says why.

    Parameters
    ----------
    prior : str
        An independent law for each estimated parameter, as in ``"shape ~ gamma(2, 1); scale ~ uniform(0, 500)"``.
        The laws are ``gamma(shape, rate)``, ``uniform(low, high)``, ``normal(mean, sd)`` and ``1/theta``, which is
        ``gamma(0, 0)``. Each is cut to its parameter's range. One with no name serves all the other parameters.
    loss : str, default "squared"
        ``"squared"`` gives the posterior mean of g, ``"linex(c)"`` gives -log E[exp(-c g)] / c, and
        ``"entropy(q)"`` gives E[g^-q]^(-1/q).
    name : str, optional
        The method's name. By default it is "bayes", or in a study with several, such as "bayes linex(1.5)".

    References
    ----------
    - The LINEX loss: Zellner (1986). Bayesian estimation and prediction using asymmetric loss functions. *Journal of
      the American Statistical Association* 81, 446-451. As cited by R's scoringfunctions.
    - The intervals: Chen and Shao (1999). Monte Carlo estimation of Bayesian credible and HPD intervals. *Journal of
      Computational and Graphical Statistics* 8, 69-92. As cited by R's boa.

    Examples
    --------
    >>> import censorcore as cc
    >>> sample = cc.Sample([31, 58, 72, 90, 104, 133], right=[150, 150])
    >>> bayes = cc.Bayes("shape ~ gamma(4, 2); scale ~ gamma(2, 0.02)")
    >>> fit = cc.fit("weibull", sample, bayes)
    >>> round(fit.params["shape"], 2), [round(limit, 2) for limit in fit.interval("hpd")["shape"]]
    (1.84, [0.84, 2.93])
    """

    prior: str
    loss: str = "squared"
    name: str | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        Prior.parse(self.prior)
        parse_loss(self.loss)
        if self.name is not None and not (isinstance(self.name, str) and self.name.strip()):
            raise InputError(f"name must be some text, not {self.name!r}")


class Curves(NamedTuple):
    """The marginal densities of one parameter."""

    x: Array
    prior: Array  # if it is not `proper`, scaled to the posterior's mean height
    posterior: Array
    proper: bool


@dataclass(frozen=True)
class BayesEstimator(Estimator):
    prior: Prior
    loss: Loss
    typed: tuple[str, str] = field(default=("", ""), compare=False)  # the prior and the loss, as they were given
    words = "Bayes"
    labels = ("Bayesian", "BE")
    takes_intervals = True
    usual_interval = "hpd"
    error_in_words = "posterior sd"
    why_no_error = "its posterior variance is infinite, or could not be integrated"

    @property
    def title(self) -> str:
        return f"B{self.name[1:]}" if self.name.startswith("bayes") else self.name

    @property
    def as_typed(self) -> dict[str, str]:
        return {"method": "bayes", "prior": self.typed[0], "loss": self.typed[1]}

    def objection(self, interval: str) -> str | None:
        return None if interval in CREDIBLE else "a Bayes estimate takes its intervals from the posterior"

    def check(self, model: type[Model], groups: Groups, fixed: Values) -> None:
        free = {name: domain for name, domain in model.domains().items() if name not in fixed}
        if len(free) > MOST_PARAMETERS:
            raise InputError(
                f"Bayes estimates are integrated over at most {MOST_PARAMETERS} parameters, and {model.name} has "
                f"{len(free)} to estimate ({', '.join(free)}); fix {len(free) - MOST_PARAMETERS} of them"
            )
        for (name, domain), law in zip(free.items(), self.prior.of(list(free), list(fixed)), strict=True):
            if prior_range(name, domain, law)[0] < 0 and self.loss.needs_positive:
                raise InputError(f"the loss {self.loss} is for positive values, and {name} can be negative")

    def hopeless(self, model: type[Model], groups: Groups, free: list[str]) -> Flags:
        """Even a test with no failure has a posterior, if the prior is proper."""
        return np.zeros(groups[0].size, dtype=bool)

    def obstacle(self, model: type[Model], groups: Groups, free: list[str]) -> str | None:
        return None

    def is_slow(self, model: type[Model], fixed: Values) -> bool:
        """No grid serves for more than two parameters."""
        return len(model.domains()) - len(fixed) > 2

    def _posterior(self, model: type[Model], groups: Groups, fixed: Values) -> Posterior:
        known, key = _POSTERIORS.setdefault(groups[0], {}), (model, self.prior, tuple(fixed.items()))
        if key not in known:
            copies = [replace(batch) for batch in groups]  # the data themselves would keep their own entry alive
            known[key] = self._of_short_copy(model, copies, fixed) or self._integrated(model, copies, fixed)
        return known[key]

    def _integrated(self, model: type[Model], groups: Groups, fixed: Values) -> Posterior:
        return Posterior(Density(model, groups, fixed, self.prior, total_log_likelihood, ML))

    def _of_short_copy(self, model: type[Model], groups: Groups, fixed: Values) -> Posterior | None:
        """The posterior of a long sample, from a short copy of it.

        None unless the copy's likelihood agrees with the full one at four standard deviations out along each axis.
        """
        if not shortening.is_long(groups) or model.has_ends():
            return None
        short, first = self._integrated(model, shortening.accurate_copy(groups), fixed), np.array([0])
        axes = 4 * np.eye(len(short.density.names))
        points = [short.frame.points(z[:, None], first) for z in (*axes, *-axes)]
        members = (short.density.member(short.density.values(point, first)) for point in points)
        return short if all(short_copy_agrees(member, groups) for member in members) else None

    def fill(self, into: Estimates, model: type[Model], groups: Groups, fixed: Values, start: Values | None) -> None:
        posterior = self._posterior(model, groups, fixed)
        into.set_values(np.column_stack([posterior.estimate(j, self.loss).values for j in range(len(into.names))]))
        if into.covariance is not None:
            into.covariance[into.found] = posterior.covariance[into.found]

    def known_cause(self, model: type[Model], groups: Groups, fixed: Values) -> str | None:
        with np.errstate(all="ignore"):
            posterior = self._posterior(model, groups, fixed)
            answers = [posterior.estimate(j, self.loss) for j in range(len(posterior.density.names))]
        return max(answers, key=lambda answer: np.isnan(answer.values).sum()).usual_cause

    def accuracy(self, model: type[Model], groups: Groups, fixed: Values) -> str | None:
        with np.errstate(all="ignore"):
            return self._posterior(model, groups, fixed).accuracy()

    def of_function(self, function: Function, model: type[Model], groups: Groups, fixed: Values) -> Answer:
        with np.errstate(all="ignore"):
            return self._posterior(model, groups, fixed).estimate(function, self.loss)

    def credible_limits(
        self, what: int | Function, kind: str, level: float, model: type[Model], groups: Groups, fixed: Values
    ) -> Array:
        with np.errstate(all="ignore"):
            return self._posterior(model, groups, fixed).interval(what, level, shortest=kind == "hpd")

    def densities(self, model: type[Model], groups: Groups, fixed: Values) -> dict[str, Curves]:
        with np.errstate(all="ignore"):
            posterior = self._posterior(model, groups, fixed)
            return {name: _curves(posterior, j) for j, name in enumerate(posterior.density.names)}


def _curves(posterior: Posterior, j: int) -> Curves:
    """The grid covers the posterior, and up to three of its widths on either side, where the prior may lie."""
    axis = posterior.density.axes[j]
    places, heights = posterior.marginal(j, posterior.rules[posterior.first[0]], np.array([0])).density()
    low, high = prior_range(axis.name, posterior.density.model.domains()[axis.name], axis.law)
    first, last = posterior.interval(j, 0.998, shortest=False)[:, 0]
    proper = not np.isnan(axis.law.centre)
    middle = np.clip(axis.law.centre, 4 * first - 3 * last, 4 * last - 3 * first) if proper else first
    margin = (last - first) / 4
    x = np.linspace(max(low, min(first, middle) - margin), min(high, max(last, middle) + margin), 402)[1:-1]
    x = np.union1d(x, places[(places > x[0]) & (places < x[-1])])
    density, kernel = np.interp(x, places, heights, left=0, right=0), axis.law.log_kernel(x)
    if proper:
        return Curves(x, np.exp(kernel - axis.law.log_mass(low, high)), density, True)
    shape = np.exp(kernel - kernel.max())
    return Curves(x, shape * density.mean() / shape.mean(), density, False)


def bayes_estimator(bayes: Bayes) -> BayesEstimator:
    return BayesEstimator(
        bayes.name or "bayes", Prior.parse(bayes.prior), parse_loss(bayes.loss), (bayes.prior, bayes.loss)
    )


def named_apart(listed: list[Bayes]) -> list[Bayes]:
    """Those with no name are told apart by their loss, and by the order of their priors, where these differ."""
    unnamed = [bayes_estimator(each) for each in listed if each.name is None]
    priors, losses = list(dict.fromkeys(each.prior for each in unnamed)), {each.loss for each in unnamed}

    def name(method: BayesEstimator) -> str:
        words = ["bayes"]
        if len(priors) > 1:
            words.append(f"prior {priors.index(method.prior) + 1}")
        if len(losses) > 1:
            words.append(str(method.loss))
        return " ".join(words)

    return [each if each.name else replace(each, name=name(bayes_estimator(each))) for each in listed]
