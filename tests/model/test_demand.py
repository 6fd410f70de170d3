import numpy as np
import pytest
from scipy import integrate, stats

from evrp.model.demand import Demands
from evrp.model.sites import Point

SHAPES = [(5, 2, 3, 9), (1, 3, 0, 4), (9, 0.5, 3, 9), (3, 1, 3, 9)]
OUTSIDE = [(20, 2, 3, 9), (0, 1, 6, 7), (100, 2, 3, 9), (5, 1e7, 3, 9)]
CASES = [
    *((k, *s) for k in ("normal", "truncated_normal", "triangular", "uniform") for s in SHAPES),
    *(("truncated_normal", *shape) for shape in OUTSIDE),
]


def demand(kind, estimate, sd, low, high):
    point = Point(id="p", distribution=kind, estimate=estimate, sd=sd, low=low, high=high)
    return Demands.of([point])


def reference(kind, estimate, sd, low, high):
    if kind == "normal":
        return stats.norm(estimate, sd), 0, estimate + 12 * sd
    if kind == "triangular":
        return stats.triang((estimate - low) / (high - low), low, high - low), low, high
    if kind == "uniform":
        return stats.uniform(low, high - low), low, high
    return stats.truncnorm((low - estimate) / sd, (high - estimate) / sd, estimate, sd), low, high


@pytest.mark.parametrize("case", CASES)
def test_closed_forms_equal_quadrature(case):
    law, start, end = reference(*case)
    x = np.linspace(start, end, 120_001)
    density = law.pdf(x)
    for z in (0, 2.5, 3, 4.7, 6.2, 8.99, 12):
        shortage = integrate.trapezoid(np.maximum(x - z, 0) * density, x)
        surplus = integrate.trapezoid(np.maximum(z - x, 0) * density, x)
        assert np.ravel(demand(*case).gaps(z)) == pytest.approx([shortage, surplus], 1e-6, 1e-6)


@pytest.mark.parametrize("case", CASES)
def test_quantile_and_cdf_match_scipy(case):
    chances = np.array([[0.01], [0.3], [0.5], [0.95]])
    quantiles = demand(*case).quantile(chances)
    assert quantiles == pytest.approx(reference(*case)[0].ppf(chances), rel=1e-6)
    assert demand(*case).cdf(quantiles) == pytest.approx(chances, rel=1e-6)


@pytest.mark.parametrize(
    ("case", "value"),
    [
        (("fixed", 5, None, None, None), 5),
        (("normal", 5, 0, 6, 8), 5),
        (("truncated_normal", 5, 0, 6, 8), 6),
        (("truncated_normal", 5, 2, 7, 7), 7),
        (("triangular", 4, None, 4, 4), 4),
        (("uniform", None, None, 0, 0), 0),
    ],
)
def test_no_spread_means_certain_demand(case, value):
    assert np.ravel(demand(*case).gaps(0)).tolist() == [value, 0]
    assert np.ravel(demand(*case).gaps(10)).tolist() == [0, 10 - value]
