"""Re-runs of simulation tables. The printed numbers come from closed forms and from samplers written here."""

from itertools import count
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import optimize, stats

import censorcore as cc
from censorcore import clock
from censorcore.censoring.removals import parse_removals
from censorcore.checking.cells import Cell, Finding
from censorcore.checking.document.findings import points
from censorcore.checking.labels import removals_of
from censorcore.checking.rerun import rerun
from censorcore.checking.settings import Settings
from censorcore.checking.studies.budget import Budget
from censorcore.checking.studies.runs import Run, key_of
from censorcore.checking.studies.schemes import schemes_of
from censorcore.checking.studies.stability import Ours, doubtful_faults, of_an_agreement
from censorcore.checking.studies.stops import with_stops
from censorcore.checking.studies.wanted import Wanted
from censorcore.estimation.methods import METHODS
from censorcore.estimation.quantity import parse_quantity
from censorcore.simulation.measures import Measure
from censorcore.simulation.study import fits_of
from censorcore.simulation.text import parse_scheme

RATE = {"cdf": "1 - exp(-theta*x)", "reps": 4000, "our_reps": 4000}
SIZES = (5, 8, 12, 20)


def cell(value, measure="mean", truth=None, **facts):
    facts = {key: str(each) for key, each in facts.items()}
    return Cell(0, 0, f"{value:.5f}", "", "", measure, facts, truth=truth or {"theta": 2.0})


def marks(cells, **flags):
    """A letter for each number: reproduced, explained, x for unexplained, ? for unchecked."""
    result = rerun(cells, settings := Settings(**flags), Budget(settings))
    letters = {"reproduced": "r", "explained": "e", "unexplained": "x", "unchecked": "?"}
    return "".join(letters[result.findings[each].verdict] for each in cells), result


def totals(m, reps=4000):
    """The total time on test of m failures at the rate 2."""
    return np.random.default_rng(m).gamma(m, 1 / 2, reps)


@pytest.mark.parametrize(
    ("text", "removals"),
    [
        ("0*(m-1), n-m", "0*4,7"),
        ("(7,0^*4)", "7,0*4"),
        ("(7, 0 ^{*4})", "7,0*4"),
        ("(7,0^4)", "7,0*4"),
        ("1*(r-1), n-2r+1", "1*4,3"),
        ("0*(floor(m/2)), n-m, 0*(m-floor(m/2)-1)", "0,0,7,0,0"),
        ("(n-m,0,...,0)", "7,0*4"),
        ("R = (7, 0⁴)", "7,0*4"),
        ("(4*0, 7)", "0*4,7"),
        ("(3*1, 2*2)", "1*3,2*2"),
        ("(1*3, 2*2)", "1*3,2*2"),
        ("(n-m)*1, 3*0, 0*4", "7,0*4"),
    ],
)
def test_removals_as_papers_write_them(text, removals):
    assert parse_removals(text, 12, 5) == cc.Progressive(removals).removals


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1 2, 3", "the term"),
        ("9-2, 0*4", "the term"),
        ("0*m, n-m", "for 6 failures"),
        ("0*4, 3", "make 8 units"),
        ("((n-m)/m)*m", "1.4, which is no count"),
        ("1,...,3", "dots"),
        ("0*(10^12), 1", "limit"),
        ("print(1), 1", "the term"),
    ],
)
def test_removals_that_settle_nothing(text, cause):
    with pytest.raises(cc.InputError, match=cause):
        parse_removals(text, 12, 5)


@pytest.mark.parametrize("label", ["(10*2, 0*8)", "(10^2, 0^8)", "[10, 10, 0^*8]"])
def test_a_scheme_that_opens_with_ten_is_like_any_other(label):
    expected = cc.Progressive([10, 10] + [0] * 8)
    assert cc.Progressive(label) == parse_scheme(label) == cc.Progressive(removals_of(label)) == expected


@pytest.mark.parametrize("label", ["10^3", "10^{-3}", "2×10^3", "1,000", "(n, m)", "0.5, 1", "12", "(a, 2)"])
def test_a_number_is_no_scheme(label):
    assert removals_of(label) == ""


def test_n_alone_turns_repeats_round_only_where_one_would_be_zero():
    assert cc.Progressive("14*0, 5", n=20) == cc.Progressive("0*14, 5")
    for text, n in [("14*0, 5", None), ("3*4", 15)]:
        with pytest.raises(cc.InputError, match="removals"):
            cc.Progressive(text, n)


PLAN = cc.Progressive("7,0*4")


