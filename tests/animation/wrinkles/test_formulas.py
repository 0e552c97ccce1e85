"""The formulas against the printed equations, written out again for single numbers."""

import cmath
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mien.animation.wrinkles import formulas
from mien.animation.wrinkles.regions import REGIONS

PLACES = st.floats(-3, 3)


@settings(derandomize=True, deadline=None)
@given(PLACES, PLACES, st.floats(1, 5), st.floats(0.1, 2), st.floats(0.1, 2), st.floats(0.5, 3))
def test_each_is_the_printed_equation(x, y, t, alpha, beta, gamma):
    r, angle = cmath.polar(complex(x, y))
    wave = math.sin(r * r - t * math.sin(angle) - math.sin(beta * angle))
    cushion = abs(complex(math.cos(x + alpha * t) + math.cos(y + beta * t)) ** gamma)
    printed = {
        "wrinkles.forehead": math.exp(alpha * abs(wave**2)),
        "wrinkles.eye_corner": alpha * math.exp(beta * abs(r - t * math.sin(gamma * angle))),
        "wrinkles.cheek": alpha * math.sin(beta * r + t),
        "wrinkles.frown": alpha * math.sin(x * y / (beta + t)),
        "dimples": math.log(r * r + t),
        "eye_pouch": cushion / t,
    }
    printed["wrinkles.nose"] = printed["wrinkles.eye_corner"]
    printed["wrinkles.chin"] = printed["eye_pouch"]
    greek = {"alpha": alpha, "beta": beta, "gamma": gamma}
    for name, region in REGIONS.items():
        parameters = {letter: greek[letter] for letter in region.parameters}
        height = region.formula(np.array([x]), np.array([y]), t, **parameters)
        assert height == pytest.approx([printed[name]], rel=1e-7, abs=1e-7)


def test_the_singular_ones_are_finite_at_time_zero():
    x, y = np.meshgrid(np.linspace(-4, 4, 9), np.linspace(-4, 4, 9))
    assert np.isfinite(formulas.dimple(x, y, 0)).all()
    assert np.isfinite(formulas.eye_pouch(x, y, 0, alpha=1, beta=1, gamma=0.5)).all()
