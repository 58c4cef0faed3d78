"""Classes of models that are made on demand, from a list of their parameters."""

import copyreg
from collections.abc import Callable, Mapping
from dataclasses import FrozenInstanceError, dataclass
from typing import ClassVar, Self, TypeVar

from censorcore import validate
from censorcore.errors import InputError
from censorcore.families.model import Model, ModelType
from censorcore.families.parameters import Domain, Values

Recipe = tuple[Callable[..., type], tuple[object, ...]]  # a function that makes the class, and its arguments


class FromRecipe(ModelType):
    """Pickle cannot name its classes, so it stores how to make them."""


def _stored(cls: FromRecipe) -> str | Recipe:
    return vars(cls).get("_recipe", cls.__qualname__)


copyreg.pickle(FromRecipe, _stored)  # type: ignore[arg-type]


class Declared(Model, metaclass=FromRecipe):
    """A parameter may have any name, even `lambda`, which a call gives as `lambda_`."""

    _declared: ClassVar[dict[str, Domain]]

    def __init__(self, *values: float, **named: float) -> None:
        names = list(self._declared)
        given = dict(zip(names, values, strict=False))
        given |= {
            validate.choice("parameter", n if n in names else n.removesuffix("_"), names): v for n, v in named.items()
        }
        if len(given) != len(names) or len(values) + len(named) != len(names):
            raise InputError(f"{self.name} needs one value for each of {', '.join(names)}")
        vars(self).update({name: domain.check(name, given[name]) for name, domain in self._declared.items()})

    def __setattr__(self, name: str, value: object) -> None:
        raise FrozenInstanceError(f"cannot assign to {name!r}")

    @property
    def params(self) -> Values:
        return {name: vars(self)[name] for name in self._declared}

    @classmethod
    def domains(cls) -> dict[str, Domain]:
        return cls._declared

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Declared) and (type(self), self.params) == (type(other), other.params)

    def __hash__(self) -> int:
        return hash((self.name, *map(float, self.params.values())))

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(f'{name}={value!r}' for name, value in self.params.items())})"

    @classmethod
    def _unchecked(cls, params: Values) -> Self:
        """The name by which pickles make a member."""
        return cls.unchecked(params)

    def __reduce__(self) -> tuple[object, ...]:
        return self._unchecked, ({},), self.__getstate__()


Kind = TypeVar("Kind", bound=Declared)


def declared(
    kind: type[Kind], title: str, domains: Mapping[str, Domain], recipe: Recipe, **members: object
) -> type[Kind]:
    """A subclass of the `kind` with these parameters. The function in the `recipe` must remember what it made."""
    if taken := [name for name in domains if hasattr(kind, name) or name in members]:
        raise InputError(f"a parameter cannot be named {taken[0]}, as the model has that already; rename it")
    members |= {"_declared": dict(domains), "_recipe": recipe, "__annotations__": dict.fromkeys(domains, float)}
    made = FromRecipe(title, (kind,), members | {"__doc__": kind.__doc__})
    return dataclass(made, init=False, repr=False, eq=False, frozen=True)  # type: ignore[arg-type]
