"""The paragraphs that state a study's design: all that another person needs in order to repeat it."""

from censorcore.censoring.conditions import Ramp, Steps
from censorcore.censoring.designs import parts
from censorcore.display.designs import in_words
from censorcore.estimation.intervals.request import BOOTSTRAPS, Request
from censorcore.estimation.methods import BayesEstimator
from censorcore.estimation.posterior.losses import Entropy, Linex
from censorcore.estimation.quantity import parse_quantity
from censorcore.families import FAMILIES
from censorcore.families.catalogue import CATALOGUE
from censorcore.families.model import Model
from censorcore.manuscript import names
from censorcore.manuscript.formulas import as_plain, as_tex, maths, typeset
from censorcore.simulation.comparison import Comparison
from censorcore.words import listed, title

_DISPLAY = "\n"  # begins and ends a formula that has a line to itself
_FUNCTIONS = {"F": "distribution function", "S": "survival function", "f": "density"}
_LOSSES = {
    Linex: f"Under LINEX({maths('c')}), the estimate of {maths('g')} is {maths('-log(E(exp(-c*g)))/c')}.",
    Entropy: f"Under the general entropy({maths('q')}), the estimate of {maths('g')} is {maths('E(g^-q)^(-1/q)')}.",
}
_LAWS = {"Gamma": "a gamma law's arguments are its shape and rate", "Normal": "a normal law's are its mean and SD"}


def is_named(family: type[Model]) -> bool:
    return family.name in FAMILIES or family.name in CATALOGUE


def family_of(study: Comparison) -> type[Model]:
    return study.family or type(study.truth).built_on()


def _model(study: Comparison) -> str:
    """With its formula, since the same name goes with several parametrisations."""
    family, model = family_of(study), study.truth
    said = f"the {title(family.name)} distribution" if is_named(family) else "the family"
    if names.has_a_model(study):
        kind, _, laws = model.name.partition(" with ")
        said = f"a {kind.removesuffix(family.name).strip() or 'regression'} model built on {said}"
    if not (stated := family.in_symbols()):
        said += "."
    else:
        formula, _, conditions = stated.partition(")")[2].partition("; ")
        said += f" with the {_FUNCTIONS[stated[0]]}{_DISPLAY}{stated.partition(')')[0]}){formula}{_DISPLAY}"
        said += f"where {listed(map(maths, conditions.split('; ')))}."
    if names.has_a_model(study):
        said += f" In the model, {listed(map(maths, _split_laws(laws)))}." if laws else ""
        said += f" In censorcore it is {' '.join(study.model.split())}." if study.model and not laws else ""
    return said


def _split_laws(laws: str) -> list[str]:
    """Of "scale = c/v^p, shape = beta(a, b)"."""
    found: list[str] = []
    for piece in laws.split(", "):
        if " = " in piece or not found:
            found.append(piece)
        else:
            found[-1] += f", {piece}"
    return found


def _samples(study: Comparison) -> list[str]:
    said = [f"We drew {study.reps:,} samples under each scheme (seed {study.seed}) from {_model(study)}"]
    said.append(f"The true values are {names.values(study.truth.params)}.")
    said += [f"Scheme {test} is {in_words(design)}." for test, design in enumerate(study.designs, start=1)]
    conditions = [value for design in study.designs for under, _ in parts(design) for value in under.values()]
    if any(isinstance(value, Steps | Ramp) for value in conditions):
        said.append("A stress that changes acts by cumulative exposure.")
    if any("*" in in_words(design) for design in study.designs):
        said.append("In a list of removals, a*b stands for b removals of a units each.")
    return said


