# %% [markdown]
# # Constant, step or ramp?
#
# A good product outlives any test, so it is tested at a higher stress than it will meet in service. The stress can be
# held *constant*, at two levels for two groups. It can *step* from one level to another, or rise steadily as a *ramp*,
# as in the [KMILBE paper](../kmilbe/ramp_stress.ipynb). We give each kind of test the same units, the same time and the
# same highest stress, and ask which best finds [B10](../introduction.ipynb#b10) in service, the age by which a tenth fail.

# %% tags=["parameters"]
units = 120  # in each test
highest = 5.0  # stress that a test may use, as a multiple of that in service
power = 2.0  # μ; doubling the stress divides life by 2 to this power
failing = 0.9  # the share that would fail in the time allowed, at the highest stress
shape = 2.0  # of the Weibull
bend = 0.5  # of the wrong laws; 1 gives the exponential and Arrhenius laws
reps = 1000  # replications of each test
seed = 1  # of the random numbers

# %% tags=["limits"]
LIMITS = {
    "units": "[30, 1000]",
    "highest": "[1.2, 200]",
    "power": "[0.1, 10]",
    "failing": "[0.3, 1)",
    "shape": "[0.5, 10]",
    "bend": "[0.05, 1]",
    "reps": "[50, 1e6]",
    "seed": "[0, inf)",
}
QUICK = {"reps": 200}
FIELDS = {
    "units": "Units",
    "highest": "Highest stress",
    "power": "Power μ",
    "failing": "Share that fails at the highest stress",
    "shape": "Weibull shape",
    "bend": "Bend of the wrong laws",
}

# %% tags=["hide-input"]
from functools import cache
from itertools import combinations, product
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

import censorcore as cc
from censorcore.audit import finding
from censorcore.censoring.conditions import level_at
from censorcore.censoring.designs import as_design
from censorcore.display import figure, listed, say, show
from censorcore.display.figures import COLOURS
from censorcore.simulation.rivals import contest

KINDS, RAISED = ["constant", "step up", "step down", "ramp"], "raised ramp"
FEWEST = 5  # failures that a plan must expect in each group and in each step


# %% tags=["hide-input"]
class Problem(NamedTuple):
    """The stress in service is 1, and so is the time allowed."""

    shape: float | None  # of a Weibull; the KMILBE has none
    power: float = 2.0
    highest: float = 5.0
    failing: float = 0.9
    units: int = 120

    @property
    def family(self):
        return "Weibull" if self.shape else "KMILBE"

    def member(self, law, **values):
        model = cc.define_model(self.family, under="s", scale=f"{law}; a real; b real")
        return model(**values, **({"shape": self.shape} if self.shape else {}))


@cache
def truth(problem, bend=0):
    """Whatever the bend, life is the same in service, and the same at the highest stress."""
    standard = problem.member("exp(a)/s^b", a=0, b=problem.power)
    a = -np.log(standard.under(s=problem.highest).ppf(problem.failing))
    if not bend:
        return type(standard)(**standard.params | {"a": a})
    b = problem.power * np.log(problem.highest) / (problem.highest**bend - 1)
    return problem.member(f"exp(a - b*(s^({bend:.15f}) - 1))", a=a, b=b)


# %% tags=["hide-input"]
def standard_error(problem, information):
    """Of log B10 in service, which is a + log(-log 0.9) / shape for the Weibull."""
    slope = np.array([1, 0, -np.log(-np.log(0.9)) / problem.shape**2] if problem.shape else [1, 0])
    sizes, directions = np.linalg.eigh(information)
    return np.sqrt(((slope @ directions) ** 2 / sizes.clip(1e-10)).sum(axis=-1))


def two_groups(problem, menu):
    """The best two from a menu of (stress, time), with the best split of the units."""
    member, n = truth(problem), problem.units
    each = np.array([cc.information(member, cc.TypeI(1, t).under(s=s)) for s, t in menu])
    failed = np.array([member.under(s=s).cdf(t) for s, t in menu])
    splits = np.unique(np.linspace(0, n, 41).round().astype(int))
    i, j = np.repeat(np.triu_indices(len(menu), 1), len(splits), axis=1)
    k = np.resize(splits, len(i))
    errors = standard_error(problem, (k * each[i].T + (n - k) * each[j].T).T)
    errors[np.minimum(k * failed[i], (n - k) * failed[j]) < FEWEST] = np.inf
    best = errors.round(7).argmin()
    if errors[best] == np.inf:
        return np.inf, ()
    return errors[best], ((k[best], *menu[i[best]]), (n - k[best], *menu[j[best]]))


