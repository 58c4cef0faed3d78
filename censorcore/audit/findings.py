"""Statements that a cell has tested. Their verdicts are computed, so they stay true under other parameters."""

from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Literal

from censorcore.display.output import emit

Test = object  # true, false, or None if this run cannot tell
Scope = Literal["general", "always", "most"]
Report = Literal["believe", "doubt", "advice"]


def _state(kind: str, text: str, statement: str, verdict: str, evidence: str, **more: object) -> None:
    record = {"kind": kind, "statement": statement, "verdict": verdict, "evidence": evidence, "headline": False}
    emit("text/markdown", text.rstrip(), f"<{kind}>", record | more)


def _verdict(agree: int, disagree: int, close: int, scope: Scope) -> str:
    half = (agree + disagree + close) / 2
    if scope == "most":
        return "Holds" if agree > half else "Does not hold" if agree + close <= half else "Not decided by this run"
    if not agree + disagree:
        return "Not decided by this run"
    if not disagree:
        return "Holds" if (not close if scope == "always" else agree > half) else "Not contradicted"
    if scope == "always" or not agree:
        return "Does not hold"
    return "Holds in part" if agree > disagree else "Mostly fails"


def _weigh(tests: Test, scope: Scope) -> tuple[str, str] | None:
    """The verdict and the tally, or None if there was nothing to test."""
    each = list(tests) if isinstance(tests, Iterable) else [tests]
    counts = Counter(None if test is None else bool(test) for test in each)
    if not each or tests is None:
        return None
    words = {True: "for it", False: "against it", None: "too close to call"}
    tally = ", ".join(f"{counts[side]} {word}" for side, word in words.items() if counts[side])
    return _verdict(counts[True], counts[False], counts[None], scope), f"Comparisons: {tally}." * (len(each) > 1)


def conclusion(claim: str, tests: Test, evidence: str = "", *, scope: Scope = "general") -> None:
    """One of the paper's conclusions, with one test of it or a list of them: true, false, or None if too close.

    `scope` is the paper's wording: "always" needs every test, and "most" a majority. Where the wording allows
    several readings, pass a mapping from each, in words, to its tests. With nothing to test, nothing is said.
    """
    readings = tests if isinstance(tests, Mapping) else {"": tests}
    weighed = {reading: found for reading, each in readings.items() if (found := _weigh(each, scope))}
    if not weighed:
        return
    verdicts = {verdict for verdict, _ in weighed.values()}
    verdict = verdicts.pop() if len(verdicts) == 1 else "Depends on the reading"
    parts = [f"{name}: {found.lower()}. {tally}" if name else tally for name, (found, tally) in weighed.items()]
    evidence = " ".join(" ".join([*parts, evidence]).split())
    _state("conclusion", f"> *The paper:* {claim} **{verdict}.** {evidence}", claim, verdict, evidence)


def measured(claim: str, size: str) -> None:
    """A conclusion in vague words, such as "close". It gets the measured size, and no verdict."""
    _state("conclusion", f"> *The paper:* {claim} **Measured:** {size}", claim, "Measured", size)


def finding(
    statement: str, confirmed: Test, evidence: str = "", *, headline: bool = False, report: Report | None = None
) -> None:
    """A statement of ours, put to the test. With None, this run has nothing to test it on, and nothing is said.

    If it is borne out, `report` puts it in that part of the chapter's report, and `headline` on the front page.
    """
    if confirmed is None:
        return
    text = f"> **{statement}** {evidence}" if confirmed else f"> *Not borne out by this run:* {statement} {evidence}"
    verdict, place = ("Confirmed", report) if confirmed else ("Not confirmed", None)
    _state("finding", text, statement, verdict, evidence, headline=headline and bool(confirmed), report=place)


def equation(label: str, agrees: Test, correction: str = "", *, mended: Test = None) -> None:
    """A printed equation against our derivation. The correction is shown only if they differ.

    `mended` is the same check, made on the corrected equation. It must pass, or the check could never agree.
    """
    if mended is not None and not mended:
        raise AssertionError(f"the check of {label} also fails on the corrected equation")
    text = f"✓ The paper's {label}: as derived here." if agrees else f"✗ **The paper's {label}.** {correction}"
    verdict, evidence = ("Agrees", "") if agrees else ("Differs", correction)
    _state("equation", text, f"{label}:", verdict, evidence, can_agree=bool(agrees or mended))
