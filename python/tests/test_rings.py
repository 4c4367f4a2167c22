"""Entries in rings of their own, planar graphs, and numbers that must not lose their digits."""

import warnings
from decimal import Decimal
from fractions import Fraction

import flint
import mpmath
import networkx as nx
import numpy as np
import pytest
import sympy as sp

import pfaff


def skew(n, entry):
    return [[entry(i, j) if i < j else -entry(j, i) if j < i else entry(i, i) * 0 for j in range(n)] for i in range(n)]


def expanded(a, rows):
    if len(rows) == 2:
        return a[rows[0]][rows[1]]
    terms = [a[rows[0]][j] * expanded(a, [k for k in rows[1:] if k != j]) for j in rows[1:]]
    return sum(terms[2::2], terms[0]) - sum(terms[3::2], terms[1])


@pytest.mark.parametrize(
    "entry",
    [
        lambda i, j: flint.fmpz(i * j**3 + 1),
        lambda i, j: flint.fmpq(j * j + 1, i + 2),
        lambda i, j: flint.nmod(i + j * j + 1, 4),
        lambda i, j: flint.nmod_poly([i, j, 1], 2),
        lambda i, j: sp.Poly([i + 1, j * j], sp.Symbol("t")),
    ],
)
def test_a_result_is_in_the_type_of_the_entries(entry):
    a = skew(6, entry)
    value = expanded(a, list(range(6)))
    assert type(pfaff.pfaffian(a)) is type(value)
    assert (pfaff.pfaffian(a), pfaff.determinant(a)) == (value, value * value)


def test_long_floats_are_not_rounded_to_doubles():
    with mpmath.workdps(60):
        hilbert = pfaff.determinant([[mpmath.mpf(1) / (i + j + 1) for j in range(12)] for i in range(12)])
        assert abs(hilbert / mpmath.mpf(sp.Matrix(12, 12, lambda i, j: sp.Rational(1, i + j + 1)).det()) - 1) < 1e-40


def test_constants_and_imaginary_symbols_keep_their_meaning():
    with pytest.raises(pfaff.SingularError):
        pfaff.inverse(sp.Matrix([[sp.GoldenRatio, 1], [1, sp.GoldenRatio - 1]]))
    z = sp.Symbol("z", imaginary=True)
    assert pfaff.determinant(sp.Matrix([[sp.sqrt(z**2)]])).subs(z, sp.I) == sp.I
    with pytest.raises(pfaff.PfaffError):
        pfaff.determinant([[Decimal("1e999999999")]])


def test_shifts_of_gamma_and_of_powers_cancel():
    a, q = sp.symbols("a q", positive=True)
    assert pfaff.determinant(sp.Matrix([[sp.gamma(a + 1), a], [sp.gamma(a), 1]])) == 0
    assert pfaff.determinant(sp.Matrix([[q ** (a + 2), q], [q ** (a + 1), 1]])) == 0


def test_an_ill_conditioned_matrix_warns_and_others_do_not():
    with pytest.warns(RuntimeWarning, match="condition"):
        pfaff.pfaffian(np.array(skew(30, lambda i, j: (j - i) / (i + j + 1.0))))
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert pfaff.pfaffian(np.array(skew(30, lambda i, j: 0.5))) == pytest.approx(0.5**15)


def test_the_updater_passes_a_nearly_singular_matrix():
    a = np.array(skew(4, lambda i, j: 1.0))
    updater = pfaff.PfaffianUpdater(a)
    with pytest.raises(pfaff.SingularError):
        updater.accept([0], [[0, 1, 2, 1.0]])
    updater.accept([0], [[0, 1, 2, 1 + 1e-11]])
    updater.accept([0], [a[0]])
    assert updater.slogpf == pytest.approx((1, 0), abs=1e-9)


@pytest.mark.parametrize("seed", range(8))
def test_matchings_of_planar_graphs_agree_with_a_count(seed):
    rng = np.random.default_rng(seed)
    graph = nx.convert_node_labels_to_integers(nx.triangular_lattice_graph(3, 4))
    graph.remove_edges_from([edge for edge in graph.edges if rng.random() < 0.2])
    nx.set_edge_attributes(graph, {edge: Fraction(int(rng.integers(1, 9)), 2) for edge in graph.edges}, "w")

    def count(left):
        if not left:
            return 1
        return sum(graph[left[0]][v]["w"] * count([u for u in left[1:] if u != v]) for v in left if v in graph[left[0]])

    total = count(list(graph))
    assert pfaff.perfect_matchings(graph, "w") == total == pfaff.pfaffian(pfaff.kasteleyn(graph, "w"))


def test_a_graph_must_be_planar():
    with pytest.raises(pfaff.PfaffError, match="planar"):
        pfaff.perfect_matchings(nx.complete_bipartite_graph(3, 3))