# %% tags=["hide-input"]
def two_steps(problem, order):
    """The best lower level and time of change, from a coarse grid and then by Nelder and Mead."""
    member, n = truth(problem), problem.units

    def steps(point):
        return cc.Steps([problem.highest ** point[0], problem.highest][::order], at=[point[1]])

    def error(point):
        by_step = n * np.diff(member.under(s=steps(point)).cdf([0, point[1], 1]))
        if by_step.min() < FEWEST:
            return 1000 - by_step.min()  # which leads the search back to the plans that are allowed
        test = cc.TypeI(n, 1).under(s=steps(point))
        return round(standard_error(problem, cc.information(member, test)), 7)

    start = min(product((0.05, 0.4, 0.8), (0.1, 0.5, 0.9)), key=error)
    bounds, options = [(0, 0.99), (0.001, 0.999)], {"xatol": 0.01, "fatol": 0.001}
    simplex = {"initial_simplex": start + np.array([[0, 0], [0.15, 0], [0, 0.08]])}
    found = minimize(error, start, method="Nelder-Mead", bounds=bounds, options=options | simplex)
    return (found.fun, ((n, steps(found.x), 1),)) if found.fun < 900 else (np.inf, ())


# %% tags=["hide-input"]
@cache
def best_plan(problem, kind):
    """Its standard error, and each group's units, stress and time."""
    top = problem.highest
    if kind == "constant":
        return two_groups(problem, [(level, 1) for level in np.geomspace(1, top, 31)])
    if kind == "ramp":  # it stops when it reaches the highest stress
        rates = np.union1d(np.geomspace(1, top, 11), np.geomspace(top, 50 * top, 21))
        return two_groups(problem, [(cc.Ramp(rate), min(1, top / rate)) for rate in rates])
    if kind == RAISED:
        ends, at = combinations(np.geomspace(1, top, 5), 2), np.arange(1, 6) / 6
        return two_groups(problem, [(cc.Steps(np.linspace(*pair, 6), at), 1) for pair in ends])
    return two_steps(problem, 1 if kind == "step up" else -1)


# %% tags=["hide-input"]
@cache
def errors(problem, groups, bend, reps):
    """Of log B10, when the power law is fitted. It is NaN where there is no estimate."""
    test = as_design([cc.TypeI(n, t).under(s=s) for n, s, t in groups])
    fitted, age = [type(truth(problem))], "B10 at s=1"
    (found,) = contest(truth(problem, bend), test, fitted, [age], reps, seed).values[age]
    with np.errstate(divide="ignore"):
        return np.log(found / truth(problem).under(s=1).ppf(0.1))


def spread(errors):
    """The 10%, 50% and 90% points of the estimates, over the truth."""
    found = errors[~np.isnan(errors)]
    points = np.quantile(found, [0.1, 0.5, 0.9], method="nearest") if found.size else [np.nan] * 3
    return np.exp(points)


def miss(errors, share=0.9):
    """The factor within which that share of the tests come. One with no estimate is a miss."""
    sizes = np.where(np.isnan(errors), np.inf, np.abs(errors))
    return np.exp(np.quantile(sizes, np.clip(share, 0, 1), method="inverted_cdf"))


# %% tags=["hide-input"]
def error_of(problem, kind):
    return best_plan(problem, kind)[0]


def possible(problem):
    return [kind for kind in KINDS if best_plan(problem, kind)[1]]


def factor(value):
    if value == np.inf:
        return "no bound"
    return "over 100" if value > 100 else f"{value:.2f}" if value < 10 else f"{value:.0f}"


def span(values, style=".1f"):
    return " to ".join(dict.fromkeys(format(end, style) for end in (min(values), max(values))))


