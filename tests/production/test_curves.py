import numpy as np
import pytest
from pytest import approx

from stockbook.production.curves import Curve

R, K, M = 0.7, 5000.0, 1.6
FORMULAS = {
    "schaefer": lambda b: R * b * (1 - b / K),
    "fox": lambda b: R * b * np.log(K / b),
    "fox-lnk": lambda b: R * b * (1 - np.log(b) / np.log(K)),
    "pella-tomlinson": lambda b: R / (M - 1) * b * (1 - (b / K) ** (M - 1)),
}


@pytest.mark.parametrize("name", FORMULAS)
def test_production_and_its_maximum_follow_the_formula(name):
    curve, biomass = Curve.named(name, R, K, M), np.linspace(1, 1.2 * K, 600_000)
    expected = FORMULAS[name](biomass)
    assert np.allclose(curve.production(biomass), expected)
    assert curve.msy == approx(expected.max())
    assert curve.bmsy == approx(biomass[expected.argmax()], rel=1e-4)


@pytest.mark.parametrize("name", FORMULAS)
def test_growth_gives_its_own_derivative(name):
    curve, x = Curve.named(name, R, K, M), np.linspace(-3, 0.3, 20)
    numeric = (curve.growth(x + 1e-6)[0] - curve.growth(x - 1e-6)[0]) / 2e-6
    assert curve.growth(x)[1] == approx(numeric, rel=1e-6)


@pytest.mark.parametrize(("name", "f", "b"), [("schaefer", 0.9, 1.1), ("fox", 0.78152, 1.24418)])
def test_f01(name, f, b):
    curve = Curve.named(name, R, K)
    assert curve.f01 / curve.fmsy == approx(f, abs=1e-5)
    assert curve.equilibrium(curve.f01) / curve.bmsy == approx(b, abs=1e-5)


def test_pella_tomlinson_passes_through_fox():
    assert Curve(R, K, np.array([1 - 1e-9, 1, 1 + 1e-9])).msy == approx(R * K / np.e)
