"""Several families fitted to the same simulated samples, as a user who does not know the truth would fit them."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from censorcore.arrays import Array
from censorcore.censoring import streams
from censorcore.censoring.designs import Design
from censorcore.estimation.methods.likelihood import ML, log_likelihood
from censorcore.estimation.quantity import parse_quantity
from censorcore.families.model import Model


class Contest(NamedTuple):
    """Each is [family, sample]."""

    aic: Array  # infinite where there is no estimate, or it lies on a bound and so has no comparable AIC
    values: dict[str, Array]  # of each quantity


def contest(
    truth: Model, design: Design, rivals: Iterable[type[Model]], quantities: Sequence[str], reps: int, seed: int
) -> Contest:
    rivals, wanted, blocks = list(rivals), [parse_quantity(text) for text in quantities], []
    for block in range(streams.block_count(design, reps)):
        groups, rows = streams.draw_block(truth, design, reps, seed, block), []
        for family in rivals:
            fits = ML.estimate(family, groups, {})
            members = family.unchecked(fits.params)
            with np.errstate(all="ignore"):
                fitted = sum(log_likelihood(members.life_under(batch.under), batch) for batch in groups)
            aic = 2 * len(fits.names) - 2 * fitted
            comparable = np.isfinite(aic) & ~fits.boundary.any(axis=1)
            rows.append([np.where(comparable, aic, np.inf), *(each.of(members) for each in wanted)])
        blocks.append(rows)
    scores, *values = np.concatenate(blocks, axis=-1).swapaxes(0, 1)
    return Contest(scores, dict(zip(quantities, values, strict=True)))