# %% tags=["hide-input"]
# The paper's η = 1.5 and μ = 0.2, with its fastest ramp run for a time of 1, and a stress of 0.1 in service.
PAPER = {"power": 0.2, "highest": 150}
PAPER["failing"] = float(cc.ramp_stress("kmilbe")(eta=1.5, mu=0.2).at_stress(15).cdf(1))
CHANGES = [{}, PAPER, {"power": 8, "highest": 2}, {"failing": 0.5}]
PROBLEMS = [Problem(each, **change) for each, change in product((None, 2.0), CHANGES)]
PROBLEMS.insert(4, Problem(None, highest=20, failing=0.999))
PROBLEMS += [Problem(4.0), Problem(1.0, failing=0.5, units=400)]
PROBLEMS += [Problem(0.7), Problem(0.5, power=3, highest=7, failing=0.8)]
ratios = {
    problem: {
        kind: error_of(problem, kind) / error_of(problem, "constant") for kind in [*KINDS, RAISED]
    }
    for problem in PROBLEMS
}
reach = {problem: truth(problem).under(s=1).ppf(0.1) for problem in PROBLEMS}
wearing = [problem for problem in PROBLEMS if not problem.shape or problem.shape > 1]
far = [problem for problem in wearing if reach[problem] > 2]
closest = min(min(ratios[problem].values()) for problem in wearing)
ramps = [ratios[problem]["ramp"] for problem in far if "ramp" in possible(problem)]
steps = [min(ratios[problem]["step up"], ratios[problem]["step down"]) for problem in far]
ageless = [problem for problem in PROBLEMS if problem not in wearing]
stepped = min(ratios[problem][kind] for problem in ageless for kind in ("step up", "step down"))

# %% tags=["hide-input"]
RUNS, BENDS = 300, (0.5, -0.5)
CHANCE = 2 * (0.9 * 0.1 / RUNS) ** 0.5  # two Monte Carlo errors, in the share of tests


def worse_miss(problem, groups, share=0.9):
    return max(miss(errors(problem, groups, k, RUNS), share) for k in BENDS)


def beats(problem, groups, rivals):
    theirs = min(worse_miss(problem, rival, 0.9 - CHANCE) for rival in rivals)
    return worse_miss(problem, groups, 0.9 + CHANCE) < theirs


def clearly_best(problem):
    plans = {kind: best_plan(problem, kind)[1] for kind in possible(problem)}
    best = min(plans, key=lambda kind: worse_miss(problem, plans[kind]))
    return best if beats(problem, plans.pop(best), plans.values()) else "none"


winners = {problem: clearly_best(problem) for problem in PROBLEMS}
won = [problem for problem, winner in winners.items() if winner != "none"]


# %% tags=["hide-input"]
def constant_plans(problem):
    n, top = problem.units, problem.highest
    levels, low = top ** np.linspace(0.3, 0.84, 10), round(0.8 * n)
    return [((low, level, 1), (n - low, top, 1)) for level in levels]


downs = {problem: best_plan(problem, "step down")[1] for problem in won}
kept = [problem for problem in won if beats(problem, downs[problem], constant_plans(problem))]

# %% tags=["hide-input"]
finding(
    "**If the law of stress is right, two constant levels are hard to beat**, for the KMILBE and for a Weibull that wears "
    f"out. In {len(wearing)} such problems, no step or ramp cut the constant test's standard error by more than {1 - closest:.0%}. In the "
    f"{len(far)} where B10 lay beyond twice the time allowed, the better step test had {span(steps)} times its error. "
    f"A ramp had at least {min(ramps):.1f} times, or saw too few failures to use. The advice fails for a Weibull that "
    f"does not wear out: with shapes of 1 or less, a step cut the error by up to {1 - stepped:.0%}.",
    closest > 0.9 and min(ramps) > 1 and stepped < closest,
    name="stress",
    problems=len(wearing),
    most_cut=1 - closest,
    ramp=min(ramps),
    without_wear=1 - stepped,
)
finding(
    "**If the law is wrong, the order can change.** A test that steps *down* from the highest stress was then clearly the "
    f"most accurate in {len(won)} of all {len(PROBLEMS)} problems, and no other kind was in any. Against a constant "
    f"test planned with hindsight, it kept a clear lead in {len(kept)}. It too is biased, and it leans on an assumption "
    "about past stress that a constant test does not need.",
    {winners[problem] for problem in won} == {"step down"},
    name="step_down",
    won=len(won),
    kept=len(kept),
    problems=len(PROBLEMS),
)

# %% [markdown]
# ## Each test at its best
#
# Life is divided by $s^\mu$ at a stress $s$ times that in service. This is the paper's *inverse power law*, and under a
# changing stress we take its [cumulative exposure](../kmilbe/ramp_stress.ipynb#cumulative-exposure) too. Every test
# stops when the time is up, and is fitted by maximum likelihood.
#
# A comparison is fair only if each test is well planned. So we search each kind for the least standard error of log
# B10, from its [expected information](plans.ipynb#where-the-information-comes-from). We choose the two levels or the two
# ramp rates, and the split of the units, or else a step's lower level and its time. A ramp starts from zero, and stops
# early if it reaches the highest stress. Every group and every step must expect at least five failures.

