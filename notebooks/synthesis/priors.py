# %% [markdown]
# # Does Bayes beat maximum likelihood?
#
# A Bayes estimate joins the data to a *prior*, a distribution that says what was believed about the parameters before
# the test. Simulation studies of lifetimes often set it against maximum likelihood (ML), and report that Bayes wins.
# But whoever simulates knows the true values, and often centres the prior on them. An estimator that ignored the data,
# and gave that prior's mean, would have no error at all. So how much of the gain is left for an engineer who does not
# know the answer? We try it on the book's five models.
#
# We compare root mean squared errors (RMSE) in four cases. The *centred* prior has the true value as its mean. The
# *drawn* case keeps that prior, but draws a new truth from it for each sample: the prior is then honest about what it
# does not know. The *vague* prior is wide, and is not told the truth. The last is *off centre*.

# %% tags=["parameters"]
reps = 200  # replications under each prior
seed = 1  # of the random numbers
n = 30  # units on test
share = 0.7  # of the units that fail before the test stops
spread = 0.25  # the prior's standard deviation, as a share of its mean

# %% tags=["limits"]
LIMITS = {
    "reps": "[40, 2500]",
    "seed": "[0, inf)",
    "n": "[12, 200]",
    "share": "[0.4, 1]",
    "spread": "[0.05, 0.5]",
}
QUICK = {"reps": 40, "n": 20}
FIELDS = {"n": "Sample size", "share": "Share that fails", "spread": "Width of the prior"}

# %% tags=["hide-input"]
from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy import stats

import censorcore as cc
from censorcore.audit import finding
from censorcore.censoring import streams
from censorcore.display import figure, plots, say, show
from censorcore.estimation import methods
from censorcore.estimation.quantity import Quantity

