# %% [markdown]
# # Which test should I run?
#
# You have $n$ units, and can afford to see $m$ of them fail. A progressive test must also say when the other $n - m$
# are withdrawn. The papers try a few such plans by simulation. Here we compare thousands, by quadrature, on two counts
# that were fixed in advance: how precisely the test gives B10, and how long it takes.

# %% tags=["parameters"]
family = "kies_rayleigh"  # of the lifetimes
truth = "alpha=2, theta=2"  # its true values
designs = [[20, 5], [30, 10]]  # n and m
quantile = 0.1  # the fraction failed at the age that you want to know
reps = 10000  # replications that confirm a plan
seed = 1  # of the random numbers

# %% tags=["limits"]
LIMITS = {
    "family": "family",
    "designs": "[3, 100]",
    "quantile": "(0, 1)",
    "reps": "[100, 1e6]",
    "seed": "[0, inf)",
}
QUICK = {"reps": 1000, "designs": [[20, 5]]}

# %% tags=["hide-input"]
from itertools import combinations, permutations
from math import comb

import numpy as np

import censorcore as cc
from censorcore.audit import finding
from censorcore.censoring.removals import shorthand
from censorcore.display import figure, say, show
from censorcore.display.figures import MARKERS
from censorcore.estimation.information import of_plans
from censorcore.families import resolve
from censorcore.simulation.text import parse_member

dist, designs = parse_member(resolve(family), truth), list(dict.fromkeys(map(tuple, designs)))
if len(designs) > 4 or any(m >= n for n, m in designs):
    raise cc.InputError("designs must give up to four pairs of n and then m, with m below n")
if not dist.positive:
    raise cc.InputError(f"a test of {family} has no duration, since its values may be negative")
AGE, MOST_PLANS = f"B{100 * quantile:g}", 20_000


def gradient(member, function):
    """Of a function of a distribution, in its parameters."""

    def moved(name, step):
        return function(type(member)(**member.params | {name: member.params[name] + step}))

    steps = {name: 1e-6 * (abs(value) or 1) for name, value in member.params.items()}
    return np.array([(moved(name, h) - moved(name, -h)) / (2 * h) for name, h in steps.items()])


def score(plans):
    """The standard error of the log of the wanted age, and the expected length of the test."""
    information, duration = of_plans(dist, np.array(plans))
    slope = gradient(dist, lambda d: np.log(d.ppf(quantile)))
    errors = np.sqrt(np.linalg.inv(information) @ slope @ slope)
    return dict(zip(plans, zip(errors, duration, strict=True), strict=True))


def front(scores):
    """The plans that no other beats on both counts, quickest first."""
    found = []
    for plan in sorted(scores, key=lambda plan: scores[plan][::-1]):
        found += [plan] * (not found or bool(scores[plan][0] < scores[found[-1]][0] - 1e-9))
    return found