@pytest.mark.parametrize(
    ("facts", "scheme"),
    [
        ({"k": 3}, cc.FirstFailure(PLAN, 3)),
        ({"k": 3, "n": 36}, cc.FirstFailure(PLAN, 3)),
        ({"k": 1}, PLAN),
        ({"scheme": "hybrid", "T": 0.5}, cc.Hybrid(PLAN, 0.5)),
        ({"scheme": "hybrid", "T": 0.5, "k": 3}, cc.Hybrid(PLAN, 0.5, least=3)),
        ({"scheme": "hybrid", "T": 0.5, "T2": 2}, cc.Hybrid(PLAN, 0.5, "last", end=2)),
        ({"scheme": "hybrid", "T": 0.5, "T2": 2, "k": 3}, cc.Hybrid(PLAN, 0.5, "last", 3, 2)),
        ({"scheme": "adaptive", "T": 0.5, "T2": 2}, cc.Adaptive("7,0*4", 0.5, 2)),
    ],
)
def test_the_scheme_that_labels_describe(facts, scheme):
    assert schemes_of(cell(0, removals="7,0*4", **facts), cc.Exponential(1), Settings())[""] == scheme


def test_a_formula_in_the_parameters_and_quantities():
    law = stats.weibull_min(1.5, scale=2)
    found = parse_quantity("(Q(0.5)-2)/scale+R(1)*h(3)-gamma(1+1/shape)").of(cc.Weibull(1.5, 2))
    assert found == pytest.approx((law.median() - 2) / 2 + law.sf(1) * law.pdf(3) / law.sf(3) - law.mean() / 2)


def test_functions_groups_and_several_truths():
    cells = []
    for m, theta in zip(SIZES, (1.0, 2.0, 1.0, 2.0), strict=True):
        rate, labels = m / totals(m) * theta / 2, {"truth": {"theta": theta}, "m": m, "k": 2, "removals": "1*m"}
        cells += [
            cell(np.mean((rate / theta - 1) ** 2), "relative MSE", parameter="theta", **labels),
            cell(np.mean(np.exp(-rate / 2)), parameter="R(0.5)", **labels),
            cell(1.1 * np.mean(1 / rate**2), parameter="1/theta^2", **labels),
            cell(1, parameter="zeta/theta", **labels),
        ]
    assert marks(cells, **RATE)[0] == "rrx?" * 4


def test_bayes_and_its_intervals_against_the_conjugate_posterior():
    cells = []
    for n in SIZES:
        law, labels = stats.gamma(n + 3, scale=1 / (totals(n) + 1)), {"n": n, "method": "bayes"}
        cells += [
            cell(law.mean().mean(), **labels),
            cell(np.mean((n + 3) / 2 * np.log1p(2 / (totals(n) + 1))), loss="linex(2)", **labels),
            cell(law.ppf(0.025).mean(), "lower", **labels),
            cell(law.mean().mean(), prior="theta ~ gamma(1, 2)", **labels),
        ]
    found, result = marks(cells, prior="theta ~ gamma(3, 1)", **RATE | {"our_reps": 2000})
    assert [found[i::4] for i in range(3)] == ["rrrr"] * 3 and "r" not in found[3::4]
    assert "equal tails" in result.assumed[-1]


def test_exact_and_bootstrap_intervals():
    """For a rate, both the exact interval and the percentile bootstrap have closed forms."""
    low, high = stats.gamma(8).ppf([0.025, 0.975])
    pivotal, percentile = np.mean((high - low) / totals(8)), np.mean(64 / totals(8) * (1 / low - 1 / high))
    lengths = {"exact": pivotal, "boot-p": percentile, "t-bootstrap": pivotal, "boot-t": percentile}
    cells = [cell(length, "length", n=8, interval=kind) for kind, length in lengths.items()]
    assert marks(cells, **RATE | {"our_reps": 1000})[0] == "rrrx"


def test_conventions_are_tried_on_whole_columns():
    def lowers(logged):
        ends = [n / totals(n) * (np.exp(-1.96 / n**0.5) if n in logged else 1 - 1.96 / n**0.5) for n in SIZES]
        return [cell(end.mean(), "lower", n=n) for n, end in zip(SIZES, ends, strict=True)]

    found, result = marks(lowers(SIZES), **RATE)
    assert found == "rrrr" and "log scale" in result.assumed[-1]
    assert marks(lowers(SIZES[:2]), **RATE)[0] == "xxrr"
    named = [cell(float(each.digits), "lower", interval="wald", **each.facts) for each in lowers(SIZES)]
    assert marks(named, **RATE)[0] == "xxxx"