# %% tags=["hide-input"]
problems = [Problem(each, power, highest, failing, units) for each in (None, shape)]
for problem in problems:
    if not possible(problem):
        raise cc.InputError(
            f"no test of the {problem.family} expects {FEWEST} failures at each of two stresses; "
            "give more units, or a larger share that fails"
        )


def in_words(n, stress, time):
    if isinstance(stress, cc.Steps):
        return "{} at {:.2g}, then at {:.2g} from time {:.2f}".format(n, *stress.levels, *stress.at)
    if isinstance(stress, cc.Ramp):
        return f"{n} up to {stress.rate * time:.2g} by time {time:.2f}"
    return f"{n} at {stress:.2g}"


# %% tags=["hide-input"]
with figure(
    "The best plan of each kind. Each line is a group, with its number of units, and the stress in service is 1.",
    alt="Stress against time in the best constant, step and ramp tests, for each family",
    rows=2,
    columns=4,
    height=3.9,
    sharex=True,
    sharey=True,
) as panels:
    for axes, (problem, kind) in zip(panels.flat, product(problems, KINDS), strict=True):
        error, groups = best_plan(problem, kind)
        for n, stress, time in groups:
            times = np.linspace(0, time, 201)
            levels = level_at(stress, times).round(2)
            axes.plot(times, levels, "-", color=COLOURS[KINDS.index(kind)])
            place = 40 if kind == "step up" else 200
            axes.annotate(
                n, (times[place], levels[place]), (0, 2), textcoords="offset points", ha="right"
            )
        axes.set_title(f"{kind}: error {error:.2f}" if groups else f"{kind}: too few fail", size=9)
        axes.set(ylim=(0, 1.18 * highest), xticks=[0, 0.5, 1])
    for problem, axes in zip(problems, panels[:, 0], strict=True):
        axes.set_ylabel(f"{problem.family}\nstress")
    panels[0, 0].figure.supxlabel("share of the time allowed", size=9.5)

# %% tags=["hide-input"]
rows = []
for problem, kind in product(problems, KINDS):
    error, groups = best_plan(problem, kind)
    failures = sum(n * truth(problem).under(s=stress).cdf(time) for n, stress, time in groups)
    rows.append(
        {
            "family": problem.family,
            "test": kind,
            "units and stress": "; ".join(in_words(*group) for group in groups) or "too few fail",
            "failures": round(failures) if groups else None,
            "standard error": error if groups else None,
        }
    )
show(
    rows,
    "The plans, their expected failures, and the standard error of log B10: 0.1 is about 10%.",
    keys=3,
    digits=2,
    name="plans",
)
say(
    f"The highest stress shortens life {highest**power:.3g} times. B10 in service, over the time allowed, is "
    + listed(f"{truth(p).under(s=1).ppf(0.1):.3g} for the {p.family}" for p in problems)
    + ". The least error is that of "
    + listed(
        f"the {min(KINDS, key=lambda k, p=p: error_of(p, k))} test for the {p.family}"
        for p in problems
    )
    + "."
)

# %% [markdown]
# A test must learn how life changes between two stresses, and carry that line down to the stress in service. It needs
# failures at a stress as low as it can get them. A constant test keeps a group there for all the time allowed. A ramp
# spends its first part at stresses that do almost no damage, and its units fail near its end, at much the same stress.
#
# A Weibull has a second difficulty. When failures quicken as the stress rises, that may be the stress or it may be age,
# and its unknown shape can account for either. The KMILBE has no shape to estimate, which spares its steps and ramps
# this doubt, but only if the family is right.
#
# ## When the law of stress is wrong
#
# Two levels cannot show whether the line is straight. So let log life be linear in $s^k$ and not in $\log s$, with the
# same life in service and at the highest stress as before. A *bend* of $k = 1$ is the exponential law, and $k = -1$ has
# the form of Arrhenius's. A positive bend makes life between the two ends longer than the power law says, and a
# negative one makes it shorter. We keep the plans, draw the failures from the bent law, and still fit the power law.

