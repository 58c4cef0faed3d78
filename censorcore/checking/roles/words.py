"""The usual words of tables. They make the first draft of a reading, which the description corrects."""

import re
from collections.abc import Iterable

from censorcore.checking.labels import spelled
from censorcore.estimation import methods


def _any_of(labels: Iterable[str]) -> str:
    singular = {re.sub(r"(?<=\w{5})s$", "", spelled(label).lower()) for label in labels}
    spellings = sorted(singular, key=len, reverse=True)
    return "|".join("[ -]*".join(map(re.escape, re.split("[ -]", text))) + "s?" for text in spellings)


# The longest names come first, so that "weighted least squares" is not taken for "least squares".
METHODS = {
    method.name: _any_of([method.words, *method.labels, method.name])
    for method in sorted(methods.METHODS.values(), key=lambda method: -len(method.words))
} | {methods.BAYES: _any_of([methods.BAYES, *methods.BAYES_LABELS])}
LOSSES = {
    name: rf"(?:{_any_of([name, *labels])})(?: loss)?(?: function)?" for name, labels in methods.LOSS_LABELS.items()
}
SHORT_LOSSES = {"squared": "se", "linex": "ll", "entropy": "ge"}
# Those with no name are kept as printed.
INTERVALS = {
    "": r"(?:(?:percentile|basic|log|student'?s?) )?(?:[pt][ -]?)?boot\w*(?: ?-? ?(?:p|t|percentile))?|bca|exact",
    "hpd": r"(?:hpdi?s?|highest posterior density)(?: credible| cris?)?",
    "credible": r"credible|cris?|equal ?-?tail(?:ed)?",
    "log": r"log ?-?(?:wald|acis?|transformed|normal approximation)",
    "wald": r"wald|acis?|asymptotic|approximate|normal approximation",
    "profile": r"profile(?: likelihood)?",
}
# A test that is named in several ways is of the first of these kinds.
SCHEMES = {
    "adaptive": r"adaptive",
    "hybrid": r"hybrid",
    "progressive": r"progressive(?:ly)?(?: first[ -]failure)?",
    "type2": r"type ?-? ?(?:ii|2)",
    "type1": r"type ?-? ?(?:i|1)",
    "complete": r"complete|uncensored",
}
# Ways of sampling whose estimates we would get wrong by taking the times for an ordinary sample.
OTHER_SAMPLING = (
    r"(?:upper|lower|k(?:th)?)[ -]records?(?: values)?|record[ -](?:values?|data|samples?|statistics)"
    r"|(?<=\bon )records|(?<=\bfrom )records|ranked[ -]sets?|generali[sz]ed order statistics"
)
OTHER_MODELS = r"accelerated life(?: test\w*)?|(?:step|ramp|constant)[ -]stress|competing risks?"  # see --structure
# A file of data can say these for itself. Beside fits, RSS is a sum of squares.
OTHER_STUDIES = r"(?-i:[A-Z]{0,2}RSS)|contaminat\w+|outliers?|interval[ -]censor\w+|left[ -]truncat\w+|masked"
SCHEME = r"(?:(?:censoring|removal|progressive) )?(?:schemes?|sch|sc|cs|c s|plan|removals)"
# What a column of labels gives, by its heading.
KEYS = {
    "n": r"n|sample ?sizes?(?: n)?|size|n obs|nobs",
    "m": r"m|r|(?:(?:no|number) of )?failures",
    "T": r"(?-i:T)1?|tau",
    "T2": r"(?-i:T)2",
    "t": r"t|t0",
    "removals": rf"{SCHEME}(?: r)?|r ?i",
    "censoring": r"(?:censoring|censored|cens)(?: (?:rate|level|prop(?:ortion)?|percent(?:age)?|pct|frac(?:tion)?))?",
    "k": r"k|df|n ?par(?:am)?s?|(?:(?:no|number|num) (?:of )?|# ?)par(?:am(?:eter)?)?s?|group size",
    "reps": r"(?:n ?)?(?:reps?|replications|sims?)",
    "level": r"(?:confidence |nominal )?level|nominal",
    "true": r"(?:true|actual|initial|real)(?: (?:values?|parameters?))?|truth|parameter values?",
    "model": r"(?:fitted )?(?:models?|distributions?)|dist|famil(?:y|ies)",
    "method": r"(?:estimation )?methods?(?: of estimation)?|estimators?",
    "parameter": r"par(?:a|am|ameter)?s?",
    "prior": r"priors?",
    "loss": r"loss(?: functions?)?",
}
FAILED_FITS = r"failed(?: fits)?|(?:not|non) ?converged"
# Columns that tell of the run, and not of the estimates.
OF_THE_RUN = (
    r"(?:(?:mean|average|avg|total|cpu|run|running|computing|computation|computational|elapsed) ?)*"
    r"(?:times?|seconds|secs?|minutes|cpu|elapsed|iterations|iters?)(?: (?:in )?(?:s|ms|secs?|seconds|mins?|minutes))?"
    rf"|{FAILED_FITS}|seed|(?:sum of |overall )?ranks?|(?:.* )?mcse(?: .*)?"
)
MEDIANS = r"median (?:(?:absolute|abs) )?(?:bias|errors?|ae|lengths?|widths?)"  # which a trial could take for means
FILLER = (
    r"of|the|for|and|in|with|under|using|by|at|when|estimat(?:ors?|ion|ed)|methods?|par(?:am(?:eter)?s?)?|hat|samples?"
    r"|measures?|statistics?|criteri(?:a|on)|information|goodness|fit|values?|simulat(?:ion|ed)|results?"
    r"|parenthes[ei]s|brackets|point|metrics?|performance"
)
