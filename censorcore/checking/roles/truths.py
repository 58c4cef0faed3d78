"""The true values that hold for each cell."""

from censorcore.checking.roles.columns import Slot
from censorcore.checking.roles.facts import Entry
from censorcore.checking.settings import Settings


def _own_truths(entry: Entry) -> list[tuple[Slot, str]]:
    """The labels that give one true value, such as "α = 0.5"."""
    stated = [(slot, [key[5:] for key in m.facts if key.startswith("true ")]) for slot, m in entry.result.labels]
    return [(slot, names[0]) for slot, names in stated if len(names) == 1]


def _name_parameters(entries: list[Entry]) -> None:
    """Where "α = 0.5" and "β = 2" take turns in one place, each names the parameter of its own numbers."""
    symbols: dict[Slot, set[str]] = {}
    for entry in entries:
        for slot, name in _own_truths(entry):
            symbols.setdefault(slot, set()).add(name)
    for entry in entries:
        names = [name for slot, name in _own_truths(entry) if len(symbols[slot]) > 1]
        if len(names) == 1 and f"true {names[0]}" in entry.cell.facts:
            entry.cell.facts.setdefault("parameter", names[0])


def _runs(entries: list[Entry]) -> dict[Entry, dict[str, float]]:
    """A true value that stands beside its own parameter holds for the neighbouring parameters too."""
    run, runs, last = dict[str, float](), {}, ""
    for entry in entries:
        name = entry.cell.facts["parameter"]
        value = entry.cell.truth[name]
        if run.get(name, value) != value or (name != last and name == next(iter(run), "")):
            run = {}
        run[name], last, runs[entry] = value, name, run
    # Unless every run has every parameter, the table does not say which values go together.
    complete = all(run.keys() >= {entry.cell.facts["parameter"] for entry in entries} for run in runs.values())
    return runs if complete else {}


def assign_truths(entries: list[Entry], settings: Settings) -> None:
    """The table's labels come first, then --truth, then the caption."""
    _name_parameters(entries)
    panels: dict[object, list[Entry]] = {}
    for entry in entries:
        cell = entry.cell
        name = cell.facts.get("parameter", "")
        stated = {key[5:]: cell.facts.pop(key) for key in list(cell.facts) if key.startswith("true ")}
        only = [symbol for symbol in settings.symbols if settings.own_name(symbol)]
        if "true" in cell.facts and (name.isidentifier() or (not name and len(only) == 1)):
            stated[name or only[0]] = cell.facts.pop("true")
        cell.truth = {key: float(text) for key, text in stated.items()}
        if name in cell.truth:
            panel = [slot for slot, m in entry.result.labels if slot[0] == "column" and "true" in m.facts]
            panels.setdefault(tuple(panel), []).append(entry)
    runs = {entry: run for panel in panels.values() for entry, run in _runs(panel).items()}
    given = settings.true_values
    for entry in entries:
        titled = {key[5:]: float(text) for key, text in entry.result.caption.facts.items() if key.startswith("true ")}
        merged: dict[str, tuple[str, float]] = {}
        for source in (titled, given, runs.get(entry, {}), entry.cell.truth):
            merged |= {settings.own_name(name) or name: (name, value) for name, value in source.items()}
        entry.cell.truth = dict(merged.values())
        # What tells one truth from another must also tell their cells apart.
        entry.cell.facts |= {
            f"true {name}": f"{value:g}" for name, value in entry.cell.truth.items() if given.get(name) != value
        }
