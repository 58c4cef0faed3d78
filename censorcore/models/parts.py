"""What the models with several members of one family share: their parameters' names, and their starting values."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import ClassVar

import numpy as np

from censorcore import families, validate
from censorcore.censoring.batch import Batch, Groups
from censorcore.errors import InputError
from censorcore.families.base import Family
from censorcore.families.declared import Declared
from censorcore.families.formula import expression
from censorcore.families.formula.expression import Node
from censorcore.families.model import SCATTERED
from censorcore.families.parameters import Domain, Values


def family_of(given: object) -> type[Family]:
    family = families.resolve(given)
    if not issubclass(family, Family):
        raise InputError(f"family must be one distribution, such as 'weibull', and {family.name} is a model of several")
    return family


def shared_of(family: type[Family], shared: str | Iterable[str]) -> tuple[str, ...]:
    names = [each.strip() for each in shared.split(",") if each.strip()] if isinstance(shared, str) else shared
    if not isinstance(names, Iterable):
        raise InputError(f"shared must be the name of a parameter, or a list of names, not {shared!r}")
    chosen = {validate.choice("shared parameter", name, family.domains()) for name in names}
    if len(chosen) == len(family.domains()):
        raise InputError(f"shared holds every parameter of {family.name}, so nothing could differ; leave one out")
    return tuple(name for name in family.domains() if name in chosen)


def own_names(family: type[Family], shared: Sequence[str], labels: Sequence[object]) -> list[dict[str, str]]:
    """For each part, the model's name for each of the family's parameters."""
    return [{name: name if name in shared else f"{name}_{label}" for name in family.domains()} for label in labels]


def domains_of(family: type[Family], names: list[dict[str, str]]) -> dict[str, Domain]:
    """The shared parameters come first. One part's end of the support is no end of the model's."""
    shared = {name: domain for name, domain in family.domains().items() if names[0][name] == name}
    return shared | {
        own[name]: replace(domain, role="shape", begins_support=False, ends_support=False)
        for own in names
        for name, domain in family.domains().items()
        if name not in shared
    }


def starts_of(family: type[Family], batch: Batch, held: Values, attempt: str) -> list[Values]:
    """The family's starts of this kind, or of the kind that it prefers."""
    if family.domains().keys() <= held.keys():
        return [held]
    attempts = family.kinds_of_start(held)
    starts = family.starting_points([batch], held, attempt if attempt in attempts else attempts[0])
    return starts if attempt == SCATTERED else starts[:1]


def formula_nodes(family: type[Family], replacements: dict[str, Node]) -> tuple[Node, Node | None] | None:
    """The family's cdf and density with these parameters replaced, if they can be differentiated."""
    formula = family._formula()
    if formula is None or family.has_ends() or not family._differentiable(tuple(family.domains())):
        return None
    put: dict[str | Node, Node] = dict(replacements.items())
    return expression.substituted(formula.cdf, put), formula.density and expression.substituted(formula.density, put)


class Parts(Declared):
    """A model whose components, its parts, are members of one family."""

    _family: ClassVar[type[Family]]
    _names: ClassVar[list[dict[str, str]]]

    @property
    def _parts(self) -> list[Family]:
        return [self._family.unchecked({name: vars(self)[own] for name, own in each.items()}) for each in self._names]

    @classmethod
    def _nodes(cls, part: int) -> tuple[Node, Node | None] | None:
        domains = cls.domains()
        names = cls._names[part].items()
        return formula_nodes(
            cls._family, {n: expression.name(own, domains[own].low, domains[own].high) for n, own in names}
        )

    @classmethod
    def _held(cls, part: int, values: Values) -> Values:
        return {name: values[own] for name, own in cls._names[part].items() if own in values}


class SeenApart(Parts):
    """Each part has data of its own, which give its starting values."""

    @classmethod
    def _batch_for(cls, part: int, groups: Groups) -> Batch:
        """The data that bear on one part, as a censored sample from it."""
        raise NotImplementedError

    @classmethod
    def kinds_of_start(cls, fixed: Values) -> tuple[str, ...]:
        held = [cls._held(part, fixed) for part in range(len(cls._names))]
        kinds = [cls._family.kinds_of_start(each) for each in held if len(each) < len(cls._family.domains())]
        return (SCATTERED,) if any(each[0] == SCATTERED for each in kinds) else kinds[0]

    @classmethod
    def starting_points(cls, groups: Groups, fixed: Values, attempt: str) -> list[Values]:
        """Each start of the first part sets the shared parameters, and is paired with starts of the others."""
        batches, found = [cls._batch_for(part, groups) for part in range(len(cls._names))], []
        for i, first in enumerate(starts_of(cls._family, batches[0], cls._held(0, fixed), attempt)):
            begun = fixed | {own: first[name] for name, own in cls._names[0].items()}
            others = [starts_of(cls._family, b, cls._held(j, begun), attempt) for j, b in enumerate(batches) if j]
            for shift in range(min(3, max(map(len, others)))):
                paired = [_start_or_first(starts, i + shift) for starts in others]
                rest = {
                    own: each[n] for names, each in zip(cls._names[1:], paired, strict=True) for n, own in names.items()
                }
                found.append(rest | begun)
        return found


def _start_or_first(starts: list[Values], place: int) -> Values:
    """The start at this index, or the first start for a sample that has fewer."""
    chosen = starts[place % len(starts)]
    return {name: np.where(np.isnan(value), starts[0][name], value) for name, value in chosen.items()}
