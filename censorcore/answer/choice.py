"""Which family to use: a classic one, unless another is clearly better."""

from collections.abc import Iterable

from censorcore.answer.case import CaseFit
from censorcore.censoring.sample import span_of

STANDARD = ("weibull", "lognormal")
CLASSIC = (*STANDARD, "exponential", "gamma", "loglogistic", "normal", "extreme_value")
CLOSE = 4.0  # a smaller gap in AIC does not tell two families apart
CLEAR = 10.0  # the best of some twenty other families often gains a few units by luck, but seldom this many


def allows_negative_lives(fit: CaseFit) -> bool:
    return span_of(fit.case.sample)[0] >= 0 and float(fit.life.cdf(0)) > 0.001


def is_usable(fit: CaseFit) -> bool:
    """An estimate on a boundary has no sound bounds, and a support that ends says that no unit can last longer."""
    ends = any(domain.ends_support for domain in fit.distribution.domains().values())
    return not (ends or fit.boundary or allows_negative_lives(fit))


def choose(fits: Iterable[CaseFit]) -> CaseFit:
    """The better of the Weibull and the lognormal. Another classic must beat it by `CLOSE`, and the rest by `CLEAR`."""
    ranked = sorted(fits, key=lambda fit: fit.aic)
    ranked = [fit for fit in ranked if is_usable(fit)] or ranked
    classics = [fit for fit in ranked if fit.family in CLASSIC]
    if not classics or ranked[0].aic < classics[0].aic - CLEAR:
        return ranked[0]
    standard = [fit for fit in classics if fit.family in STANDARD]
    return standard[0] if standard and standard[0].aic <= classics[0].aic + CLOSE else classics[0]


def rivals_of(chosen: CaseFit, fits: Iterable[CaseFit]) -> list[CaseFit]:
    """The usable fits that are not clearly worse, best first."""
    close = [fit for fit in fits if fit is not chosen and fit.aic <= chosen.aic + CLOSE and is_usable(fit)]
    return sorted(close, key=lambda fit: fit.aic)
