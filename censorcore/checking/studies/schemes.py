"""The test that a cell's labels describe. Where they leave it open, the usual reading comes first."""

import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import lru_cache, partial
from weakref import WeakValueDictionary

import numpy as np
from scipy.optimize import brentq

from censorcore.censoring.binomial import BinomialRemovals
from censorcore.censoring.conditions import Ramp, Steps
from censorcore.censoring.designs import Design, as_design
from censorcore.censoring.first_failure import FirstFailure, Plan
from censorcore.censoring.removals import parse_removals
from censorcore.censoring.schemes import Complete, Progressive, Scheme, TypeII, TypeIILeft
from censorcore.censoring.timed import Adaptive, Hybrid, RandomCensoring, TypeI
from censorcore.checking.cells import Cell
from censorcore.checking.numerals import NUMBER
from censorcore.checking.settings import Settings
from censorcore.errors import InputError
from censorcore.families import Exponential, PowerFunction
from censorcore.families.base import Family
from censorcore.families.model import Model
from censorcore.models.ramp import RampTest
from censorcore.reading.options import quoted
from censorcore.simulation.text import built, parse_design

_UNSETTLED = "its labels do not settle the scheme; give --scheme, and the removals or the time in the table"
LATER, GROUPS = "a hybrid test stops at the later of its time and its last failure", "k is the size of a group"
_EXITS: dict[str, Callable[[float], Family]] = {"uniform": partial(PowerFunction, p=1), "exponential": Exponential}
_GRID = 1000  # quantiles of the lifetime, over which the chance of censoring is averaged
# A list of schemes equals only itself, so cells share a study only if they are given the very same one.
_DESIGNS = WeakValueDictionary[tuple[str, str], Design]()


def size(cell: Cell, key: str, default: int = 0) -> int:
    text = cell.facts.get(key, str(default))
    if not text.isdecimal() or len(text) > 15:
        raise InputError(f"its {key} is not one whole number")
    return int(text)


def _time(cell: Cell, *keys: str) -> float | None:
    text = next((cell.facts[key] for key in keys if key in cell.facts), None)
    if text is not None and not re.fullmatch(NUMBER, text):
        raise InputError("its time is not one number")
    return None if text is None else float(text)


def _share_of(cell: Cell) -> float:
    """Of the units that are censored."""
    if not re.fullmatch(NUMBER, digits := re.sub(r"[^\d.]", "", cell.facts.get("censoring", "0"))):
        raise InputError("its share of censored units is not one number")
    if (share := float(digits) / 100 if float(digits) >= 1 else float(digits)) >= 1:
        raise InputError("all its units would be censored")
    return share


def _that_adds_up(lists: list[str], n: int, m: int, group: int) -> tuple[int, ...]:
    found, errors = set(), []
    for text in lists:
        try:
            found.add(parse_removals(text, n, m, group))
        except InputError as error:
            errors.append(error)
    if not found:
        raise errors[0]
    if len(found) > 1:
        raise InputError("the paper defines its scheme in several ways; say which under [schemes]")
    return found.pop()


def _plan(cell: Cell, n: int) -> TypeII | Progressive | None:
    """The test as it would run with no clock, if any label limits its failures."""
    m = size(cell, "m", round(n * (1 - _share_of(cell))) if _share_of(cell) else 0)
    if (text := cell.facts.get("removals")) is not None:
        if not re.search(r"[,*^×_]", text):
            example = f'{quoted(text)} = "0*(m-1), n-m"'
            raise InputError(f"its scheme is only named; write its removals under [schemes], as in {example}")
        return Progressive(_that_adds_up(text.split(" or "), n, m, size(cell, "k", 1)))
    if not n:
        raise InputError("its sample size is not known; give --n")
    return TypeII(n, m) if m else None


@lru_cache(maxsize=1000)
def _on_average(n: int, share: float, truth: Family, kind: str) -> Scheme:
    """A clock, or random times of leaving, that censor that share of the units."""
    if kind == "type1":
        return TypeI(n, float(truth.ppf(1 - share)))
    lives, law = truth.ppf((np.arange(_GRID) + 0.5) / _GRID), _EXITS[kind]
    if lives[0] <= 0:
        raise InputError(_UNSETTLED)
    scale = np.exp(brentq(lambda u: law(np.exp(u)).cdf(lives).mean() - share, *np.log(lives[[0, -1]]) + [-20, 20]))
    return RandomCensoring(n, law(float(f"{scale:.4g}")))


