import math
from fractions import Fraction

import numpy as np
import pytest
import sympy as sp

import pfaff


def skew(shape, seed=0, complex_entries=False):
    rng = np.random.default_rng(seed)
    a = rng.standard_normal(shape) + (1j * rng.standard_normal(shape) if complex_entries else 0)
    return a - np.swapaxes(a, -1, -2)


def four_rows(a):
    return a[..., 0, 1] * a[..., 2, 3] - a[..., 0, 2] * a[..., 1, 3] + a[..., 0, 3] * a[..., 1, 2]


@pytest.mark.parametrize("complex_entries", [False, True])
@pytest.mark.parametrize("algorithm", ["auto", "householder", "aitken", "faddeev"])
def test_a_stack_keeps_its_shape(complex_entries, algorithm):
    a = skew((2, 3, 4, 4), complex_entries=complex_entries)
    np.testing.assert_allclose(pfaff.pfaffian(a, algorithm=algorithm), four_rows(a), rtol=1e-12)


def test_strides_order_and_type_do_not_matter():
    a = skew((8, 8))
    for view in (a[::2, ::2], a[::-2, ::-2], np.asfortranarray(a[:4, :4]), a[:4, :4].astype(">f8")):
        assert pfaff.pfaffian(view) == pytest.approx(four_rows(view), rel=1e-12)
    assert pfaff.pfaffian(a[:4, :4].astype(np.float32)) == pytest.approx(four_rows(a), rel=1e-5)


def test_empty_and_odd_sizes():
    assert pfaff.pfaffian(np.zeros((0, 0))) == pfaff.pfaffian([]) == pfaff.pfaffian(sp.zeros(0, 0)) == 1
    assert pfaff.pfaffian(skew((3, 3))) == 0
    assert pfaff.pfaffian(np.zeros((0, 4, 4))).shape == (0,)
    assert pfaff.slogpf(np.zeros((2, 2))) == (0, -math.inf)


def test_slogpf_is_half_of_slogdet_beyond_the_range_of_floats():
    a = skew((600, 600))
    sign, log = pfaff.slogpf(a)
    assert abs(sign) == 1 and log == pytest.approx(np.linalg.slogdet(a)[1] / 2, rel=1e-12)
    for scale in (1, 1e-5):
        with pytest.raises(pfaff.LimitError, match="slogpf"):
            pfaff.pfaffian(scale * a)
    assert float(sp.log(int(sign) * pfaff.pfaffian(a, digits=12))) == pytest.approx(log)
    with pytest.warns(RuntimeWarning, match="slogpf"):
        assert pfaff.pfaffian(a, unchecked=True) == sign * math.inf


def test_integers_and_fractions_stay_exact():
    big = 2**62 + 1
    a = np.array([[0, big, 0, 0], [-big, 0, 0, 0], [0, 0, 0, big], [0, 0, -big, 0]])
    assert pfaff.pfaffian(a) == big**2 and type(pfaff.pfaffian(a)) is int
    assert pfaff.pfaffian([[0, 2**63], [-(2**63), 0]]) == 2**63
    assert pfaff.pfaffian(np.stack([a, a.T])).tolist() == [big**2] * 2
    assert pfaff.pfaffian(a, modulus=12) == big**2 % 12
    assert pfaff.slogpf([[0, -(10**400)], [10**400, 0]]) == (-1, pytest.approx(400 * math.log(10)))
    assert pfaff.inverse([[1, 2], [3, 4]]) == [[-2, 1], [Fraction(3, 2), Fraction(-1, 2)]]
    assert pfaff.characteristic_polynomial([[1, 2], [3, 4]]) == [1, -5, -2]


def test_sympy_comes_back_in_the_callers_own_symbols():
    z, other_z, f = sp.Symbol("z"), sp.Symbol("z", positive=True), sp.Function("f")
    upper = [z, sp.sqrt(z**2), sp.conjugate(z), f(z).diff(z), sp.Symbol("I") * other_z, sp.besselj(0, z) + sp.I]
    a = sp.Matrix(4, 4, lambda i, j: upper.pop(0) if i < j else 0)
    a -= a.T
    expected = a[0, 1] * a[2, 3] - a[0, 2] * a[1, 3] + a[0, 3] * a[1, 2]
    assert sp.expand(pfaff.pfaffian(a) - expected) == 0
    assert sp.expand(a * pfaff.pfaffian_adjugate(a) - expected * sp.eye(4)).is_zero_matrix


def test_other_operations_agree_with_numpy_and_sympy():
    a = np.random.default_rng(1).standard_normal((5, 5))
    np.testing.assert_allclose(pfaff.characteristic_polynomial(a), np.poly(a), rtol=1e-10)
    np.testing.assert_allclose(pfaff.adjugate(a), np.linalg.inv(a) * np.linalg.det(a), rtol=1e-10)
    assert pfaff.trace_of_inverse(a) == pytest.approx(np.trace(np.linalg.inv(a)))
    m = sp.Matrix(3, 3, sp.symbols("m:9"))
    assert sp.expand(pfaff.determinant(m) - m.det()) == 0
    assert pfaff.pfaffian(sp.Matrix([[0, 1.5], [-1.5, 0]])) == sp.Float(1.5)


@pytest.mark.parametrize(
    "matrix, error, words",
    [
        (np.ones((2, 2)), pfaff.NotSkewError, "diagonal"),
        (np.array([[0, np.nan], [np.nan, 0]]), pfaff.PfaffError, "finite"),
        (np.stack([np.zeros((2, 2)), np.eye(2)]), pfaff.NotSkewError, "matrix 1 of the stack"),
        ([[0, 1], [1]], pfaff.PfaffError, "square"),
        ([[0, "__import__('os')"], [1, 0]], TypeError, "str"),
    ],
)
def test_errors_name_the_cause(matrix, error, words):
    with pytest.raises(error, match=words):
        pfaff.pfaffian(matrix)


def test_identities():
    left, right = pfaff.identity("square", 4).expanded()
    assert sp.expand(left - right) == 0 and len(left.free_symbols) == 6
    values = pfaff.check_identity("det(A + B) = det(A) + det(B)", general={"A": 2, "B": 2}).counterexample
    assert values["left"] == (values["A"] + values["B"]).det() != values["right"]
    assert "schur" in pfaff.identities()