def named_plans(n, m):
    def at(*stages):
        return tuple(np.bincount(np.resize(stages, n - m), minlength=m).tolist())

    return {
        "all at the end (Type-II)": at(m - 1),
        "all at the first failure": at(0),
        "all in the middle": at((m - 1) // 2),
        "evenly": at(*range(m)),
        "at both ends": at(0, m - 1),
        "one each, the rest at the end": at(*range(m - 1), *[m - 1] * n),
    }


def search(n, m):
    if comb(n - 1, m - 1) <= MOST_PLANS:
        cuts = combinations(range(1, n), m - 1)
        return score([tuple((np.diff([0, *cut, n]) - 1).tolist()) for cut in cuts])
    # Too many: start from a random thousand and the papers' own, and move units between stages while that helps.
    rng, unit = np.random.default_rng(seed), np.eye(m, dtype=int)
    random = rng.multinomial(n - m, rng.dirichlet(np.full(m, 0.3), 1000))
    scores, new = {}, {*map(tuple, random.tolist()), *named_plans(n, m).values()}
    while new and len(scores) < MOST_PLANS:
        scores |= score(sorted(new)[:MOST_PLANS])
        moves = (
            plan - unit[i] + unit[j]
            for plan in front(scores)
            for i, j in permutations(range(m), 2)
            if plan[i]
        )
        new = {tuple(move.tolist()) for move in moves} - scores.keys()
    return scores


scores = {design: search(*design) for design in designs}
(n, m), first = designs[0], scores[designs[0]]
usual, quickest, best = (
    named_plans(n, m)["all at the end (Type-II)"],
    front(first)[0],
    front(first)[-1],
)
gain, cost = 1 - first[best][0] / first[usual][0], first[best][1] / first[usual][1]
finding(
    f"To learn {AGE}, a plain Type-II test is hard to beat.",
    gain < 0.1,
    f"With {m} failures among {n} units, "
    + (
        "no plan is quicker or more precise."
        if best == usual
        else f"the most precise plan cuts the standard error by {gain:.0%}, and takes {cost:.1f} times as long."
    ),
    headline=True,
)
with figure(
    "Each grey dot is a plan. Lower and further left is better, and the line joins those that no other beats.",
    alt="The standard error of each removal plan against its expected duration, with the papers' plans marked",
    columns=len(designs),
    height=3.9,
    squeeze=False,
) as panels:
    for axes, (design, found) in zip(panels[0], scores.items(), strict=True):
        axes.plot(*np.transpose(list(found.values()))[::-1], ".", color="#c4c4c4", markersize=2)
        axes.plot(
            *np.transpose([found[plan] for plan in front(found)])[::-1],
            "-",
            color="black",
            linewidth=1,
        )
        for (name, plan), marker in zip(named_plans(*design).items(), MARKERS, strict=False):
            axes.plot(*found[plan][::-1], marker, markersize=7, label=name)
        axes.set(title="n = {}, m = {}".format(*design), xlabel="expected length of the test")
    panels[0, 0].set_ylabel(f"standard error of log {AGE}")
say(
    " ".join(
        f"For n = {n} and m = {m}, the search was "
        + (
            f"exhaustive: all {len(found):,} plans."
            if len(found) == comb(n - 1, m - 1)
            else f"not exhaustive: {len(found):,} of {comb(n - 1, m - 1):,} plans, so a better one may exist."
        )
        for (n, m), found in scores.items()
    )
)

# %% [markdown]
# The marked plans are the papers' own patterns. The Muth paper withdraws all at the end. The Kies Rayleigh paper adds
# "evenly" and "one each", the KMILBE paper "first" and "middle", and the skew t paper "both ends".
#
# ## Where the information comes from
#
# Write $s(x)$ for the gradient of the log hazard in the parameters. Each failure at age $x$ adds $s\,s^\top$ to the
# [information](../introduction.ipynb#information-and-standard-errors), on average. Failures arrive at the rate
# $h(x)\,Y(x)$, where $Y(x)$ is the expected number of units still on test. So
#
# $$ I = \int s(x)\,s(x)^\top\, h(x)\,Y(x)\,dx. $$
#
# A plan enters only through $Y$, and every plan with $m$ failures has $\int h\,Y\,dx = m$. So a plan only chooses the ages at which
# the failures fall, and with them the directions $s$ in which we learn. Keeping every unit on test gathers them early,
# and withdrawing units at once spreads them late. `cc.information` computes the integral:

# %%
information = cc.information(dist, cc.TypeII(n, m))
errors = np.sqrt(np.diag(np.linalg.inv(information)))
show(
    {"parameter": list(dist.params), "standard error": errors}, "Under Type-II censoring.", digits=3
)

# %% [markdown]
# So the best plan depends on the age that you ask about. Type-II does well for an age among its own failures, and
# less well for one far outside them.

# %% tags=["hide-input"]
plans = sorted(first)
covariances, rows = np.linalg.inv(of_plans(dist, np.array(plans)).information), []
for p in (0.01, 0.1, 0.5, 0.9):
    slope = gradient(dist, lambda d, p=p: np.log(d.ppf(p)))
    errors = np.sqrt(covariances @ slope @ slope).round(9)
    winner = plans[np.argmin(errors)]
    rows.append(
        {
            "age": f"B{100 * p:g}",
            "best plan": shorthand(winner),
            "its standard error": errors.min(),
            "Type-II's": errors[plans.index(usual)],
            "its length over Type-II's": first[winner][1] / first[usual][1],
        }
    )
show(
    rows,
    f"The most precise plan for each age, with n = {n} and m = {m}.",
    keys=2,
    digits=3,
    name="ages",
)

# %% [markdown]
# ## Does a simulation agree?
#
# The information gives the variance in large samples, and these are small. So we run the leading plans.

# %% tags=["hide-input"]
rows, confirmed = [], []
for design, found in scores.items():
    errors = {}
    for plan in dict.fromkeys([front(found)[-1], *named_plans(*design).values()]):
        study = cc.simulate(dist, cc.Progressive(plan), ["ml"], reps, seed, quantities=[AGE])
        squares = np.log(study.values("ml", AGE) / dist.ppf(quantile)) ** 2
        errors[plan] = squares.mean() ** 0.5, squares.std() / (2 * np.sqrt(squares.sum()))
        length = study._plan.draw(0)[0].times[-1]
        rows.append(
            {
                "n, m": "{}, {}".format(*design),
                "plan": shorthand(plan),
                "predicted error": found[plan][0],
            }
            | dict(zip(["simulated RMSE", "its Monte Carlo error"], errors[plan], strict=True))
            | {
                "predicted length": found[plan][1],
                "simulated length": length.mean(),
                "failed fits": study.failed["ml"],
            }
        )
    ours, least = errors[front(found)[-1]], min(errors.values())
    confirmed.append(ours[0] - least[0] <= 3 * np.hypot(ours[1], least[1]))
show(
    rows,
    f"The error of log {AGE}. The first plan of each design is the predicted best.",
    keys=2,
    digits=3,
    name="confirmed",
)
excess = [row["simulated RMSE"] / row["predicted error"] - 1 for row in rows]
finding(
    "No plan that we ran beats the predicted best by more than Monte Carlo error.",
    all(confirmed),
    f"The simulated errors differ from the predicted ones by {min(excess):+.0%} to {max(excess):+.0%}.",
)

# %% [markdown]
# ## What the ramp rates buy
#
# In a [ramp-stress test](../kmilbe/ramp_stress.ipynb) the question is the life at a low stress of use, which no unit
# felt for long. The answer extrapolates from the slow ramp, along the power $\mu$ of the stress. We take that paper's model
# and its 60 units in two groups, at a stress of use of 0.1, and move one rate at a time. Its baseline has no shape
# parameter, so the spread within one group already reveals $\mu$. For contrast we add a Weibull baseline, whose shape is
# unknown. Only the gap between the ramps can reveal $\mu$ then.

# %% tags=["hide-input"]
model = cc.ramp_stress("kmilbe")(eta=1.5, mu=0.2)
baselines = {
    "KMILBE": model,
    "Weibull, with a shape of 2": cc.ramp_stress("weibull")(eta=1.5, mu=0.2, shape=2),
}


def ramp_error(*rates, member=model):
    test = cc.RampTest(rates, cc.Complete(60 // len(rates)))
    slope = gradient(member, lambda d: np.log(d.at_stress(0.1).ppf(0.1)))
    return np.sqrt(np.linalg.inv(cc.information(member, test)) @ slope @ slope)


fast, slow = np.geomspace(1.5, 100, 15), np.geomspace(0.01, 4, 15)
with figure(
    "The standard error of log B10 at the stress of use. The dot is the paper's pair of rates.",
    alt="The standard error against the faster ramp rate, and against the slower one",
    columns=2,
    sharey=True,
) as (left, right):
    for name, member in baselines.items():
        left.loglog(fast, [ramp_error(1, rate, member=member) for rate in fast], label=name)
        right.loglog(slow, [ramp_error(rate, 8, member=member) for rate in slow], label=name)
    for axes, rate, label in (
        (left, 8, "the fast rate, with the slow at 1"),
        (right, 1, "the slow rate, with the fast at 8"),
    ):
        axes.plot(rate, ramp_error(1, 8), "o", color="black")
        axes.set(xlabel=label)
        axes.set_yticks([0.1, 0.2, 0.4], ["0.1", "0.2", "0.4"])
        axes.tick_params(axis="y", which="minor", labelleft=False)
    left.set_ylabel("standard error")
paper, slower, faster = ramp_error(1, 8), ramp_error(0.1, 8), ramp_error(1, 80)
wait = model.under_ramp(0.1).ppf(0.5) / model.under_ramp(1).ppf(0.5)
study = cc.simulate(
    model, cc.RampTest([0.1, 8], cc.Complete(30)), ["ml"], reps, seed, quantities=["B10 at 0.1"]
)
simulated = np.log(study.values("ml", "B10 at 0.1")).std()
finding(
    f"Slow the slow ramp. For the KMILBE, a tenth of its rate cuts the standard error from {paper:.2f} to {slower:.2f}, and its units "
    f"live only {wait:.1f} times as long.",
    slower < min(faster, paper),
    f"A simulation gives {simulated:.3f} ± {simulated / (2 * reps) ** 0.5:.3f}. Ten times the fast rate gives {faster:.2f}, "
    f"and the paper's third group, at the rate 15, gives {ramp_error(1, 8, 15):.2f}.",
)

# %% [markdown]
# **Where this stops.** Every figure here takes the family and its values as known, and a plan that stops early has no
# way to notice a wrong family. Withdrawn units are counted as worth nothing. Very fast ramps may bring new ways to
# fail. The finite supports have no Fisher information, because their end is a parameter, so this page refuses them.