def test_a_relative_bias_may_lack_its_sign():
    biases = {n: np.mean(np.sqrt(2 * totals(n) / n)) - 1 for n in (3, 4, 5)}
    cells = [cell(-bias, "relative bias", n=n, parameter="1/sqrt(theta)") for n, bias in biases.items()]
    found, result = marks(cells, **RATE)
    assert found == "rrr" and "without its sign" in result.assumed[-1]


def test_least_squares_may_take_other_positions():
    def mean(n):
        x = np.sort(np.random.default_rng(n).exponential(1 / 2, (300, n)))

        def squares(rate, times):
            return ((-np.expm1(-rate * times) - np.arange(1, n + 1) / n) ** 2).sum()

        return np.mean([optimize.minimize_scalar(squares, bounds=(0.1, 30), args=(row,)).x for row in x])

    found, result = marks([cell(mean(n), n=n, method="ls") for n in (8, 12, 16)], **RATE | {"reps": 300})
    assert found == "rrr" and "plotting positions" in result.assumed[-1]


def test_the_last_spacing_may_end_when_the_test_stopped():
    def mean(n, stopped):
        rates, lives = np.geomspace(0.05, 30, 600)[:, None], np.random.default_rng(n).exponential(1 / 2, (1000, n))

        def estimate(x):
            end = 0.5 if stopped and x.size < n else np.inf
            spacings = -np.diff(np.exp(-rates * [0, *x, end]))
            return rates[np.argmax(np.log(spacings).sum(axis=1) - (n - x.size) * 0.5 * rates[:, 0]), 0]

        return np.mean([estimate(np.sort(row[row < 0.5])) for row in lives])

    for stopped in (True, False):
        cells = [cell(mean(n, stopped), n=n, T=0.5, method="mps") for n in (10, 15, 20)]
        found, result = marks(cells, **RATE | {"reps": 1000})
        assert found == "rrr" and ("mps_stopped" in result.assumed[-1]) == stopped


def test_a_hybrid_test_may_stop_at_the_later_time():
    def mean(n):
        x = np.sort(np.random.default_rng(n).exponential(1 / 2, (4000, n)))
        end = np.maximum(x[:, [3]], 0.6)
        return np.mean((x <= end).sum(axis=1) / np.minimum(x, end).sum(axis=1))

    found, result = marks([cell(mean(n), n=n, m=4, T=0.6, scheme="hybrid") for n in (10, 15, 20)], **RATE)
    assert found == "rrr" and "the later" in result.assumed[-1]


@pytest.fixture
def machine(monkeypatch):
    """One whose clock moves only in a study, by `pace(run)` seconds for each replication."""
    machine, simulate = SimpleNamespace(time=0.0, pace=None), Run.simulate

    def slowly(run, reps, *rest):
        for _ in range(100):
            machine.time += machine.pace(run) * reps / 100
            clock.look()
        simulate(run, reps, *rest)

    monkeypatch.setattr(clock, "now", lambda: machine.time)
    monkeypatch.setattr(Run, "simulate", slowly)
    return machine


def test_the_budget_takes_the_cheapest_rows_first(machine):
    cells, flags = [cell(2 * n / (n - 1), n=n) for n in (3000, 10, 500)], {"cdf": RATE["cdf"], "reps": 1000}
    machine.pace = lambda run: run.key.scheme.n / 1000
    found, result = marks(cells, **flags)
    assert found == "?r?" and "--budget 10" in result.remarks[0] and machine.time < 183
    assert "ran out" in result.findings[cells[0]].why and "too short" in result.findings[cells[2]].why
    assert marks(cells, budget=10, **flags)[0] == "?rr"


def test_a_study_that_is_far_slower_than_it_looks_starves_no_other(machine):
    cells = [cell(2 * n / (n - 1), n=n, method="ls" if n <= 10 else "ml") for n in (8, 10, 100, 200)]
    machine.pace = lambda run: 0.01 if run.key.fits.name == "ml" else 5
    assert marks(cells, cdf=RATE["cdf"], reps=1000)[0] == "??rr" and machine.time < 186


def test_a_slower_machine_gives_the_same_findings_while_the_budget_lasts(machine):
    cells, results = [cell(2 * n / (n - 1), n=n) for n in SIZES], []
    for pace in (1e-7, 1e-3):
        machine.pace = lambda run, pace=pace: pace
        results.append(marks(cells, cdf=RATE["cdf"], reps=200)[1])
    assert results[0] == results[1] and not results[0].remarks


