"""Field equations, series, thin shells and the terms of faces."""

import pickle

import pytest
import sympy as sp

import pfaff

t, x, y, a, b, c = sp.symbols("t x y a b c", real=True)
r, alpha, mu = sp.symbols("r alpha mu", positive=True)


def test_boulware_and_deser_solve_the_field_equation():
    f = 1 + r**2 / (4 * alpha) * (1 - sp.sqrt(1 + 8 * alpha * mu / r**4))
    sphere = [1, sp.sin(a) ** 2, sp.sin(a) ** 2 * sp.sin(b) ** 2]
    hole = pfaff.curvature(sp.diag(-f, 1 / f, *(r**2 * h for h in sphere)), [t, r, a, b, c])
    assert hole.lovelock_tensor(1) == hole.einstein and not hole.einstein.is_zero_matrix
    point = {r: 2, alpha: sp.Rational(1, 3), mu: 5, a: 1, b: 2}
    assert (hole.einstein + alpha * hole.lovelock_tensor(2)).subs(point).evalf(30).norm() < 1e-20


def test_an_array_of_the_users_is_differentiated():
    g = sp.Matrix([[2 + x**2, y], [y, 3]])
    curved = pfaff.curvature(g, [x, y])
    assert not any(sp.flatten(curved.covariant_derivative(g).tolist()))
    assert not any(sp.flatten(curved.covariant_derivative(g.inv(), upper=[0, 1]).tolist()))
    phi = sp.Function("phi")(x, y)
    hessian = curved.covariant_derivative(curved.covariant_derivative(phi))
    assert sp.simplify((g.inv() * hessian).trace() - curved.laplacian(phi)) == 0
    with pytest.raises(pfaff.PfaffError, match="shape"):
        curved.covariant_derivative([1, 2, 3])


def test_a_brane_has_a_delta_but_no_square_of_it():
    brane = pfaff.curvature(sp.diag(-sp.exp(-2 * abs(y)), sp.exp(-2 * abs(y)), 1), [t, x, y])
    assert brane.scalar == 8 * sp.DiracDelta(y) - 6
    assert brane.kretschmann.subs(y, 1) == 12 and brane.kretschmann.subs(y, 0) is sp.nan


def test_each_parameter_has_its_own_order():
    form = pfaff.euler_form(sp.exp(2 * (a * x**2 + b * y**2)) * sp.eye(2), [x, y], order={a: 1, b: 0})
    assert pickle.loads(pickle.dumps(form)).scalar == -2 * a


def test_a_class_has_a_total():
    signature = pfaff.characteristic_class("l", "eguchi-hanson-cut", values={"a": 1, "R": 2})
    assert signature.total().exact == 1 - sp.Rational(1, 3 * 2**8)
    assert list(signature.boundary_forms) == [(signature.coordinates[0], 2)]
