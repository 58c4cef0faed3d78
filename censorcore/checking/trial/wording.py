"""A reading in words, for the report and for the draft."""

from collections.abc import Iterable
from dataclasses import replace
from typing import cast

from censorcore.checking.layout import Mark
from censorcore.checking.measures import MEASURES
from censorcore.checking.settings import Settings
from censorcore.checking.trial.choice import Choice
from censorcore.checking.trial.series import EXTREMES, SHARES, TABLE
from censorcore.checking.trial.truth_sets import Source, Truths
from censorcore.estimation import methods
from censorcore.reading.options import quoted

_IN_WORDS = {"mean": "the mean life", "SD": "the standard deviation of the life"}


def _true_values(value: object) -> dict[str, float]:
    return dict(cast(Iterable[tuple[str, float]], value))


def _text(choice: Choice, value: object) -> str:
    if choice.kind == "truth":
        return ", ".join(f"{name}={number:g}" for name, number in _true_values(value).items())
    if choice.kind == "scheme":
        return (EXTREMES | SHARES)[str(value)]
    value = f"{value} limit" if value in ("lower", "upper") else value
    return f"the {value}" if choice.kind == "measure" else str(value)


def in_words(mark: Mark, given: dict[str, Choice], source: Source, settings: Settings) -> list[str]:
    label = quoted(mark.text) if mark.is_printed else mark.text
    texts = {
        kind: _text(choice, choice.value) + "".join(f" (or {_text(choice, each)})" for each in choice.rivals[:1])
        for kind, choice in given.items()
    }
    said, of_it = [], f"of {label} " if label else ""
    if "truth" in given and (mark != TABLE or _true_values(given["truth"].value).items() - settings.own_truth.items()):
        said.append(f"the true values {of_it}are {texts['truth']}{source.clause}")
    what = [_IN_WORDS.get(texts[kind], texts[kind]) for kind in ("measure", "parameter") if kind in given]
    if "method" in given and given["method"].value:
        what.append(methods.METHODS[str(given["method"].value)].words)
    if "scheme" in given:
        whose = f"scheme {label} acts as if its withdrawals were" if label else "the units act as if censored"
        said.append(f"{whose} {texts['scheme']}")
    said += [f"the time t {of_it}is {texts['age']}"] if "age" in given and given["age"].value else []
    said += [f"the prior {of_it}is {texts['prior']}"] if "prior" in given else []
    said += [f"the loss is {texts['loss']}"] if "loss" in given else []
    if what:
        verb = "is" if "measure" in given else "is for"
        said.append(f"{label or 'each number'} {verb} {' of '.join(what)}")
    return said or ([f"{label} marks the ordinary estimates"] if label else [])


def described(mark: Mark, given: dict[str, Choice], settings: Settings) -> Settings:
    """With the label as a description would give it, for a draft."""
    entry = {kind: _text(choice, choice.value) for kind, choice in given.items() if choice.value}
    entry |= {"measure": MEASURES[str(given["measure"].value)].key} if "measure" in given else {}
    if (age := entry.pop("age", "")) and "parameter" in entry:
        entry["parameter"] = entry["parameter"].replace("(t)", f"({age})")
    if "scheme" in given and mark.is_printed:
        return replace(settings, schemes={**settings.schemes, mark.text: str(given["scheme"].value)})
    if mark == TABLE:
        return replace(
            settings, truth=settings.truth or entry.get("truth", ""), prior=entry.get("prior", settings.prior)
        )
    if mark.is_printed or mark.slot[0] == "line":
        return replace(settings, labels={**settings.labels, mark.text: entry or {"method": settings.method}})
    return settings


def say_what_failed(truths: Truths) -> None:
    """Of series that no reading suits. It would mislead to ask for what we have tried."""
    for series, own in truths.items():
        stated = next((truth for truth, source in own.items() if source.is_stated), ())
        values = ", ".join(f"{name}={value:g}" for name, value in stated)
        why = "no label names its parameter, and its numbers follow ours for none"
        if values:
            why = f"it singles out none of the true values that the paper offers, such as {values}; give --truth"
        elif "(t)" in series.named and not series.missing:
            why = f"it follows our {series.named} at no time that the paper offers; a description (--draft) can give it"
        elif series.missing or series.named:
            continue
        for cell in (cell for cell in series.cells if not cell.stopped or (cell.measure and not series.gap.marks)):
            cell.stopped = why
