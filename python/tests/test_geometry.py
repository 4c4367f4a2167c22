import numpy as np
import pytest
import sympy as sp

import pfaff

theta, phi, t = sp.symbols("theta phi t")
SPHERE = {theta: (0, sp.pi), phi: (0, 2 * sp.pi)}


def test_a_sympy_metric():
    r = sp.Symbol("r", positive=True)
    e = pfaff.euler_form(sp.diag(r**2, r**2 * sp.sin(theta) ** 2), [theta, phi], domain=SPHERE)
    assert (e.density, e.scalar) == (sp.sin(theta) / (2 * sp.pi), r**-2)
    assert e.integrate() == 2 and float(e.integrate()) == 2.0
    assert r"\wedge" in e._repr_latex_()


def test_a_sign_is_used_only_if_it_is_known():
    def density(f, **keywords):
        return pfaff.euler_form(sp.diag(1, f**2), [t, phi], **keywords).density * 2 * sp.pi

    f, positive = sp.Function("f")(t), sp.Function("f", positive=True)(t)
    assert density(f) == -sp.sign(f) * f.diff(t, 2)
    assert density(f, assume=[f > 0]) == density(f, assume="f(t) > 0") == -f.diff(t, 2)
    assert density(positive) == -positive.diff(t, 2)


def test_a_positive_coordinate_runs_over_the_half_line():
    x = sp.Symbol("x", positive=True)
    assert pfaff.euler_form(sp.diag(1, sp.tanh(x) ** 2), [x, phi], domain={phi: (0, 2 * sp.pi)}).integrate() == 1


def test_text_meets_symbols_by_their_names():
    x = sp.Symbol(r"\theta", real=True)
    e = pfaff.euler_form("dθ² + sin²θ dφ²", [x, phi], domain={x: (0, "pi")})
    assert e.density == sp.sin(x) / (2 * sp.pi)


def test_files_and_the_catalogue(tmp_path):
    path = tmp_path / "cap.toml"
    path.write_text(pfaff.catalog_file("cap"))
    cap = pfaff.euler_form(path, values={"alpha": sp.pi / 3})
    assert (cap.integrate(), cap.integrate_boundary(), cap.characteristic()) == (sp.S.Half, sp.S.Half, 1)
    numeric = pfaff.euler_form("ellipsoid").integrate()
    assert numeric.exact is None and abs(numeric.value - 2) <= numeric.error < 1e-8
    assert pfaff.euler_form("torus").plot().startswith("<svg") and "kerr" in pfaff.catalog()


def test_curvature_and_classes():
    schwarzschild = pfaff.curvature("schwarzschild")
    mass, r = sp.symbols("M r")
    assert schwarzschild.ricci.is_zero_matrix and schwarzschild.kretschmann == 48 * mass**2 / r**6
    assert schwarzschild.riemann[0, 1, 0, 1] == -schwarzschild.riemann[1, 0, 0, 1] == -2 * mass / r**3
    assert schwarzschild.christoffel[2, 2, 1] == 1 / r and "Omega" in schwarzschild._repr_latex_()
    monopole = pfaff.characteristic_class(
        "chern", coordinates=[theta, phi], connection=[["3*I/2*cos(theta)*dphi"]], domain=SPHERE
    )
    assert monopole.integrate() == 3 and monopole.terms[()] == 1


@pytest.mark.parametrize(
    "arguments, error, words",
    [
        (("(dx + dy)^2", "x y"), pfaff.SingularError, "degenerate"),
        (("__import__('os').getcwd()", "x y"), pfaff.ParseError, "unexpected"),
        ((sp.diag(1, sp.zeta(t)), [t, phi]), pfaff.UnsupportedError, "zeta"),
        ((sp.diag(1, sp.Symbol("t", positive=True)), [t, phi]), pfaff.PfaffError, "two different symbols"),
        (("no-such-thing",), pfaff.PfaffError, "catalogue"),
        (("hyperbolic-2",), pfaff.DivergentError, "diverges"),
    ],
)
def test_errors_name_the_cause(arguments, error, words):
    with pytest.raises(error, match=words):
        pfaff.euler_form(*arguments).integrate()


def test_values_need_no_formula():
    x, y = sp.symbols("x y", real=True)
    u = sp.sin(x) * sp.cos(2 * y) / 3
    g, box = sp.exp(2 * u) * sp.eye(2), {x: (0, 2 * sp.pi), y: (0, 2 * sp.pi)}
    # The density of a conformal metric is -Δu/2π.
    e, density = pfaff.euler_form(g, [x, y], domain=box), 5 * u / (2 * sp.pi)
    points = np.random.default_rng(0).uniform(0, 6, (3, 50, 2))
    assert np.allclose(e.evaluate(points), sp.lambdify([x, y], density)(points[..., 0], points[..., 1]))
    assert pfaff.euler_form(g, [x, y], at={x: sp.pi / 2, y: 0}).density == density.subs({x: sp.pi / 2, y: 0})
    chi = e.integrate(numeric=True, tolerance=1e-11)
    assert chi.exact is None and abs(chi.value) <= chi.error < 1e-10
    assert chi.status == "proved"
    with pytest.warns(RuntimeWarning, match="out of reach"):
        assert e.integrate(estimate=True, tolerance=1e-30).status == "estimated"
    with pytest.raises(pfaff.PfaffError, match="shape"):
        e.evaluate([1.0, 2.0, 3.0])


