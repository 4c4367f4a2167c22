"""Floats of any length and library, balls and series. The right values come from formulas, or from FLINT."""

import math
from fractions import Fraction

import flint
import mpmath
import networkx as nx
import numpy as np
import pytest
import scipy.sparse
import sympy as sp

import pfaff


def schur(n, number):
    """Returns Schur's matrix in a type of numbers, and its Pfaffian."""
    value = math.prod(Fraction(j - i, i + j + 2) for j in range(n) for i in range(j))
    return [[number(j - i) / number(i + j + 2) for j in range(n)] for i in range(n)], value


def determinant(a):
    """Returns the determinant of what the entries store."""
    value = flint.fmpq_mat([[flint.fmpq(*x.as_integer_ratio()) for x in row] for row in a]).det()
    return Fraction(int(value.p), int(value.q))


class Own:
    """A float that tells nothing but what it does."""

    def __init__(self, x):
        self.x = x.x if isinstance(x, Own) else x

    def __add__(self, other):
        return type(self)(self.x + Own(other).x)

    def __sub__(self, other):
        return type(self)(self.x - Own(other).x)

    def __mul__(self, other):
        return type(self)(self.x * Own(other).x)

    def __truediv__(self, other):
        return type(self)(self.x / Own(other).x)

    def __eq__(self, other):
        return self.x == Own(other).x


class OwnFloat(Own):
    def __float__(self):
        return self.x


@pytest.mark.filterwarnings("ignore:.*condition")
def test_doubles_give_the_result_of_what_they_store():
    a = np.array(schur(20, float)[0])
    right = float(determinant(a))
    for given in (a, scipy.sparse.csr_array(a), np.stack([a, a])):
        assert pfaff.pfaffian(given) ** 2 == pytest.approx(right, rel=1e-9, abs=0)
        assert pfaff.determinant(given) == pytest.approx(right, rel=1e-9, abs=0)
    assert pfaff.pfaffian(a, unchecked=True) ** 2 != pytest.approx(right, rel=1e-3, abs=0)
    assert pfaff.determinant([[Fraction(1, 3), 1.0], [1.0, 3]]) == 0
    assert pfaff.determinant([[2**60 + 1, 1.0], [2.0**60, 1]]) == 1


def test_digits_serve_any_numbers():
    a, value = schur(12, Fraction)
    assert abs(pfaff.pfaffian(a, digits=40) / sp.Rational(value) - 1) < 1e-39
    assert str(pfaff.determinant(np.array([[0.1]]), digits=25)) == "0.1000000000000000055511151"
    assert pfaff.pfaffian(scipy.sparse.csr_array([[0, 0.5], [-0.5, 0]]), digits=5) == sp.Float(0.5, 5)
    inverse = pfaff.inverse(sp.Matrix([[sp.pi, sp.I], [0, 1]]), digits=30)
    assert (inverse - sp.Matrix([[1 / sp.pi, -sp.I / sp.pi], [0, 1]])).evalf(40).norm() < 1e-29


@pytest.mark.parametrize("number", [mpmath.mpf, mpmath.mpc, lambda k: sp.Float(k, 50)])
def test_long_floats_keep_their_digits_and_their_type(number):
    with mpmath.workdps(50):
        a, value = schur(16, number)
        a[1][0] *= 1 + number(10) ** -48
        found = pfaff.pfaffian(a)
        assert type(found) is type(a[0][1]) and abs(found * value.denominator / value.numerator - 1) < 1e-30
        a[1][0] *= 1 + number(10) ** -20
        with pytest.raises(pfaff.NotSkewError, match="skew_tolerance"):
            pfaff.pfaffian(a)


@pytest.mark.parametrize("number", [np.longdouble, OwnFloat])
def test_a_float_is_known_by_its_behaviour(number):
    a = np.random.default_rng(0).normal(size=(30, 30))
    found = pfaff.determinant([[number(x) for x in row] for row in a.tolist()])
    assert type(found) is number and float(found) == pytest.approx(float(determinant(a)), rel=1e-15)


def test_a_ring_that_rounds_in_secret_is_refused_where_it_is_unstable():
    with pytest.raises(pfaff.UnsupportedError, match="rounds"):
        pfaff.determinant([[Own(1 / (i + j + 1)) for j in range(20)] for i in range(20)])


@pytest.mark.parametrize("number", [flint.arb, mpmath.iv.mpf])
def test_balls_and_intervals_enclose(number):
    a, value = schur(6, number)
    found = pfaff.pfaffian(a)
    assert 0 in found * value.denominator - value.numerator and 0 not in found
    a[1][0] *= 2
    with pytest.raises(pfaff.NotSkewError):
        pfaff.pfaffian(a)


def test_a_series_keeps_its_order():
    t = flint.fmpq_series([0, 1], prec=9)
    assert pfaff.determinant([[flint.fmpq_series([], prec=1), t], [t, t + 1]]).prec == 1


def test_numbers_of_numpy_keep_their_meaning():
    class Residues(np.ndarray):
        def __array_ufunc__(self, *arguments, **keywords):
            return NotImplemented

    assert pfaff.determinant([[flint.fmpz_poly([2]), np.int64(2**62)], [np.int64(4), 3]]) == 6 - 2**64
    assert pfaff.perfect_matchings(nx.MultiGraph([(0, 1, {"w": np.int8(100)})] * 2), "w") == 200
    with pytest.raises(pfaff.PfaffError, match="own arithmetic"):
        pfaff.determinant(np.eye(2, dtype=int).view(Residues))


def test_float_weights_are_never_made_dense():
    assert pfaff.perfect_matchings(nx.cycle_graph(21_000), lambda u, v, data: 1.0) == 2