# %% tags=["hide-input"]
LAWS = {"power law": 0, f"bend +{bend:g}": bend, f"bend −{bend:g}": -bend}
drawn = {
    (problem, kind, law): errors(problem, best_plan(problem, kind)[1], k, reps)
    for problem in problems
    for kind, (law, k) in product(possible(problem), LAWS.items())
}

# %% tags=["hide-input"]
with figure(
    "The median estimate of B10, and the middle 80% of the estimates, cut at the edges. To the right of 1, the test promises more life than there is.",
    alt="Estimated over true B10 for each test and family, under the power law and two bent laws",
    columns=2,
    height=3.9,
    sharex=True,
    sharey=True,
) as panels:
    for axes, problem in zip(panels, problems, strict=True):
        axes.axvline(1, color="black", linewidth=0.8)
        for place, (law, marker) in enumerate(zip(LAWS, "os^", strict=True)):
            found = [drawn[problem, kind, law] for kind in possible(problem)]
            low, middle, high = np.round(list(map(spread, found)), 2).T
            places = [KINDS.index(kind) + 0.22 * (place - 1) for kind in possible(problem)]
            axes.errorbar(middle, places, xerr=[middle - low, high - middle], fmt=marker, label=law)
        axes.set(
            title=problem.family, xscale="log", xlabel="estimate over true B10", ylim=(3.5, -0.5)
        )
        axes.set_yticks(range(len(KINDS)), KINDS)
        axes.set_xticks([0.1, 0.3, 1, 3, 10, 30], ["0.1", "0.3", "1", "3", "10", "30"])
        axes.set_xlim(0.1, 30)
        axes.tick_params(axis="x", which="minor", labelbottom=False)

# %% tags=["hide-input"]
rows = [
    {"family": problem.family, "test": kind, "true law": law}
    | {
        "median estimate over truth": spread(found)[1],
        "9 in 10 within a factor of": factor(miss(found)),
        # Rounding can decide whether a very flat peak counts, so tenths would vary by processor.
        "no estimate": f"{np.ceil(100 * np.isnan(found).sum() / found.size):.0f}%",
    }
    for (problem, kind, law), found in drawn.items()
]
medians = {
    law: [row["median estimate over truth"] for row in rows if row["true law"] == law]
    for law in LAWS
}
right, longer, shorter = medians.values()
finding(
    "**In this problem, no kind of test escapes a wrong law.** With the right one, the median estimate is "
    f"{span(right, '.2f')} times the truth. With the positive bend it is {span(longer, '.2f')} times, which is the unsafe "
    f"side, and with the negative bend {span(shorter, '.2f')} times. More units would narrow the bars around the wrong value.",
    None if np.isnan(longer + shorter).any() else min(longer) > 1.1 and max(shorter) < 0.9,
    name="wrong_law",
    most=max(longer),
    least=min(shorter),
)

# %% [markdown]
# The figure leaves out the tests that gave no estimate. That happens when no unit fails at the lower stress, and when
# two ramps differ by more than any power could explain. So the table also gives the factor within which nine tests in
# ten came, counting those as misses. It has *no bound* if over a tenth gave no estimate.

# %% tags=["hide-input"]
caption = f"B10 in service, from {reps:,} runs of each test. Percentages are rounded up."
show(rows, caption, keys=3, digits=2, name="laws")
gaps = {
    (problem, kind): np.log(miss(drawn[problem, kind, "power law"]))
    / (1.645 * error_of(problem, kind))
    - 1
    for problem in problems
    for kind in possible(problem)
}
worst = max(gaps, key=gaps.get)
say(
    "Under the right law, the information predicts that nine tests in ten come within 1.645 standard errors. The "
    f"simulated distance differs from that by {span([gap for key, gap in gaps.items() if key != worst] or [gaps[worst]], '+.0%')}"
    + (f", and by {gaps[worst]:+.0%}" if gaps[worst] < np.inf else ", and has no bound")
    + f" for the {worst[0].family}'s {worst[1]} test, which the information flatters most."
)

# %% [markdown]
# ## Other problems
#
# One problem proves little, so we change the power, the time and the shape, and plan every test afresh. These problems
# are fixed, whatever the parameters above. We also add a *raised ramp*, which starts at or above the stress in service
# and so wastes no time: two groups, each on a stair of six steps between two of five levels.


# %% tags=["hide-input"]
def named(problem):
    return {
        "family": f"Weibull {problem.shape:g}" if problem.shape else "KMILBE",
        "μ, highest, failing, units": "{:g}, {:g}, {:.3g}, {}".format(*problem[1:]),
    }


