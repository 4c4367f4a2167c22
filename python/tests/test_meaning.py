from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
import sympy as sp
from sympy.diffgeom import CoordSystem, Manifold, Patch

import pfaff

r, phi = sp.symbols("r phi", positive=True)


def test_coordinates_of_diffgeom_are_the_symbols_of_their_names():
    chart = CoordSystem("polar", Patch("P", Manifold("M", 2)), [r, phi])
    assert pfaff.euler_form(sp.diag(1, sp.sin(r) ** 2), list(chart.symbols)).scalar == 1


@pytest.mark.parametrize("f", [sp.erf(r), sp.LambertW(r), sp.besselj(1, r), sp.Integral(sp.exp(r**3), r)])
def test_special_functions_have_the_derivatives_that_sympy_knows(f):
    difference = pfaff.euler_form(sp.diag(1, f**2), [r, phi]).scalar * f + f.diff(r, 2)
    assert abs(sp.simplify(difference).subs(r, sp.Rational(3, 7)).evalf(30)) < 1e-25


def test_a_float_exponent_is_named():
    with pytest.raises(pfaff.UnsupportedError, match=r"(?s)0\.6666.*Rational\(2, 3\)"):
        pfaff.euler_form(sp.diag(1, r ** (2 / 3)), [r, phi])


def test_no_digit_is_lost_in_silence():
    a = 1 + sp.Float("1e-30", 60)
    assert abs(pfaff.pfaffian(sp.Matrix([[0, a], [-a, 0]])) - a) < 1e-59
    assert pfaff.pfaffian([[0, Decimal("0.1")], [Decimal("-0.1"), 0]]) == Fraction(1, 10)


def test_noise_is_judged_by_the_precision_of_the_array():
    a = np.array([[0, 1], [-1.000001, 0]])
    assert pfaff.pfaffian(a.astype(np.float32)) == pytest.approx(1) == pfaff.pfaffian(a, skew_tolerance=1e-5)
    with pytest.raises(pfaff.NotSkewError, match="skew_tolerance"):
        pfaff.pfaffian(a)
