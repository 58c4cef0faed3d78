"""A pickle names the module of each class and function in it. These are the names that formats 1 to 3 used."""

import sys
from types import ModuleType

from censorcore.censoring import units
from censorcore.censoring.marked import Resampled
from censorcore.estimation.intervals import quantities
from censorcore.estimation.methods.likelihood import log_likelihood
from censorcore.estimation.methods.spacings import log_spacings
from censorcore.estimation.quantity import MeanLife
from censorcore.estimation.solver import estimates
from censorcore.families.base import Family
from censorcore.families.parameters import Values
from censorcore.models import exposure, ramp


def _replaced(*_: object, **__: object) -> None:
    """Stands for the objective of least squares while a pickle loads. `methods.restored` then discards it."""


def _ramp_member(baseline: type[Family], params: Values) -> ramp.RampStress:
    return ramp.model_over(baseline).unchecked(params)


def _module(name: str, **members: object) -> None:
    sys.modules[name] = ModuleType(name)
    vars(sys.modules[name]).update(members)


def register() -> None:
    _module(
        "censorcore.estimation.objectives",
        log_likelihood=log_likelihood,
        log_spacings=log_spacings,
        minus_squares=_replaced,
    )
    sys.modules["censorcore.estimation.solve"] = estimates
    for name in ("censoring.ramp", "families.ramp", "ramp", "ramp.design", "ramp.model"):
        _module(
            f"censorcore.{name}",
            RampTest=ramp.RampTest,
            RampSample=ramp.RampSample,
            RampStress=ramp.RampStress,
            Exposed=exposure.Exposed,
            _rebuild=_ramp_member,
        )
    vars(units)["Resampled"], vars(quantities)["_Mean"] = Resampled, MeanLife
