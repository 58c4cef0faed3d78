"""From a number's labels to its cell: the facts that they give together, and the doubts that they leave."""

import math
import re
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from censorcore.checking.cells import Cell
from censorcore.checking.labels import spelled
from censorcore.checking.measures import MEASURES
from censorcore.checking.numerals import NUMBER
from censorcore.checking.roles.columns import Labels, Slot
from censorcore.checking.roles.meaning import Meaning
from censorcore.checking.roles.results import Result
from censorcore.checking.settings import Settings

_AS_PERCENTAGE = {"bias": "relative bias", "absolute bias": "relative absolute bias", "MSE": "relative MSE"}


class Doubt(NamedTuple):
    slot: Slot
    label: str  # as printed
    words: str  # what is not understood of it
    asks: str = ""  # the fact that it should give, if that is known
    beside_measure: bool = False  # then it may change what is measured


@dataclass(eq=False)
class Entry:
    cell: Cell
    result: Result
    doubts: list[Doubt] = field(default_factory=list)
    scaled: bool = False  # whether a label gave its scale

    def is_only_captioned(self, doubts: list[Doubt]) -> bool:
        """Of its measure. A caption may speak of other columns than this, as of the variances beside a covariance."""
        is_unheaded = any(not self.cell.column or doubt.slot[0] == "heading" for doubt in doubts)
        return is_unheaded and bool(self.result.caption.named) and not any(m.measures for _, m in self.result.labels)

    def stop(self, why: str) -> None:
        """For good: not even its neighbours are to judge it."""
        self.cell.stopped, self.cell.measure = self.cell.stopped or why, ""


def _with_loss_constant(labels: Labels, settings: Settings) -> Labels:
    """Beside LINEX, "c = 0.5" or a bare number is the loss's constant."""
    loss = next((m.facts["loss"] for _, m in labels if m.facts.get("loss") in ("linex", "entropy")), "")
    for k, (slot, meaning) in reversed(list(enumerate(labels if loss else []))):
        true = [
            key
            for key in meaning.facts
            if key.startswith("true ") and (slot[0] == "heading" or not settings.own_name(key[5:]))
        ]
        bare = re.fullmatch(rf"(?:\w+ ?= ?)?({NUMBER})", meaning.unknown)
        if len(true) == 1 or bare:
            constant = bare[1] if bare else meaning.facts[true[0]]
            facts = {key: value for key, value in meaning.facts.items() if bare or key != true[0]}
            labels = [
                *labels[:k],
                (slot, replace(meaning, facts=facts, unknown="" if bare else meaning.unknown)),
                *labels[k + 1 :],
            ]
            return [
                (s, replace(m, facts=m.facts | {"loss": f"{loss}({constant})"}) if "loss" in m.facts else m)
                for s, m in labels
            ]
    return labels


def _is_foreign(key: str, value: str, settings: Settings) -> bool:
    """Whether it speaks of a parameter that the study's family does not have."""
    if not settings.chosen or settings.data:
        return False
    symbol = key[5:] if key.startswith("true ") else value if key == "parameter" else ""
    return symbol.isidentifier() and symbol not in ("B10", "mean", "SD") and not settings.own_name(symbol)


def _is_doubtful(slot: Slot, meaning: Meaning, measure: str, measured: set[str]) -> bool:
    """Whether a label that is understood by itself makes no sense for this measure."""
    if meaning.measures == ["mean"] and measured and not meaning.described:
        # A row of averages over the other rows, or the bias of a mean life
        return meaning.text.lower() == "mean" or (slot[0] == "column" and "heading" in measured)
    # As in "approximate MLE" or "bootstrap bias"
    kind = None if meaning.with_interval else meaning.facts.get("interval")
    return bool(kind and measure) and MEASURES[measure].of != "interval" and (kind, measure) != ("wald", "SE")


def _gather(entry: Entry, labels: Labels, settings: Settings) -> None:
    facts = entry.cell.facts
    measured = {slot[0] for slot, meaning in labels if set(meaning.measures) - {"mean", "interval"}}
    for slot, meaning in labels:
        doubt = Doubt(slot, meaning.text, meaning.unknown, meaning.asks, bool(meaning.measures))
        if meaning.unknown in spelled(meaning.text) and (meaning.measures or meaning.facts.keys() == {"parameter"}):
            doubt = doubt._replace(label=meaning.unknown or meaning.text)  # one key then serves B(α) and B(β)
        if "cens" in meaning.unknown.lower():  # never a mere name
            doubt = doubt._replace(asks="censoring")
        if "⟦column unclear⟧" in meaning.text:
            entry.stop("it is not clear under which heading it stands; put tabs between the cells")
        elif meaning.unknown:
            entry.doubts.append(doubt)
        elif _is_doubtful(slot, meaning, entry.cell.measure, measured):
            entry.doubts.append(doubt._replace(words=meaning.text, asks="method"))
        for key, value in meaning.facts.items():
            if _is_foreign(key, value, settings):
                symbol = key.removeprefix("true ") if key != "parameter" else value
                symbol = meaning.text if key == "parameter" and len(symbol) == 1 else symbol
                entry.doubts.append(
                    Doubt(
                        slot,
                        symbol,
                        f"{symbol}={value}" if key != "parameter" else value,
                        "parameter" if key == "parameter" else "",
                    )
                )
            elif key == "name":
                facts[key] = f"{facts.get(key, '')} {value}".strip()
            elif facts.setdefault(key, value) != value:
                entry.doubts.append(doubt._replace(words=value, asks=key))


def _scale(entry: Entry, meanings: list[Meaning]) -> None:
    cell = entry.cell
    own = [
        m for m in meanings if len(m.measures) < 2 or m.scale or MEASURES[cell.measure].share or m.text.count("%") != 1
    ]
    in_label = any(m.percent for m in own)
    if in_label and not any(m.described for m in meanings):
        cell.leeway = math.inf if cell.measure == "MSE" else 0  # it may be just a hundred times the MSE
        cell.measure = _AS_PERCENTAGE.get(cell.measure, cell.measure)
    scales = {m.scale for m in meanings if m.scale}
    entry.scaled = bool(scales)
    cell.scale = max(scales, default=1.0)
    cell.power = max((m.scale for m in meanings if m.either_way), default=1.0)
    if len(scales) > 1 or any(m.scale and len(m.measures) > 1 and not m.described for m in meanings):
        entry.stop("it is not clear which numbers its heading's power of ten is for")
    elif in_label or entry.result.numeral.percent:
        cell.scale *= 100
        if not MEASURES[cell.measure].share and not any(m.described and m.percent for m in meanings):
            entry.stop(f"it is not clear what the {cell.measure} is a percentage of")


def entry_of(result: Result, settings: Settings, default: Meaning) -> Entry:
    numeral = result.numeral
    cell = Cell(
        result.line, result.place, numeral.digits, result.row, result.column, result.measure, {}, bound=numeral.bound
    )
    entry, labels = Entry(cell, result), _with_loss_constant(result.labels, settings)
    meanings = [meaning for _, meaning in labels]
    cell.labels = {slot: meaning.text for slot, meaning in labels if meaning.text}
    _gather(entry, labels, settings)
    if any(re.search(r"\bH ?\(", meaning.text) for meaning in meanings):
        cell.leeway = math.inf  # it may be the cumulative hazard
    cell.logarithm = any(meaning.logarithm for meaning in meanings)
    if not result.legible:
        entry.stop("its cell holds markup or text that is not understood")
    elif cell.measure:
        _scale(entry, meanings if any(meaning.measures for meaning in meanings) else [*meanings, default])
    return entry
