"""A strength X and an independent stress Y from one family. A unit works if Y < X."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
from scipy.special import betainc

from censorcore import validate
from censorcore.arrays import Array
from censorcore.censoring.batch import Batch, Groups, pooled
from censorcore.censoring.conditions import PLACE, Conditions, number
from censorcore.errors import InputError
from censorcore.families import averages
from censorcore.families.base import Family
from censorcore.families.declared import declared
from censorcore.families.formula.compiled import Formula
from censorcore.families.model import Model, for_each_class
from censorcore.families.parameters import Parameter, Values
from censorcore.models import parts


class StressStrength(parts.SeenApart):
    """`strength` and `stress` are its two distributions."""

    @property
    def strength(self) -> Family:
        return self._parts[0]

    @property
    def stress(self) -> Family:
        return self._parts[1]

    def life_under(self, conditions: Conditions) -> Family:
        if PLACE not in conditions:
            raise InputError(
                'a stress-strength model has two distributions; ask for "P(Y<X)", or use its .strength or .stress'
            )
        return self._parts[number(conditions, PLACE)]

    def probability_of(self, name: str, numbers: Sequence[float], conditions: Conditions) -> Array:
        """At least s of k strengths exceed the one stress: the mean over Y of a binomial tail in S_X(Y)."""
        if name != "P(Y<X)":
            return super().probability_of(name, numbers, conditions)
        s, k = (validate.whole_number("s and k in R(s, k)", each, minimum=1) for each in numbers or (1, 1))
        if s > k:
            raise InputError(f"R({s}, {k}) asks for {s} of {k} strengths to hold; s cannot exceed k")
        if k == 1:
            return averages.mean_survival(self.stress, [self.strength])
        return averages.mean_survival(self.stress, [self.strength], of=partial(betainc, s, k - s + 1))

    @classmethod
    def check_data(cls, conditions: Sequence[Conditions]) -> None:
        if {each.get(PLACE) for each in conditions} != {0, 1}:
            raise InputError(f"{cls.name} needs a list of two samples or schemes: the strengths, then the stresses")
        super().check_data(conditions)

    @classmethod
    def known_support(cls, known: Values) -> tuple[Parameter, Parameter]:
        lows, highs = zip(*(cls._family.known_support(cls._held(part, known)) for part in (0, 1)), strict=True)
        return np.minimum(*lows), np.maximum(*highs)

    @classmethod
    def _batch_for(cls, part: int, groups: Groups) -> Batch:
        return pooled([batch for batch in groups if batch.under[PLACE] == part])

    @classmethod
    def obstacles(cls, groups: Groups, free: list[str]) -> dict[str, np.ndarray]:
        return {
            f"no {what} was observed, as every one is censored": cls._batch_for(part, groups).units("failed", "left")
            == 0
            for part, what in enumerate(("strength", "stress"))
            if (set(cls._names[part].values()) - set(cls._names[1 - part].values())) & set(free)
        }

    @classmethod
    def formula_for(cls, conditions: Conditions) -> Formula | None:
        return cls._formula_of_part(number(conditions, PLACE))

    @classmethod
    @for_each_class
    def _formula_of_part(cls, part: int) -> Formula | None:
        nodes = cls._nodes(part)
        return nodes and Formula(nodes[0], cls.domains(), nodes[1])


@for_each_class
def _model(family: type[Family], shared: tuple[str, ...]) -> type[StressStrength]:
    names = parts.own_names(family, shared, "xy")
    ends = {
        own[name]: replace(domain, role="shape", sample=place)
        for place, own in enumerate(names)
        for name, domain in family.domains().items()
        if domain.is_end and name not in shared
    }
    return declared(
        StressStrength,
        "StressStrength",
        parts.domains_of(family, names) | ends,
        (_model, (family, shared)),
        name=f"stress-strength {family.name}",
        positive=family.positive,
        _ends=family._ends,
        _family=family,
        _names=names,
    )


def stress_strength(family: str | type[Family], shared: str | Iterable[str] = ()) -> type[Model]:
    """A strength X and an independent stress Y from one family.

    The data are a list of two samples, ``[strengths, stresses]``, and a design is a list of two schemes. The quantity
    ``"P(Y<X)"`` is the reliability. ``"R(s, k)"`` is the chance that at least s of k strengths exceed one stress.

    Parameters
    ----------
    family : str or type
        The family of both, by name or as a class.
    shared : str or iterable of str, optional
        The parameters that the two have in common.

    Returns
    -------
    type
        A class for `fit` and `simulate`. Its parameters are the shared ones, and the others with ``_x`` and ``_y``.
        A member has the distributions `strength` and `stress`.

    References
    ----------
    - Kotz, Lumelskii and Pensky (2003). *The Stress-Strength Model and Its Generalizations*. World Scientific. As cited
      by R's StressStrength.
    - For s out of k: The reliability inference for multicomponent stress-strength model under the Burr X distribution
      (2024). *AppliedMath* 4, 394-426. We read its abstract.

    Examples
    --------
    >>> import censorcore as cc
    >>> strengths, stresses = cc.Sample([4, 9, 14]), cc.Sample([1, 2, 6])
    >>> fit = cc.fit(cc.stress_strength("exponential"), [strengths, stresses])
    >>> round(fit.quantity("P(Y<X)").estimate, 3)
    0.75
    """
    base = parts.family_of(family)
    return _model(base, parts.shared_of(base, shared))
