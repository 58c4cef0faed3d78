"""A test in which stress rises in a straight line, and life follows the inverse power law, under names of its own."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import ClassVar, TypeVar, cast

import numpy as np

from censorcore import validate
from censorcore.censoring.conditions import Conditions, Ramp
from censorcore.censoring.designs import GroupedDesign
from censorcore.censoring.sample import Sample
from censorcore.censoring.samples import Samples
from censorcore.censoring.schemes import Scheme
from censorcore.errors import InputError
from censorcore.families import parameters
from censorcore.families.base import Family
from censorcore.families.declared import declared
from censorcore.families.model import for_each_class
from censorcore.models import parts, scaled
from censorcore.models.laws import read_laws
from censorcore.models.regression import Regression, members_of

Part = TypeVar("Part")


def _paired(
    rates: Iterable[float], argument: str, parts: Iterable[Part] | Part, kind: type[Part]
) -> tuple[tuple[float, ...], tuple[Part, ...]]:
    if not isinstance(rates, Iterable) or not isinstance(parts, Iterable):
        raise InputError(f"rates and {argument} must be lists, with an entry for each group")
    rates, parts = tuple(validate.positive(f"rates[{i}]", rate) for i, rate in enumerate(rates)), tuple(parts)
    if not rates:
        raise InputError("rates is empty; a test needs at least one group")
    if len(parts) != len(rates):
        raise InputError(f"{argument} has {len(parts)} entries but there are {len(rates)} rates; give one for each")
    for i, part in enumerate(parts):
        if not isinstance(part, kind):
            raise InputError(f"{argument}[{i}] must be a {kind.__name__} with at least one unit, not {part!r}")
    return rates, parts


@dataclass(frozen=True, init=False)
class RampTest(GroupedDesign):
    """The plan of an accelerated test with several groups, each under its own ramp of stress.

    Parameters
    ----------
    rates : iterable of float
        How fast the stress rises in each group: at time t, group k is under ``rates[k] * t``.
    schemes : scheme or iterable of schemes
        How each group is censored, or one scheme for them all.

    Raises
    ------
    InputError
        If a rate is not positive, or there is not a scheme for each.

    Examples
    --------
    >>> import censorcore as cc
    >>> test = cc.RampTest([0.5, 2], cc.TypeII(20, 15))
    >>> test.rates
    (0.5, 2.0)
    >>> test.schemes[1]
    TypeII(n=20, failures=15)
    """

    rates: tuple[float, ...]
    schemes: tuple[Scheme, ...]
    grouped = True

    def __init__(self, rates: Iterable[float], schemes: Scheme | Iterable[Scheme]) -> None:
        if isinstance(schemes, Scheme) and isinstance(rates, Iterable):
            rates = list(rates)
            schemes = [schemes] * len(rates)
        for name, value in zip(("rates", "schemes"), _paired(rates, "schemes", schemes, Scheme), strict=True):
            object.__setattr__(self, name, value)

    def _parts(self) -> list[tuple[Conditions, Scheme]]:
        return [({"stress": Ramp(rate)}, scheme) for rate, scheme in zip(self.rates, self.schemes, strict=True)]


class RampSample(Samples):
    """The record of a ramp-stress test, to be fitted by a model from `ramp_stress`.

    Parameters
    ----------
    rates : iterable of float
        How fast the stress rises in each group: at time t, group k is under ``rates[k] * t``.
    samples : iterable of Sample
        The record of each group.

    Attributes
    ----------
    n : int
        The number of units in all groups.
    scheme : RampTest or None
        The plan of the test, if every group's is known.

    Raises
    ------
    InputError
        If a rate is not positive, or there is not a sample for each.

    Examples
    --------
    >>> import censorcore as cc
    >>> slow = cc.Sample.type2([4.1, 5.3, 6.0], n=5)
    >>> fast = cc.Sample([1.9, 2.4, 3.1])
    >>> cc.RampSample([0.5, 2], [slow, fast]).n
    8
    """

    grouped = True

    def __init__(self, rates: Iterable[float], samples: Iterable[Sample]) -> None:
        self.rates, listed = _paired(rates, "samples", samples, Sample)
        super().__init__(listed)

    @property
    def _conditions(self) -> list[Conditions]:
        return [{"stress": Ramp(rate)} for rate in self.rates]

    @property
    def _design(self) -> RampTest:
        return RampTest(self.rates, [cast(Scheme, sample._design) for sample in self.samples])

    def __str__(self) -> str:
        return "; ".join(f"at rate {rate:g}, {sample}" for rate, sample in zip(self.rates, self.samples, strict=True))


class RampStress(Regression):
    """Under a constant stress s, the baseline's scale is 1 / (eta s**mu): the inverse power law."""

    baseline: ClassVar[type[Family]]
    grouped = True

    @classmethod
    def check_data(cls, conditions: Sequence[Conditions]) -> None:
        if not all("stress" in each for each in conditions):
            raise InputError(
                "a model from ramp_stress needs a RampSample or a RampTest, and for a quantity stress must be given"
            )
        super().check_data(conditions)

    def under_ramp(self, rate: float) -> Family:
        """The lifetime when the stress at time y is rate * y.

        Parameters
        ----------
        rate : float
            The rise in stress in a unit of time.

        Returns
        -------
        Family
            The distribution of the time of failure.

        Examples
        --------
        >>> import censorcore as cc
        >>> model = cc.ramp_stress("weibull")(eta=0.01, mu=1, shape=2)
        >>> model.under_ramp(2).sf([5, 10]).round(3)
        array([0.939, 0.368])
        """
        return self.under(stress=Ramp(rate))

    def at_stress(self, stress: float) -> Family:
        """The lifetime under a constant stress, such as that of normal use.

        Parameters
        ----------
        stress : float
            A positive stress.

        Returns
        -------
        Family
            The distribution of the time of failure.

        Examples
        --------
        >>> import censorcore as cc
        >>> model = cc.ramp_stress("weibull")(eta=0.01, mu=1, shape=2)
        >>> model.at_stress(2).sf([25, 50]).round(3)
        array([0.779, 0.368])
        """
        return self.under(stress=validate.positive("stress", stress))


