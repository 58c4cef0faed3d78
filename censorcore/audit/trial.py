"""From printed values, our results and the variants to the three verdicts."""

import math
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from censorcore.audit.published import last_digit
from censorcore.audit.rule import Judgement, Law, Place, Rule, exact_judgement
from censorcore.simulation.measures import Measure

Result = Measure | float | None


class Prepared:
    """The laws of measures and the rules of tables, each made once, however many printed values they judge."""

    def __init__(self) -> None:
        self.law, self.rule = cache(Law), cache(Rule)


class Claim(NamedTuple):
    """A printed value. `implied` names other printed cells' evidence of a misprint, with the digits that they imply."""

    place: Place
    printed: str
    ours: Result
    paper_reps: int | None = None
    variants: Sequence[tuple[str, Result]] = ()
    implied: tuple[str, str] | None = None


class Outcome(NamedTuple):
    """`judgement` is of the study as described. `variant` is the name and the result that explain the cell.

    `untouched_by` names a variant that would pass, but leaves the cell as it was and so explains nothing.
    """

    verdict: str
    judgement: Judgement
    variant: tuple[str, Result] | None = None
    untouched_by: str = ""


def _unchanged(variant: Result, ours: Result) -> bool:
    if isinstance(variant, Measure) and isinstance(ours, Measure):
        return math.isclose(variant.value, ours.value, rel_tol=1e-6)
    return False


def judge(claims: Sequence[Claim], results: Sequence[Result], prepared: Prepared | None = None) -> list[Judgement]:
    """The claims as one table, against these results."""
    prepared = prepared or Prepared()
    printed, units = (np.array([read(claim.printed) for claim in claims]) for read in (float, last_digit))
    judgements, simulated = [], {}
    for i, (claim, result) in enumerate(zip(claims, results, strict=True)):
        if isinstance(result, Measure):
            if claim.paper_reps is None:
                raise ValueError("a simulated result needs the paper's number of replications")
            if (law := prepared.law(result, claim.paper_reps)).exists:
                simulated[i] = law
        judgements.append(exact_judgement(float(printed[i]), units[i], None if isinstance(result, Measure) else result))
    if rows := list(simulated):
        rule = prepared.rule(tuple(claims[i].place for i in rows), tuple(simulated.values()))
        for i, judgement in zip(rows, rule.judge(printed[rows], units[rows]), strict=True):
            judgements[i] = judgement
    return judgements


def _judged_again(
    claims: Sequence[Claim], found: Sequence[Outcome], with_variants: Sequence[Sequence[Judgement]], prepared: Prepared
) -> list[Outcome]:
    """A group may have disagreed only through cells that a variant explains. Then its untouched cells are reproduced.

    They must agree in the variant's table, and also as a table of their own. That is the sharper test, since
    fewer groups share its allowance and the explained cells cannot dilute it.
    """
    accounted_for = {outcome.judgement.group for outcome in found if outcome.verdict == "explained"} - {""}
    rest: dict[str, list[int]] = {}
    for i, (claim, outcome) in enumerate(zip(claims, found, strict=True)):
        untouched = all(_unchanged(result, claim.ours) for _, result in claim.variants)
        if untouched and outcome.judgement.alone and outcome.judgement.group in accounted_for:
            rest.setdefault(outcome.judgement.group, []).append(i)
    again = list(found)
    for members in rest.values():
        by_themselves = judge([claims[i] for i in members], [claims[i].ours for i in members], prepared)
        for i, judgement in zip(members, by_themselves, strict=True):
            if judgement.agrees and any(table[i].agrees for table in with_variants):
                again[i] = Outcome("reproduced", found[i].judgement._replace(group=""))
    return again


def outcomes(claims: Sequence[Claim], prepared: Prepared | None = None) -> list[Outcome]:
    """Variants face the same rule as the description: each cell's first variant makes one whole table, and so on."""
    prepared = prepared or Prepared()
    layers: list[list[tuple[str, Result]]] = [[("", claim.ours) for claim in claims]]
    for rank in range(max((len(claim.variants) for claim in claims), default=0)):
        layers.append(
            [c.variants[rank] if rank < len(c.variants) else last for c, last in zip(claims, layers[-1], strict=True)]
        )
    judged = [judge(claims, [result for _, result in layer], prepared) for layer in layers]

    found = []
    for i, claim in enumerate(claims):
        tried = [(layer[i], judgements[i]) for layer, judgements in zip(layers, judged, strict=True)]
        passed = [variant for variant, judgement in tried[1 : 1 + len(claim.variants)] if judgement.agrees]
        untouched_by = next((name for name, result in passed if _unchanged(result, claim.ours)), "")
        passed = [(name, result) for name, result in passed if not _unchanged(result, claim.ours)]
        if claim.implied and not any(judgement.alone for _, judgement in tried):
            name, digits = claim.implied
            passed += [(name, result) for (_, result), j in tried if j.low <= float(digits) <= j.high and not j.group]
        described = judged[0][i]
        if described.agrees:
            found.append(Outcome("reproduced", described))
        elif passed:
            found.append(Outcome("explained", described, passed[0]))
        else:
            found.append(Outcome("unexplained", described, untouched_by=untouched_by))
    return _judged_again(claims, found, judged[1:], prepared)
