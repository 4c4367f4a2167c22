"""The jobs of research code: stacks, inverses, gradients, updates, sparse matrices and residues."""

import itertools
import math
import pickle
from fractions import Fraction

import numpy as np
import pytest
import scipy.sparse
import sympy as sp

import pfaff


def normal(rng, shape, is_complex=False):
    return rng.standard_normal(shape) + (1j * rng.standard_normal(shape) if is_complex else 0)


def skew(rng, *shape, is_complex=False):
    a = normal(rng, (*shape, shape[-1]), is_complex)
    return (a - a.swapaxes(-1, -2)) / math.sqrt(shape[-1])


@pytest.mark.parametrize("is_complex", [False, True])
@pytest.mark.parametrize("n", [2, 6, 12, 14, 50, 66, 270])
def test_a_stack_agrees_with_reflections(n, is_complex):
    stack = skew(np.random.default_rng(n), 19, n, is_complex=is_complex)
    stack[1, 0] = stack[1, :, 0] = 0
    stack[2, 1] *= 1e-200
    stack[2, :, 1] *= 1e-200
    stack[3, 0, 1] *= 1 + 1e-15
    np.testing.assert_allclose(pfaff.pfaffian(stack), pfaff.pfaffian(stack, "householder"), rtol=1e-9)


@pytest.mark.parametrize("is_complex", [False, True])
@pytest.mark.parametrize("n", [4, 42, 130, 650])
def test_inverses_and_determinants_agree_with_numpy(n, is_complex):
    rng = np.random.default_rng(n)
    scales = 2.0 ** rng.integers(-40, 40, n)
    for a in skew(rng, n, is_complex=is_complex), normal(rng, (n, n), is_complex) / math.sqrt(n):
        x, size = np.linalg.inv(a), abs(np.linalg.inv(a)).max()
        assert abs(pfaff.inverse(a) - x).max() < 1e-10 * size
        graded = a * np.outer(scales, 1 / scales[::-1])
        assert abs(pfaff.inverse(graded) * np.outer(1 / scales[::-1], scales) - x).max() < 1e-10 * size
        for b in a, graded:
            np.testing.assert_allclose(pfaff.determinant(b), np.linalg.det(a), rtol=1e-9)
    with pytest.raises(pfaff.SingularError):
        pfaff.inverse(skew(rng, n + 1))


def test_a_large_characteristic_polynomial_matches_the_exact_one():
    a = np.random.default_rng(0).integers(-9, 9, (60, 60))
    exact = [float(c) for c in pfaff.characteristic_polynomial(a)]
    np.testing.assert_allclose(pfaff.characteristic_polynomial(a.astype(float)), exact, rtol=1e-8)


@pytest.mark.filterwarnings("ignore:.*condition")
@pytest.mark.parametrize("gap", [0, 1e-14, 1e-8, 1])
def test_the_gradient_is_stable_near_a_singular_matrix(gap):
    rng = np.random.default_rng(1)
    q = np.linalg.qr(normal(rng, (20, 20)))[0]
    a = q @ np.kron(np.diag([gap, *range(1, 10)]), [[0, 1], [-1, 0]]) @ q.T
    a = np.triu(a, 1) - np.triu(a, 1).T
    fractions = [[Fraction(x) for x in row] for row in a]
    for job in pfaff.pfaffian_adjugate, pfaff.adjugate:
        exact = np.array(job(fractions), float)
        assert abs(job(a) - exact).max() < 1e-9 * max(abs(exact).max(), 1e7)
    b = q @ np.diag([gap, *range(1, 20)])
    exact = np.array(pfaff.adjugate([[Fraction(x) for x in row] for row in b]), float)
    assert abs(pfaff.adjugate(b) - exact).max() < 1e-10 * abs(exact).max()


@pytest.mark.parametrize("is_complex", [False, True])
def test_an_updater_gives_ratios_of_fresh_pfaffians(is_complex):
    rng = np.random.default_rng(2)
    a = skew(rng, 30, is_complex=is_complex)
    updater = pfaff.PfaffianUpdater(a)
    for k in [0, 1, 2, 3, 5] * 20:
        rows, b = rng.permutation(30)[:k], a.copy()
        values = skew(rng, 30, is_complex=is_complex)[rows]
        b[rows], b[:, rows] = values, -values.T
        assert updater.ratio(rows, values) == pytest.approx(pfaff.pfaffian(b) / pfaff.pfaffian(a), rel=1e-8)
        updater.accept(rows, values)
        a = b
    np.testing.assert_allclose(updater.inverse @ a, np.eye(30), atol=1e-9)
    assert (pickle.loads(pickle.dumps(updater)).matrix == a).all()


def test_an_updater_does_not_drift_in_100000_moves():
    rng = np.random.default_rng(3)
    updater = pfaff.PfaffianUpdater(skew(rng, 16))
    for i, row in zip(rng.integers(16, size=100_000).tolist(), normal(rng, (100_000, 1, 16)), strict=True):
        row[0, i] = 0
        updater.accept([i], row)
    assert updater.slogpf == pytest.approx(pfaff.slogpf(updater.matrix), abs=1e-9)
    np.testing.assert_allclose(updater.inverse @ updater.matrix, np.eye(16), atol=1e-9)


def test_a_refused_change_leaves_the_updater_as_it_was():
    a = skew(np.random.default_rng(4), 6)
    updater, dependent = pfaff.PfaffianUpdater(a), a[1] * a[2, 0] - a[2] * a[1, 0]
    dependent[0] = 0
    for rows, values in [([0], [0 * a[0]]), ([0], [dependent]), ([0], a[1:2]), ([1, 1], a[[1, 1]]), ([6], a[:1])]:
        with pytest.raises(pfaff.PfaffError):
            updater.accept(rows, values)
    assert (updater.matrix == a).all() and updater.slogpf == pytest.approx(pfaff.slogpf(a))


