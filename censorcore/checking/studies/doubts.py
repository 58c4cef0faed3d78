"""What is left of a re-run's verdicts where a number's reading, or the count of replications, is in doubt."""

from censorcore.checking.cells import Cell, Finding, Findings, grouped
from censorcore.checking.settings import Settings
from censorcore.checking.studies.terms import OF_LIMITS

_UNSURE = "it differs from ours, but its label is not certain; a description (--draft) can say what it means"
_NO_REPS = "it differs from ours, but the paper's own Monte Carlo error is not known; give --reps"
_BY_CHANCE = "it is near ours, but so many like it differ that this may be chance; check how the table was read"
_MOSTLY, _LEAST_OF_A_METHOD = 0.8, 8


def _is_excused(cell: Cell, found: Finding) -> bool:
    gap = abs(float(cell.digits) - (found.recomputed or 0))
    return found.is_flag and not (found.resolution and gap > cell.leeway * found.resolution)


def _mostly_agree(cells: list[Cell], ours: Findings) -> bool:
    """One misprint is allowed even of three."""
    agree = sum(ours[cell].verdict == "reproduced" for cell in cells)
    return agree >= min(_MOSTLY * len(cells), max(2, len(cells) - 1))


def _by_chance(doubtful: list[Cell], ours: Findings) -> list[Cell]:
    """Some numbers agree under any reading. If the others are excused, those ticks would be all that is seen."""
    return [
        cell
        for alike in grouped(doubtful, lambda cell: cell.measure in OF_LIMITS).values()
        for own in grouped(alike, lambda cell: cell.facts.get("method")).values()
        if not (_mostly_agree(alike, ours) or (len(own) >= _LEAST_OF_A_METHOD and _mostly_agree(own, ours)))
        for cell in own
        if ours[cell].verdict == "reproduced"
    ]


def withheld(ours: Findings, settings: Settings) -> Findings:
    judged = [cell for cell, found in ours.items() if found.verdict != "unchecked"]
    doubtful = [cell for cell in judged if cell.leeway or settings.reps_are_a_guess]
    found = {cell: Finding(recomputed=ours[cell].recomputed, why=_BY_CHANCE) for cell in _by_chance(doubtful, ours)}
    found |= {cell: Finding(why=_NO_REPS) for cell in judged if settings.reps_are_a_guess and ours[cell].is_flag}
    return found | {cell: Finding(why=_UNSURE) for cell in judged if cell.leeway and _is_excused(cell, ours[cell])}
