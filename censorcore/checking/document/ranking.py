"""Whether the order in which a table puts its models or estimators is ours too."""

from itertools import permutations

from censorcore.checking.cells import Cell, Findings, grouped
from censorcore.checking.document.summary import standing
from censorcore.reading.options import first_few, quoted
from censorcore.words import count

# The smallest is best. Of each kind, the first that was recomputed is the one that we speak of.
_RANKS = {
    "model": ("AIC", "BIC", "AICc", "CAIC", "HQIC", "-2 loglik", "-loglik", "K-S", "A*", "W*", "AD", "CvM"),
    "method": ("MSE", "RMSE", "relative MSE", "relative RMSE", "MAE"),
}


def _is_reversed(better: Cell, worse: Cell, findings: Findings) -> bool:
    """Whether ours are in the other order, by more than rounding and than we could tell apart."""
    first, second = findings[better], findings[worse]
    margin = max(first.resolution or 0, second.resolution or 0) if first.basis == "our re-run" else 0
    margin += (better.span.high - better.span.low) * better.scale
    return float(better.digits) < float(worse.digits) and (first.recomputed or 0) > (second.recomputed or 0) + margin


def _verdict(kind: str, measure: str, groups: list[list[Cell]], findings: Findings) -> str:
    def name(cell: Cell) -> str:
        return quoted(cell.facts[kind]) if kind == "model" else cell.facts[kind].upper()

    ours = [[cell for cell in group if standing(findings[cell]) == "recomputed"] for group in groups]
    if not (ours := [[c for c in group if findings[c].recomputed is not None] for group in ours if len(group) > 1]):
        return ""
    turned = [[pair for pair in permutations(group, 2) if _is_reversed(*pair, findings)] for group in ours]
    what = f"The ranking of the {'models' if kind == 'model' else 'estimators'} by {measure}"
    if wrong := [pairs for pairs in turned if pairs]:
        (better, worse), where = wrong[0][0], f" in {len(wrong)} of {len(ours)} comparisons" if len(ours) > 1 else ""
        return f"{what} does not hold{where}: the table puts {name(better)} ahead of {name(worse)}, and we the reverse."
    compared = list(dict.fromkeys(name(cell) for group in ours for cell in group))
    if left := [each for each in dict.fromkeys(name(c) for group in groups for c in group) if each not in compared]:
        return f"{what} holds among {first_few(compared, 6)}; we cannot place {first_few(left, 6)}."
    if kind == "method":
        return f"{what} holds as far as our re-run can tell, in {count(len(ours), 'comparison')}."
    return f"{what} holds."


def ranking(findings: Findings) -> str:
    """One sentence, or none if fewer than two rivals were recomputed."""
    for kind, measures in _RANKS.items():
        for measure in measures:
            cells = [cell for cell in findings if cell.measure == measure and kind in cell.facts]
            apart = (kind, "k") if kind == "model" else (kind, "prior", "loss")
            groups = grouped(cells, lambda cell, apart=apart: (cell.beside(*apart), *cell.truth.items()))  # type: ignore[misc]
            if said := _verdict(kind, measure, list(groups.values()), findings):
                return said
    return ""
