"""Estimation and simulation for censored lifetimes."""

__version__ = "0.4.4"  # pyproject.toml reads it from here

from censorcore import earlier_formats as _earlier_formats
from censorcore.censoring.binomial import BinomialRemovals
from censorcore.censoring.conditions import Ramp, Steps
from censorcore.censoring.first_failure import FirstFailure
from censorcore.censoring.sample import Sample
from censorcore.censoring.schemes import Complete, Progressive, TypeII, TypeIILeft
from censorcore.censoring.timed import Adaptive, Hybrid, Inspections, RandomCensoring, TypeI
from censorcore.errors import InputError, NoEstimateError, UndefinedError
from censorcore.estimation.fit import Fit, fit
from censorcore.estimation.information import information
from censorcore.estimation.methods import Bayes, Method
from censorcore.families import parameters, properties
from censorcore.families.base import Family
from censorcore.families.defining import define_family
from censorcore.families.extreme_value import ExtremeValue
from censorcore.families.finite_support import GeneralizedUniform, PowerFunction, ToppLeone
from censorcore.families.gamma import Gamma
from censorcore.families.inverse_exponential import InverseExponential, SineInverseExponential, SineInverseRayleigh
from censorcore.families.kies import ExponentiatedExponential, ExponentiatedRayleigh, KiesExponential, KiesRayleigh
from censorcore.families.kmilbe import ILBE, KMILBE
from censorcore.families.lindley import InverseLindley, Lindley
from censorcore.families.loglogistic import LogLogistic
from censorcore.families.muth import Muth
from censorcore.families.normal import Lognormal, Normal
from censorcore.families.skew_t import SkewT
from censorcore.families.weibull import Exponential, Weibull, Weibull3
from censorcore.models.competing_risks import competing_risks
from censorcore.models.populations import cure, mixture
from censorcore.models.ramp import RampSample, RampTest, ramp_stress
from censorcore.models.regression import define_model
from censorcore.models.stress_strength import stress_strength
from censorcore.reading.reader import read_sample
from censorcore.simulation.running import simulate
from censorcore.simulation.study import Study

_earlier_formats.register()

__all__ = [
    "ILBE",
    "KMILBE",
    "Adaptive",
    "Bayes",
    "BinomialRemovals",
    "Complete",
    "Exponential",
    "ExponentiatedExponential",
    "ExponentiatedRayleigh",
    "ExtremeValue",
    "Family",
    "FirstFailure",
    "Fit",
    "Gamma",
    "GeneralizedUniform",
    "Hybrid",
    "InputError",
    "Inspections",
    "InverseExponential",
    "InverseLindley",
    "KiesExponential",
    "KiesRayleigh",
    "Lindley",
    "LogLogistic",
    "Lognormal",
    "Method",
    "Muth",
    "NoEstimateError",
    "Normal",
    "PowerFunction",
    "Progressive",
    "Ramp",
    "RampSample",
    "RampTest",
    "RandomCensoring",
    "Sample",
    "SineInverseExponential",
    "SineInverseRayleigh",
    "SkewT",
    "Steps",
    "Study",
    "ToppLeone",
    "TypeI",
    "TypeII",
    "TypeIILeft",
    "UndefinedError",
    "Weibull",
    "Weibull3",
    "competing_risks",
    "cure",
    "define_family",
    "define_model",
    "fit",
    "information",
    "mixture",
    "parameters",
    "properties",
    "ramp_stress",
    "read_sample",
    "simulate",
    "stress_strength",
]
