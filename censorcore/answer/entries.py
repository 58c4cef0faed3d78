"""The ranking and the answer as JSON."""

import json
import math

from censorcore import __version__
from censorcore.answer import effects
from censorcore.answer.advice import Answer, survival_label
from censorcore.answer.findings import bracket
from censorcore.answer.result import Result
from censorcore.estimation.quantity import Quantity
from censorcore.estimation.question import Question
from censorcore.estimation.ranking import Candidate, Ranking
from censorcore.records import Record


def _finite(value: object) -> object:
    """JSON has no infinity, so an unbounded limit becomes null."""
    if isinstance(value, dict):
        return {key: _finite(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return list(map(_finite, value))
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _of_candidate(c: Candidate, level: float) -> Record:
    return (
        {name: getattr(c.fit, name) for name in ("family", "method", "params", "se", "loglik", "aic", "bic")}
        | {"comparable": not c.caveat, "level": level, "interval": c.kind, "intervals": c.intervals}
        | {name.lower(): bracket(life) for name, life in c.lives.items()}
        | {"goodness_of_fit": c.goodness and c.goodness._asdict(), "notes": c.notes}
        | {"survival": [{"at": age} | bracket(share) for age, share in c.survival.items()]}
    )


def _of_no_failure(answer: Answer, question: Question) -> Record:
    """The keys of a fit, with nothing but the one-sided bounds."""
    member = answer.shortest_lived
    assert member
    free = {name: value for name, value in member.params.items() if name not in question.fixed}
    shares = {age: answer.lives[survival_label(age, question.given)] for age in question.ages}
    ((name, value),) = free.items()
    median, larger = Quantity("quantile", 0.5), member.unchecked(member.params | {name: value + abs(value) + 1})
    limits = {name: (value, None) if median.of(larger) > median.of(member) else (None, value)}  # a rate is at most this
    return (
        {"family": member.name, "method": question.estimator.name, "params": member.params | dict.fromkeys(free)}
        | {"se": dict.fromkeys(free), "loglik": None, "aic": None, "bic": None, "comparable": False}
        | {"level": question.level, "interval": "one-sided", "intervals": limits}
        | {name.lower(): bracket(answer.lives[name]) for name in ("B10", "median")}
        | {"goodness_of_fit": None, "notes": [answer.family]}
        | {"survival": [{"at": age} | bracket(share) for age, share in shares.items()]}
    )


def _of_answer(answer: Answer, result: Result) -> Record:
    assert answer.trend
    findings = [*answer.findings, *filter(None, [result.comparison])]
    return {
        "family": answer.family,
        "rivals": [each.family for each in answer.rivals],
        "hazard": {"trend": answer.trend.verdict, "shape": bracket(answer.trend.shape), "text": answer.trend.text},
        "interval": answer.kind or None if answer.fit else "one-sided",
        "lives": {name: bracket(life) | {"rivals": answer.across.get(name)} for name, life in answer.lives.items()},
        "doubts": [doubt.text for doubt in answer.doubts],
    } | {key: value for finding in findings for key, value in finding.record.items()}


def as_json(ranking: Ranking, result: Result) -> str:
    entries, question = [], result.question
    for group, answer in result.answers.items():
        found = [(_of_candidate(c, ranking.level), c.fit is answer.fit) for c in ranking.candidates if c.group == group]
        if answer.shortest_lived:
            found = [(_of_no_failure(answer, question), True)]
        for entry, recommended in found:
            entry |= ({"group": group} if group else {}) | ranking.assumed
            entry |= {"fixed": dict(question.fixed), "given": question.given, "recommended": recommended}
            entry |= {"answer": _of_answer(answer, result) if recommended else None}
            entries.append(entry | ({"under": effects.stated_values(answer.case)} if answer.case.terms else {}))
    made = {"version": __version__, "seed": question.seed}
    return json.dumps(_finite([entry | made for entry in entries]), indent=2)