show(
    [
        named(problem)
        | {"B10 over time": f"{reach[problem]:.1f}", "constant": error_of(problem, "constant")}
        | {
            kind: f"×{ratio:.2f}" if ratio < np.inf else "too few"
            for kind, ratio in found.items()
            if kind != "constant"
        }
        for problem, found in ratios.items()
    ],
    "With the right law: the constant test's standard error of log B10, and each other's as a multiple of it. A Weibull "
    "is named by its shape. “Too few” means that no plan expects five failures in each group.",
    keys=2,
    digits=2,
    name="problems",
)

# %% tags=["hide-input"]
paper, raised = Problem(None, **PAPER), [ratios[problem][RAISED] for problem in far]
alike = [ratios[paper][kind] for kind in ("constant", "step up", "ramp")]
finding(
    f"**At the paper's own values, a ramp is as good as any.** Its μ is {paper.power:g}. With a stress of 0.1 in service, and "
    f"its fastest ramp run for a time of 1, the highest stress shortens life only {paper.highest**paper.power:.1f} times. B10 then "
    "falls within the test, so there is little to extrapolate, and the errors of the best constant test, step up and ramp "
    f"differ by {max(alike) / min(alike) - 1:.0%}.",
    reach[paper] < 1 and max(alike) / min(alike) < 1.05,
    name="paper_values",
    acceleration=paper.highest**paper.power,
)
finding(
    "Starting from zero is not the ramp's only handicap. Where B10 lies beyond twice the time allowed, the raised ramp "
    f"still has {span(raised)} times the constant test's error, for the KMILBE and the Weibulls that wear out.",
    min(raised) > 1,
)

# %% [markdown]
# Now the same plans meet a wrong law.

# %% tags=["hide-input"]
rows = [
    named(problem)
    | {
        kind: factor(worse_miss(problem, best_plan(problem, kind)[1]))
        if kind in possible(problem)
        else "too few"
        for kind in KINDS
    }
    | {"clearly best": winner}
    for problem, winner in winners.items()
]
show(
    rows,
    f"With a wrong law: the factor within which nine tests in ten came, under the worse of the bends ±{BENDS[0]:g}, from {RUNS} runs of each. "
    "A test is clearly best if it leads with two Monte Carlo errors against it, and two in its rivals' favour.",
    keys=2,
    name="wrong",
)

# %% [markdown]
# Is that fair to the constant test, whose plan was chosen for the power law? Where it lost, we give it hindsight: the best
# of ten lower levels, each with four fifths of the units, judged on the bent laws themselves.


# %% tags=["hide-input"]
rows = [
    named(problem)
    | {
        "constant, with hindsight": factor(
            min(worse_miss(problem, plan) for plan in constant_plans(problem))
        ),
        "step down": factor(worse_miss(problem, downs[problem])),
        "still clearly better": "yes" if problem in kept else "no",
    }
    for problem in won
]
show(rows, "The same factor, where the step down won.", keys=2, name="hindsight")
lower = sum(
    downs[problem][0][1].levels[1] < best_plan(problem, "constant")[1][0][1] for problem in won
)
finding(
    f"The step down keeps a clear lead in {len(kept)} of those {len(won)} problems. In {lower} of the {len(won)}, it ends at a "
    "lower stress than the best constant test uses. Its units have been aged at the highest stress first, so they still "
    "fail there, and the line has less far to be carried.",
    lower > len(won) / 2,
)

# %% [markdown]
# **What to do.** If units wear out and you trust the law, use two constant levels, and plan the lower with care. If you
# doubt the law but trust cumulative exposure, consider a step down. If units do not wear out, compare a step
# too. Whichever you choose, try it under a law that you fear, as here: the standard error knows nothing of that risk.
#
# **Where this stops.** These figures are examples and not bounds. Every plan takes the family as right, and its values as
# known, which they never are before the test. Cumulative exposure is true in every simulation here, and that favours steps
# and ramps. We tried one bend at a time, and no plan with three levels, which could reveal a bend at some cost in
# precision. Nor did we mix the kinds, or give a step test two groups. A ramp finds the stress at which units fail without
# knowing it beforehand, and a comparison of well-informed plans gives it no credit for that.
# [Run your own study](../guide/own_study.ipynb) takes any of these tests, with your own family and law.
