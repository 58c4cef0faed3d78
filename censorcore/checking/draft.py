"""A description that repeats a check, with a commented line for each label that was not understood."""

import json
import os
import re
import shlex
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path

from censorcore.checking.layout import Layout
from censorcore.checking.settings import FLAGS, Settings
from censorcore.reading.commands import as_flags

_HELP = {
    "labels": [
        "# A label may give a measure, method, parameter, interval, level, prior, loss, truth or scale.",
        "# Over a column it may give a design or a true value. With name it changes nothing; ignore leaves it out.",
    ],
    "schemes": ["# The removals of each scheme. Outside brackets, * repeats."],
    "models": ["# For each model, the name of a family or its distribution function in x."],
}


def _value(value: object) -> str:
    if isinstance(value, Mapping):
        return "{ " + ", ".join(f"{key} = {_value(each)}" for key, each in value.items()) + " }"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_value, value))}]"
    text = json.dumps(value, ensure_ascii=False)
    return "".join(c if c.isprintable() else f"\\U{ord(c):08x}" for c in text)


def _line(key: str, value: str) -> str:
    return f"{key if re.fullmatch(r'[A-Za-z0-9_-]+', key) else _value(key)} = {value}"


def as_toml(entries: Mapping[str, object]) -> list[str]:
    return [_line(key, _value(value)) for key, value in entries.items()]


def _missing(layout: Layout, settings: Settings) -> dict[str, str]:
    """What a recomputation needs, and has not been given."""
    if settings.data:
        return {} if settings.chosen or settings.models or _models(layout, settings) else {"family": '"weibull"'}
    if any(cell.measure in ("AIC", "BIC", "loglik", "-loglik", "-2 loglik") for cell in layout.cells):
        return {"data": '"lifetimes.csv"'}
    needs = {
        "cdf": ('"1 - exp(-(x/scale)^shape)"', settings.chosen),
        "truth": ('"shape=2, scale=1"', any(cell.truth for cell in layout.cells)),
        "reps": ("1000", settings.reps or settings.reps_formula or any("reps" in c.facts for c in layout.cells)),
    }
    return {key: example for key, (example, given) in needs.items() if not given}


def _models(layout: Layout, settings: Settings) -> list[str]:
    labels = dict.fromkeys(cell.facts["model"] for cell in layout.cells if "model" in cell.facts)
    return [label for label in labels if label not in settings.models]


def additions(given: Settings, shown: Settings) -> dict[str, dict[str, object]]:
    """What the second has beyond the first, for each section."""
    flags = {each.name: getattr(shown, each.name) for each in FLAGS}
    return {
        "": {name: value for name, value in flags.items() if value != getattr(given, name)},
        "labels": {key: said for key, said in shown.labels.items() if key not in given.labels},
        "schemes": {key: text for key, text in shown.schemes.items() if key not in given.schemes},
        "models": {key: text for key, text in shown.models.items() if key not in given.models},
    }


def flags(settings: Settings, options: Mapping[str, object]) -> dict[str, object]:
    """Those that were given."""
    given = {each.name: value for each in FLAGS if (value := getattr(settings, each.name)) != each.default}
    return given | {key: value for key, value in {"reps": settings.reps_formula, **options}.items() if value}


def command(path: Path, settings: Settings, options: Mapping[str, object]) -> str:
    if settings.labels or settings.schemes or settings.models:
        return shlex.join(["censorcore", "check", path.with_suffix(".toml").name])
    given = flags(replace(settings, data=Path(settings.data).name), options)
    return shlex.join(["censorcore", "check", path.name, *as_flags(given)])


def _questions(layout: Layout, settings: Settings) -> dict[str, dict[str, str]]:
    """For each section, the keys that may be wanted, with a likely value."""
    asked: dict[str, dict[str, str]] = {"": _missing(layout, settings), "labels": {}, "schemes": {}, "models": {}}
    for key, (section, likely) in layout.questions.items():
        asked[section][key] = likely
    asked["labels"] |= {key: f"{_value(said)}  # as it was read" for key, said in layout.understood.items()}
    if settings.data:
        asked["models"] = dict.fromkeys(_models(layout, settings), '"..."')
    # These stay comments. As entries they would be believed, and a reading by the numbers accuses less readily.
    for section, shown in layout.shown.items():
        asked[section] |= {key: f"{_value(value)}  # as the numbers show" for key, value in shown.items()}
    return asked


def write(
    table: Path,
    settings: Settings,
    options: Mapping[str, object],
    layout: Layout,
    folder: Path | None = None,
    remarks: Iterable[str] = (),
) -> str:
    """Paths start from `folder`. With none, the files go by their names, as they would if sent along with it."""

    def path(text: str | Path) -> str:
        return Path(os.path.relpath(Path(text).resolve(), folder.resolve())).as_posix() if folder else Path(text).name

    given = {"table": path(table)} | flags(settings, options) | ({"data": path(settings.data)} if settings.data else {})
    lines = [f"# {_value(remark)[1:-1]}" for remark in remarks]
    for section, asked in _questions(layout, settings).items():
        entries = getattr(settings, section) if section else given
        if section and (entries or asked):
            lines += ["", f"[{section}]", *(_HELP[section] if asked else [])]
        lines += as_toml(entries)
        lines += [f"# {_line(key, likely)}" for key, likely in asked.items() if key not in entries]
    return "\n".join(lines) + "\n"
