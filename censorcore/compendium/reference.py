"""The API page, as a Sphinx extension. It lists what `censorcore` exports, so no second list is kept by hand."""

import inspect
import re
from collections.abc import Callable
from types import ModuleType

from sphinx.application import Sphinx

import censorcore

# A marker names modules or packages of `censorcore`, and stands for the exported names that they define.
_MARKER = re.compile(r"<!-- reference: (.+?) -->")


def callables(module: ModuleType) -> dict[str, Callable[..., object]]:
    """The functions and classes that a module offers."""
    return {name: getattr(module, name) for name in module.__all__ if callable(getattr(module, name))}


def members(cls: type) -> dict[str, type]:
    """Each public method and property of a class, with the earliest of our classes to have it."""
    found: dict[str, type] = {}
    offered = {name for name in dir(cls) if not name.startswith("_")}
    for base in cls.__mro__:
        if base.__module__.startswith("censorcore"):
            for name, member in vars(base).items():
                if name in offered and (inspect.isroutine(member) or isinstance(member, property)):
                    found[name] = base
    return found


def _entry(name: str, target: Callable[..., object], shown: set[tuple[str, type]]) -> str:
    """A member that several classes share is shown under the first of them."""
    if not isinstance(target, type):
        return f".. autofunction:: {name}"
    if issubclass(target, Exception):
        return f".. autoexception:: {name}"
    new = [pair for pair in members(target).items() if pair not in shown and getattr(pair[1], pair[0]).__doc__]
    shown.update(new)
    # A class that documents no parameters is not made by its user, and shows no signature.
    lines = [f".. autoclass:: {name}" if "Parameters\n" in (target.__doc__ or "") else f".. autoclass:: {name}()"]
    if new:
        lines.append(f"   :members: {', '.join(member for member, _ in new)}")
    return "\n".join(lines)


def _defined_in(place: str) -> tuple[ModuleType, dict[str, Callable[..., object]]]:
    """The exports of a place, with the module that the reader reaches them through."""
    if place in censorcore.__all__:  # a module that is exported whole
        module = getattr(censorcore, place)
        return module, callables(module)
    exported = callables(censorcore)
    names = [name for name in exported if f"{exported[name].__module__}.".startswith(f"censorcore.{place}.")]
    names.sort(key=lambda name: (isinstance(exported[name], type), name.lower()))  # functions first
    return censorcore, {name: exported[name] for name in names}


def expand(page: str) -> str:
    """Replace each marker by a line of links and the entries that they lead to."""
    shown: set[tuple[str, type]] = set()
    listed: set[str] = set()

    def section(marker: re.Match[str]) -> str:
        links, entries = [], []
        for module, found in map(_defined_in, marker[1].split()):
            entries.append(f".. currentmodule:: {module.__name__}")
            for name, target in found.items():
                if (path := f"{module.__name__}.{name}") not in listed:
                    listed.add(path)
                    links.append(f":py:obj:`~{path}`")
                    entries.append(_entry(name, target, shown))
        return "\n\n".join(["```{eval-rst}", ", ".join(links), *entries, "```"])

    return _MARKER.sub(section, page)


def _expand_source(app: Sphinx, docname: str, source: list[str]) -> None:
    source[0] = expand(source[0])


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("source-read", _expand_source)
    return {"parallel_read_safe": True}