@for_each_class
def model_over(baseline: type[Family]) -> type[RampStress]:
    family = scaled.with_scale(baseline)
    if clash := sorted({"eta", "mu"} & family.domains().keys()):
        raise InputError(
            f"baseline {baseline.name} has a parameter named {clash[0]}, as the ramp model does; rename it"
        )
    laws = read_laws(family, ("stress",), {"scale": "1/(eta*stress^mu); mu >= 0"})
    own = {"eta": parameters.scale(power=-1), "mu": parameters.shape(within=(0, np.inf))}
    domains, members = members_of(family, replace(laws, coefficients={n: f.metadata["domain"] for n, f in own.items()}))
    members |= {"name": f"ramp-stress {baseline.name}", "baseline": baseline}
    return declared(RampStress, f"Ramp{baseline.__name__}", domains, (model_over, (baseline,)), **members)


def ramp_stress(baseline: str | type[Family]) -> type[RampStress]:
    r"""The ramp-stress model over a family, by cumulative exposure.

    Under a constant stress :math:`s` the baseline's scale is :math:`1/(\eta s^\mu)`. If the stress at time :math:`y`
    is :math:`\beta y`, and :math:`G` is the baseline at scale 1, then

    .. math:: F(y) = G\{\eta \beta^\mu y^{\mu + 1}/(\mu + 1)\}.

    Parameters
    ----------
    baseline : str or type
        A family of positive lifetimes, by name or as a class. If some parameter only stretches the time, as
        `lambda` does in ``1 - exp(-lambda*x^beta)``, `eta` takes its place.

    Returns
    -------
    type
        A class for `fit` and `simulate`. Its parameters are `eta` > 0, `mu` >= 0 and the baseline's others,
        such as a Weibull `shape`. A member gives its lifetimes through `under_ramp(rate)` and
        `at_stress(stress)`.

    References
    ----------
    - Alotaibi and others (2022). *Entropy* 24, 1033, section 6.1, which takes the cumulative exposure model from
      Nelson.

    Examples
    --------
    >>> import censorcore as cc
    >>> model = cc.ramp_stress("weibull")(eta=0.01, mu=1, shape=2)
    >>> model.at_stress(2).sf([25, 50]).round(3)
    array([0.779, 0.368])
    """
    family = parts.family_of(baseline)
    if not family.positive or (family.has_ends() and not family.is_location_family()):
        raise InputError(
            f"baseline must have positive lifetimes, and one scale must stretch its support; {family.name} has not"
        )
    return model_over(family)
