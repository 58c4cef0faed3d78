import math

import numpy as np
import pytest
from references import EXAMPLES, by_name
from scipy import integrate, special

import censorcore as cc
from censorcore import properties


def quadrature(dist, function, top=1.0):
    edges = dist.ppf([0, 0.001, 0.1, 0.5, min(top, 0.9), min(top, 0.999), top])
    return sum(integrate.quad(function, *piece, epsabs=1e-12)[0] for piece in zip(edges, edges[1:], strict=False))


@pytest.mark.parametrize("dist", EXAMPLES, ids=by_name)
def test_properties_agree_with_plain_quadrature(dist):
    squared = quadrature(dist, lambda x: dist.pdf(x) ** 2)
    assert properties.extropy(dist) == pytest.approx(-squared / 2)
    assert properties.renyi_entropy(dist, 2) == pytest.approx(-np.log(squared))
    assert properties.tsallis_entropy(dist, 2) == pytest.approx(1 - squared)
    assert properties.havrda_charvat_entropy(dist, 2) == pytest.approx(2 * (1 - squared))
    assert properties.arimoto_entropy(dist, 2) == pytest.approx(2 * (1 - squared**0.5))
    partial = quadrature(dist, lambda x: x * dist.pdf(x), top=0.7)
    assert properties.incomplete_moment(dist, 1, dist.ppf(0.7)) == pytest.approx(partial)
    if dist.positive:
        assert properties.mgf(dist, -0.5) == pytest.approx(quadrature(dist, lambda x: np.exp(-x / 2) * dist.pdf(x)))
        survival = quadrature(dist, lambda x: dist.sf(x) ** 2)
        assert properties.cumulative_residual_extropy(dist) == pytest.approx(-survival / 2)


@pytest.mark.parametrize("order", [-2.999, -1, 0, 0.5, 4, 30])
def test_gamma_moments_up_to_the_edge_of_existence(order):
    assert properties.moment(cc.Gamma(3, 2), order) == pytest.approx(2**order * special.poch(3, order), rel=1e-8)


@pytest.mark.parametrize("order", [-3, 1, 1.9, 1.999])
def test_heavy_tailed_moments_are_not_truncated(order):
    assert properties.moment(cc.ILBE(3), order) == pytest.approx(3**order * special.gamma(2 - order), rel=1e-8)


def test_heavy_tails_make_quantities_infinite():
    dist = cc.KMILBE(1)
    assert [properties.moment(dist, 2), dist.var(), properties.mgf(dist, 1e-9)] == [math.inf] * 3
    assert properties.renyi_entropy(dist, 1 / 3) == math.inf > properties.renyi_entropy(dist, 0.34)
    assert properties.incomplete_moment(dist, 5, 10) < math.inf
    with pytest.raises(cc.UndefinedError, match="variance is infinite"):
        properties.skewness(dist)


def test_closed_forms():
    gamma = cc.Gamma(3, 2)
    assert (properties.skewness(gamma), properties.kurtosis(gamma)) == pytest.approx((2 / 3**0.5, 5))
    assert properties.mgf(gamma, 0.4) == pytest.approx(0.2**-3)
    assert properties.mgf(cc.Normal(1, 2), -1.5) == pytest.approx(np.exp(3))
    assert properties.moment(cc.Normal(-1, 2), 3) == pytest.approx(-13)
    assert properties.incomplete_moment(gamma, 1, 0.01) == pytest.approx(
        6 * special.gammainc(4, 0.005), rel=1e-9, abs=0
    )


def test_what_does_not_exist_is_infinite_or_undefined():
    assert properties.moment(cc.Gamma(3, 2), -3) == math.inf
    assert [properties.mgf(d, 0.5) for d in (cc.Gamma(3, 2), cc.Lognormal(0, 1), cc.Weibull(0.99, 1e-3))] == [
        math.inf
    ] * 3
    assert properties.extropy(cc.Weibull(0.5, 1)) == -math.inf
    with pytest.raises(cc.UndefinedError, match="negative values"):
        properties.moment(cc.Normal(0, 1), -1)
    with pytest.raises(cc.InputError, match="order"):
        properties.renyi_entropy(cc.Exponential(1), 1)
