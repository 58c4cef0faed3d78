"""One simulated test, as the `Sample` that a user would have recorded."""

from collections.abc import Callable

import numpy as np

from censorcore.arrays import Array
from censorcore.censoring.batch import Batch, Tally
from censorcore.censoring.conditions import CAUSE, Conditions
from censorcore.censoring.designs import Conditional, Lifetime, draw_group
from censorcore.censoring.marked import Marked
from censorcore.censoring.sample import Sample
from censorcore.censoring.schemes import Scheme
from censorcore.censoring.units import Units
from censorcore.errors import InputError

NEVER_ENDS = "waits for a unit that never fails; give it a clock, as TypeI or Hybrid has"


def _require_an_end(scheme: Scheme, batch: Batch) -> None:
    if np.isposinf(batch.times).any():
        raise InputError(f"this test under {scheme!r} {NEVER_ENDS}")


def drawn(scheme: Scheme, truth: Lifetime, rng: np.random.Generator) -> Sample:
    (batch,) = scheme._draw(truth, rng, 1)
    _require_an_end(scheme, batch)
    return as_sample(scheme, batch)


def drawn_unit_by_unit(scheme: Scheme, truth: Conditional, under: Conditions, rng: np.random.Generator) -> Sample:
    (batch,) = draw_group(scheme, truth, under, rng, 1)
    _require_an_end(scheme, batch)
    flat = {name: value[:, 0] if isinstance(value, np.ndarray) else value for name, value in under.items()}
    return Sample.from_events(batch.times[:, 0], batch.table.failed[:, 0], signed=True, under=flat)


def with_causes(sample: Sample, shared_out: Callable[[Array, Array, Array], Array]) -> Sample:
    """`shared_out(counts, lower, upper)` gives [cause, row]: how many of each row's failures are from each cause."""
    units = sample._units
    failed, survived = units.where(units.upper < np.inf), units.where(units.upper == np.inf)
    parts = [
        survived,
        *(failed._replace(counts=each) for each in shared_out(failed.counts, failed.lower, failed.upper)),
    ]
    causes = np.repeat(np.arange(len(parts)), [part.counts.size for part in parts])
    every = Units(*map(np.concatenate, zip(*parts, strict=True)))
    sample._marked = Marked(every, {CAUSE: 1.0 * causes[:, None]}).where(every.counts > 0)
    return sample


def as_sample(scheme: Scheme, batch: Batch) -> Sample:
    """The one sample of a batch that this scheme drew."""
    if batch.table.shared:
        return Sample._planned(batch.times[:, 0], scheme, batch.table.right, batch.table.left)
    parts = []
    for kind in ("failed", "right", "left", "between"):
        counts, times = batch.tally(kind) or Tally(np.empty((0, 1)), (np.empty((0, 1)),))
        lower = np.full_like(counts, -np.inf) if kind == "left" else times[0]
        parts.append(np.hstack([lower, np.full_like(counts, np.inf) if kind == "right" else times[-1], counts]))
    lower, upper, counts = np.vstack(parts).T
    sample = Sample.from_bounds(lower, upper, counts, signed=True)
    sample.scheme = scheme
    return sample