def _bayes(study: Comparison) -> list[str]:
    priors, used = names.priors(study), [each for each in study.used if isinstance(each, BayesEstimator)]
    if not used:
        return []
    laws = [words for law, words in _LAWS.items() if law in "".join(priors)]
    explained = f" ({listed(laws)})" if laws else ""
    said = [f"The prior, independent for each parameter, is {'; or '.join(priors)}{explained}."]
    said.append("The posterior was integrated numerically, and the estimate under squared error is its mean.")
    return said + [words for kind, words in _LOSSES.items() if any(isinstance(each.loss, kind) for each in used)]


def _intervals(study: Comparison) -> list[str]:
    users: dict[str, list[str]] = {}
    for method in study.used:
        for kind in study.intervals_of(method):
            users.setdefault(kind, []).append(names.method(study, method, with_loss=False))
    kinds: dict[str, list[str]] = {}
    for kind, its in users.items():
        kinds.setdefault(listed(dict.fromkeys(its)), []).append(names.INTERVALS[kind][1])
    said = [f"For {methods} we took {listed(its)}." for methods, its in kinds.items()]
    said += [f"Their nominal level is {100 * study.level:g}%."] if kinds else []
    if resampled := [kind for kind in users if kind in BOOTSTRAPS]:
        resamples = Request.checked(resampled[0], study.level, study.resamples, study.seed).resamples
        said.append(f"The bootstrap is parametric, with {resamples:,} resamples under the same scheme.")
    return said


def _schemes(tests: list[int]) -> str:
    return f"{'scheme' if len(tests) == 1 else 'schemes'} {listed(tests)}"


def _methods(study: Comparison) -> list[str]:
    named = [
        method.words if isinstance(method, BayesEstimator) else f"{method.words} ({method.title})".strip()
        for method in study.used
    ]
    said = [f"Each sample was fitted by {listed(dict.fromkeys(named))}."]
    said.append(f"We took {listed(map(maths, study.fixed))} as known." if study.fixed else "")
    said += _bayes(study)
    for method in study.methods:
        if tests := [test for test, left in study.left_out if left == method]:
            said.append(f"{names.method(study, method)} does not apply under {_schemes(tests)}.")
    lacking: dict[tuple[str, str, str], list[int]] = {}
    for (test, method, target), why in study.lacking.items():
        lacking.setdefault((names.method(study, method), target, why), []).append(test)
    for (name, target, why), tests in lacking.items():
        cause = why.partition(";")[0]  # the rest is advice
        said.append(f"{name} gives no estimate of {names.target(target)} under {_schemes(tests)}: {cause}.")
    return said + _intervals(study)


def _meaning(quantity: str) -> str:
    """It is empty for a formula, which speaks for itself."""
    described = parse_quantity(quantity).described
    return "" if described.replace(" ", "") == quantity.replace(" ", "") else f"{names.target(quantity)} is {described}"


def failures(study: Comparison) -> str:
    failed = sum(sum(each.failed.values()) for each in study.studies.values())
    fits = study.reps * len(list(study.rows()))
    return f"Of {fits:,} fits, {failed:,} gave no estimate, and are left out." if failed else "No fit failed."


def paragraphs(study: Comparison) -> list[str]:
    """With their formulas marked."""
    meanings = list(filter(None, map(_meaning, dict.fromkeys(study.quantities))))
    results = [f"Besides the parameters, {listed(meanings)}." if meanings else "", failures(study)]
    both = [_samples(study), [*_methods(study), *results, study.left_out_in_words]]
    return [" ".join(filter(None, sentences)) for sentences in both]


def plain(paragraph: str) -> str:
    return as_plain(paragraph.replace(_DISPLAY, " ", 1).replace(_DISPLAY, ", "))


def latex(paragraph: str) -> str:
    """A displayed formula is a centred paragraph, so that a long one breaks over lines."""
    pieces = [
        rf"\begin{{center}}$\displaystyle {typeset(piece, inline=False)}$,\end{{center}}" if i % 2 else as_tex(piece)
        for i, piece in enumerate(paragraph.split(_DISPLAY))
    ]
    return "\n".join(pieces) + "\n"