def test_a_kahler_potential_and_a_projective_curve():
    z, w, u = sp.symbols("z w u")
    cp1 = pfaff.euler_form(complex=[z], potential=sp.log(1 + z * sp.conjugate(z)))
    assert cp1.integrate() == 2 and sp.simplify(cp1.density * sp.pi * (1 + z * sp.conjugate(z)) ** 2) == 2
    by_parts = pfaff.euler_form(complex=z, potential=sp.log(1 + sp.re(z) ** 2 + sp.im(z) ** 2))
    assert by_parts.scalar == 4
    quartic = pfaff.euler_form(complex=[z, w, u], projective=True, equations=[z**4 + w**4 + u**4])
    assert quartic.integrate() == -4 and quartic.integrate().status == "exact"
    chi = quartic.integrate(estimate=True, tolerance=1e-2)
    assert abs(chi.value + 4) <= chi.error < 0.5 and str(chi).endswith("(estimated)")
    product = {"complex": [["s", "t"], [z, w, u]], "projective": True, "equations": "s*z = t*w"}
    assert pfaff.characteristic_class("chern", number="c1^2", **product).integrate() == 8


def test_equations_forms_bands_and_rules():
    x, y, z = sp.symbols("x y z")
    assert (
        pfaff.euler_form(coordinates=[x, y, z], equations=sp.Eq(x**2 + y**2 + z**2, 4), at={x: 2, y: 0, z: 0}).scalar
        == sp.S(1) / 4
    )
    su2 = pfaff.curvature("a^2 + b^2 + c^2", d={"a": "-2 b^c", "b": "-2 c^a", "c": "-2 a^b"})
    assert su2.lovelock == [1, 6]
    mass = 1 + sp.cos(x) + sp.cos(y)
    h = sp.Matrix([[mass, sp.sin(x) - sp.I * sp.sin(y)], [sp.sin(x) + sp.I * sp.sin(y), -mass]])
    zone = {x: (-sp.pi, sp.pi), y: (-sp.pi, sp.pi)}
    c1 = pfaff.characteristic_class("chern", coordinates=[x, y], hamiltonian=h, bands=1, domain=zone).integrate()
    assert abs(c1.value) == pytest.approx(1)
    f = sp.Function("f", positive=True)(t)
    assert pfaff.curvature(sp.diag(1, f**2), [t, phi], rules=[sp.Eq(f.diff(t, 2), -3 * f)]).scalar == 6


def test_the_short_form_has_the_value_of_the_long_one():
    kerr = pfaff.euler_form("kerr")
    assert kerr.short.where and sp.simplify(kerr.short.scalar.subs(kerr.short.where[::-1]) - kerr.scalar) == 0


def test_a_metric_in_pieces_has_the_curvature_of_its_crease():
    radius = sp.Piecewise((t, t < 1), (1, True))
    can = pfaff.euler_form(sp.diag(1, radius**2), [t, phi], domain={t: (0, 2), phi: (0, 2 * sp.pi)}, boundary="t = 2")
    assert (can.integrate(), can.integrate_boundary(), can.characteristic()) == (1, 0, 1)
    assert can.density == sp.DiracDelta(t - 1) / (2 * sp.pi)


def test_a_sphere_has_constant_components_in_its_frame():
    sphere = pfaff.curvature(coordinates=[t, phi], coframe=["2 dt", "2 sin(t) dphi"], in_frame=True)
    assert sphere.ricci == sp.eye(2) / 4 and sphere.forms[0, 1] == {sp.symbols("e1 e2"): sp.S(1) / 4}


def test_an_order_gives_taylor_polynomials():
    eps = sp.Symbol("eps")
    g = sp.exp(2 * eps * t**2) * sp.eye(2)
    assert pfaff.euler_form(g, [t, phi], order=(eps, 2)).scalar == -2 * eps + 4 * eps**2 * t**2
    assert pfaff.curvature(g, [t, phi], order=(eps, 1)).forms[0, 1] == {(t, phi): -2 * eps}


def test_a_configuration_has_a_number():
    assert pfaff.euler_form(configuration=[[3, 3, 0, 1], [3, 0, 3, 1]]).integrate() == -18