def test_no_flag_stands_while_a_convention_is_untried(machine):
    cells = [cell(3.5, n=n, m=4, T=0.6, scheme="hybrid") for n in (10, 15, 20)]
    machine.pace = lambda run: 1e-6
    assert marks(cells, cdf=RATE["cdf"], reps=100)[0] == "xxx"
    machine.pace = lambda run: 0.04 if run.key.scheme.stop == "first" else 10
    found, result = marks(cells, cdf=RATE["cdf"], reps=100)
    assert found == "???" and "another convention" in result.findings[cells[0]].why


def test_a_short_run_of_a_convention_may_rule_it_out(machine):
    """Under either rule for stopping, the mean estimate of a rate of 2 is far from 30."""
    cells = [cell(30, n=n, m=4, T=0.6, scheme="hybrid") for n in (10, 15, 20)]
    machine.pace = lambda run: 0.04
    assert marks(cells, cdf=RATE["cdf"], reps=100)[0] == "xxx"


def test_a_second_check_within_one_budget_pays_for_no_study_again(machine):
    cells = [cell(2 * n / (n - 1), n=n, method=method) for method in ("ml", "mps") for n in SIZES]
    budget, machine.pace = Budget(settings := Settings(cdf=RATE["cdf"], reps=1000)), lambda run: 0.02
    rerun(cells, settings, budget)
    findings = rerun(cells[:4], settings, budget).findings
    assert {each.verdict for each in findings.values()} == {"reproduced"} and machine.time < 183


def test_a_formula_that_gives_one_law_twice_accuses_nobody():
    """The rate 1 + (a - 2)^2 is the same at 3 as at 1, and our search finds only one of them."""
    flags = {"cdf": "1 - exp(-(1 + (a - 2)^2)*x)", "reps": 1000, "our_reps": 1000}
    found = [marks([cell(a, truth={"a": a}, n=400)], **flags)[1].findings.popitem()[1] for a in (1.0, 3.0)]
    assert not any(each.is_flag for each in found) and any("add its limits" in each.why for each in found)


def test_a_search_is_stopped_when_its_time_is_up(monkeypatch):
    monkeypatch.setattr(clock, "now", count().__next__)
    with clock.allowing(3), pytest.raises(clock.OutOfTime):
        cc.simulate(cc.define_family(cdf="1 - (1 + x/s)^(-a)")(a=2, s=2), cc.Complete(10), reps=50, workers=1)


def test_a_measure_that_rests_on_failed_fits_is_not_judged():
    """The Lomax likelihood has no maximum when a sample varies less than an exponential one."""
    flags = {"cdf": "1 - (1 + x/s)^(-a)", "reps": 1000, "our_reps": 200}
    labels = {"truth": {"a": 3.0, "s": 2.0}, "n": 30}
    kept = [cell(4e6, parameter="a", **labels), cell(9e15, "MSE", parameter="a", **labels)]
    found, result = marks(kept, **flags)
    assert found == "??" and all("not stable" in each.why for each in result.findings.values())
    (flag,) = (result := marks([cell(0.001, "MSE", parameter="a", **labels)], **flags)[1]).findings.values()
    assert flag.verdict == "unexplained" and "no stable value" in points(result.findings)[0].words


def judged_beside(errors, printed, measure):
    """The verdict on a number that passes the usual rule, where our estimates of 1 have these errors."""
    study = SimpleNamespace(too_few={"ml": 0}, true_value=lambda target: 1.0)
    run = SimpleNamespace(study=study, reps=errors.size, estimates=lambda wanted: Measure(1 + errors))
    method = SimpleNamespace(name="ml")
    wanted = SimpleNamespace(measure=measure, reps=1000, method=method, target="a", keeps_stops=False)
    wanted.truth = cc.Exponential(1)
    ours = Ours(wanted, run, Measure(errors**2 if measure == "MSE" else errors))
    return of_an_agreement(cell(printed, measure), Finding("reproduced"), ours, 1000).verdict


@pytest.mark.parametrize(("printed", "verdict"), [(0.1, "unchecked"), (30.0, "unchecked"), (-2.0, "unexplained")])
def test_where_a_few_fits_run_away_no_number_gets_a_tick(printed, verdict):
    """The errors are N(0.1, 1), but for three in 4,000. Those let all three printed biases pass the usual rule."""
    errors = np.random.default_rng(0).normal(0.1, 1, 4000)
    assert judged_beside(errors, 0.1, "bias") == "reproduced"
    assert judged_beside(np.append(errors[3:], [2e4, 5e4, 9e4]), printed, "bias") == verdict


def test_where_many_fits_run_away_a_search_that_meets_none_is_not_accused():
    errors = np.random.default_rng(0).normal(0.1, 1, 4000)
    errors[:600] = np.geomspace(10, 1e40, 600)
    assert [judged_beside(errors, printed, "bias") for printed in (0.1, -2.0)] == ["unchecked", "unexplained"]


