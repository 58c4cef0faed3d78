"""A ranking as rows, and as text for a terminal."""

import math
import textwrap

from censorcore.answer.wording import aligned, printable
from censorcore.estimation.ranking import Candidate, Ranking
from censorcore.records import Record


def _bracketed(estimate: float, low: float | None = None, high: float | None = None) -> str:
    """With as many figures as it takes to tell the limits apart."""
    if math.isnan(estimate):
        return "-"
    if low is None or high is None:
        return f"{estimate:.5g}"
    size = abs(estimate) / (high - low) if 0 < high - low < math.inf else 0
    figures = min(15, max(4, 3 + int(math.log10(1 + size))))
    return "{:.{n}g} [{:.{n}g}, {:.{n}g}]".format(
        estimate, low, high, n=max(figures, min(7, len(f"{abs(estimate):.0f}")))
    )


def _share(estimate: float, low: float | None = None, high: float | None = None) -> str:
    """Near 1, the figures that matter are those of the share that fails."""
    if math.isnan(estimate):
        return "-"
    figures = 4 + min(10, int(-math.log10(max(1 - (estimate if high is None else high), 1e-16))))
    text = [f"{value:.{figures}g}" for value in (estimate, low, high) if value is not None]
    return "{} [{}, {}]".format(*text) if len(text) == 3 else text[0]


def _keys(candidate: Candidate) -> Record:
    group = {"group": candidate.group} if candidate.group else {}
    return group | {"family": f"{candidate.fit.family} *" if candidate.caveat else candidate.fit.family}


def _who(candidate: Candidate) -> str:
    return f"{candidate.fit.family} in {candidate.group}" if candidate.group else candidate.fit.family


def ranking_rows(ranking: Ranking) -> list[Record]:
    return [
        _keys(c)
        | {"AIC": c.fit.aic, "BIC": c.fit.bic, "p-value": c.goodness and c.goodness.p_value}
        | {name: _bracketed(*life) for name, life in c.lives.items()}
        | {f"R({age:g})": _share(*share) for age, share in c.survival.items()}
        for c in ranking.candidates
    ]


def estimate_rows(ranking: Ranking) -> list[Record]:
    return [
        _keys(c)
        | {"parameter": name, "estimate": _bracketed(value, *c.intervals.get(name, ()))}
        | {
            c.error_in_words: f"{error:.4g}" if (error := c.fit.se[name]) else None,
            "interval": c.kind if c.intervals else None,
        }
        for c in ranking.candidates
        for name, value in c.fit.params.items()
    ]


def remarks(ranking: Ranking) -> dict[str, list[tuple[str, str]]]:
    """Under each heading, (families, what is said of them). Families with the same remark share a line."""

    def shared(pairs: list[tuple[str, str]]) -> list[tuple[str, str]]:
        texts = dict.fromkeys(text for _, text in pairs)
        return [(", ".join(dict.fromkeys(name for name, said in pairs if said == text)), text) for text in texts]

    sections = {
        "* AIC is not comparable": [(_who(c), c.caveat) for c in ranking.candidates if c.caveat],
        "No estimate": [
            (name, why.replace(f"under {name} a lifetime", "a lifetime")) for name, why in ranking.refused.items()
        ],
        "Notes": [(_who(c), note) for c in ranking.candidates for note in c.notes],
    }
    return {heading: shared(pairs) for heading, pairs in sections.items() if pairs}


def _table(rows: list[Record]) -> str:
    cells = [[f"{v:.3f}" if isinstance(v, float) else printable(v or "-") for v in row.values()] for row in rows]
    return "\n".join(aligned([list(rows[0]), *cells], 2))


def remarks_text(ranking: Ranking) -> str:
    wrapper, blocks = textwrap.TextWrapper(110, initial_indent="  ", subsequent_indent="    "), []
    for heading, pairs in remarks(ranking).items():
        blocks.append("\n".join([f"{heading}:", *(wrapper.fill(printable(f"{who}: {what}")) for who, what in pairs)]))
    return "\n\n".join([*blocks, textwrap.fill(" ".join(ranking.footnotes), 110)])


def as_text(ranking: Ranking) -> str:
    return "\n\n".join([_table(ranking_rows(ranking)), _table(estimate_rows(ranking)), remarks_text(ranking)])