def board(m):
    step = scipy.sparse.diags([1, -1], [1, -1], shape=(m, m), dtype=int)
    signs = scipy.sparse.diags((-1) ** np.arange(m), dtype=int)
    return scipy.sparse.kron(scipy.sparse.eye(m, dtype=int), step) + scipy.sparse.kron(step, signs)


def test_boards_have_the_tilings_of_kasteleyns_formula():
    def logarithm(m):
        squares = 4 * np.cos(np.pi * np.arange(1, m // 2 + 1) / (m + 1)) ** 2
        return np.log(np.add.outer(squares, squares)).sum()

    assert pfaff.pfaffian(board(8)) == 12988816
    assert math.log(pfaff.pfaffian(board(30))) == pytest.approx(logarithm(30), rel=1e-13)
    assert pfaff.slogpf(board(160).astype(float)) == pytest.approx((1, logarithm(160)), rel=1e-12)


@pytest.mark.parametrize("seed", range(8))
def test_sparse_matrices_agree_with_dense_ones(seed):
    rng, n = np.random.default_rng(seed), 300
    a = np.triu(rng.integers(-9, 10, (n, n)) * (rng.random((n, n)) < 0.01 * (1 + seed % 4)), 1)
    for i, j in np.sort(rng.permutation(n).reshape(-1, 2)):
        a[i, j] = 1
    a -= a.T
    exact = pfaff.pfaffian(scipy.sparse.csr_array(a))
    for b in a * 1.0, a * (1 + 1j):
        assert pfaff.slogpf(scipy.sparse.coo_array(b)) == pytest.approx(pfaff.slogpf(b, "householder"), rel=1e-8)
    assert pfaff.slogpf(a * 1.0, "aitken") == pytest.approx((1 if exact > 0 else -1, math.log(abs(exact))), rel=1e-9)
    for p in 2, 3, 11_000_027, 998244353, 2**63 - 25:
        assert pfaff.pfaffian(a, modulus=p) == pfaff.pfaffian(scipy.sparse.csc_array(a), modulus=p) == exact % p


@pytest.mark.parametrize("p", [2, 7, 11_000_027, 2**31 - 1, 2**32 - 5, 2**61 - 1, 2**64 - 59, 2**32])
def test_residues_are_those_of_the_integer(p):
    a = np.random.default_rng(5).integers(-(2**61), 2**61, (150, 150))
    assert pfaff.pfaffian(a - a.T, modulus=p) == pfaff.pfaffian(a - a.T) % p
    assert pfaff.determinant(a[:30, :30], modulus=p) == pfaff.determinant(a[:30, :30]) % p


def test_minors_and_factors():
    x = sp.symbols("x:8")
    schur = sp.Matrix(8, 8, lambda i, j: (x[i] - x[j]) / (x[i] + x[j]))

    def product(rows):
        return sp.prod(schur[i, j] for i, j in itertools.combinations(rows, 2))

    assert sp.factor(pfaff.pfaffian(schur, factor=True) / product(range(8))) == 1
    minors = pfaff.pfaffian_minors(schur[:5, :5], 4, factor=True)
    assert len(minors) == 5 and all(sp.factor(value / product(rows)) == 1 for rows, value in minors.items())
    assert len(pfaff.determinant(sp.Matrix(4, 4, lambda i, j: x[i] ** j), factor=True).as_ordered_factors()) == 6


def test_a_tiny_entry_of_a_sparse_matrix_is_no_pivot():
    rng, n = np.random.default_rng(6), 400
    a = np.triu(rng.random((n, n)) < 0.012, 1) * 1e-13
    for i, j in np.sort(np.vstack([rng.permutation(n).reshape(-1, 2) for _ in range(3)])):
        a[i, j] = rng.uniform(1, 2)
    assert pfaff.slogpf(scipy.sparse.csr_array(a - a.T)) == pytest.approx(pfaff.slogpf(a - a.T, "aitken"), abs=1e-9)


def test_the_fast_ways_refuse_what_is_not_skew():
    stack = skew(np.random.default_rng(7), 16, 4)
    stack[5, 3, 1] += 1
    for a, modulus in (stack, None), (np.array([[0, 1], [1, 0]]), 7):
        with pytest.raises(pfaff.NotSkewError):
            pfaff.pfaffian(a, modulus=modulus)


def test_an_early_small_pivot_leaves_a_small_residual():
    a, mix = skew(np.random.default_rng(8), 50), np.eye(50)
    a[0, 1] = 9
    mix[2] = 1e-6 * mix[2] + mix[0]
    upper = np.triu(mix @ (np.triu(a, 1) - np.triu(a, 1).T) @ mix.T, 1)
    b = upper - upper.T
    x = pfaff.inverse(b)
    assert abs(b @ x - np.eye(50)).max() < 1e-13 * abs(x).max()


def test_an_updater_recovers_from_a_nearly_singular_matrix():
    a = skew(np.random.default_rng(9), 10)
    updater, close = pfaff.PfaffianUpdater(a), a[1] * a[2, 0] - a[2] * a[1, 0] + 1e-8 * a[0]
    close[0] = 0
    updater.accept([0], [close])
    updater.accept([0], a[:1])
    np.testing.assert_allclose(updater.inverse @ a, np.eye(10), atol=1e-11)