# %% tags=["hide-input"]
TRUTHS = {
    "Muth": cc.Muth(alpha=0.5, beta=2),
    "Topp-Leone": cc.ToppLeone(theta=2, beta=0.7),
    "Kies Rayleigh": cc.KiesRayleigh(alpha=2, theta=2),
    "skew t": cc.SkewT(a=6, b=3, mu=0, sigma=1),
    "ramp KMILBE": cc.ramp_stress("kmilbe")(eta=1.5, mu=0.2),
}
known = {model: {} for model in TRUTHS} | {"skew t": {"a": 6, "b": 3}}
free = {m: {k: v for k, v in t.params.items() if k not in known[m]} for m, t in TRUTHS.items()}
designs = dict.fromkeys(TRUTHS, cc.TypeII(n, round(share * n)))
designs["ramp KMILBE"] = cc.RampTest([1, 8], cc.TypeII(n // 2, round(share * (n // 2))))
STEPS = range(-3, 4)


# %% tags=["hide-input"]
def informed(model, step, spread=spread):
    """Each parameter's prior mean is `step` standard deviations from the truth, on the log scale."""
    shape = spread**-2
    return "; ".join(
        f"{name} ~ gamma({shape}, {shape / (value * np.exp(step * spread))})"
        if value
        else f"{name} ~ normal({step * spread}, {spread})"  # the skew t's location
        for name, value in free[model].items()
    )


def vague(model):
    return "; ".join(
        f"{name} ~ {'gamma(1, 0.1)' if value else 'normal(0, 10)'}"
        for name, value in free[model].items()
    )


# %% tags=["hide-input"]
def drawn(model):
    """A new truth for each replication, from the centred prior, which is cut to the parameter's range."""
    rng, values = np.random.default_rng(seed), {}
    for name, value in free[model].items():
        law = stats.gamma(spread**-2, scale=value * spread**2) if value else stats.norm(0, spread)
        top = 1 if (model, name) == ("Muth", "alpha") else np.inf
        values[name] = law.ppf(law.cdf(top) * rng.random(reps))
    return values


class Trial(NamedTuple):
    """Each array has a row for each parameter and a column for each sample. The errors end with B10's."""

    ml: np.ndarray
    bayes: np.ndarray
    covered: np.ndarray  # NaN where there is no interval


# %% tags=["hide-input"]
def samples(model, truth, design):
    """The samples of `cc.simulate`, each moved to the same quantiles of its own truth."""
    groups = []
    for group in streams.draw_block(TRUTHS[model], design, reps, seed, 0):
        hazards = -TRUTHS[model].life_under(group.under).log_survival(group.times)
        groups.append(replace(group, times=truth.life_under(group.under).time_at_hazard(hazards)))
    return groups


# %% tags=["hide-input"]
def trial(model, prior, values, design=None):
    """ML and Bayes on the same samples."""
    family, held = type(TRUTHS[model]), known[model]
    truth = family.unchecked(values | held)
    data = samples(model, truth, design or designs[model])
    b10 = Quantity("quantile", 0.1, 1.0 if family.grouped else None)
    true = np.array([np.broadcast_to(each, reps) for each in [*values.values(), b10.of(truth)]])
    how = methods.resolve(cc.Bayes(prior))
    ml, bayes = (each.estimate(family, data, held) for each in (methods.resolve("ml"), how))
    by_ml = [*ml.values.T, b10.of(family.unchecked(ml.params | held))]
    by_bayes = [*bayes.values.T, how.of_function(b10, family, data, held).values]
    limits = [how.credible_limits(j, "credible", 0.95, family, data, held) for j in range(2)]
    low, high = np.swapaxes(limits, 0, 1)
    covered = np.where(np.isnan(low + high), np.nan, (low <= true[:2]) & (true[:2] <= high))
    return Trial(by_ml - true, by_bayes - true, covered)


trials = {(m, step): trial(m, informed(m, step), free[m]) for m, step in product(TRUTHS, STEPS)}
trials |= {(m, "vague"): trial(m, vague(m), free[m]) for m in TRUTHS}
trials |= {(m, "drawn"): trial(m, informed(m, 0), drawn(m)) for m in TRUTHS}


# %% tags=["hide-input"]
def ratio(model, prior, rows=(0, 1), picks=slice(None)):
    """The RMSE of Bayes over ML's, on the samples that both fit, and its Monte Carlo error."""
    ml, bayes = (errors[list(rows)][:, picks] ** 2 for errors in trials[model, prior][:2])
    both = np.isfinite(ml + bayes).all(axis=0)
    ml, bayes = ml[:, both].T, bayes[:, both].T
    value = np.exp(np.log(bayes.mean(axis=0) / ml.mean(axis=0)).mean() / 2)
    influence = (bayes / bayes.mean(axis=0) - ml / ml.mean(axis=0)).mean(axis=1) / 2
    return value, value * influence.std() / np.sqrt(both.sum())


def wins(model, prior, rows=(0, 1)):
    value, error = ratio(model, prior, rows)
    return value < 1 - 3 * error


def kept(model, prior, picks=slice(None)):
    """The share of the centred prior's saving in mean squared error that another case keeps."""
    other, centred = (1 - ratio(model, each, picks=picks)[0] ** 2 for each in (prior, 0))
    return other / centred


# %% tags=["hide-input"]
def coverage(model, prior):
    return 100 * np.nanmean(trials[model, prior].covered, axis=1)


# %% tags=["hide-input"]
def break_even(model, sign, case=None):
    """The steps at which ML first draws level, and the lower of the two coverages there; None if it never does."""
    priors = [(case, sign * step) if case else sign * step for step in range(STEPS[-1] + 1)]
    ratios = [ratio(model, prior)[0] for prior in priors]
    covers = [coverage(model, prior).min() for prior in priors]
    for step in range(1, len(ratios)):
        if ratios[step - 1] < 1 <= ratios[step]:
            place = np.interp(1, ratios[step - 1 : step + 1], [step - 1, step])
            return place, np.interp(place, range(len(covers)), covers)
    return None


# %% tags=["hide-input"]
level = {key: found for key in product(TRUTHS, [-1, 1]) if (found := break_even(*key))}
chance = 100 * (0.05 * 0.95 / reps) ** 0.5
EXPECTED = {
    "With the centred prior, Bayes clearly wins on every model": all(wins(m, 0) for m in TRUTHS),
    "With the truth drawn from the prior, it clearly wins on every model, but by less": all(
        wins(m, "drawn") and kept(m, "drawn") < 1 for m in TRUTHS
    ),
    "On most models, the vague prior keeps under half of the saving": (
        sum(kept(m, "vague") < 0.5 for m in TRUTHS) >= 3
    ),
}

# %% tags=["hide-input"]
EXPECTED |= {
    "ML never draws level within one step": all(steps > 1 for steps, _ in level.values()),
    "On most models it does within three, in some direction": len({m for m, _ in level}) >= 3,
    "Where it does, some interval usually covers under 90%": (
        sum(covers < 90 for _, covers in level.values()) > len(level) / 2
    ),
    "With the truth drawn from the prior, every interval covers 95%, within chance": all(
        np.abs(coverage(m, "drawn") - 95).max() < 3 * chance for m in TRUTHS
    ),
}

# %% tags=["hide-input"]
CASES = {"centred": 0, "drawn": "drawn", "vague": "vague"}
typical = {case: np.median([ratio(m, prior)[0] for m in TRUTHS]) for case, prior in CASES.items()}
keeps = {case: np.median([kept(m, case) for m in TRUTHS]) for case in ("drawn", "vague")}
losers = [m for m in TRUTHS if ratio(m, "vague")[0] > 1 + 3 * ratio(m, "vague")[1]]
finding(
    f"**Bayes beats ML when its prior is a good guess, and typically not when it is vague.** With {n} units, and a centred prior whose standard deviation is "
    f"{spread:.0%} of its mean, the RMSE of Bayes is {typical['centred']:.2f} times ML's in the median model. If the "
    f"truth is drawn from that prior, the ratio is {typical['drawn']:.2f}, and {keeps['drawn']:.0%} of the saving in "
    f"mean squared error remains. So an honest prior is worth much, though centring flatters it. With the vague prior "
    f"the ratio is {typical['vague']:.2f}: Bayes is clearly ahead on {sum(wins(m, 'vague') for m in TRUTHS)} of the "
    f"{len(TRUTHS)} models, and clearly behind on {len(losers)}.",
    typical["centred"] < typical["drawn"] < 1 and keeps["vague"] < 0.5 < keeps["drawn"] < 1,
    name="prior_knows",
    n=n,
    spread=spread,
    kept=keeps["drawn"],
    **typical,
)

# %% tags=["hide-input"]
with figure(
    "The RMSE of Bayes over ML's, for the parameters. Bayes wins to the left of the line. The bars reach two Monte "
    "Carlo errors each way.",
    alt="For five models, the error of Bayes against ML under a centred prior, a drawn truth and a vague prior",
    height=3.2,
) as axes:
    axes.axvline(1, color="black", linewidth=0.8, linestyle="-")
    labels = ["prior centred on the truth", "truth drawn from the prior", "vague prior"]
    for i, (prior, label) in enumerate(zip(CASES.values(), labels, strict=True)):
        value, error = np.transpose([ratio(m, prior) for m in TRUTHS])
        places = np.arange(len(TRUTHS)) + (i - 1) / 6
        axes.errorbar(value, places, xerr=2 * error, fmt="os^"[i], linestyle="", label=label)
    axes.set_yticks(range(len(TRUTHS)), TRUTHS)
    axes.set(xlabel="RMSE of Bayes over ML's", xlim=(0, None))
    axes.invert_yaxis()

# %% [markdown]
# ## Where the gain comes from
#
# A prior pulls the estimate towards its own mean. The pull always steadies the estimate, and it usually costs a bias.
# Centring takes that cost away. Here is one sample of the Kies Rayleigh, fitted under a prior that is two *steps* too
# low. A step is about one standard deviation of the prior. The *posterior*, which is what is believed after the test,
# settles between the prior and the data.

# %%
truth = TRUTHS["Kies Rayleigh"]
sample = designs["Kies Rayleigh"].sample(truth, seed)
fit = cc.fit("kies_rayleigh", sample, cc.Bayes(informed("Kies Rayleigh", -2)))

# %% tags=["hide-input"]
by_ml = cc.fit("kies_rayleigh", sample)
with figure(
    "Prior and posterior for one sample. Where the posterior is much narrower than the prior, the data decide.",
    alt="The prior and posterior densities of two parameters, with the true values and the ML estimates",
    columns=2,
    height=3,
) as panels:
    plots.prior_and_posterior(panels, fit)
    for axes, name, letter in zip(panels, fit.params, "αθ", strict=True):
        axes.axvline(truth.params[name], color="black", linestyle="-", linewidth=1, label="truth")
        axes.axvline(by_ml.params[name], color="black", linestyle=":", linewidth=1, label="ML")
        axes.set_xlabel(letter)

# %% [markdown]
# The simplest case can be worked by hand. Let the ML estimate be normal and unbiased, with standard error $s$, and let
# the prior be normal, with standard deviation $\tau$. The Bayes estimate gives the prior's mean the weight
# $w = s^2/(s^2 + \tau^2)$. If that mean is $d$ standard deviations from the truth, then
#
# $$\frac{\text{mean squared error of Bayes}}{\text{mean squared error of ML}} = (1 - w)^2 + w(1 - w)\,d^2.$$
#
# Centring sets $d = 0$. An honest prior has $d^2 = 1$ on average, which gives $1 - w$, and keeps a share $1/(2 - w)$ of
# the centred saving: at least half. A vague prior has $w$ near zero, and saves nothing. More data also shrink $w$. ML
# draws level at $d^2 = (2 - w)/(1 - w)$, so never before $d = \sqrt 2$. Our models are not normal, and their
# parameters have bounds, so this is a guide and no more.

# %% tags=["hide-input"]
resamples = np.random.default_rng(seed).integers(reps, size=(100, reps))


def share_kept(model, case):
    error = np.std([kept(model, case, picks) for picks in resamples])
    return f"{100 * kept(model, case):.0f} ± {100 * error:.0f}"


def ratios(model, rows):
    found = {case: ratio(model, prior, rows) for case, prior in CASES.items()}
    return {c: f"{v:.2f} ± {e:.{2 if e > 0.005 else 3}f}" for c, (v, e) in found.items()}


show(
    [
        {"model": m} | ratios(m, [0, 1]) | {f"{c}: % kept": share_kept(m, c) for c in keeps}
        for m in TRUTHS
    ],
    "The RMSE of Bayes over ML's for the parameters, and the share of the centred saving that is kept, each with its "
    "Monte Carlo error. A negative share is a loss.",
    name="ratios",
)

# %% tags=["hide-input"]
show(
    [{"model": m} | ratios(m, [2]) for m in TRUTHS],
    "The same ratio for B10, the age by which a tenth fail. For the ramp, it is at a constant stress of 1.",
    name="b10",
)
muth = ratio("Muth", "vague", [2])
finding(
    f"A vague prior can still help. For the Muth's B10 its ratio is {muth[0]:.2f} ± {muth[1]:.2f}. But that model's "
    "shape must lie between 0 and 1, and our true value is in the middle, so even a flat prior is centred on it.",
    wins("Muth", "vague", [2]),
)

# %% [markdown]
# ## How wrong may the prior be?
#
# We move the means of both priors away from the truth, a step at a time. A gamma prior's width is in proportion to its
# mean, so one that is too low is also narrower, and surer of itself, than one that is too high.

# %% tags=["hide-input"]
distances, covers = np.transpose(list(level.values()) or [[np.nan, np.nan]])
factor = np.exp(spread * np.median(distances))
finding(
    f"**With this size and width, ML draws level when the prior is about {np.median(distances):.1f} steps off.** "
    "That is a factor of "
    f"{factor:.1f} in a positive parameter. It is the median of the {len(level)} cases, among {2 * len(TRUTHS)} models "
    f"and directions, in which ML catches up within {STEPS[-1]} steps. They run from {distances.min():.1f} to "
    f"{distances.max():.1f}. At that point the worse of the two 95% intervals covers the truth "
    f"{np.median(covers):.0f}% of the time in the median case, and {covers.min():.0f}% in the worst.",
    len(level) > len(TRUTHS) and np.median(covers) < 95 if level else None,
    name="prior_off",
    steps=np.median(distances),
    factor=factor,
    covers=np.median(covers),
)

# %% tags=["hide-input"]
with figure(
    "The prior moves off centre. Left: Bayes wins below the line, and the bands reach two Monte Carlo errors. Right: "
    f"the lower coverage of the two parameters, whose Monte Carlo error is {chance:.1f} near 95, and at most "
    f"{50 / reps**0.5:.1f}.",
    alt="Error against ML, and coverage of 95% intervals, as the prior's mean moves away from the truth",
    columns=2,
    height=3.6,
) as (left, right):
    for model, marker in zip(TRUTHS, "os^Dv", strict=True):
        value, error = np.transpose([ratio(model, step) for step in STEPS])
        (line,) = left.plot(STEPS, value, marker=marker, label=model)
        band = value - 2 * error, value + 2 * error
        left.fill_between(STEPS, *band, color=line.get_color(), alpha=0.12, linewidth=0)
        right.plot(STEPS, [coverage(model, s).min() for s in STEPS], marker=marker, label=model)
    for axes, mark, label in [(left, 1, "RMSE of Bayes over ML's"), (right, 95, "coverage, %")]:
        axes.axhline(mark, color="black", linewidth=0.8, linestyle="-")
        axes.set(xlabel="steps from the truth to the prior's mean", ylabel=label, xticks=STEPS)

# %% tags=["hide-input"]
ahead = [key for key in product(TRUTHS, STEPS) if wins(*key)] or [("Muth", 0)]
model, step = min(ahead, key=lambda key: coverage(*key).min())
finding(
    f"**A lower error does not vouch for the interval.** With the {model}'s prior {abs(step)} steps too "
    f"{'low' if step < 0 else 'high'}, Bayes still clearly beats ML, with a ratio of {ratio(model, step)[0]:.2f}. Yet one "
    f"of its 95% intervals covers the truth in only {coverage(model, step).min():.0f}% of samples. This is the worst "
    "such case. Where the data say little about a parameter, its interval is nearly the prior's own, and misses when "
    "the prior does. For the same reason, a centred prior's interval can cover almost always.",
    wins(model, step) and coverage(model, step).min() < 80,
    name="prior_covers",
    ratio=ratio(model, step)[0],
    covers=coverage(model, step).min(),
)


# %% tags=["hide-input"]
def crossing(model, sign):
    """Its Monte Carlo error is that of the ratio, over the slope of the curve."""
    if (model, sign) not in level:
        return "not reached"
    steps, covers = level[model, sign]
    near, far = (ratio(model, sign * (int(np.ceil(steps)) - back)) for back in (1, 0))
    return f"{steps:.1f} ± {max(near[1], far[1]) / (far[0] - near[0]):.1f} ({covers:.0f}%)"


show(
    [{"model": m, "too low": crossing(m, -1), "too high": crossing(m, 1)} for m in TRUTHS],
    f"The steps at which ML draws level, if it does within {STEPS[-1]}. In brackets, the lower coverage there. Both are "
    "interpolated between whole steps.",
    name="level",
)

# %% [markdown]
# That distance is no constant. We try the Kies Rayleigh again, with a prior that is too high: once with four times the
# units, and once with a prior of less than half the width.

# %% tags=["hide-input"]
model, larger = "Kies Rayleigh", cc.TypeII(4 * n, round(share * 4 * n))
OTHERS = {"more units": (larger, spread), "a narrower prior": (designs[model], 0.4 * spread)}
for (case, (design, width)), step in product(OTHERS.items(), range(STEPS[-1] + 1)):
    trials[model, (case, step)] = trial(model, informed(model, step, width), free[model], design)
moved = [break_even(model, 1, case) for case in (None, *OTHERS)]
if all(moved):
    steps = np.array(moved)[:, 0]
    factors = np.exp(steps * [spread, spread, 0.4 * spread])
    finding(
        f"ML draws level at {steps[0]:.1f} steps in the design above, which is a factor of {factors[0]:.2f}. With "
        f"{4 * n} units it does so at {steps[1]:.1f} steps, a factor of {factors[1]:.2f}. With the narrower prior it "
        f"takes {steps[2]:.1f} steps, but they are shorter, and make a factor of {factors[2]:.2f}. So a more confident "
        "prior must be nearer to the truth.",
        steps[2] > steps[0] and factors[2] < factors[0],
        name="prior_width",
    )

# %% tags=["hide-input"]
LETTERS = {"alpha": "α", "beta": "β", "theta": "θ", "mu": "μ", "sigma": "σ", "eta": "η"}
shown = CASES | {"2 steps low": -2, "2 steps high": 2}
show(
    [
        {"model": m, "parameter": f"{LETTERS[name]} = {value:g}"}
        | {case: coverage(m, prior)[j] for case, prior in shown.items()}
        for m in TRUTHS
        for j, (name, value) in enumerate(free[m].items())
    ],
    "The coverage of 95% Bayes intervals, in percent. In the drawn case theory says that it is 95, which checks our "
    f"posteriors. The Monte Carlo error there is {chance:.1f}.",
    keys=2,
    digits=0,
    name="coverage",
)

# %% tags=["hide-input"]
lost = [sum(np.isnan(each[i]).any(axis=0).sum() for each in trials.values()) for i in range(3)]
say(
    f"Of {reps * len(trials):,} posteriors, {lost[1]} failed to give every estimate, and {lost[2]} to give both "
    f"intervals. ML failed in {lost[0]} of the same fits. A ratio uses the samples that both methods fit."
)

# %% [markdown]
# ## What to do
#
# - **When you read a study**, ask where the prior's mean came from. If it is the true value, the table shows a
#   favourable case. It does not show that Bayes is the better method for someone without that knowledge.
# - **When you write one**, add a vague prior and a prior that is two standard deviations off, or draw the truth from
#   the prior. Report coverage beside the error. [Your own study](../guide/own_study.ipynb) can set priors against ML.
# - **When you have data**, a prior pays if it comes from real knowledge, such as earlier tests, if the truth is within
#   about one of its standard deviations, and if the sample is small enough for it to matter. [Plot it beside the
#   posterior](../guide/own_data.ipynb). If the two are alike, the interval rests on the prior, and you should say so.
#
# ## The design
#
# The models, priors, measures and expectations in this section were fixed before any result was seen.
#
# Each model has two unknown parameters, and a test that stops at a set number of failures. The Topp-Leone stands for the
# finite supports, the skew t keeps its shapes known, and the KMILBE's units are split between two ramps of stress. The
# Bayes estimate is the posterior mean, and its 95% interval has equal tails. There are four cases.
#
# - **Centred.** Each parameter has a gamma prior whose mean is the true value. The skew t's location has a normal one.
# - **Drawn.** The prior is the same, but each sample has a new truth, drawn from it.
# - **Vague.** Every positive parameter has an exponential prior with mean 10, and the location a normal one with
#   standard deviation 10.
# - **Off centre.** The means of both priors move up, or both down, by one, two or three *steps*. A step multiplies a mean
#   by $e^c$, where $c$ is the prior's standard deviation over its mean. It moves the location's mean by $c$, which is
#   also that prior's standard deviation.
#
# The measure is the RMSE of Bayes over that of ML, on the same samples, as a geometric mean
# over the two parameters. We also take it for B10. A win is *clear* if it exceeds three
# Monte Carlo errors. The *saving* is one minus the square of the ratio.

# %% tags=["hide-input"]
show(
    [
        {"we expected": text, "borne out": "yes" if held else "no"}
        for text, held in EXPECTED.items()
    ],
    "What we expected, and what this run found.",
    name="expected",
)

# %% [markdown]
# **Added afterwards:** the medians that sum up the models, the single fit and its figure, the normal formula, the Monte Carlo errors of the shares and of
# the crossings, the remark on the Muth's B10, the two other Kies Rayleigh designs, the search for the worst interval among Bayes's wins, and the advice.
#
# **Where this stops.** Each model has one true value, all but one have one size of test and one width of prior, and the
# family is known. The parameters above change the size and the width. Both means move the same way, and opposite moves may do more harm or less. Our vague
# prior is one of many, and its mean is above every true value. Drawing the truth changes ML's error too, so the share
# that is kept can pass 100% under a wide prior. We tried only the posterior mean, which is the estimate that suits
# squared error, and [the ranking of estimators depends on the scale](estimators.ipynb).