@pytest.mark.parametrize(("printed", "in_doubt"), [(-0.5, False), (-0.1, True), (50.0, True)])
def test_a_failed_fit_can_lower_a_bias_only_as_far_as_its_parameter_goes(printed, in_doubt):
    """A tenth of the fits of a scale of 1 fail, and the rest are unbiased. Zeros for those would give -0.1."""
    errors, truth = np.random.default_rng(0).normal(0, 0.1, 900), cc.Exponential(1)
    wanted = Wanted(truth, cc.Complete(100), METHODS["ml"], 0.95, "scale", "", "bias", 1000)
    run = Run(key_of(wanted), {}, [wanted], SimpleNamespace(too_few={"ml": 0}))
    ours = Ours(wanted, run, Measure(errors, kept=np.arange(1000) < 900))
    assert bool(doubtful_faults([fault := cell(printed, "bias")], {fault: ours})) == in_doubt
    # Two numbers of the same study that no treatment would give end the doubt, though they be no faults so far.
    assert not doubtful_faults([fault], {fault: ours, cell(-0.5, "bias"): ours, cell(-0.6, "bias"): ours})


@pytest.mark.parametrize(("sigma", "verdict"), [(0.3, "reproduced"), (1.2, "unchecked")])
def test_an_mse_gets_no_tick_if_an_honest_study_could_give_twice_as_much(sigma, verdict):
    """Lognormal estimates. With the larger sigma, the MSE of 1,000 has a coefficient of variation of 0.7."""
    errors = np.random.default_rng(0).lognormal(0, sigma, 20_000) - 1
    assert judged_beside(errors, 0.8 * np.mean(errors**2), "MSE") == verdict


@pytest.mark.parametrize(("printed", "verdict"), [(0.01, "unexplained"), (0.6, "unchecked")])
def test_wild_fits_hide_no_mse_that_is_too_small_even_where_many_fail(printed, verdict):
    """Of 1,000 fits 400 fail. Were those exact, the MSE would be 0.6, as the other errors are N(0, 1) but for two."""
    errors = np.append(np.random.default_rng(0).normal(0, 1, 598), [2e4, 5e4])
    kept = np.arange(1000) < 600
    run = SimpleNamespace(study=SimpleNamespace(too_few={"ml": 0}), reps=1000, estimates=lambda wanted: Measure(errors))
    wanted = SimpleNamespace(measure="MSE", reps=1000, method=SimpleNamespace(name="ml"), keeps_stops=False)
    ours = Ours(wanted, run, Measure(errors**2, kept=kept))
    agrees = Finding("reproduced", ours.measure.value, "our re-run", resolution=1e8)
    assert of_an_agreement(cell(printed, "MSE"), agrees, ours, 1000).verdict == verdict


def test_fits_with_no_optimum_may_be_kept_for_a_parameter_that_settles():
    """As `k` and `s` of a Burr XII run away it nears a Weibull, so a paper's optimiser returns that shape for `c`."""
    burr = cc.define_family(cdf=(formula := "1 - (1 + (x/s)^c)^(-k)"))
    study = cc.simulate(burr(c=2, k=2.5, s=1), cc.Complete(48), reps=1500, seed=1)
    fits = fits_of(study)["ml"]
    assert with_stops(fits, "k") is None
    shapes, failed = with_stops(fits, "c").terms, np.flatnonzero(~fits.found)
    for i in failed[:5]:
        times = study._plan.draw(0)[0].times[:, i]
        assert shapes[i] == pytest.approx(stats.weibull_min.fit(times, floc=0)[0], rel=1e-3)

    labels = {"truth": {"c": 2.0, "k": 2.5, "s": 1.0}, "parameter": "c", "n": 48}
    flags = {"cdf": formula, "reps": 1500, "our_reps": 1500}
    found, result = marks([cell(shapes.mean(), **labels)], **flags)
    assert found == "r" and "no optimum are kept" in result.assumed[-1]
    assert marks([cell(0.9 * shapes.mean(), **labels)], **flags)[0] != "r"


def test_a_study_whose_fits_mostly_fail_is_not_blamed_on_the_budget():
    labels = {"truth": {"a": 50.0, "s": 50.0}, "parameter": "a", "n": 8}
    found, result = marks([cell(50, **labels)], cdf="1 - (1 + x/s)^(-a)", reps=1000)
    assert found == "?" and "had no estimate" in result.remarks[0]
    assert not any("--budget" in remark for remark in result.remarks)