def _grouped(plan: Plan, k: int) -> Scheme:
    return FirstFailure(plan, k) if k > 1 else plan


def _hybrid(plan: TypeII | Progressive, time: float, end: float | None, k: int) -> dict[str, Scheme]:
    """Two times make a generalised Type-II test, and k a generalised Type-I or a unified one."""
    first = Hybrid(plan, time, "first" if end is None else "last", end=end)
    if not k:
        return {"": first, LATER: Hybrid(plan, time, "last")} if end is None else {"": first}
    if k > plan.rows:
        return {"": _grouped(first, k)}
    return {"": Hybrid(plan, time, first.stop, k, end), GROUPS: _grouped(first, k)}


def _untimed(plan: TypeII | Progressive | None, n: int, kind: str, k: int) -> Scheme:
    if isinstance(plan, Progressive) and kind in ("", "progressive", "type2"):
        return _grouped(plan, k)
    if plan is None and kind in ("", "complete"):
        return _grouped(Complete(n), k)
    if plan and kind in ("", "type2", "complete"):
        return _grouped(Complete(n) if plan.rows == n else plan, k)
    if isinstance(plan, TypeII) and kind == "type2-left" and k <= 1:
        return Complete(n) if plan.rows == n else TypeIILeft(n, n - plan.rows)
    raise InputError(_UNSETTLED)


def _with_groups(cell: Cell, settings: Settings) -> Design:
    """In --groups, `scheme()` is the row's own. `scheme(n=m, m=0)` has other sizes, and k is free to count groups."""

    def scheme(**sizes: float) -> Design:
        facts = {key: text for key, text in cell.facts.items() if key != "k"}
        facts |= {key: f"{value:g}" for key, value in sizes.items()}
        return _of_one_group(replace(cell, facts=facts), settings)[""]

    sizes = {"n": size(cell, "n", settings.n), "m": size(cell, "m"), "k": size(cell, "k")}
    row = {"scheme": scheme, "T": _time(cell, "T"), "T2": _time(cell, "T2"), **sizes}
    found = built(settings.groups, {"RampTest": RampTest, "Ramp": Ramp, "Steps": Steps, **row})
    if found is None:
        raise InputError("--groups is written like [scheme().under(temp=150), scheme().under(temp=190)]")
    design = as_design(found)
    return _DESIGNS.setdefault((settings.groups, repr(design)), design)


def schemes_of(cell: Cell, truth: Model, settings: Settings) -> Mapping[str, Design]:
    """The usual reading under "", and any other under what it assumes. Raises `InputError` if there is none."""
    kind, n = settings.scheme or cell.facts.get("scheme", ""), size(cell, "n", settings.n)
    if _share_of(cell) and not (cell.facts.keys() & {"m", "removals", "T"} or settings.groups):
        if kind in ("type1", *_EXITS) and isinstance(truth, Family) and n:
            return {"": _on_average(n, _share_of(cell), truth, kind)}
        if not kind.startswith("type2"):
            raise InputError("a share of censored units does not say how they were censored; give --scheme")
    return {"": _with_groups(cell, settings)} if settings.groups else _of_one_group(cell, settings)


def _of_one_group(cell: Cell, settings: Settings) -> Mapping[str, Design]:
    if re.match(r"\[?[A-Z]\w+\(", cell.facts.get("removals", "")):
        return {"": parse_design(cell.facts["removals"])}
    kind, n, k = settings.scheme or cell.facts.get("scheme", ""), size(cell, "n", settings.n), size(cell, "k")
    plan, time, end = _plan(cell, n), _time(cell, "T", "T1"), _time(cell, "T2")
    if "p" in cell.facts:
        if not isinstance(plan, TypeII) or time or end:
            raise InputError(_UNSETTLED)
        return {"": BinomialRemovals(n, plan.rows, float(cell.facts["p"]))}
    if time is None and end is None:
        uncensored = plan is None and "censoring" in cell.facts
        return {"": _untimed(plan, n, "complete" if uncensored else kind, k)}
    if time is not None and end is None and plan is None and kind in ("", "type1"):
        return {"": _grouped(TypeI(n, time), k)}
    if time is not None and plan and kind == "hybrid":
        return _hybrid(plan, time, end, k)
    if time is not None and plan and kind == "adaptive":
        return {"": _grouped(Adaptive(map(int, plan.table.right), time, end), k)}
    raise InputError(_UNSETTLED)
